"""Which sheets the workbook has, and which designs they list."""

from codemr_lang.reporting.workbook import tables
from codemr_lang.reporting.workbook.book import Book, Row, Styled
from codemr_lang.reporting.workbook.summary import WIDTHS, header, heading, note, summary
from codemr_lang.results.results import Results

MOST_VALUES = 100_000
"""More take longer to write than most runs take to solve. The first design is always whole."""


def workbook(results: Results) -> bytes:
    model, book = results.model, Book("Summary")
    front: list[Row] = list(summary(results))
    if every := results.chosen_first:
        size = len(model.variables) + sum(len(d.entries) for d in model.names.definitions.values())
        whole = every[: max(1, MOST_VALUES // size)]
        front += [*heading("The other sheets"), header("Sheet", "Holds")]
        overall = tables.designs(results, every), *tables.losses(results)
        for table, about in (*overall, *tables.details(model, whole)):
            for n, name in enumerate(book.add(table)):
                front.append([name, Styled(about + " (continued)" * bool(n), "note")])
        if len(whole) < len(every):
            text = (
                f"The sheets of parts and values hold only the first {len(whole):,} of the "
                f"{len(every):,} designs. scenarios.csv has the variables of all."
            )
            front += [[], note(text)]
        if whole[1:]:
            front += [[], note("In a pivot table, filter by Design, or it adds the designs up.")]
    return book.finish(front, WIDTHS)
