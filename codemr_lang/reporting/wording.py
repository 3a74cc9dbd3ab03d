"""What a run found, in sentences."""

import math
from collections.abc import Iterable, Iterator, Sequence

from codemr_lang.model import what_if
from codemr_lang.phrases import apart, counted, listed, number, percent, ranges
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.robustness.record import Robustness
from codemr_lang.questions.stress.record import Disruption
from codemr_lang.reporting import front_wording, search_wording
from codemr_lang.reporting.limit_wording import bound, limit
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, moved
from codemr_lang.results.tolerance import Allowance, typical_allowances
from codemr_lang.solving.scenario import (
    TIE_BREAK,
    Distinct,
    Scenario,
    Verification,
    detour_sentence,
)


def overrides(results: Results) -> list[str]:
    """A sentence for each way in which the run differs from the model's file."""
    return what_if.sentences(results.model)


def answer(results: Results, run: str = "RUN") -> Iterator[str]:
    """`run` is the run's folder, for a command that goes on from here."""
    total, designs = len(results.scenarios), results.designs
    if results.conflict:
        yield f"{infeasible(results)}."
        return
    if results.front and designs:
        yield f"{front_wording.headline(results, results.front)}."
        yield front_wording.extent(results.front)
        yield from front_wording.dents(results, results.front)
    if results.constrained and all(s.status == "infeasible" for s in results.scenarios):
        yield "With the limits as constraints, no scenario has a design."
    if results.satisficing:
        yield from search_wording.answer(results, results.satisficing)
    if designs and results.satisficing:
        yield from _satisficing(results, results.satisficing)
        yield from search_wording.unsearched(results, results.satisficing, run)
    elif total > 1 and designs:
        if not results.front:
            distinct = counted(len(designs), "distinct design")
            yield f"{counted(total, 'scenario')} lead to {distinct}."
        yield "To choose among them, set limits under Explore, or with --limit."
    elif designs and not results.front:
        values = (f"{name} = {number(value)}" for name, value in designs[0].design.goals.items())
        best = (
            "The best design"
            if results.scenarios[0].status == "optimal"
            else "The best design found"
        )
        yield (
            f"{best} has {listed(values)}."
            if results.model.goals
            else "This design meets all constraints."
        )
    yield from caveats(results)


def conflict_notes(conflict: Conflict) -> Iterator[str]:
    """These sentences say how far a conflict and its repairs were borne out."""
    if not conflict.parts:
        yield "No set of constraints, bounds and goals could be confirmed as the cause."
        return
    if conflict.check != "fails":
        yield "It could not be confirmed that these alone conflict."
    elif not conflict.minimal:
        yield "They do conflict, but it is not proven that each of them is needed for that."
    if not conflict.repairs:
        yield "No change to their numbers was found that is confirmed to repair it."
    elif conflict.alone:
        yield "With that change, the whole model can hold."
    else:
        yield "That may not be enough: run again to see whether another conflict is left."


def conflict_titles(conflict: Conflict) -> tuple[str, str]:
    """These are the headings of a conflict's parts and of its repairs."""
    return (
        "These cannot all hold" if conflict.check == "fails" else "These may not all hold",
        f"{'The least' if conflict.least_repair else 'A'} change to these that repairs "
        f"{'the model' if conflict.alone else 'this conflict'}",
    )


def infeasible(results: Results) -> str:
    if results.conflict and results.conflict.check == "holds":
        return (
            "The solver found no design, but a second look at the constraints found one. So the "
            "model is not infeasible: try other targets and scales, or another --solver"
        )
    if (kept := results.model.kept) and results.conflict and (names := results.conflict.kept):
        held = results.front.held if results.front else []
        return (
            f"No design meets {listed(['all constraints', *map(limit, held)])} with "
            f"{listed(names)} kept as in design {kept.design} of {kept.run}. "
            "Keep less, or change the data"
        )
    if results.front and (held := results.front.held):
        return f"No design meets all constraints together with {listed(map(limit, held))}"
    return "No design meets all constraints: the model is infeasible"


