"""`msn futures`."""

import os
from contextlib import nullcontext
from typing import Annotated

from typer import Argument

from codemr_lang.cli import options, output

_HELP = "A run's folder, or one of its designs: RUN:97."


def futures(
    design: Annotated[str, Argument(metavar="RUN[:ID]", help=_HELP)],
    as_json: options.Json = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    budget: options.Budget = None,
) -> None:
    """The futures side by side, and what planning for them is worth."""
    from codemr_lang.api import open_run
    from codemr_lang.questions.futures.worth_report import report
    from codemr_lang.storage import folder, store

    run, number = options.run_and_design(design)
    resumable = os.path.isfile(run / store.RESULTS) and os.access(run, os.W_OK)
    with folder.locked(run, output.tell) if resumable else nullcontext() as place:
        opened = open_run(run)
        with output.progress(resumable) as progress:
            found = opened.worth_of_futures(
                number,
                jobs=jobs,
                cluster=cluster,
                time_limit=time_limit,
                budget=budget,
                progress=progress,
                tell=output.tell,
                place=place,
            )
    if as_json:
        output.print_json(found.as_json())
    else:
        output.show(report(opened.results, found), run)
