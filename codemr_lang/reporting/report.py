"""The report of a run as blocks: its answer, its leading design, and the method's steps."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from codemr_lang.compiler.program import Program
from codemr_lang.model.measures import Measure
from codemr_lang.model.model import Goal
from codemr_lang.phrases import counted, listed, ranges
from codemr_lang.questions.front.question import front_table
from codemr_lang.questions.registry import answered
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.answer import answer, satisficing
from codemr_lang.reporting.document import (
    Block,
    Cell,
    Heading,
    Number,
    Table,
    Text,
    Title,
    amount,
    column,
    more,
    pairs,
    share,
)
from codemr_lang.reporting.glance import glance, what_if
from codemr_lang.reporting.map_wording import map_lines
from codemr_lang.reporting.one_design import brief_variables, tolerances
from codemr_lang.results.caveat import Command
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, moved, room_at
from codemr_lang.results.tolerance import typical_allowances
from codemr_lang.results.tradeoffs import STRONG, Tradeoffs

_MOST_DESIGNS = 30


def for_terminal(results: Results, program: Program | None, folder: Path | None) -> Iterator[Block]:
    """The answer comes last, where a terminal leaves the reader. Without a `program`, the run is
    one that was opened. `folder` is where it was just saved."""
    if program:
        statuses = Counter(scenario.status for scenario in results.scenarios)
        solved = listed(f"{count:,} {status}" for status, count in statuses.items())
        solved += f", with {counted(results.solver_calls, 'call')} to {results.solver}"
        yield from glance(results.model, program, ("Solved", solved), weighted=not results.front)
    else:
        yield Title(results.model.title)
    yield from what_if(results.model)
    yield from steps(results)
    yield from findings(results)
    if results.satisficing or not results.designs[1:]:
        yield from leading_design(results)
    if len(results.scenarios) == 1 and results.leading:
        yield from brief_variables(results.model, results.leading.design.design)
    if folder:
        yield from _files(folder, results.noun)
    yield from answer(results).blocks()
    if folder and results.leading:
        yield Text("To see it in full:", "aside")
        yield Command("show", str(results.leading.design.id))


def findings(results: Results) -> Iterator[Block]:
    """The sections of the questions that were asked."""
    for question, record in answered(results):
        yield from question.section(results, record)
    yield from tolerances(typical_allowances(results.model, results.scenarios))


def over_all_designs(results: Results) -> Iterator[Block]:
    """Each goal's best and worst, and which goals conflict, whatever the limits."""
    if results.designs[1:] and results.model.goals:
        yield from _goals(results)
        yield from () if results.front else _tradeoffs(results.tradeoffs)


def steps(results: Results) -> Iterator[Block]:
    """The goals over all designs, the limits, and the satisficing designs. In the page, the last
    two follow the sliders instead."""
    yield from over_all_designs(results)
    if results.designs and (found := results.satisficing):
        yield from _relaxation(results, found)
    if results.scenarios[1:]:
        yield from front_table(results, results.front) if results.front else _designs(results)


def leading_design(results: Results) -> Iterator[Block]:
    """The leading design, with a row for each limit, and for each goal that has none."""
    if not (results.leading and results.model.goals):
        return
    (design, (name, *_)), limits = results.leading.design, results.first_limits
    rows, alone = list[list[Cell]](), not results.designs[1:]  # or else Goals has the targets
    for measure in dict.fromkeys([*design.goals, *(limit.measure for limit in limits)]):
        goal, own = results.model.goal(measure), [x for x in limits if x.measure == measure]
        start = [
            measure,
            (goal or Measure.named(measure)).description,
            _target(results, goal) if goal and "target" in goal.written and alone else "",
            amount(design.value(measure), (x.value for x in own if not meets(x, design))),
        ]
        for x in own:
            side = ("at most" if x.relation == "<=" else "at least") + ", critical" * x.critical
            room, missed = room_at(results.model, x, design), "missed" * (not meets(x, design))
            rows.append(
                [*start, side, Number(x.value, limit_wording.bound(x)), share(room), missed]
            )
        rows += [] if own else [[*start, "", "", "", ""]]
    yield Heading(f"Design {name}")
    yield Table(
        ["Goal", "Description", "Target", "Value", "Must be", "Limit", "To spare", ""],
        rows,
        "lwrrlrrl",
    )


