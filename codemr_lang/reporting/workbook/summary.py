"""The workbook's first sheet: the report's blocks as rows, and what the leading design decides."""

from collections.abc import Iterable, Iterator

from codemr_lang.phrases import listed, readable
from codemr_lang.reporting import document
from codemr_lang.reporting.document import Block, Heading, Number, Table, Text, Title, amount, share
from codemr_lang.reporting.workbook.book import Cell, Row, Styled
from codemr_lang.results.caveat import Command
from codemr_lang.results.definitions import Quantity, breakdowns, shares, variables
from codemr_lang.results.results import Results

WIDTHS = (22, 32, 15, 15, 18, 15, 11, 15)
_TWO_LINES = 160  # characters
_SHORT = 15  # characters, which fit in any column


def rows(blocks: Iterable[Block]) -> Iterator[Row]:
    """Render blocks as the rows of a sheet. Numbers keep all their digits."""
    before: Block | None = None
    for block in blocks:
        if isinstance(block, Heading) or (isinstance(block, Table) and isinstance(before, Table)):
            yield []
        match block:
            case Title(text):
                yield [Styled(text, "title")]
            case Heading(text) if text:
                yield [Styled(text, "heading")]
            case Text(text, tone):
                yield [Styled(text, tone if tone in ("headline", "caveat") else "note")]
            case Command():
                yield [Styled(block.typed(), "note")]
            case Table():
                yield from _table(block)
        before = block


def _table(table: Table) -> Iterator[Row]:
    shown = table.shown()
    if any(table.columns):
        yield [Styled(table.columns[n], "header") for n in shown]
    for row in table.rows:
        *first, last = (cell(row[n]) for n in shown)
        runs_on = isinstance(last, str) and last[_SHORT:] and len(first) < len(WIDTHS) - 1
        yield [*first, Styled(str(last), "note") if runs_on else last]


def cell(given: document.Cell) -> Cell:
    """Return a report's cell as a sheet's, with all its digits."""
    if isinstance(given, Number):
        return Styled(float(given.value), "percent" if given.is_share else "")
    return given


def of_leading_design(results: Results) -> Iterator[Block]:
    """What the leading design's goals are made of, and what it decides."""
    if not results.leading:
        return
    design, (name, *_) = results.leading.design
    for goal, parts in breakdowns(results.model, design).items():
        each = zip(parts, shares(parts), strict=True)
        found = [[part.name, part.description, amount(part.value), share(s)] for part, s in each]
        total = [goal, "", amount(design.goals[goal]), ""]
        yield Heading("")
        yield Table([f"Parts of {goal}", "Description", "Value", "Share"], [*found, total], "lwrr")
    tables: dict[str, list[list[document.Cell]]] = {}
    model, every = results.model, variables(results.model, design)
    if model.futures:
        every.sort(key=lambda quantity: quantity.declaration.name not in model.beforehand)
    for quantity in every:
        own = quantity.declaration
        when = "Beforehand" if own.name in model.beforehand else "In the plan"
        title = f"{when}, design {name}" if model.futures else f"Design {name} decides"
        tables.setdefault(title, []).append([own.name, own.description, _decided(quantity)])
    for title, decided in tables.items():
        yield Heading("")
        yield Table([title, "Description", "Value"], decided, "lww")


def _decided(quantity: Quantity) -> document.Cell:
    """Write a variable in a line, since one with an index has a sheet of its own."""
    values = quantity.values
    if not quantity.indices:
        return ("yes" if values[()] else "no") if quantity.binary else amount(values[()])
    used = {" / ".join(map(str, key)): value for key, value in values.items() if value}
    if not used:
        return "no, for all" if quantity.binary else "0, for all"
    text = "; ".join(f"{name}: {readable(value)}" for name, value in used.items())
    text = f"yes for {listed(used, most=len(used))}" if quantity.binary else text
    if len(text) > _TWO_LINES:
        state = "yes" if quantity.binary else "not 0"
        text = f"{state} for {len(used):,} of {len(values):,}; see its sheet"
    return text
