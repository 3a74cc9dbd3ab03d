"""The entry point: commands, exit codes, and faults shown without a traceback."""

import atexit
import gc
import os
import sys
from typing import Annotated

from typer import Exit, Option, Typer

from codemr_lang import memory
from codemr_lang.cli import (
    compare,
    editing,
    front,
    futures,
    models,
    output,
    runs,
    stress,
    studio,
    tables,
)
from codemr_lang.diagnostics import ModelError, UsageError, misuse
from codemr_lang.version import __version__

FAULT, USAGE, INTERRUPTED = 1, 2, 130

app = Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    studio.studio,
    models.new,
    models.check,
    runs.run,
    front.front,
    runs.show,
    tables.tables,
    runs.explore,
    compare.compare,
    stress.stress,
    futures.futures,
    models.evaluate,
    models.explain,
    models.export,
    editing.fmt,
    editing.vscode,
    editing.lsp,
):
    app.command()(command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"msn {__version__}")
        raise Exit


@app.callback()
def msn(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Co-design with the coupled compromise decision support problem.

    To start: msn new steel, then msn run steel.msn
    """


def _refuse(error: ModelError) -> int:
    as_json = "--json" in sys.argv
    if as_json:
        output.print_json({"ok": False, "diagnostics": [d.as_json() for d in error.diagnostics]})
    if not (as_json and "check" in sys.argv[:2]):
        output.print_diagnostics(error.diagnostics)
    return USAGE if isinstance(error, UsageError) else FAULT


def main() -> None:
    # The matrices here are small, and starting a thread for each core takes longer than they do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    output.tolerate_any_console()
    memory.quieten_threads()
    gc.set_threshold(50_000)  # importing the libraries would otherwise set off hundreds of sweeps
    atexit.register(gc.freeze)  # and so would a last one, of everything
    try:
        app(prog_name="msn")
    except ModelError as error:
        sys.exit(_refuse(error))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if not memory.ran_out(error):
            if not isinstance(error, OSError):
                raise
            place = f"`{error.filename}`: " if error.filename else ""
            sys.exit(_refuse(misuse(f"{place}{error.strerror or error}.")))
    # Typer always exits, so memory has run out. Only now has the error let go of what filled it.
    gc.collect()
    sys.exit(_refuse(memory.advice()))