def _target(results: Results, goal: Goal) -> Cell:
    """A front heeds only the targets that are to be matched."""
    return "" if results.front and goal.sense != "match" else amount(goal.target)


def _goals(results: Results) -> Iterator[Block]:
    r2 = results.map.fit if results.map else {}
    q2, rows = results.influence.q2 if results.influence else {}, []
    for goal in results.goals:
        aim = {"maximize": "max", "minimize": "min", "match": "match"}[goal.sense]
        aim += ", in ties" * (goal not in results.compared_goals)
        ends = column([results.tradeoffs.best[goal.name], results.tradeoffs.worst[goal.name]])
        scores = [
            "" if x is None else Number(x, f"{x:z.2f}")
            for x in (r2.get(goal.name), q2.get(goal.name))
        ]
        rows.append([goal.name, goal.description, aim, _target(results, goal), *ends, *scores])
    yield Heading("Goals")
    yield Table(["Goal", "", "Aim", "Target", "Best", "Worst", "Map R²", "Q²"], rows, "lwlrrrrr")
    yield from map_lines(results)


def _tradeoffs(found: Tradeoffs) -> Iterator[Block]:
    sides = {
        "In conflict": [pair for pair in found.pairs if pair.correlation <= -STRONG],
        "Go together": [pair for pair in reversed(found.pairs) if pair.correlation >= STRONG],
    }
    rows = [
        [title, listed((f"{a}/{b} ({r:+.2f})" for a, b, r in own), most=6)]
        for title, own in sides.items()
        if own
    ]
    if found.pairs:
        beaten = (f"{loser} by {winner}" for loser, winner in found.dominated.items())
        yield Heading("")
        yield Text("Rank correlation of the goals over the designs, whatever the limits:", "aside")
        yield pairs([*rows, ["Dominated", listed(beaten) or "no design"]])


def _relaxation(results: Results, found: Satisficing) -> Iterator[Block]:
    start = ", ".join(map(limit_wording.limit, found.initial))
    rows = [["Start", start, amount(found.initial_count)]]
    for n, step in enumerate(found.steps, 1):
        rows.append([f"Step {n}", limit_wording.step(step), amount(step.left)])
    whose = "front" if results.front else "scenarios"
    yield Heading(f"The {whose} against the limits" if results.within_limits else "Limits")
    yield Table(["", "", "Satisficing"], rows, "lwr")
    if results.leading and results.leading.design.design.origin == "search":
        yield from map(Text, satisficing(results, found))


def _designs(results: Results) -> Iterator[Block]:
    found = results.satisficing
    every = [d for d in results.chosen_designs if d.design.origin != "search"]
    if not (shown := every[:_MOST_DESIGNS]):
        return
    yield Heading("Satisficing designs" if found else "Designs")
    if found and (relaxed := moved(found.initial, found.final)):
        yield Text(f"Only with the limits relaxed to {limit_wording.limits(relaxed)}.", "caveat")
    names = [*shown[0].design.goals, *results.shares]
    columns = (column([d.design.value(name) for d in shown]) for name in names)
    rows = list(zip((str(d.id) for d in shown), *columns, strict=True))
    yield Table(["Design", *names], rows, "r" * (len(names) + 1))
    sources = [[str(d.id), ranges(d.scenarios, most=20)] for d in shown]
    yield Table(["Design", "Scenarios that lead to it"], sources, "rw")
    yield from more(len(every) - len(shown), "design", "scenarios.csv")


def _files(folder: Path, noun: str) -> Iterator[Block]:
    contents = {
        "report.html": "open in a browser to move the limits and compare designs",
        "designs.xlsx": "the answer and the designs, to hand on or to pivot",
        "scenarios.csv": f"every {noun}, for a spreadsheet",
        "results.json": "the same and more, for scripts",
    }
    rows = [[name, use] for name, use in contents.items() if (folder / name).exists()]
    if figures := len(list(folder.glob("figures/*.png"))):
        rows.append(["figures/", f"{counted(figures, 'figure')}, as PNG and SVG"])
    yield Heading("Files")
    yield Text(str(folder), "path")
    yield pairs(rows)._replace(nested=True)
