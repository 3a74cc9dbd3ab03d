"""What a reader must know before publishing a run's numbers. Each question adds its own doubts."""

import math
from collections.abc import Iterator, Sequence

from codemr_lang.model.model import Goal, Model
from codemr_lang.phrases import apart, counted, listed, number, ranges, readable
from codemr_lang.questions.registry import answered
from codemr_lang.reporting.limit_wording import checked_only, designs_named, limit, limits
from codemr_lang.results.caveat import Caveat, Command, Weight
from codemr_lang.results.results import Results
from codemr_lang.results.tolerance import typical_allowances
from codemr_lang.shell import quoted
from codemr_lang.solving.scenario import TIE_BREAK, Distinct, Scenario, detour_sentence

_MOST_KINDS = 6  # of scenarios that are unproven in different ways


def caveats(results: Results, scenario: Scenario | None = None) -> list[Caveat]:
    """Return those of the answer, or of one scenario, with the heaviest first."""
    leading = results.leading
    if scenario is None or (leading and scenario.id == leading.design.id):
        scenarios = [*results.searched, *results.scenarios]
        designs = results.chosen_designs or results.ranked_designs[:1]
        found = [*_unsearched(results), *_unstressed(results)]
    else:
        scenarios, found = [scenario], []
        designs = [d for d in results.all_designs if d.design is scenario.design]
    if not results.conflict:
        found += _statuses(results, scenarios)
    for question, record in answered(results):
        found += question.caveats(results, record, designs)
    found += *_held(results), *_tolerances(results), *_networks(results, designs), *_checks(results)
    return sorted({c.text: c for c in found}.values(), key=lambda caveat: caveat.weight)


def _unsearched(results: Results) -> Iterator[Caveat]:
    """Where nothing is known to meet the first limits, and nothing has looked for it."""
    now, front = results.satisficing, results.front
    if not (now and results.leading) or results.search or now.initial_count or now.searched:
        return
    if not (front and front.rules_out(results.compared_goals, now.initial)):
        given = (limit(x, typed=True) for x in now.initial if x not in results.model.limits)
        options = " ".join(["--search", *(f"--limit {quoted(text)}" for text in given)])
        text = "Only known designs were looked at, and others may meet the first limits. To search:"
        yield Caveat(Weight.UNPROVEN, "unsearched", text, Command("explore", options))


def _unstressed(results: Results) -> Iterator[Caveat]:
    """Where the model asks for losses to be tried, and the leading design has not met them."""
    if design := results.leading and results.leading.design:
        tried = {found.network for found in results.stressed if found.id in design.scenarios}
        if results.model.stresses.keys() - tried:
            text = f"Design {design.id} was not tried against losses. To try it:"
            command = Command("stress", f"--scenario {design.id}", design.id)
            yield Caveat(Weight.FRAGILE, "unstressed", text, command)


def _statuses(results: Results, scenarios: Sequence[Scenario]) -> Iterator[Caveat]:
    kinds: dict[tuple[str, ...], list[Scenario]] = {}
    for s in scenarios:
        if s.status != "optimal" or s.note:
            kinds.setdefault((s.status, s.note, *(u.stage for u in s.unproven)), []).append(s)
    for (status, note, *_), alike in list(kinds.items())[:_MOST_KINDS]:
        noun = "Design" if alike[-1].searched else results.noun.capitalize()
        which = f"{noun}{'s' * (len(alike) > 1)} {ranges((s.id for s in alike), most=8)}"
        if status == "optimal":
            text = f"{which}: {note}."
        elif status != "feasible":
            held = status == "infeasible" and results.request.within_limits and results.model.game
            note += " within the limits" * bool(note and held)
            text = f"{which}: no design ({status}{note and ': '}{note})."
        elif results.front and not alike[-1].searched:
            text = f"{which}: feasible but unproven, as {note}. Others may be better."
        else:
            text = (
                f"{which}: feasible, but not proven best, as {note}. {_gap(results.model, alike)}"
            )
        advice = alike[0].stop.advice if alike[0].stop else ""
        kind = "unproven" if alike[0].design else "no-design"
        yield Caveat(Weight.UNPROVEN, kind, f"{text} {advice}".rstrip())


def _gap(model: Model, alike: Sequence[Scenario]) -> str:
    """Say which stages these scenarios leave open, and how far the first of them is from its bound.
    A run that an earlier release saved has only the gap."""

    def room(scenario: Scenario) -> float:
        _, value, bound = scenario.unproven[0]
        return math.inf if bound is None else value - bound

    if not alike[0].unproven:
        return f"The gap is up to {number(100 * max(s.gap or 0 for s in alike), 2)}%."
    widest = max(alike, key=room)
    (stage, value, bound), *later = widest.unproven
    [goal, *others] = model.goals
    # The stages of a search are not in the units of a goal.
    if goal.scale and not (others or widest.searched or goal.sense == "match"):
        weight = 1.0 if stage == TIE_BREAK else widest.weights[goal.name]
        return _gap_of_goal(goal, widest.goals[goal.name], room(widest) * goal.scale / weight)
    if bound is None:
        gap = f"is at {readable(value)}, with no bound on how much lower it could be"
    else:
        gap = "is at {}, and cannot go below {}".format(*apart(value, bound, 4))
    noun = "design" if widest.searched else "scenario"
    gap += f" (in {noun} {widest.id}, where the gap is widest)" * (len(alike) > 1)
    if stage == TIE_BREAK:
        return f"The priorities are proven. Only {stage} is not: it {gap}."
    rest = f" Also unproven: {listed(s.stage for s in later)}." if later else ""
    return f"{stage.capitalize()} {gap}.{rest}"


