"""Which sheets the workbook has, and which designs they list."""

from collections.abc import Iterator

from codemr_lang.reporting import report
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.document import Block, Heading, Table, Text, Title
from codemr_lang.reporting.glance import what_if
from codemr_lang.reporting.workbook import summary, tables
from codemr_lang.reporting.workbook.book import Book
from codemr_lang.results.results import Results

MOST_VALUES = 100_000
"""More take longer to write than most runs take to solve. The first design is always whole."""


def workbook(results: Results) -> bytes:
    book = Book("Summary")
    blocks = [
        Title(results.model.title),
        *answer(results).blocks(),
        *what_if(results.model),
        *report.leading_design(results),
        *summary.of_leading_design(results),
        *_other_sheets(results, book),
        *report.steps(results),
        *report.findings(results),
    ]
    return book.finish(list(summary.rows(blocks)), summary.WIDTHS)


def _other_sheets(results: Results, book: Book) -> Iterator[Block]:
    """Add the sheets with a row for each design or value, and say what each holds."""
    model, index = results.model, []
    if not (every := results.ranked_designs):
        return
    size = len(model.variables) + sum(len(d.entries) for d in model.names.definitions.values())
    whole = every[: max(1, MOST_VALUES // size)]
    overall = tables.designs(results, every), *tables.futures(model, every, MOST_VALUES)
    for table, about in (*overall, *tables.losses(results), *tables.details(model, whole)):
        index += [
            [name, about + " (continued)" * bool(n)] for n, name in enumerate(book.add(table))
        ]
    yield Heading("The other sheets")
    yield Table(["Sheet", "Holds"], index, "lw")
    if len(whole) < len(every):
        yield Text(
            f"The sheets of parts and values hold only the first {len(whole):,} of the "
            f"{len(every):,} designs. scenarios.csv has the variables of all."
        )
    if model.futures:
        yield Text("Exactly one future comes true. Weigh the futures by chance; never add them up.")
    if whole[1:]:
        yield Text("In a pivot table, filter by Design, or it adds the designs up.")
