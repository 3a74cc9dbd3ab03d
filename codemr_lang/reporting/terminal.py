"""Renders a report's blocks in a terminal. Nothing is read as markup, so users' text stays text."""

import re
from collections.abc import Iterable

from rich import box, table, text
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, JustifyMethod, RenderableType
from rich.segment import Segment

from codemr_lang.reporting.document import Block, Heading, Table, Text, Title, text_of
from codemr_lang.results.caveat import Command

_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_STYLES = {"headline": "bold", "caveat": "yellow", "aside": "dim", "source": "dim"}


def harmless(words: str) -> str:
    """Return the text without the codes that a terminal would obey. Tabs and line ends stay."""
    return _CONTROL.sub(" ", words)


class Terminal(Console):
    """A console that sends no escape codes but its own, whatever text it is given."""

    def render(
        self, renderable: RenderableType, options: ConsoleOptions | None = None
    ) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            foreign = not segment.control and _CONTROL.search(segment.text)
            yield segment._replace(text=harmless(segment.text)) if foreign else segment


def render(console: Console, blocks: Iterable[Block], run: str = "RUN") -> None:
    """Print the blocks. `run` is the run's folder, as a command must name it."""
    before: Block | None = None
    for block in blocks:
        if isinstance(block, Heading) or (isinstance(block, Table) and isinstance(before, Table)):
            console.print()
        match block:
            case Title() | Heading() if block.text:
                console.print(text.Text(block.text, "bold"))
            case Text(path, "path"):
                console.print(f"  {path}", markup=False, soft_wrap=True)
            case Text(words, tone):
                say(console, words, _STYLES.get(tone, ""), 6 if tone == "source" else 2)
            case Command():  # unbroken, so that it can be copied
                console.print(f"    {block.typed(run)}", markup=False, soft_wrap=True)
            case Table():
                _table(console, block)
        before = block


def say(console: Console, words: str, style: str = "", indent: int = 2) -> None:
    _indented(console, text.Text(words, style), indent)


def _indented(console: Console, content: RenderableType, indent: int) -> None:
    """Print without the spaces that rich pads lines with, which a paste would bring along."""
    options = console.options.update_width(max(10, console.width - indent))
    for segments in console.render_lines(content, options, pad=False):
        line = text.Text.assemble(" " * indent, *((s.text, s.style or "") for s in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)


def _table(console: Console, block: Table) -> None:
    """Numbers are never cut: columns that do not fit go into a further table, beside the keys."""
    columns, align, keys, kept = block.columns, block.align, block.keys, block.shown()
    rows, indent = [list(map(text_of, row)) for row in block.rows], 4 if block.nested else 2
    widths = {n: max(cell_len(row[n]) for row in [columns, *rows]) for n in kept}
    least = {n: min(width, 16 if align[n] == "w" else 36) for n, width in widths.items()}
    parts, room = [kept[:keys]], console.width + 2 - indent
    for n in kept[keys:]:
        if parts[-1][keys:] and sum(least[m] + 2 for m in [*parts[-1], n]) > room:
            parts.append(kept[:keys])
        parts[-1].append(n)
    for part in parts:
        shown = table.Table(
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
            shown.add_column(text.Text(columns[n]), justify=justify, no_wrap=fixed, overflow="fold")
        for row in rows:
            shown.add_row(*(text.Text(row[n]) for n in part))
        if part is not parts[0]:
            console.print()
        _indented(console, shown, indent)
