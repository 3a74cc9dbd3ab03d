"""`msn compare`."""

from typing import Annotated

from typer import Argument

from codemr_lang.cli import options, output

_HELP = "A run's folder, or one of its designs: RUN:97 or RUN:A."


def compare(
    first: Annotated[str, Argument(metavar="RUN[:ID]", help=_HELP)],
    second: Annotated[str, Argument(metavar="RUN[:ID]", help="The one to set beside it.")],
    as_json: options.Json = False,
) -> None:
    """Two runs or designs side by side: data, goals, sites, links and flows."""
    from codemr_lang.api import open_run
    from codemr_lang.reporting.comparison import report

    (path, design), (other_path, other_design) = map(options.run_and_design, (first, second))
    run = open_run(path)
    found = run.compare(run if other_path == path else open_run(other_path), design, other_design)
    if as_json:
        output.print_json(found.as_json())
    else:
        output.show(report(found))
