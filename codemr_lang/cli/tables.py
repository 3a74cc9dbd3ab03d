"""`msn tables`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from codemr_lang.cli import options, output
from codemr_lang.diagnostics import misuse

_DESIGNS = "Numbers or letters, such as 80 86 A. [default: those that the answer offers]"
_OUT = "A .tex, .md or .xlsx file. [default: print Markdown]"


def tables(
    run: options.RunPath,
    designs: Annotated[list[str] | None, Argument(metavar="[DESIGN]...", help=_DESIGNS)] = None,
    out: Annotated[Path | None, Option("--out", "-o", metavar="FILE", help=_OUT)] = None,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX instead of Markdown.")] = False,
) -> None:
    """Tables for a paper: scenarios, chosen designs, and each group's variables."""
    from codemr_lang.api import open_run

    if out and latex and out.suffix.lower() != ".tex":
        raise misuse(f"`--latex` does not go with `{out}`.", "End the file's name with .tex.")
    named = " ".join(designs or ()).replace(",", " ").split()
    if out:
        open_run(run).save_tables(out, *named)
        output.tell(f"Wrote {out}.")
    else:
        output.print_file(open_run(run).tables(*named, latex=latex))
