"""Sets a paper's tables in LaTeX. A wide one is split, and a long one runs over pages."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from codemr_lang.reporting.document import Cell, Number, text_of
from codemr_lang.reporting.markup import escaped, latex_document
from codemr_lang.reporting.paper.tables import Captioned, Paper

_SETUP = r"""\usepackage{array,booktabs,float,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\belowcaptionskip}{6pt}
\setlength{\emergencystretch}{4em}
"""
# Widths are in em, of the tables' own font.
_PAGE, _GAP = 53.5, 0.8
_WIDEST = {"l": 16.0, "w": 16.0, "r": 9.0}
_MOST_LINES = 30  # of a table that stays on one page
_LONG_WORD = re.compile(r"(\S{17,})")


def latex(paper: Paper) -> str:
    """Return a whole document, from which each table can be copied with its braces."""
    lines = [rf"\section*{{{_text(paper.title)}}}"]
    for one in paper.tables:
        widths = _widths(one)
        lines += ["", r"{\footnotesize\setlength{\tabcolsep}{0.4em}"]
        for n, columns in enumerate(_parts(one, widths)):
            lines += _table(one, columns, widths, is_first=not n)
        lines.append(_text(" ".join(one.notes)) + r"\par}\bigskip")
    if paper.caveats:
        lines += ["", r"\subsection*{Caveats}", *(_text(c) + r"\par" for c in paper.caveats)]
    return latex_document(_SETUP, "\n".join(lines))


def _text(text: str) -> str:
    """Escape a text, so that long words may break but limits do not."""
    pieces = _LONG_WORD.split(text)
    return "".join(
        r"\allowbreak{}".join(map(escaped, re.findall(r".{1,6}?(?:[,_\[]|$)|.{6}", piece)))
        if n % 2
        else re.sub(r" (\\ensuremath{\\[lg]e}) ", r"~\1~", escaped(piece))
        for n, piece in enumerate(pieces)
    )


def _width(text: str) -> float:
    """Estimate how wide a text is, and rather too wide."""

    def of(sign: str) -> float:
        if sign in " ,.:;'[]ijl":
            return 0.34 if sign == " " else 0.28
        if sign.isascii() and (sign.isdigit() or sign.islower()) and sign not in "mw":
            return 0.5 if sign.isdigit() else 0.56
        return 1.1 if sign in "MW…—" else 0.84

    return sum(map(of, text))


def _widths(one: Captioned) -> list[float]:
    """Return the width that each column would need without wrapping."""
    return [
        max(
            (_width(span) + _GAP) / one.spans.count(span) - _GAP,
            *(_width(text_of(row[n])) for row in (one.table.columns, *one.table.rows)),
        )
        for n, span in enumerate(one.spans)
    ]


def _room(one: Captioned, n: int, widths: Sequence[float]) -> float:
    """Return the width that a column gets. Words wrap, but numbers never do."""
    numbers = (_width(cell.text) for row in one.table.rows if isinstance(cell := row[n], Number))
    return min(widths[n], max([_WIDEST[one.table.align[n]], *numbers]))


def _parts(one: Captioned, widths: Sequence[float]) -> Iterator[list[int]]:
    """Split the columns into parts that fit the page, between two spans if that can be done."""
    needs = [_room(one, n, widths) + _GAP for n in range(len(widths))]
    keys, part = list(range(one.table.keys)), list[int]()

    def fit(columns: list[int]) -> bool:
        return sum(needs[n] for n in (*keys, *columns)) <= _PAGE

    for _, run in groupby(range(len(keys), len(needs)), key=one.spans.__getitem__):
        span = list(run)
        for piece in [span] if fit(span) else [[n] for n in span]:
            if part and not fit(part + piece):
                yield keys + part
                part = []
            part += piece
    yield keys + part


def _table(
    one: Captioned, columns: list[int], widths: Sequence[float], is_first: bool
) -> Iterator[str]:
    table, rooms = one.table, {n: _room(one, n, widths) for n in columns}
    heights = (max(_width(text_of(row[n])) / rooms[n] for n in columns) for row in table.rows)
    is_long = sum(map(math.ceil, heights)) > _MOST_LINES
    # Without fixed widths, a long table would be out of line until LaTeX is run again.
    form = "".join(
        _column(table.align[n], rooms[n], is_long or widths[n] > rooms[n]) for n in columns
    )
    head = [r"\toprule", *_spans([one.spans[n] for n in columns])]
    head += [_row([table.columns[n] for n in columns]), r"\midrule"]
    rows = [_row([row[n] for n in columns]) for row in table.rows]
    continued = r"\caption[]{(continued)}"
    caption = rf"\caption{{{_text(one.caption)}}}" if is_first else continued
    if not is_first:
        yield r"\addtocounter{table}{-1}"
    if not is_long:
        yield from (r"\begin{table}[H]\centering\footnotesize", caption)
        yield from (rf"\begin{{tabular}}{{@{{}}{form}@{{}}}}", *head, *rows, r"\bottomrule")
        yield from (r"\end{tabular}", r"\end{table}\nopagebreak")
    else:
        yield rf"\begin{{longtable}}{{@{{}}{form}@{{}}}}"
        yield from (caption + r"\\", *head, r"\endfirsthead", continued + r"\\", *head)
        yield from (r"\endhead", r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}")


def _column(align: str, room: float, is_fixed: bool) -> str:
    if not is_fixed:
        return "r" if align == "r" else "l"
    return (
        rf">{{\ragged{'left' if align == 'r' else 'right'}\arraybackslash}}p{{{room + 0.02:.2f}em}}"
    )


def _spans(spans: Sequence[str]) -> Iterator[str]:
    cells, rules, first = [], [], 1
    for span, run in groupby(spans):
        size = len(list(run))
        cells.append(rf"\multicolumn{{{size}}}{{c}}{{{escaped(span)}}}")
        rules += [rf"\cmidrule(l){{{first}-{first + size - 1}}}"] * bool(span)
        first += size
    yield " & ".join(cells) + r" \\"
    yield "".join(rules)


def _row(cells: Sequence[Cell]) -> str:
    texts = (c.text.replace("-", "$-$") if isinstance(c, Number) else _text(c) for c in cells)
    return " & ".join(texts) + r" \\"