def _satisficing(results: Results, found: Satisficing) -> Iterator[str]:
    total = len(results.scenarios)
    one, alone = ("listed design", "front") if results.front else ("scenario", "scenarios")
    whose = f"For the {alone} alone, they were" if results.search or found.searched else "They were"
    if results.constrained:
        yield "Every scenario was solved with the run's first limits as constraints."
        yield from search_wording.checked_only(found.initial)
    if found.scenarios:
        if changed := moved(found.initial, found.final):
            yield (
                f"No {one} meets the first limits. {whose} relaxed to "
                f"{listed(map(limit, changed))}."
            )
        designs = results.satisficing_designs
        which = (
            f", with {counted(len(designs), 'distinct design')}: {listed(d.id for d in designs)}"
        )
        yield (
            f"{'Then, ' * bool(changed)}"
            f"{len(found.scenarios):,} of {counted(total, results.noun)} "
            f"{'is' if len(found.scenarios) == 1 else 'are'} satisficing"
            f"{f': {ranges(found.scenarios, most=8)}' if results.front else which}."
        )
    else:
        yield f"No {one} is satisficing{', even after relaxation' * bool(found.steps)}."
        for rule, scenario, value in found.obstacles:
            yield (
                f"In the way: {limit(rule)}. The nearest {results.noun}, {scenario}, reaches "
                f"{bound(rule, value)}."
            )


def no_plan(loss: Disruption) -> str:
    """This says why a loss leaves no plan."""
    if loss.waive:
        return f"no plan, as {listed(loss.waive)} cannot all hold"
    return (
        "no plan, which counts as delivering nothing. No constraint was confirmed as the cause: "
        "look at the variables' bounds, and at what is kept"
    )


def worst_losses(results: Results, design: Distinct) -> Iterator[str]:
    """For each network in which this design was stressed."""
    for found in results.stressed:
        if found.id not in design.scenarios or not found.disruptions or not found.planned:
            continue
        worst = min(found.ranked, key=lambda loss: loss.recovered or 0.0)
        start = f"The worst single loss in {found.network} is {listed(worst.lost)}"
        if worst.status == "infeasible":
            yield f"{start}: there is then {no_plan(worst)}."
        elif worst.fails:
            share = "at least " * (worst.status != "optimal") + percent(worst.recovered or 0.0)
            yield f"{start}: with a new plan, {share} of the deliveries arrive."
        else:
            yield f"After any single loss in {found.network}, a new plan delivers everything."


def caveats(results: Results) -> Iterator[str]:
    """What a reader must know before publishing the numbers."""
    kinds: dict[tuple[str, ...], list[Scenario]] = {}
    for s in [*results.searched, *results.scenarios]:
        if s.status != "optimal" or s.note:
            kinds.setdefault((s.status, s.note, *(u.stage for u in s.unproven)), []).append(s)
    for (status, note, *_), alike in list(kinds.items())[:6]:
        numbers = [s.id for s in alike]
        noun = "Design" if isinstance(numbers[-1], str) else results.noun.capitalize()
        which = f"{noun}{'s' * (len(numbers) > 1)} {ranges(numbers, most=8)}"
        stop = alike[0].stop
        advice = f" {stop.advice}" if stop and stop.advice else ""
        if status == "feasible" and results.front and isinstance(numbers[-1], int):
            yield f"{which}: feasible but unproven, as {note}. Others may be better.{advice}"
        elif results.front and not results.designs:
            yield f"No design was found ({status}{note and ': '}{note}).{advice}"
        elif status == "feasible":
            yield f"{which}: feasible, but not proven best, as {note}. {unproven(alike)}{advice}"
        elif status == "optimal":
            yield f"{which}: {note}."
        else:
            yield f"{which}: no design ({status}{note and ': '}{note}).{advice}"
    if results.front:
        yield from search_wording.checked_only(results.front.held)
    if results.targets and (
        loose := [r.goal for r in results.targets.table if r.status != "optimal"]
    ):
        yield (
            f"The best design for {listed(loose)} alone is not proven. Targets and scales rest on "
            "it, so with more time they may change, and the designs with them."
        )
    surprises = [a for a in typical_allowances(results.model, results.scenarios) if a.surprising]
    yield from map(_surprise, {a.priority.number: a for a in reversed(surprises)}.values())
    yield from map(detour_sentence, results.detours)
    if results.verification:
        yield from _verification(results.verification)
    if estimated := dict.fromkeys(
        name for found in results.robustness.values() for name in found.estimated
    ):
        yield (
            f"Under `vary`, the worst values of {listed(estimated)} are estimates: the true ones "
            "may be worse."
        )
    if ids := [n for n, x in results.robustness.items() if any(r.misleads for r in x.responses)]:
        where = f" in design{'s' * (len(ids) > 1)} {ranges(ids, most=8)}"
        yield from untrue(results.robustness.values(), where)
    if results.model.networks:
        yield from _networks(results)
    notes = dict.fromkeys(note for stressed in results.stressed for note in stressed.notes)
    yield from (note for note in notes if note not in map(detour_sentence, results.detours))


