"""The report of `msn futures`: what it is worth to plan for futures, and to know them."""

import math
from collections.abc import Iterator

from codemr_lang.model.model import Model
from codemr_lang.model.what_if import sentences
from codemr_lang.model.written_out import futures_of
from codemr_lang.phrases import listed, readable
from codemr_lang.questions.futures.report import chance_cell, futures_table, spread_table
from codemr_lang.questions.futures.worth import NOT_ASKED, OUT_OF_ORDER, Other, Worth
from codemr_lang.reporting.document import (
    Block,
    Heading,
    Table,
    Text,
    Title,
    caveat_blocks,
    column,
    column_with_gaps,
    more,
)
from codemr_lang.results.results import Results
from codemr_lang.tolerances import FEASIBLE, NOISE

_MOST_ROWS = 12
_MOST_FUTURES = 50


def report(results: Results, found: Worth) -> Iterator[Block]:
    model = results.model
    yield Title(model.title)
    yield from map(Text, sentences(model))
    yield Heading(f"What planning for futures is worth in design {found.design}")
    if any(caveat.kind == NOT_ASKED for caveat in found.caveats):
        yield Text(f"That is not worked out. {found.plan_only.note}")
    else:
        yield from _worth(model, found)
    design = results.scenario(found.design).design
    assert design
    yield Heading(f"The futures of design {found.design}, worst first")
    yield from spread_table(model, design)
    yield from futures_table(model, design, _MOST_FUTURES, "--json")


def _worth(model: Model, found: Worth) -> Iterator[Block]:
    yield from _answers(model, found)
    yield from caveat_blocks(found.caveats)
    rows = [
        [name, *column_with_gaps([own["plan_only"], own["design"], own["foresight"]])]
        for name, own in found.goals.items()
    ]
    if rows:
        yield Table(["Goal", "For the plan alone", "The design", "With foresight"], rows, "lrrr")
        yield Text("All three are judged over the same futures.", "aside")
    if len(rows) > 1:
        text = "They use the design's weights, so one goal may lose where another gains more."
        yield Text(text, "aside")
    yield from _for_the_plan(found)
    yield from _with_foresight(model, found)


def _answers(model: Model, found: Worth) -> Iterator[Block]:
    plan_only, foresight = found.plan_only, found.foresight
    if plan_only.goals:
        gains = _gains(model, plan_only.goals, found.values)
        text = f"Against deciding for the plan alone, planning for the futures {gains}."
        yield Text(text, "headline")
        yield _named("the value of the stochastic solution", found, plan_only)
    elif plan_only.goals is None:
        fails = plan_only.status == "infeasible" and plan_only.beforehand
        lead = (
            "Deciding for the plan alone does not work"
            if fails
            else "There is no figure for the plan alone"
        )
        yield Text(f"{lead}. {plan_only.note}", "headline")
    if foresight.goals:
        gains = _gains(model, found.values, foresight.goals)
        yield Text(f"Against the design, knowing each future in time {gains}.", "headline")
        yield _named("the expected value of perfect information", found, foresight)
    elif foresight.goals is None:
        yield Text(f"There is no figure for foresight. {foresight.note}", "headline")


def _named(name: str, found: Worth, other: Other) -> Text:
    in_order = not any(caveat.kind == OUT_OF_ORDER for caveat in found.caveats)
    if not (found.status == other.status == "optimal" and in_order):
        return Text(f"That is not proven, so it is only an estimate of {name}.")
    tied = other is found.plan_only and found.plan_only.tied
    return Text(f"That is known as {name}{', but a tie may make it too large' * bool(tied)}.")


def _gains(model: Model, before: dict[str, float], after: dict[str, float]) -> str:
    changes = []
    for goal in model.goals:
        was, now = goal.badness(before[goal.name]), goal.badness(after[goal.name])
        if abs(was - now) > FEASIBLE * max(abs(was), abs(now)):
            verb = "improves" if now < was else "worsens"
            changes.append(f"{verb} {goal.name} by {readable(abs(was - now))}")
    return listed(changes) or "gains nothing"


def _differing(own: dict[str, float], found: Worth) -> dict[str, float]:
    design = found.beforehand
    return {
        name: value
        for name, value in own.items()
        if not math.isclose(value, design[name], rel_tol=FEASIBLE, abs_tol=NOISE)
    }


def _for_the_plan(found: Worth) -> Iterator[Block]:
    if not found.plan_only.beforehand:
        return
    yield Heading("What the plan alone would decide")
    other = _differing(found.plan_only.beforehand, found)
    rows = [[name, *column([value, found.beforehand[name]])] for name, value in other.items()]
    if rows:
        yield Table(["Decision", "For the plan alone", "The design"], rows[:_MOST_ROWS], "lrr")
        yield from more(len(rows) - _MOST_ROWS, "difference", "--json")
    else:
        yield Text("The same as the design.")


def _with_foresight(model: Model, found: Worth) -> Iterator[Block]:
    """Futures that would decide alike share a row, and the likeliest rows come first."""
    if not (found.beforehand and found.foresight.beforehand):
        return
    chances = {future.name: future.chance for future in futures_of(model).every}
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, own in found.foresight.beforehand.items():
        changes = tuple(f"{x} = {readable(value)}" for x, value in _differing(own, found).items())
        alike.setdefault(changes, []).append(name)
    groups = [(sum(map(chances.__getitem__, names)), names, own) for own, names in alike.items()]
    groups.sort(key=lambda group: -round(group[0], 12))
    rows = [
        [listed(names, most=3), chance_cell(chance), listed(own, most=6) or "as the design does"]
        for chance, names, own in groups[:_MOST_ROWS]
    ]
    yield Heading("What each future would decide, if it were known in time")
    yield Table(["Future", "Chance", "Where it differs from the design"], rows, "wrw")
    yield from more(len(groups) - _MOST_ROWS, "row", "--json")
    yield Text("A future may have other decisions that are just as good.", "aside")
