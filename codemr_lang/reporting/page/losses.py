"""A design's losses as the page gets them: what to click, and what the page then says and draws."""

from collections.abc import Iterator
from dataclasses import replace

from codemr_lang.model.network import Node
from codemr_lang.phrases import counted, listed, percent
from codemr_lang.questions.stress.harm import Judged, ranked
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.questions.stress.verdict import no_plan
from codemr_lang.reporting.figures.network_layout import working
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.reporting.limit_wording import limits
from codemr_lang.reporting.page.blocks import Data
from codemr_lang.reporting.page.networks import Numbered
from codemr_lang.reporting.page.packing import short
from codemr_lang.results.results import Results


def losses(
    results: Results, found: Stressed, network: Numbered, flows: dict[Pair, float | None]
) -> Data:
    """Return the losses, worst first. Each has its name, its nodes, its edges, and the number of
    its outcome. Thousands of them may change nothing, and so share one."""
    planned = {network.edges[pair]: short(x, 6) for pair, x in working(flows).items() if x}
    every, outcomes, before = [], list[Data](), None
    for one in ranked(results, found):
        if (nameless := replace(one.loss, lost=[])) != before:
            outcomes.append(_outcome(found, one, network, planned))
        before = nameless
        every.append([*_parts(network, network.named[one.loss.lost[0]], flows), len(outcomes) - 1])
    return {
        "every": every,
        "outcomes": outcomes,
        "planned": found.planned,
        "sitesOnly": found.sites_only,
    }


def _parts(
    network: Numbered, lost: tuple[Node] | Pair, flows: dict[Pair, float | None]
) -> tuple[str, list[int], list[int]]:
    if len(lost) == 1:
        return network.names[lost[0]], [network.nodes[lost[0]]], []
    tail, head = lost
    arrow = "↔" if (head, tail) in flows else "→"
    edges = [network.edges[pair] for pair in (lost, (head, tail)) if pair in network.edges]
    return f"{network.names[tail]} {arrow} {network.names[head]}", [], edges


def _outcome(found: Stressed, one: Judged, network: Numbered, planned: dict[int, float]) -> Data:
    """`flows` has only the edges on which the recovery differs from the design."""
    loss = one.loss
    outcome: Data = {"words": " ".join(_words(found, one))}
    if loss.goals is None:
        return outcome
    flows = dict.fromkeys(planned, 0.0)
    for name, flow in (loss.flows or {}).items():
        pair = network.named[name]
        assert len(pair) == 2
        flows[network.edges[pair]] = short(flow, 6)
    return outcome | {
        "undelivered": found.undelivered(loss),
        "goals": [value and short(value) for value in loss.goals.values()],
        "flows": [(at, flow) for at, flow in flows.items() if flow != planned.get(at)],
    }


def _words(found: Stressed, one: Judged) -> Iterator[str]:
    loss = one.loss
    if loss.immediate is not None:
        yield f"At once, {percent(loss.immediate)} of the planned deliveries arrive."
        yield _recovery(loss)
    if loss.changed:
        yield f"The recovery switches on or raises {listed(loss.changed)}."
    if loss.needs_changes:
        yield f"With the design as built, {percent(loss.as_built or 0)} arrive."
    if one.harm.goal:
        yield f"Worst goal: {one.harm.text}."
    if one.misses:
        yield f"It misses {limits(one.misses)}."
    if loss.lasts is not None and loss.status != "unsolved":
        time = "at least " * (loss.status == "feasible") + counted(loss.survives or 0, "period")
        time = "the whole horizon" if loss.survives == found.periods else time
        yield f"The time to recover is {counted(loss.lasts, 'period')}, and to survive {time}."
    if loss.cut_off:
        yield f"Cut off: {listed(loss.cut_off, most=30)}."
    elif loss.immediate is None:
        yield "Nothing is cut off."


def _recovery(loss: Disruption) -> str:
    if loss.status == "unsolved":
        return "The recovery was not solved, so it is not known how much can be delivered."
    if loss.status == "infeasible":
        return f"There is then {no_plan(loss)}."
    least = "at least " * (loss.status != "optimal")
    return f"After recovery, {least}{percent(loss.recovered or 0)} do."