def untrue(robustness: Iterable[Robustness], where: str = "") -> Iterator[str]:
    """These sentences name what is safe to first order, and not at the true worst value."""
    found = [r for one in robustness for r in one.responses if r.misleads]
    if broken := dict.fromkeys(r.breaks for r in found if r.breaks):
        verb = "do" if len(broken) > 1 else "does"
        yield f"Under `vary`, {listed(broken)} {verb} not truly hold{where}."
    if found:
        names = listed(dict.fromkeys(r.name for r in found))
        yield f"Met only to first order{where}, and not met at the true worst value: {names}."


def unproven(alike: Sequence[Scenario]) -> str:
    """Which stages these scenarios leave open, and how far apart the value and its bound are in the
    first of those. A run that an earlier release saved has only the gap."""

    def room(scenario: Scenario) -> float:
        _, value, bound = scenario.unproven[0]
        return math.inf if bound is None else value - bound

    if not alike[0].unproven:
        return f"The gap is up to {number(100 * max(s.gap or 0 for s in alike), 2)}%."
    widest = max(alike, key=room)
    (stage, value, bound), *later = widest.unproven
    if bound is None:
        gap = f"is at {number(value)}, with no bound on how much lower it could be"
    else:
        gap = "is at {}, and cannot go below {}".format(*apart(value, bound, 4))
    noun = "design" if isinstance(widest.id, str) else "scenario"
    gap += f" (in {noun} {widest.id}, where the gap is widest)" * (len(alike) > 1)
    if stage == TIE_BREAK:
        return f"The priorities are proven. Only {stage} is not: it {gap}."
    rest = f" Also unproven: {listed(s.stage for s in later)}." if later else ""
    return f"{stage.capitalize()} {gap}.{rest}"


def _surprise(allowance: Allowance) -> str:
    priority, goal, scenario, amount = allowance
    share, value = number(100 * priority.tolerance), number(scenario.goals[goal.name])
    return (
        f"Warning: `tolerance {share}%` lets {goal.name} give way by only {number(amount, 3)} of "
        f"{value} (scenario {scenario.id}), as the percentage is taken of the deviation from the "
        f"target. For {share}% of the {'scale' if goal.scale != abs(goal.target) else 'target'} "
        f"itself, write `tolerance {number(priority.tolerance)}`."
    )


def _verification(found: Verification) -> Iterator[str]:
    total = found.confirmed + found.unconfirmed + len(found.corrected)
    yield f"Solved again another way: {found.confirmed:,} of {counted(total, 'solve')} confirmed."
    if found.corrected:
        values = ("{} instead of {}".format(*apart(new, old)) for old, new in found.corrected)
        yield (
            f"The two ways disagreed on {counted(len(found.corrected), 'solve')}. The better "
            f"design was taken, with a deviation of {listed(values, most=4)}."
        )
    if found.unconfirmed:
        yield (
            f"For {counted(found.unconfirmed, 'solve')}, one of the two ways gave no proof. "
            "A longer --time-limit may help."
        )


def _networks(results: Results) -> Iterator[str]:
    from codemr_lang.model.graph import graph_of, is_planar, leaks

    designs = {d.id: results.evaluation(d.design) for d in results.chosen_designs}
    for network in results.model.networks:
        if leaking := [n for n, design in designs.items() if leaks(network, design)]:
            yield (
                f"In design{'s' * (len(leaking) > 1)} {listed(leaking)}, {network.name} has "
                "flow where it has no edge, which pictures and shares may miss. "
                "Tie each flow to its `when` with a constraint."
            )
        if crossed := [
            n for n, design in designs.items() if not is_planar(graph_of(network, design))
        ]:
            yield (
                f"{network.name} is not planar in design{'s' * (len(crossed) > 1)} "
                f"{listed(crossed)}. "
                "RI assumes a planar network, and can exceed 1 without one."
            )
