"""The report of a run: goals, relaxation, satisficing designs, files, and the answer last."""

from collections import Counter
from itertools import groupby
from pathlib import Path

from rich.console import Console

from codemr_lang.compiler.program import Program
from codemr_lang.model.model import SHARES
from codemr_lang.phrases import counted, listed, number, ranges
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.reporting import limit_wording, wording
from codemr_lang.reporting.terminal import front, robustness, searches
from codemr_lang.reporting.terminal.glance import glance
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.reporting.terminal.what_if import what_if
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, moved
from codemr_lang.results.tolerance import typical_allowances
from codemr_lang.results.tradeoffs import STRONG, Tradeoffs
from codemr_lang.shell import quoted

_MOST_DESIGNS = 30
_POOR_FIT = 0.8


def report(
    console: Console,
    results: Results,
    program: Program | None,
    folder: Path | None,
    opened: Path | None = None,
) -> None:
    """Without a program, the run is one that was `opened` to be explored."""
    if program:
        statuses = Counter(scenario.status for scenario in results.scenarios)
        solved = listed(f"{count:,} {status}" for status, count in statuses.items())
        calls = counted(results.solver_calls, "call")
        glance(
            console,
            results.model,
            program,
            ("Solved", f"{solved}, with {calls} to {results.solver}"),
            weighted=not results.front,
        )
    else:
        console.print(results.model.title, style="bold", markup=False)
    what_if(console, results.model)
    if results.conflict:
        _conflict(console, results.conflict)
    if results.targets:
        searches.payoff(console, results, results.targets)
    if results.designs and results.model.goals:
        _goals(console, results)
    if results.designs and not results.front:
        _tradeoffs(console, results.tradeoffs)
    searches.tolerances(console, typical_allowances(results.model, results.scenarios))
    if results.within_limits:
        searches.within_limits(console, results, results.within_limits)
    if results.designs and results.satisficing:
        _relaxation(console, results, results.satisficing)
    if len(results.scenarios) == 1 and results.designs:
        from codemr_lang.reporting.terminal.scenario import brief_variables

        brief_variables(console, results.model, results.designs[0].design)
    elif results.designs and results.front:
        front.designs(console, results, results.front)
    elif results.satisficing_designs:
        _designs(console, results)
    if results.robustness:
        robustness.overview(console, results)
    if folder:
        _files(console, folder, results.noun)
    heading(console, "Answer")
    for sentence in wording.answer(results, quoted(folder or opened or Path("RUN"))):
        words, command, rest = sentence.partition("msn explore ")
        say(console, words)
        if command:  # unbroken, so that it can be copied
            console.print(f"    {command}{rest}", markup=False, soft_wrap=True)
    if folder and results.chosen_designs:
        say(
            console,
            f"See one in full: msn show {quoted(folder)} {results.chosen_designs[0].id}",
            "dim",
        )


def _conflict(console: Console, conflict: Conflict) -> None:
    cause, cure = wording.conflict_titles(conflict)
    heading(console, cause if conflict.parts else "The cause")
    for (file, line, excerpt), parts in groupby(
        conflict.parts, key=lambda p: (p.file, p.line, p.excerpt)
    ):
        say(console, f"{file}:{line}: {listed((part.name for part in parts), most=12)}")
        say(console, excerpt, "dim", indent=6)
    if conflict.repairs:
        heading(console, cure)
        for repair in conflict.repairs[:12]:
            say(console, repair.sentence)
        if conflict.repairs[12:]:
            say(
                console,
                f"{counted(len(conflict.repairs) - 12, 'more change')}, listed in results.json.",
            )
    for sentence in wording.conflict_notes(conflict):
        say(console, sentence)


