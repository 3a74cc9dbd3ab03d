"""The commands that make a run and look into one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from codemr_lang.cli import options, output
from codemr_lang.diagnostics import misuse

if TYPE_CHECKING:
    from codemr_lang.compiler.program import Program
    from codemr_lang.run import Run

NO_DESIGN = 3


def run(
    model: options.ModelPath,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="[default: <model name>-results, or -what-if]")
    ] = None,
    show_page: options.Open = False,
    as_json: options.Json = False,
    no_figures: options.NoFigures = False,
    overrides: options.Set = None,
    origin: options.From = None,
    keep: options.Keep = None,
    limits: options.Limit = None,
    no_relax: options.NoRelax = False,
    search: options.Search = None,
    within_limits: Annotated[
        bool, Option("--within-limits", help="Solve each scenario with the limits as constraints.")
    ] = False,
    scenario: Annotated[int | None, Option(metavar="N", help="Solve this one only.")] = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    solver: options.Solver = None,
    time_limit: options.TimeLimit = None,
    budget: options.Budget = None,
    gap: Annotated[float, Option(metavar="FRACTION", help="Stop this near to the best.")] = 0.0,
    no_reuse: Annotated[
        bool, Option("--no-reuse", help="Solve even what is already proven.")
    ] = False,
    verify: options.Verify = False,
    no_stress: options.NoStress = False,
) -> None:
    """Solve every scenario and report the satisficing designs."""
    require_page(show_page, no_figures)
    study = options.what_if(model, overrides, origin, keep)
    folder = out or Path(f"{model.stem}-{'what-if' if keep else 'results'}")
    solve = partial(
        study.run,
        relax=not no_relax,
        scenario=scenario,
        solver=solver,
        gap=gap,
        reuse=not no_reuse,
        verify=verify,
        search=search,
        within_limits=within_limits,
        stress=not no_stress,
    )
    done = solved(solve, limits, jobs, cluster, time_limit, budget, folder, no_figures)
    if show_page:
        browse(folder / "report.html")
    report(done, as_json, study.program, folder)


def explore(
    run: options.RunPath,
    limits: options.Limit = None,
    no_relax: options.NoRelax = False,
    show_page: options.Open = False,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the run there, under these limits.")
    ] = None,
    no_figures: options.NoFigures = False,
    search: Annotated[
        bool, Option("--search", help="Solve for new designs within these limits.")
    ] = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    budget: options.Budget = None,
) -> None:
    """Apply other limits to a saved run, and with --search look for designs within them."""
    from codemr_lang.api import open_run

    if budget is not None and not search:
        raise misuse("Without `--search`, nothing is solved that needs a `--budget`.")
    if search:
        solve = partial(open_run(run).search, relax=not no_relax)
        explored = solved(solve, limits, jobs, cluster, time_limit, budget, out, no_figures)
        if explored.results.searched and not out:
            output.tell("These designs are not saved. To keep them, add --out and a folder.")
    else:
        explored = open_run(run).with_limits(limits or (), not no_relax)
        if out:
            explored.save(out, not no_figures)
    if show_page:
        from codemr_lang.storage import store

        browse(store.write_explored_page(explored.results, out or run))
    report(explored, as_json, None, out, run)


def solved(
    solve: Callable[..., "Run"],
    limits: list[str] | None,
    jobs: int | None,
    cluster: str | None,
    time_limit: float | None,
    budget: float | None,
    out: Path | None,
    no_figures: bool,
) -> "Run":
    """With the options that `run`, `front` and `explore --search` share, and their progress."""
    with output.progress(resumable=bool(out)) as progress:
        return solve(
            limits=limits or (),
            jobs=jobs,
            cluster=cluster,
            time_limit=time_limit,
            budget=budget,
            out=out,
            figures=not no_figures,
            progress=progress,
            tell=output.tell,
        )


def require_page(show_page: bool, no_figures: bool) -> None:
    if show_page and no_figures:
        raise misuse("`--no-figures` leaves no page for `--open` to show.", "Leave one out.")


def browse(page: Path) -> None:
    import webbrowser

    from codemr_lang.solving.solvers.silence import silence

    with silence():  # a browser inherits the streams, and may chatter on them
        opened = webbrowser.open(page.absolute().as_uri())
    if not opened:
        output.tell(f"No browser could be started. Open {page} yourself.")


def report(
    run: "Run",
    as_json: bool,
    program: "Program | None",
    folder: Path | None,
    opened: Path | None = None,
) -> None:
    if as_json:
        from codemr_lang.storage import document

        print(document.as_json(run.results, run.sources), end="")
    else:
        from codemr_lang.reporting.report import for_terminal

        output.show(for_terminal(run.results, program, folder), folder or opened)
    finish(run, as_json)


def finish(run: "Run", as_json: bool) -> None:
    """Tell the caveats beside a JSON document, where a person sees them, and set the exit code."""
    from codemr_lang.reporting.caveats import caveats, second_solves

    if as_json:
        told = (caveat.text for caveat in caveats(run.results) if not caveat.command)
        for sentence in *told, *second_solves(run.results):
            output.tell(sentence)
    if not all(scenario.design for scenario in run.scenarios):
        raise Exit(NO_DESIGN)


def show(
    run: options.RunPath,
    scenario: Annotated[
        str | None,
        Argument(metavar="[N]", help="A number or a letter. [default: the leading design]"),
    ] = None,
    names: Annotated[
        list[str] | None,
        Option(
            "--name", metavar="NAME", help="A variable, definition, goal, constraint, set or data."
        ),
    ] = None,
    future: Annotated[
        str | None, Option(metavar="NAME", help="The values in this future, not in the plan.")
    ] = None,
    everything: Annotated[bool, Option("--all", help="List every value, zeros too.")] = False,
    as_json: options.Json = False,
) -> None:
    """One scenario: its goals, variables and active constraints."""
    from codemr_lang.api import open_run
    from codemr_lang.building.contents import given
    from codemr_lang.reporting import one_design
    from codemr_lang.reporting.answer import pick
    from codemr_lang.storage import document

    if names and as_json:
        raise misuse("`--json` gives every name, so it takes no `--name`.", "Leave one out.")
    opened = open_run(run)
    results = opened.results
    if scenario or not results.leading:
        found = results.scenario(scenario or results.scenarios[0].id)
    else:
        found, why = pick(results, None, str(run))
        if results.all_designs[1:]:
            output.tell(f"This is design {found.id} of {run}, {why}.")
    if as_json:
        output.print_json(document.one_scenario(results, found, future))
    else:
        data = (
            given(opened.sources) if set(names or ()) - results.model.names.indices.keys() else {}
        )
        blocks = one_design.show(results, found, output.fits, everything, names or (), future, data)
        output.show(blocks, run)
