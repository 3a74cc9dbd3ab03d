"""The report of `msn stress`: each design's losses and recoveries, and the worst of them."""

import math
from collections.abc import Iterator, Mapping

from codemr_lang.model.written_out import taken_over_futures
from codemr_lang.phrases import listed, percent, ranges, readable
from codemr_lang.questions.stress.harm import Judged, ranked, unharmed
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.questions.stress.verdict import all_is_well, doubts
from codemr_lang.reporting.document import (
    Block,
    Cell,
    Heading,
    Table,
    Text,
    Title,
    amount,
    caveat_blocks,
    more,
    share,
)
from codemr_lang.reporting.glance import what_if
from codemr_lang.results.results import Results

_MOST_ROWS = 25
_MOST_DESIGNS = 8
_MISSED = "A * marks a limit that is missed, as no plan that delivers as much meets them all."


def report(results: Results, stressed: list[Stressed]) -> Iterator[Block]:
    yield Title(results.model.title)
    yield from what_if(results.model)
    if results.model.kept:
        yield Text("What is kept stays fixed after a loss too.")
    for found in stressed[:_MOST_DESIGNS]:
        which = f"scenario{'s' * (len(found.scenarios) > 1)} {ranges(found.scenarios, most=5)}"
        searched = results.scenario(found.id).searched
        origin = " (from the search)" if searched else "" if results.front else f" ({which})"
        yield Heading(f"{found.network} in design {found.id}{origin}")
        yield from losses_table(results, found, _MOST_ROWS, "--json")
        yield from _recoveries(results, found)
        yield from map(Text, _remarks(results, found))
    if stressed[_MOST_DESIGNS:]:
        yield Text("For the others in full, use --scenario or --json.", "aside")
    yield Heading("Answer")
    yield from _answer(results, stressed)


def _answer(results: Results, stressed: list[Stressed]) -> Iterator[Block]:
    """The table has every design. The sentences are about the leading one, or else the first."""
    if not stressed:
        yield Text("There is no design to stress. If none is satisficing, add --all.")
        return
    yield _summary(results, stressed)
    leading = results.leading.design.scenarios if results.leading else []
    told = [s for s in stressed if s.id in leading] or [
        s for s in stressed if s.id == stressed[0].id
    ]
    if len(told) < len(stressed):
        yield Text(f"Design {told[0].id}:", "headline")
    for found in told:
        yield from caveat_blocks(sorted(doubts(results, found), key=lambda c: c.weight))
        yield from map(Text, all_is_well(found))
    for network in results.model.networks:
        losses = [
            d for found in stressed if found.network == network.name for d in found.disruptions
        ]
        if losses and (reason := network.why_no_shares):
            yield Text(f"{network.name} gets findings on its connections alone: {reason}.")
        if waive := dict.fromkeys(name for d in losses for name in d.waive or ()):
            line = f"stress {network.name} waive {', '.join(waive)}"
            yield Text(f"A loss with no plan counts as 0%. To let all in its way lapse: {line}")
    if any(found.unproven for found in stressed):
        yield Text(
            "A share marked + is not proven and may be higher. A longer --time-limit may help."
        )


def recovered(loss: Disruption) -> Cell:
    """Return the recovered share as tables show it, with a + if it may be higher."""
    if loss.recovered is None or loss.status == "optimal":
        return share(loss.recovered)
    words = {"infeasible": "no plan", "unsolved": "not known"}
    return words.get(loss.status or "", percent(loss.recovered) + "+")


def effect(one: Judged) -> str:
    """Return what a loss does to the goals as tables show it, with a * if a limit is missed."""
    return one.harm.text + "*" * bool(one.misses)


def losses_table(results: Results, found: Stressed, most: int, rest: str) -> Iterator[Block]:
    """List the `most` worst losses, and say that the `rest` are in that place."""
    if not (every := ranked(results, found)):
        yield Text("Nothing is in use, so nothing can be lost.")
        return
    leans = any(loss.needs_changes for loss in found.disruptions)
    rows: list[list[Cell]] = [
        [
            loss.name,
            share(loss.immediate),
            recovered(loss),
            share(loss.as_built) if leans else "",
            amount(loss.lasts),
            amount(loss.survives),
            effect(one),
            listed(loss.cut_off, most=4),
        ]
        for one in every[:most]
        for loss in [one.loss]
    ]
    columns = [
        "Lost",
        "Immediate",
        "Recovered",
        "As built",
        "Lasts",
        "Survives",
        "Worst goal",
        "Cut off",
    ]
    yield Table(columns, rows, "lrrrrrlw")
    yield from more(len(every) - most, "row", rest)
    if any(one.misses for one in every[:most]):
        yield Text(_MISSED, "aside")


