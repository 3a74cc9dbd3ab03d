"""A paper's tables as a file. Each file ends with a checksum, so that msn knows its own."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from codemr_lang.diagnostics import misuse
from codemr_lang.reporting.document import Block, Heading, Text, Title, text_of
from codemr_lang.reporting.markup import markdown_escaped
from codemr_lang.reporting.paper.latex import latex
from codemr_lang.reporting.paper.tables import Captioned, Paper, paper
from codemr_lang.reporting.workbook import summary
from codemr_lang.reporting.workbook.book import Book, DataSheet
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Scenario

_SEALS = {".tex": "% {}\n", ".md": "\n<!-- {} -->\n", ".xlsx": "{}"}


def markdown(found: Paper) -> str:
    lines = [f"# {markdown_escaped(found.title)}"]
    for n, one in enumerate(found.tables, 1):
        lines += ["", f"**Table {n}.** {markdown_escaped(one.caption)}", "", *_pipes(one)]
        lines += ["", f"Notes: {markdown_escaped(' '.join(one.notes))}"] * bool(one.notes)
    if found.caveats:
        lines += ["", "## Caveats", "", *(f"- {markdown_escaped(c)}" for c in found.caveats)]
    return "\n".join(lines) + "\n"


def _pipes(one: Captioned) -> Iterator[str]:
    """The cells are padded, so that the table can be read as plain text too."""
    rows = [[markdown_escaped(text_of(c)) for c in row] for row in (one.header, *one.table.rows)]
    widths = [max(3, *map(len, cells)) for cells in zip(*rows, strict=True)]
    columns = list(zip(widths, one.table.align, strict=True))
    rows.insert(1, ["-" * (width - 1) + (":" if side == "r" else "-") for width, side in columns])
    for row in rows:
        cells = (
            text.rjust(width) if side == "r" else text.ljust(width)
            for text, (width, side) in zip(row, columns, strict=True)
        )
        yield f"| {' | '.join(cells)} |"


def _sheets(found: Paper) -> bytes:
    book, blocks = Book("Captions"), list[Block]([Title(found.title)])
    for one in found.tables:
        rows = [[*map(summary.cell, row)] for row in one.table.rows]
        names = book.add(DataSheet(one.name, one.header, rows, one.table.keys))
        blocks += Heading(", ".join(names)), *map(Text, (one.caption, *one.notes))
    if found.caveats:
        blocks += Heading("Caveats"), *(Text(text, "caveat") for text in found.caveats)
    return book.finish(list(summary.rows(blocks)), summary.WIDTHS)


def contents(results: Results, named: Sequence[Scenario], suffix: str) -> bytes:
    """Return the tables as a file with this suffix holds them."""
    if suffix not in _SEALS:
        hint = "End its name with .tex for LaTeX, .md for Markdown or .xlsx for sheets."
        raise misuse("The file's name does not say in which format to write the tables.", hint)
    if not results.leading:
        raise misuse("This run has no design to make tables of.", "Its report says why.")
    found = paper(results, named, in_print=suffix != ".xlsx")
    if suffix == ".xlsx":  # the seal is the archive's comment, whose length comes just before it
        body = _sheets(found)[:-2] + len(_seal(b"", suffix)).to_bytes(2, "little")
    else:
        body = (latex if suffix == ".tex" else markdown)(found).encode(errors="replace")
    return body + _seal(body, suffix)


def _seal(body: bytes, suffix: str) -> bytes:
    checksum = hashlib.sha256(body).hexdigest()[:16]
    return _SEALS[suffix].format(f"Written by msn tables: {checksum}").encode()


def save(results: Results, named: Sequence[Scenario], path: Path) -> None:
    """Write the tables. A file that is there is replaced only if it is as msn left it."""
    data = contents(results, named, suffix := path.suffix.lower())
    if os.path.lexists(path):
        old, size = path.read_bytes() if path.is_file() else b"", len(_seal(b"", suffix))
        if old[-size:] != _seal(old[:-size], suffix):
            raise misuse(
                f"`{path}` was not written by `msn tables`, or has been edited since, so it will "
                "not be replaced.",
                "Choose another name, or move it away.",
            )
    path.write_bytes(data)
