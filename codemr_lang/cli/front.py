"""`msn front`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from codemr_lang.cli import options, output, runs


def front(
    model: options.ModelPath,
    goals: Annotated[
        str | None,
        options.in_the_language(
            "--goals",
            metavar="NAMES",
            help='Such as Cost,CO2 or "Cost,recovered(Net)". [default: all]',
        ),
    ] = None,
    points: Annotated[
        int | None,
        Option(min=1, metavar="N", help="At most this many. [default: all if discrete, or 50]"),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="[default: <model name>-front]")] = None,
    show_page: options.Open = False,
    as_json: options.Json = False,
    no_figures: options.NoFigures = False,
    overrides: options.Set = None,
    origin: options.From = None,
    keep: options.Keep = None,
    limits: options.Limit = None,
    within_limits: Annotated[
        bool, Option("--within-limits", help="Let the limits on its own goals narrow the front.")
    ] = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    solver: options.Solver = None,
    time_limit: options.TimeLimit = None,
    budget: options.Budget = None,
    verify: options.Verify = False,
    no_stress: options.NoStress = False,
) -> None:
    """The whole trade-off: the designs that no other beats on every goal."""
    runs.require_page(show_page, no_figures)
    study = options.what_if(model, overrides, origin, keep)
    folder = out or Path(f"{model.stem}-{'what-if-front' if keep else 'front'}")
    solve = partial(
        study.front,
        goals or (),
        points,
        within_limits=within_limits,
        solver=solver,
        verify=verify,
        stress=not no_stress,
    )
    done = runs.solved(solve, limits, jobs, cluster, time_limit, budget, folder, no_figures)
    if show_page:
        runs.browse(folder / "report.html")
    if as_json:
        from codemr_lang.storage import document

        output.print_json(document.front_json(done.results))
        runs.finish(done, as_json)
    else:
        runs.report(done, as_json, study.program, folder)