def _differs(loss: Disruption, designed: Mapping[str, float | None]) -> bool:
    return any(value != designed[goal] for goal, value in (loss.goals or {}).items())


def _recoveries(results: Results, found: Stressed) -> Iterator[Block]:
    """All goals of each plan that differs from the design."""
    scenario, model = results.scenario(found.id), results.model
    assert scenario.design
    before = unharmed(model, scenario.design)
    if over := [goal.name for goal in model.goals if taken_over_futures(model, goal.name)]:
        yield Text(
            "Each loss strikes the plan, and no other future. So the values of "
            f"{listed(over)} are here those of the plan alone, to which no limit applies.",
            "aside",
        )
    shown = (one for one in ranked(results, found)[:_MOST_ROWS] if one.loss.goals)
    if not (plans := [x for x in shown if x.loss.fails or _differs(x.loss, before)]):
        return

    def row(
        name: str, lost: float | None, goals: Mapping[str, float | None], missed: list[str]
    ) -> list[Cell]:
        values = {goal: math.nan if value is None else value for goal, value in goals.items()}
        return [name, amount(lost), *(readable(values[g]) + "*" * (g in missed) for g in names)]

    names = list(plans[0].loss.goals or ())
    rows = [row("(no loss)", 0, before, [])]
    for loss, _, misses in plans:
        rows.append(
            row(loss.name, found.undelivered(loss), loss.goals or {}, [x.name for x in misses])
        )
    yield Table(["Recovery", "Undelivered", *names], rows, "lr" + "r" * len(names), keys=2)
    choice = (
        "has the widest margin" if results.first_limits else "is the best on all goals together"
    )
    if scenario.weights:
        within = "meets the limits if any does, and " * bool(results.first_limits)
        choice = f"{within}is the best for the weights of scenario {found.id}"
    yield Text(f"Of the plans that deliver the most, each {choice}.")
    if any(found.undelivered(one.loss) for one in plans):
        yield Text(
            f"Undelivered is out of {readable(found.planned or 0)} planned. The goals are for what "
            "is still delivered, so one may look better only because less is."
        )


def _remarks(results: Results, found: Stressed) -> Iterator[str]:
    if any(d.cut_off and not d.fails for d in found.disruptions):
        yield "A node that is cut off has no route from a source, but stock may still serve it."
    if found.periods:
        yield (
            "Survives is the most periods that a loss can last with everything delivered, out of "
            f"{found.periods:,}."
        )
    if found.planned == 0:
        yield "This design plans no deliveries, so it has none to lose."
    if len(found.disruptions) == 1 and (flows := found.disruptions[0].flows):
        yield f"The plan: {listed((f'{e}: {readable(f)}' for e, f in flows.items()), most=30)}."


def _summary(results: Results, stressed: list[Stressed]) -> Table:
    several = len({found.network for found in stressed}) > 1
    every_loss = all(len(found.disruptions) != 1 for found in stressed)
    leans = any(loss.needs_changes for found in stressed for loss in found.disruptions)
    rows: list[list[Cell]] = []
    for found in stressed:
        judged = ranked(results, found)
        worst = recovered(judged[0].loss) if judged else share(found.worst("recovered"))
        worst = worst if isinstance(worst, str) or not found.unproven else f"{worst.text}?"
        dearest = max(judged, key=lambda one: one.harm.share, default=None)
        points = [
            x.name + " (as built)" * (not x.fails)
            for x, *_ in judged
            if not x.lost[1:] and x.status != "unsolved" and (x.fails or x.needs_changes)
        ]
        none = "not known" if found.unproven else "none"
        rows.append(
            [
                str(found.id),
                found.network * several,
                share(found.worst("immediate")),
                worst,
                share(found.worst("as_built")) if leans else "",
                effect(dearest) if dearest else "",
                (listed(points, most=6) or none) * every_loss,
            ]
        )
    columns = ["Design", "Network", "Worst immediate", "Worst recovered", "As built", "Worst goal"]
    return Table([*columns, "Single points of failure"], rows, "rlrrrlw")
