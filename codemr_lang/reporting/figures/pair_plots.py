"""What the plots of one goal against another show."""

import math
from itertools import combinations
from typing import NamedTuple

from codemr_lang.model.model import Goal, Limit
from codemr_lang.phrases import counted, listed, number
from codemr_lang.questions.front.question import coverage, extent_of_list, rate_meaning, rates
from codemr_lang.reporting import limit_wording
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import moved

MOST_PAIRS = 6


class Axis(NamedTuple):
    """One goal as an axis, with a value for each design."""

    name: str
    aim: str
    values: list[float]
    limits: list[float]
    relaxed: list[float]


class Dot(NamedTuple):
    """A design's mark. It is `relaxed` if only the relaxed limits let it be `within`, and a `dent`
    if no weighting reaches it."""

    label: str
    within: bool
    relaxed: bool
    searched: bool
    dent: bool
    unproven: bool


class Rates(NamedTuple):
    """The rates of exchange. A step is a design's position, and the rate from the one before it."""

    name: str
    meaning: str
    steps: list[tuple[int, float]]


class Pairs(NamedTuple):
    """What the whole figure shows. Each of the `panels` has its upright axis first."""

    title: str
    notes: list[str]
    dots: list[Dot]
    panels: list[tuple[Axis, Axis]]
    limited: bool
    rates: Rates | None


def pair_plots(results: Results) -> Pairs:
    front, designs = results.front, results.all_designs
    limits, relaxed = results.first_limits, _relaxed(results)
    dents = set(front.unsupported if front else ())
    proven = {s.id for s in (*results.searched, *results.scenarios) if s.status == "optimal"}
    dots = [
        Dot(
            str(d.id),
            within := all(meets(limit, d.design) for limit in relaxed),
            within and not all(meets(limit, d.design) for limit in limits),
            d.design.origin == "search",
            d.id in dents,
            proven.isdisjoint(d.scenarios),
        )
        for d in designs
    ]
    if front:
        title, notes = extent_of_list(results, front).rstrip("."), [coverage(results, front)]
    else:
        title, notes = "Goal against goal", [f"{counted(len(designs), 'distinct design')}."]
    pairs = ranked_pairs(results)
    if pairs[MOST_PAIRS:]:
        notes.append(f"Of {len(pairs):,} pairs of goals, the {MOST_PAIRS} that conflict most.")
    for lead, named in ("Limits:", limits), ("Relaxed to", moved(limits, relaxed)):
        if named:
            notes.append(f"{lead} {listed(map(limit_wording.limit, named))}.")
    rate = rates(results)
    steps = [(at, rate[d.id]) for at, d in enumerate(designs) if d.id in rate]
    exchange = None
    if front and steps:
        exchange = Rates(front.rate_name, rate_meaning(results), steps)
    notes = [note.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ") for note in notes]
    panels = [(_axis(results, up), _axis(results, across)) for up, across in pairs[:MOST_PAIRS]]
    return Pairs(title, notes, dots, panels, bool(limits), exchange)


def ranked_pairs(results: Results) -> list[tuple[Goal, Goal]]:
    """List the pairs of goals: in order if all can be drawn, and otherwise the most opposed
    first."""
    pairs = list(combinations(results.compared_goals, 2))
    if pairs[MOST_PAIRS:]:
        opposed = {frozenset(pair[:2]): pair.correlation for pair in results.tradeoffs.pairs}
        pairs.sort(key=lambda pair: opposed.get(frozenset(g.name for g in pair), math.inf))
    return pairs


def _relaxed(results: Results) -> tuple[Limit, ...]:
    return next(iter(results.relaxations), results.first_limits)


def _axis(results: Results, goal: Goal) -> Axis:
    values = [distinct.design.goals[goal.name] for distinct in results.all_designs]
    if goal.sense == "match" and results.front:
        aim = f"distance from {number(goal.target)}"
        return Axis(goal.name, aim, list(map(goal.badness, values)), [], [])
    aims = {"minimize": "lower is better", "maximize": "higher is better"}
    first = results.first_limits
    aim = aims.get(goal.sense) or f"best at {number(goal.target)}"
    limits, relaxed = (
        [x.value for x in every if x.measure == goal.name and math.isfinite(x.value)]
        for every in (first, moved(first, _relaxed(results)))
    )
    return Axis(goal.name, aim, values, limits, relaxed)
