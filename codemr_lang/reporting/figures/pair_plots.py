"""What the plots of one goal against another show."""

import math
from itertools import combinations
from typing import NamedTuple

from codemr_lang.model.model import Goal, Limit
from codemr_lang.phrases import counted, listed, number
from codemr_lang.questions.front.exchange import rates
from codemr_lang.reporting import front_wording, limit_wording
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import moved

MOST_PAIRS = 6


class Axis(NamedTuple):
    """`values` has one for each design."""

    name: str
    aim: str
    values: list[float]
    limits: list[float]
    relaxed: list[float]


class Dot(NamedTuple):
    """`relaxed` is for a design that is `within` the relaxed limits only."""

    label: str
    within: bool
    relaxed: bool
    searched: bool
    dent: bool
    unproven: bool


class Rates(NamedTuple):
    """`steps` has the position of a design, and the rate from the one before it."""

    name: str
    meaning: str
    steps: list[tuple[int, float]]


class Pairs(NamedTuple):
    """Each of the `panels` is its upright axis, and then its level one."""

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
            isinstance(d.id, str),
            d.id in dents,
            proven.isdisjoint(d.scenarios),
        )
        for d in designs
    ]
    if front:
        title, notes = front_wording.headline(results, front), [front_wording.extent(front)]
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
    return Pairs(
        title,
        [note.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ") for note in notes],
        dots,
        [(_axis(results, up), _axis(results, across)) for up, across in pairs[:MOST_PAIRS]],
        bool(limits),
        Rates(front_wording.rate_name(front), front_wording.rate_meaning(results), steps)
        if front and steps
        else None,
    )


def ranked_pairs(results: Results) -> list[tuple[Goal, Goal]]:
    """In the goals' order if all can be drawn, and otherwise from the most opposed."""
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
        return Axis(
            goal.name,
            f"distance from {number(goal.target)}",
            list(map(goal.badness, values)),
            [],
            [],
        )
    aims = {"minimize": "lower is better", "maximize": "higher is better"}
    first = results.first_limits
    return Axis(
        goal.name,
        aims.get(goal.sense) or f"best at {number(goal.target)}",
        values,
        *(
            [x.value for x in limits if x.measure == goal.name and math.isfinite(x.value)]
            for limits in (first, moved(first, _relaxed(results)))
        ),
    )
