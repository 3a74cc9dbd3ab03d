"""Headings, paragraphs and tables. Nothing here is read as markup, so users' text stays text."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, JustifyMethod, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def harmless(text: str) -> str:
    """Without the codes that a terminal would obey. Tabs and line ends stay."""
    return _CONTROL.sub(" ", text)


class Terminal(Console):
    """Whatever text it is given, the only escape codes that it sends are its own."""

    def render(
        self, renderable: RenderableType, options: ConsoleOptions | None = None
    ) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            foreign = not segment.control and _CONTROL.search(segment.text)
            yield segment._replace(text=harmless(segment.text)) if foreign else segment


def heading(console: Console, title: str) -> None:
    console.print()
    console.print(Text(title, "bold"))


def say(console: Console, text: str, style: str = "", indent: int = 2) -> None:
    _indented(console, Text(text, style), indent)


def _indented(console: Console, content: Text | Table, indent: int) -> None:
    """Without the spaces that rich pads lines with, which a paste into a paper would bring
    along."""
    options = console.options.update_width(max(10, console.width - indent))
    for segments in console.render_lines(content, options, pad=False):
        line = Text.assemble(" " * indent, *((s.text, s.style or "") for s in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)


def table(
    console: Console,
    columns: Sequence[str],
    rows: Sequence[Sequence[str]],
    align: str,
    indent: int = 2,
    keys: int = 1,
) -> None:
    """`align` has a letter for each column: l, r, or w for words that may wrap. Numbers are never
    cut: columns that do not fit go into a further table, under the first `keys` again."""
    kept = [n for n in range(len(columns)) if n < keys or any(row[n] for row in rows)]
    widths = {n: max(cell_len(row[n]) for row in [columns, *rows]) for n in kept}
    least = {
        n: min(width, 16) if align[n] == "w" else min(width, 36) for n, width in widths.items()
    }
    parts, room = [kept[:keys]], console.width + 2 - indent
    for n in kept[keys:]:
        if parts[-1][keys:] and sum(least[m] + 2 for m in [*parts[-1], n]) > room:
            parts.append(kept[:keys])
        parts[-1].append(n)
    for part in parts:
        shown = Table(
            box=_RULE,
            show_edge=False,
            pad_edge=False,
            padding=(0, 0, 0, 1),
            header_style="dim",
            show_header=any(columns),
        )
        for n in part:
            fixed = align[n] != "w" and widths[n] == least[n]
            justify: JustifyMethod = "right" if align[n] == "r" else "left"
            shown.add_column(Text(columns[n]), justify=justify, no_wrap=fixed, overflow="fold")
        for row in rows:
            shown.add_row(*(Text(row[n]) for n in part))
        if part is not parts[0]:
            console.print()
        _indented(console, shown, indent)
