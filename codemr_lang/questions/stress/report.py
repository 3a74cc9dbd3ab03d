"""The report of `msn stress`: each design's losses and recoveries, and the worst of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from codemr_lang.phrases import counted, listed, percent, ranges, readable
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.reporting.document import Block, Cell, Heading, Table, Text, Title, share
from codemr_lang.reporting.glance import what_if
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results

_MOST_ROWS = 25
_MOST_DESIGNS = 8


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
        yield from _design(results, found)
    if stressed[_MOST_DESIGNS:]:
        yield Text("For the others in full, use --scenario or --json.", "aside")
    yield Heading("Answer")
    if stressed:
        yield _summary(stressed)
    else:
        yield Text("There is no design to stress. If none is satisficing, add --all.")
    networks = {network.name: network for network in results.model.networks}
    for name in dict.fromkeys(found.network for found in stressed if found.planned is None):
        yield Text(
            f"{name} gets findings on its connections alone: {networks[name].why_no_shares}."
        )
    notes = dict.fromkeys(note for found in stressed for note in found.notes)
    yield from (Text(note, "caveat") for note in (*_obstacles(stressed), *notes))
    if any(found.unproven for found in stressed):
        text = "A share marked + is not proven and may be higher. A longer --time-limit may help."
        yield Text(text, "caveat")


def no_plan(loss: Disruption) -> str:
    """Say why a loss leaves no plan."""
    if loss.waive:
        return f"no plan, as {listed(loss.waive)} cannot all hold"
    return (
        "no plan, which counts as delivering nothing. No constraint was confirmed as the cause: "
        "look at the variables' bounds, and at what is kept"
    )


def _recovered(disruption: Disruption) -> str:
    if disruption.recovered is None:
        return ""
    if disruption.status == "infeasible":
        return "no plan"
    return percent(disruption.recovered) + "+" * (disruption.status != "optimal")


def _design(results: Results, found: Stressed) -> Iterator[Block]:
    worst = found.ranked
    if not (shown := {" and ".join(d.lost): d for d in worst[:_MOST_ROWS]}):
        yield Text("Nothing is in use, so nothing can be lost.")
        return
    rows = [
        [n, share(d.immediate), _recovered(d), listed(d.cut_off, most=4)] for n, d in shown.items()
    ]
    yield Table(["Lost", "Immediate", "Recovered", "Cut off"], rows, "lrrw")
    if rest := worst[_MOST_ROWS:]:
        least = _recovered(min(rest, key=lambda d: d.recovered or 0))
        more = f"{len(rest):,} more" + f" (least recovered: {least})" * bool(least)
        yield Text(f"{more}: see --json.", "aside")
    if plans := {name: d for name, d in shown.items() if d.goals}:
        yield from _recoveries(results, found, plans)
    yield from map(Text, _remarks(found))


def _recoveries(results: Results, found: Stressed, plans: dict[str, Disruption]) -> Iterator[Block]:
    scenario = results.scenario(found.id)
    planned, design = scenario.goals, scenario.design
    assert design

    def figure(value: float | None, goal: str = "") -> str:
        limits = (x for x in results.first_limits if x.measure == goal)
        missed = value is not None and not all(meets(x, design, value) for x in limits)
        return readable(math.nan if value is None else value) + "*" * missed

    def row(name: str, undelivered: float | None, goals: Mapping[str, float | None]) -> list[str]:
        return [name, figure(undelivered), *(figure(goals[goal], goal) for goal in goals)]

    rows = [row("(no loss)", 0, planned)]
    rows += (row(name, found.undelivered(plan), plan.goals or {}) for name, plan in plans.items())
    yield Table(["Recovery", "Undelivered", *planned], rows, "lr" + "r" * len(planned), keys=2)
    choice = (
        f"for the weights of scenario {found.id}" if scenario.weights else "on all goals together"
    )
    text = f"Of the plans that deliver the most, each is the best {choice}."
    if any(cell.endswith("*") for cells in rows for cell in cells[1:]):
        text += " A * misses a limit. Recoveries do not heed the limits, so another may meet it."
    yield Text(text)
    if any(map(found.undelivered, plans.values())):
        yield Text(
            f"Undelivered is out of {readable(found.planned or 0)} planned. The goals are for what "
            "is still delivered, so one may look better only because less is."
        )


def _remarks(found: Stressed) -> Iterator[str]:
    if any(_served(d, node) for d in found.disruptions for node in d.cut_off):
        yield "A node that is cut off has no route from a source, but stock may still serve it."
    if found.planned == 0:
        yield "This design plans no deliveries, so it has none to lose."
    if len(found.disruptions) == 1 and (flows := found.disruptions[0].flows):
        yield f"The plan: {listed((f'{e}: {readable(f)}' for e, f in flows.items()), most=30)}."


def _served(loss: Disruption, node: str) -> bool:
    return any(edge.endswith(f"-> {node}") for edge in loss.flows or ())


def _obstacles(stressed: list[Stressed]) -> Iterator[str]:
    for network in dict.fromkeys(found.network for found in stressed):
        losses = [d for found in stressed if found.network == network for d in found.disruptions]
        if unexplained := [d for d in losses if d.status == "infeasible" and not d.waive]:
            lost = listed(dict.fromkeys(" and ".join(d.lost) for d in unexplained), "or")
            yield f"Without {lost}, there is {no_plan(unexplained[0])}."
        if waive := dict.fromkeys(name for d in losses for name in d.waive or ()):
            stuck = sum(bool(d.waive) for d in losses)
            yield (
                f"After {stuck:,} of {counted(len(losses), 'loss', 'losses')} there is no plan, "
                "which counts as delivering nothing. These constraints cannot all hold then: "
                f"{listed(waive, most=12)}. If one may lapse in an emergency, as a least order "
                f"or delivery may, name it under Explore: stress {network} waive NAME."
            )


def _summary(stressed: list[Stressed]) -> Table:
    several = len({found.network for found in stressed}) > 1
    every_loss = all(len(found.disruptions) != 1 for found in stressed)
    rows: list[list[Cell]] = []
    for found in stressed:
        recovered = "" if (worst := found.worst("recovered")) is None else percent(worst)
        stuck = any(d.status == "infeasible" for d in found.disruptions)
        points = listed(replace(found, disruptions=found.ranked).single_points, most=6) or "none"
        shares = (
            share(found.worst("immediate")),
            "no plan" if stuck else recovered + "+" * found.unproven,
        )
        rows.append([str(found.id), found.network * several, *shares, points * every_loss])
    columns = [
        "Design",
        "Network",
        "Worst immediate",
        "Worst recovered",
        "Single points of failure",
    ]
    return Table(columns, rows, "rlrrw")