def _goals(console: Console, results: Results) -> None:
    heading(console, "Goals")
    fit = results.map.fit if results.map else {}
    one = len(results.designs) == 1
    rows = []
    for goal in results.model.goals:
        best, worst = results.tradeoffs.best[goal.name], results.tradeoffs.worst[goal.name]
        aim = {"maximize": "max", "minimize": "min", "match": "match"}[goal.sense]
        if results.front and goal.name not in results.front.goals:
            aim += ", in ties"
        target = "" if results.front and goal.sense != "match" else number(goal.target)
        shown = [target, number(best), "" if one else number(worst)]
        rows.append(
            [goal.name, goal.description, aim, *shown, f"{fit[goal.name]:.2f}" if fit else ""]
        )
    table(
        console,
        ["Goal", "", "Aim", "Target", "Value" if one else "Best", "Worst", "Map R²"],
        rows,
        "lwlrrrr",
    )
    if poor := [name for name, value in fit.items() if value < _POOR_FIT]:
        say(
            console,
            f"The map fits {listed(poor)} poorly: trust the table, not the colours.",
            "yellow",
        )


def _tradeoffs(console: Console, found: Tradeoffs) -> None:
    sides = {
        "In conflict": [pair for pair in found.pairs if pair.correlation <= -STRONG],
        "Go together": [pair for pair in reversed(found.pairs) if pair.correlation >= STRONG],
    }
    rows = [
        [title, listed((f"{a}/{b} ({r:+.2f})" for a, b, r in pairs), most=6)]
        for title, pairs in sides.items()
        if pairs
    ]
    if found.pairs:
        beaten = (f"{loser} by {winner}" for loser, winner in found.dominated.items())
        rows.append(["Dominated", listed(beaten) or "no design"])
        console.print()
        say(console, "Rank correlation of the goals over the designs, whatever the limits:", "dim")
        table(console, ["", ""], rows, "lw")


def _relaxation(console: Console, results: Results, found: Satisficing) -> None:
    listed_ones = "front" if results.front else "scenarios"
    heading(console, f"The {listed_ones} against the limits" if results.within_limits else "Limits")
    rows = [
        ["Start", ", ".join(map(limit_wording.limit, found.initial)), f"{found.initial_count:,}"]
    ]
    rows += [
        [f"Step {n}", limit_wording.step(step), f"{step.left:,}"]
        for n, step in enumerate(found.steps, 1)
    ]
    table(console, ["", "", "Satisficing"], rows, "lwr")


def _designs(console: Console, results: Results) -> None:
    found = results.satisficing
    heading(console, "Satisficing designs" if found else "Designs")
    if found and (relaxed := moved(found.initial, found.final)):
        limits = listed(map(limit_wording.limit, relaxed))
        say(console, f"Only with the limits relaxed to {limits}.", "yellow")
    designs = results.satisficing_designs
    shares = [name for name in designs[0].design.measures if name.startswith(SHARES)]
    names = [*(goal.name for goal in results.model.goals), *shares]
    digits = 4 if len(names) > 4 else 6
    rows = [
        [str(d.id), *(number(d.design.value(name), digits) for name in names)]
        for d in designs[:_MOST_DESIGNS]
    ]
    table(console, ["Design", *names], rows, "r" * (len(names) + 1))
    console.print()
    rows = [[str(d.id), ranges(d.scenarios, most=20)] for d in designs[:_MOST_DESIGNS]]
    table(console, ["Design", "Scenarios that lead to it"], rows, "rw")
    if designs[_MOST_DESIGNS:]:
        say(console, f"{counted(len(designs) - _MOST_DESIGNS, 'more design')}: see scenarios.csv.")


def _files(console: Console, folder: Path, noun: str) -> None:
    heading(console, "Files")
    console.print(f"  {folder}", markup=False, soft_wrap=True)
    contents = {
        "report.html": "open in a browser to move the limits and compare designs",
        "designs.xlsx": "the answer and the designs, to hand on or to pivot",
        "scenarios.csv": f"every {noun}, for a spreadsheet",
        "results.json": "the same and more, for scripts",
    }
    rows = [[f"  {name}", use] for name, use in contents.items() if (folder / name).exists()]
    if figures := len(list(folder.glob("figures/*.png"))):
        rows.append(["  figures/", f"{counted(figures, 'figure')}, as PNG and SVG"])
    table(console, ["", ""], rows, "lw")
