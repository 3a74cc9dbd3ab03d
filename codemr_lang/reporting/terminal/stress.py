"""Designs under disruption."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rich.console import Console

from codemr_lang.phrases import counted, listed, number, percent, ranges
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.reporting.terminal.what_if import what_if
from codemr_lang.reporting.wording import no_plan
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results

_MOST_ROWS = 25
_MOST_DESIGNS = 8


def report(console: Console, results: Results, stressed: list[Stressed]) -> None:
    console.print(results.model.title, style="bold", markup=False)
    what_if(console, results.model)
    if results.model.kept:
        say(console, "What is kept stays fixed after a loss too.")
    networks = {network.name: network for network in results.model.networks}
    for found in stressed[:_MOST_DESIGNS]:
        which = f"scenario{'s' * (len(found.scenarios) > 1)} {ranges(found.scenarios, most=5)}"
        which = "from the search" if isinstance(found.id, str) else which
        origin = "" if results.front and isinstance(found.id, int) else f" ({which})"
        heading(console, f"{found.network} in design {found.id}{origin}")
        _design(console, results, found)
    if stressed[_MOST_DESIGNS:]:
        say(console, "\nFor the others in full, use --scenario or --json.", "dim")
    heading(console, "Answer")
    if stressed:
        _summary(console, stressed)
    else:
        say(console, "There is no design to stress. If none is satisficing, add --all.")
    for name in dict.fromkeys(found.network for found in stressed if found.planned is None):
        say(
            console,
            f"{name} gets findings on its connections alone: {networks[name].why_no_shares}.",
        )
    notes = dict.fromkeys(note for found in stressed for note in found.notes)
    for note in *_obstacles(stressed), *notes:
        say(console, note, "yellow")
    if any(found.unproven for found in stressed):
        say(
            console,
            "A share marked + is not proven and may be higher. A longer --time-limit may help.",
            "yellow",
        )


def _recovered(disruption: Disruption) -> str:
    if disruption.recovered is None:
        return ""
    if disruption.status == "infeasible":
        return "no plan"
    return percent(disruption.recovered) + "+" * (disruption.status != "optimal")


def _design(console: Console, results: Results, found: Stressed) -> None:
    worst = found.ranked
    shown = {" and ".join(d.lost): d for d in worst[:_MOST_ROWS]}
    if not shown:
        say(console, "Nothing is in use, so nothing can be lost.")
        return
    rows = [
        [
            name,
            "" if d.immediate is None else percent(d.immediate),
            _recovered(d),
            listed(d.cut_off, most=4),
        ]
        for name, d in shown.items()
    ]
    table(console, ["Lost", "Immediate", "Recovered", "Cut off"], rows, "lrrw")
    if rest := worst[_MOST_ROWS:]:
        least = _recovered(min(rest, key=lambda d: d.recovered or 0))
        more = f"{len(rest):,} more" + f" (least recovered: {least})" * bool(least)
        say(console, f"{more}: see --json.", "dim")
    if plans := {name: d for name, d in shown.items() if d.goals}:
        console.print()
        _recoveries(console, results, found, plans)
    for sentence in _remarks(found):
        say(console, sentence)


def _recoveries(
    console: Console, results: Results, found: Stressed, plans: dict[str, Disruption]
) -> None:
    scenario = results.scenario(found.id)
    planned, design = scenario.goals, scenario.design
    assert design

    def figure(value: float | None, goal: str = "") -> str:
        limits = (x for x in results.first_limits if x.measure == goal)
        missed = value is not None and not all(meets(x, design, value) for x in limits)
        digits = 3 if len(planned) > 4 else 6
        return number(math.nan if value is None else value, digits) + "*" * missed

    def row(name: str, undelivered: float | None, goals: Mapping[str, float | None]) -> list[str]:
        return [name, figure(undelivered), *(figure(goals[goal], goal) for goal in goals)]

    rows = [row("(no loss)", 0, planned)]
    rows += (row(name, found.undelivered(plan), plan.goals or {}) for name, plan in plans.items())
    columns = ["Recovery", "Undelivered", *planned]
    table(console, columns, rows, "lr" + "r" * len(planned), keys=2)
    choice = (
        f"for the weights of scenario {found.id}" if scenario.weights else "on all goals together"
    )
    text = f"Of the plans that deliver the most, each is the best {choice}."
    if any(cell.endswith("*") for cells in rows for cell in cells[1:]):
        text += " A * misses a limit. Recoveries do not heed the limits, so another may meet it."
    say(console, text)
    if any(map(found.undelivered, plans.values())):
        say(
            console,
            f"Undelivered is out of {number(found.planned or 0)} planned. The goals are for what "
            "is still delivered, so one may look better only because less is.",
        )


def _remarks(found: Stressed) -> Iterator[str]:
    if any(_served(d, node) for d in found.disruptions for node in d.cut_off):
        yield "A node that is cut off has no route from a source, but stock may still serve it."
    if found.planned == 0:
        yield "This design plans no deliveries, so it has none to lose."
    if len(found.disruptions) == 1 and (flows := found.disruptions[0].flows):
        yield (
            "The plan: "
            f"{listed((f'{edge}: {number(flow)}' for edge, flow in flows.items()), most=30)}."
        )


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


def _summary(console: Console, stressed: list[Stressed]) -> None:
    several = len({found.network for found in stressed}) > 1
    rows = []
    for found in stressed:
        shares = [found.worst("immediate"), found.worst("recovered")]
        stuck = any(d.status == "infeasible" for d in found.disruptions)
        texts = ["" if share is None else percent(share) for share in shares]
        texts[1] = "no plan" if stuck else texts[1] + "+" * found.unproven
        rows.append(
            [
                str(found.id),
                found.network * several,
                *texts,
                listed(replace(found, disruptions=found.ranked).single_points, most=6) or "none",
            ]
        )
    every_loss = all(len(found.disruptions) != 1 for found in stressed)
    columns = [
        "Design",
        "Network",
        "Worst immediate",
        "Worst recovered",
        "Single points of failure",
    ]
    table(console, columns, [[*row[:-1], row[-1] * every_loss] for row in rows], "rlrrw")