def _gap_of_goal(goal: Goal, value: float, room: float) -> str:
    """Say how much better the only goal could still be, in its own units."""
    if room == math.inf:
        return f"{goal.name} is at {readable(value)}, with no bound on how much better it could be."
    side, bound = ("below", value - room) if goal.sense == "minimize" else ("above", value + room)
    return (
        f"{goal.name} is at {(both := apart(value, bound, 4))[0]}, and cannot go {side} {both[1]}."
    )


def _held(results: Results) -> Iterator[Caveat]:
    """The limits that `--within-limits` made constraints need not be those of today."""
    request = results.request
    if request.front or not (request.within_limits and results.designs):
        return
    if request.limits != results.first_limits:
        held = limits(x for x in request.limits or () if x.steers) or "its limits of that time"
        text = f"The run held {held} in every scenario, so no scenario looks beyond that."
        yield Caveat(Weight.UNPROVEN, "held-limits", text)
    yield from checked_only(request.limits or results.first_limits)


def _tolerances(results: Results) -> Iterator[Caveat]:
    surprises = [a for a in typical_allowances(results.model, results.scenarios) if a.surprising]
    for priority, goal, scenario, amount in {
        a.priority.number: a for a in surprises[::-1]
    }.values():
        share, value = number(100 * priority.tolerance), readable(scenario.goals[goal.name])
        base = "scale" if goal.scale != abs(goal.target) else "target"
        text = (
            f"`tolerance {share}%` lets {goal.name} give way by only {number(amount, 3)} of "
            f"{value} (scenario {scenario.id}), as the percentage is taken of the deviation from "
            f"the target. For {share}% of the {base} itself, write "
            f"`tolerance {number(priority.tolerance)}`."
        )
        yield Caveat(Weight.REMARK, "tolerance", text)


def _networks(results: Results, designs: Sequence[Distinct]) -> Iterator[Caveat]:
    if not results.model.networks:
        return
    from codemr_lang.model.graph import (
        carrying_graph,
        edge_count,
        graph_of,
        is_planar,
        leaks,
        resilience_index,
    )

    values = {d.id: results.evaluation(d.design) for d in designs}
    for network in results.model.networks:
        if leaking := [n for n, design in values.items() if leaks(network, design)]:
            text = (
                f"In {designs_named(leaking)}, {network.name} has flow where it has no edge, which "
                "pictures and shares may miss. Tie each flow to its `when` with a constraint."
            )
            yield Caveat(Weight.BROKEN, "flow-without-edge", text)
        if network.uses_ri and designs:
            used, busy = (
                graph(network, values[designs[0].id]) for graph in (graph_of, carrying_graph)
            )
            if idle := edge_count(used) - edge_count(busy):
                whose = (
                    f"the {edge_count(used):,} links of {network.name}"
                    if results.model.networks[1:]
                    else f"its {edge_count(used):,} links"
                )
                text = (
                    f"{idle:,} of {whose} {'carries' if idle == 1 else 'carry'} nothing. Over the "
                    f"rest, RI is {readable(resilience_index(busy) or 0.0)}."
                )
                yield Caveat(Weight.FRAGILE, "idle-links", text)
        rated = values.items() if network.uses_ri else ()
        if crossed := [n for n, design in rated if not is_planar(graph_of(network, design))]:
            text = (
                f"{network.name} is not planar in {designs_named(crossed)}. RI assumes a planar "
                "network, and can exceed 1 without one."
            )
            yield Caveat(Weight.REMARK, "not-planar", text)


def _checks(results: Results) -> Iterator[Caveat]:
    """What msn's own checks of its solves have found."""
    yield from (Caveat(Weight.REMARK, "detour", detour_sentence(way)) for way in results.detours)
    if (found := results.verification) and found.corrected:
        values = ("{} instead of {}".format(*apart(new, old)) for old, new in found.corrected)
        text = (
            f"The two ways of --verify disagreed on {counted(len(found.corrected), 'solve')}. The "
            f"better design was taken, with a deviation of {listed(values, most=4)}."
        )
        yield Caveat(Weight.UNPROVEN, "corrected", text)
    if found and found.unconfirmed:
        text = (
            f"For {counted(found.unconfirmed, 'solve')}, one of the two ways of --verify gave no "
            "proof. A longer --time-limit may help."
        )
        yield Caveat(Weight.UNPROVEN, "unconfirmed", text)


def second_solves(results: Results) -> Iterator[str]:
    """Say how many solves `--verify` confirmed."""
    if found := results.verification:
        total = counted(found.confirmed + found.unconfirmed + len(found.corrected), "solve")
        yield f"Solved again another way: {found.confirmed:,} of {total} confirmed."
