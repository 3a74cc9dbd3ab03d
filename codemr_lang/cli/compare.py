"""`msn compare`."""

from functools import cache
from typing import Annotated

from typer import Argument

from codemr_lang.cli import options, output

_HELP = "A run's folder, or one of its designs: RUN:97 or RUN:A."


def compare(
    first: Annotated[str, Argument(metavar="RUN[:ID]", help=_HELP)],
    others: Annotated[list[str], Argument(metavar="RUN[:ID]", help="Those to set beside it.")],
    as_json: options.Json = False,
) -> None:
    """Runs or designs side by side: data, goals, sites, links and flows."""
    from codemr_lang.api import open_run
    from codemr_lang.reporting.comparison import lineup_report, report

    opened = cache(open_run)
    (run, design), *rest = (
        (opened(path), number) for path, number in map(options.run_and_design, [first, *others])
    )
    if rest[1:]:
        lineup = run.line_up(*rest, design=design)
        as_data, blocks = lineup.as_json, lineup_report(lineup)
    else:
        [(other, other_design)] = rest
        found = run.compare(other, design, other_design)
        as_data, blocks = found.as_json, report(found)
    if as_json:
        output.print_json(as_data())
    else:
        output.show(blocks)
