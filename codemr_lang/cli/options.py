"""Arguments and options that several commands share."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from codemr_lang.cli import output
from codemr_lang.diagnostics import misuse
from codemr_lang.shell import with_double_quotes

if TYPE_CHECKING:
    from codemr_lang.api import Study


def in_the_language(flag: str, metavar: str, help: str) -> Any:
    """Declare an option whose value may hold quoted text, in single quotes or double ones."""
    return Option(flag, metavar=metavar, help=help, parser=with_double_quotes)


ModelPath = Annotated[Path, Argument(metavar="MODEL", help="A .msn file.")]
RunPath = Annotated[Path, Argument(metavar="RUN", help="The folder that `msn run` wrote.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Set = Annotated[
    list[str] | None,
    in_the_language(
        "--set",
        metavar="NAME=VALUE",
        help='Other data: price=1350, "demand[C1]=500" or "demand=demand*1.25".',
    ),
]
From = Annotated[
    str | None,
    Option("--from", metavar="RUN[:ID]", help="The design that --keep takes its values from."),
]
Keep = Annotated[
    list[str] | None,
    in_the_language(
        "--keep", metavar="NAMES", help="Variables to fix as in that design: open,serves."
    ),
]
Limit = Annotated[
    list[str] | None,
    in_the_language("--limit", metavar="LIMIT", help='Another limit, in quotes: "G2>=480000".'),
]
Open = Annotated[bool, Option("--open", help="Show the report in the browser.")]
NoRelax = Annotated[bool, Option("--no-relax", help="Keep the limits even if nothing meets them.")]
Search = Annotated[
    bool | None,
    Option(
        "--search/--no-search",
        help="Look for designs within the limits. [default: if the weights find none]",
        show_default=False,
    ),
]
NoStress = Annotated[
    bool, Option("--no-stress", help="Do not try the leading design against the loss of each site.")
]
NoFigures = Annotated[bool, Option("--no-figures", help="Write no pictures, page or workbook.")]
Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="Solves at a time. [default: all cores]")
]
Solver = Annotated[str | None, Option(metavar="NAME", help="HiGHS, SCIP, or one that PuLP drives.")]
Verify = Annotated[
    bool, Option("--verify", help="Solve each step again another way, before you publish.")
]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to solve on.")]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="For each solve. Without it 60, and hopeless proofs end early."),
]
Budget = Annotated[
    float | None, Option(metavar="SECONDS", help="For all solving. Repeat the command to go on.")
]


def study(path: Path, overrides: list[str] | None, warn: bool = True) -> "Study":
    from codemr_lang.api import Study
    from codemr_lang.data.sources import Sources

    loaded = Study(Sources.open(path, tuple(overrides or ())))
    if warn:
        output.print_diagnostics(loaded.warnings)
    return loaded


def what_if(
    path: Path, overrides: list[str] | None, origin: str | None, keep: list[str] | None
) -> "Study":
    if origin is None and not keep:
        return study(path, overrides)
    if origin is None:
        raise misuse("`--keep` needs a design to take the values from.", "Add `--from RUN:97`.")
    if not keep:
        raise misuse("`--from` needs the variables to keep.", "Add them, as in `--keep open`.")
    run, design = run_and_design(origin)
    kept = study(path, overrides, warn=False).keep(keep, run, design, tell=output.tell)
    output.print_diagnostics(kept.warnings)
    return kept


def run_and_design(text: str) -> tuple[Path, str | None]:
    """Of `RUN` or `RUN:97`. The colon of a drive, as in `C:\\runs\\base`, belongs to the path."""
    run, _, design = text.rpartition(":")
    if not run or os.path.exists(text) or re.search(r"[\\/]", design):
        return Path(text), None
    if os.path.exists(run) or re.fullmatch(r"\d+|[A-Za-z]{1,2}", design):
        return Path(run), design or None
    return Path(text), None
