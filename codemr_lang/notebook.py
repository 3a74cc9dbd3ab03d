"""`%%msn`: a notebook cell that is a model."""

import io
import sys
from typing import Any

from codemr_lang.api import loads
from codemr_lang.diagnostics import ModelError


def register(shell: Any) -> None:
    def msn(line: str, cell: str) -> None:
        """Solve the model in this cell. `%%msn name` also keeps the run in that variable."""
        name = line.strip()
        if name and not name.isidentifier():
            print(
                f"After %%msn comes a name for the run, or nothing; not `{name}`.", file=sys.stderr
            )
            return
        shell.user_ns.pop(name, None)  # after a fault, an older run must not pass for this one
        try:
            run = _run(shell, f"\n{cell}")  # so that lines count as in the cell
        except ModelError as error:
            print(error, file=sys.stderr)
            return
        if name:
            shell.user_ns[name] = run

    shell.register_magic_function(msn, "cell")


def _run(shell: Any, text: str) -> object:
    from codemr_lang.reporting.report import for_terminal
    from codemr_lang.reporting.terminal import Terminal, render

    study = loads(text)
    for warning in study.warnings:
        print(warning, file=sys.stderr)
    run = study.run()
    shown = io.StringIO()
    console = Terminal(file=shown, width=80, force_jupyter=False, emoji=False, highlight=False)
    render(console, for_terminal(run.results, study.program, None))
    print(shown.getvalue(), end="")
    if run.results.map:
        from codemr_lang.reporting.figures import drawings
        from codemr_lang.reporting.figures import render as drawn

        maps = drawings(run.results)
        figure = maps.get("isom-goals-relaxed", maps["isom-goals"])()
        shell.display_pub.publish(
            {"image/svg+xml": drawn(figure, "svg").decode(), "text/plain": "iSOM of the goals"}
        )
    return run
