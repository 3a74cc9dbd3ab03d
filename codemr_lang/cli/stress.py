"""`msn stress`."""

import os
from contextlib import nullcontext
from typing import Annotated

from typer import Option

from codemr_lang.cli import options, output


def stress(
    run: options.RunPath,
    scenario: Annotated[
        str | None, Option(metavar="N", help="This design only: a number or a letter.")
    ] = None,
    all_designs: Annotated[bool, Option("--all", help="Every design, satisficing or not.")] = False,
    depth: Annotated[int, Option(min=1, metavar="N", help="Lose up to this many at once.")] = 1,
    lose: Annotated[
        list[str] | None,
        Option(metavar="NAME", help='Lose just this: M2 or "S1->M2". Repeat for more.'),
    ] = None,
    network: Annotated[str | None, Option(metavar="NAME", help="This network only.")] = None,
    sites: Annotated[bool, Option("--sites", help="Leave out the loss of single lanes.")] = False,
    as_json: options.Json = False,
    no_figures: options.NoFigures = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
) -> None:
    """Disruption and recovery of the satisficing designs."""
    from codemr_lang.api import open_run
    from codemr_lang.questions.stress.report import report
    from codemr_lang.questions.stress.saving import stress_json
    from codemr_lang.storage import folder, store

    # The page and the figure show single losses. The lock keeps the run the same meanwhile.
    is_folder = os.path.isfile(run / store.RESULTS)
    shown = depth == 1 and not lose and is_folder
    saves = is_folder and os.access(run, os.W_OK)
    with folder.locked(run, output.tell) if saves else nullcontext() as place:
        opened = open_run(run)
        with output.progress(resumable=saves) as progress:
            stressed = opened.stress(
                scenario=scenario,
                all_designs=all_designs,
                depth=depth,
                lose=lose or (),
                network=network,
                sites=sites,
                jobs=jobs,
                cluster=cluster,
                time_limit=time_limit,
                progress=progress,
                tell=output.tell,
                place=place,
            )
        added = False
        if place:
            if added := bool(shown and stressed and store.RESULTS in place.written):
                store.add_stress(opened.results, opened.sources, stressed, place, not no_figures)
            place.forget_own_journal()
    if as_json:
        output.print_json(stress_json(opened.results.model, stressed))
    else:
        output.show(report(opened.results, stressed), run)
    if added:
        pictures = f", figures, {store.PAGE} and {store.WORKBOOK}" * (not no_figures)
        output.tell(f"Added to {run}: {store.STRESS}{pictures}.")
    elif shown and stressed and not saves:
        output.tell(f"Nothing was added to {run}, since the folder is read-only.")
