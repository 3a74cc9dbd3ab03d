"""The search for designs within the limits, which no row of weights may reach.

Each limit becomes a further goal: how far a design falls short of it, as a share of the limit. A
last goal is the greatest of those. To meet a limit is then a hold, like that of a priority.

1. Look for any design that meets all limits.
2. If there is none, drop limit after limit to find a least set that conflicts. Then follow the
   `relax` rule until a design exists, and draw the limits back, last first.
3. Find the design with the greatest least margin, and the best one for each limited goal.
4. After a relaxation, find how far each other limit of the conflict would have to move alone.

Known designs are tried before any solve. Under a budget, a limit on a share is met first of all,
so that there is a design which survives even if step 1 takes all the time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.editing import (
    constrained,
    with_measures,
    with_shortfalls,
)
from codemr_lang.model.measures import shares_among
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.relaxation import relaxation_order
from codemr_lang.questions.search.record import Verdict
from codemr_lang.questions.steering import Steering
from codemr_lang.questions.stress.recovery import Recoveries
from codemr_lang.results import judging
from codemr_lang.results.judging import Judged, meets
from codemr_lang.results.satisficing import margin
from codemr_lang.solving.scenario import Design, Scenario, Stop
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import (
    Hold,
    Outcome,
    Point,
    Stage,
    exceeds,
    signed,
    tie_breaks,
    unwanted,
)
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.sweep import scenario
from codemr_lang.solving.sweep.ties import tie_break
from codemr_lang.solving.workers.schedule import Plan, together
from codemr_lang.tolerances import FEASIBLE, REFUTED, ROUNDING

Limits = dict[int, Limit]
"""The limits in force, by their position among the first limits."""

_NEAR_MISS = "the solver's design misses a limit by a hair"


@dataclass(frozen=True)
class Constrained:
    """A change that makes constraints of the limits, for `--within-limits`."""

    limits: tuple[Limit, ...]

    def apply(self, model: Model) -> Model:
        return constrained(model, self.limits)


@dataclass(frozen=True)
class Shortfalls:
    """A change that adds goals: each limit's shortfall in its `units`, and the greatest share."""

    limits: tuple[Limit, ...]
    units: tuple[float, ...]

    def apply(self, model: Model) -> Model:
        return with_shortfalls(with_measures(model, self.limits), self.limits, self.units)


class Candidate(NamedTuple):
    """A design, and the goal that it is best for; None for the one with the greatest margin."""

    goal: str | None
    found: Scenario


@dataclass
class Searched:
    status: Verdict
    limits: list[Limit]
    conflict: list[Limit] = field(default_factory=list)
    candidates: list[Candidate] = field(default_factory=list)
    endless: list[str] = field(default_factory=list)
    """The limited goals that can be improved without end."""
    notes: list[str] = field(default_factory=list)
    instead: dict[int, Limit] = field(default_factory=dict)
    """Other relaxations, each of one limit, by its position."""
    stop: Stop | None = None


class Search:
    """The search. `known` designs save solves. The caller checks limits that cannot steer."""

    def __init__(
        self,
        engine: Engine,
        limits: Sequence[Limit],
        known: Sequence[Design],
        recoveries: Recoveries,
        advance: Callable[[int, int], object],
    ) -> None:
        self.engine, self.model = engine, engine.model
        self.all = list(limits)
        self.first: Limits = {n: x for n, x in enumerate(limits) if x.steers}
        self.steering = Steering(engine, limits, recoveries)
        self.given, self.known = known, list(known)
        self.goals = [
            n for n, g in enumerate(self.model.goals) if g.name in {x.name for x in limits}
        ]
        self.advance = advance
        self.impossible: list[set[Limit]] = []
        self.notes: dict[str, None] = {}
        self.stop: Stop | None = None

    def plan(self, relax: bool, survivor_first: bool = False) -> Plan[Searched]:
        critical = {n: limit for n, limit in self.first.items() if limit.critical}
        if survivor_first and (yield from self._exists(critical)) == "unknown":
            return Searched("unknown", self.all, notes=list(self.notes), stop=self.stop)
        found = Searched((yield from self._exists(self.first)), self.all)
        limits: Limits | None = self.first if found.status == "found" else None
        if found.status == "impossible":
            found.conflict = yield from self._conflict()
            if relax and not all(limit.critical for limit in found.conflict):
                limits = yield from self._relaxed()
        elif found.status == "unknown" and survivor_first:
            limits = yield from self._relaxed()
            found.status = "found" if limits == self.first else "unknown"
        if limits is not None:
            found.limits = [limits.get(n, limit) for n, limit in enumerate(self.all)]
            yield from self._designs(limits, found)
            found.instead = yield from self._instead(found.conflict, limits)
        return replace(found, notes=list(self.notes), stop=self.stop)

    def eased(self) -> Plan[tuple[Limit, ...] | None]:
        """Return the limits, moved by the tolerance that a design needs to meet them as
        constraints, which admit a little less than limits do. Return None if that is of no help."""
        if (yield from self._exists(self.first)) != "found":
            return None
        design = self._meeting(self.first)[0]
        values = {x: design.value(x.measure) for x in self.first.values()}
        moved = {
            x: replace(x, value=value) for x, value in values.items() if x.shortfall(value) > 0
        }
        return tuple(moved.get(x, x) for x in self.all) if moved else None

    def _meeting(self, limits: Limits) -> list[Design]:
        return [d for d in self.known if all(meets(x, d) for x in limits.values())]

    def _solve(self, limited: _Limited, stage: Stage) -> Plan[Outcome]:
        [outcome] = yield from self.steering.under(limited.change, together([stage]))
        if outcome.point:
            design = Judged.of(self.model, Designs(limited.checker).of(outcome.point))
            design.measures.update(self.steering.measures(outcome.point))
            self.known.append(design)
        return outcome  # type: ignore[no-any-return]

    def _exists(self, limits: Limits) -> Plan[Verdict]:
        if self._meeting(limits):
            return "found"
        if any(proven <= set(limits.values()) for proven in self.impossible):
            return "impossible"
        limited = _Limited(self.engine, limits, self.given)
        yield from self._first_cuts(limited)
        # First with all that the limits admit. The costs keep a design from leaning on that.
        for room in FEASIBLE, 0.0:
            holds = tuple(Hold(limited.miss(n), room) for n in limits)
            outcome = yield from self._solve(limited, Stage(limited.misses, holds))
            if outcome.status == "infeasible":
                self.impossible.append(set(limits.values()))
                return "impossible"
            if self._meeting(limits):
                return "found"
            if outcome.status != "optimal":
                break
        self._note_unproven(outcome)
        return "unknown"

    def _first_cuts(self, limited: _Limited) -> Plan[None]:
        """Start from the losses that the known design with the greatest margin does not survive."""
        limits = list(limited.limits.values())
        if self.given and not self.steering.cuts and shares_among(x.name for x in limits):
            nearest = max(self.given, key=partial(margin, self.model, limits))
            if start := limited.start(nearest):
                yield from self.steering.learn_from(start)

    def _note_unproven(self, outcome: Outcome) -> None:
        self.notes[outcome.note or _NEAR_MISS] = None
        if outcome.cut_short or not self.stop:
            self.stop = outcome.stop

    def _conflict(self) -> Plan[list[Limit]]:
        """Find a least set of limits that conflict. Critical ones are dropped last."""
        kept = self.first
        for n in sorted(self.first, key=lambda n: (self.first[n].critical, -n)):
            rest = {m: limit for m, limit in kept.items() if m != n}
            if (yield from self._exists(rest)) == "impossible":
                kept = rest
        return list(kept.values())

    def _relaxed(self) -> Plan[Limits | None]:
        limits, changed = dict(self.first), list[int]()
        for n, to in relaxation_order(self.all, self.model.relaxations):
            if n not in limits or (to is not None and limits[n].shortfall(to) <= 0):
                continue
            if to is None:
                del limits[n]
            else:
                limits[n] = replace(limits[n], value=to)
            changed.append(n)
            if (yield from self._exists(limits)) == "found":
                break
        else:
            return None
        for n in dict.fromkeys(reversed(changed)):
            limits[n] = yield from self._drawn_back(n, limits)
        return dict(sorted(limits.items()))

    def _instead(self, conflict: Sequence[Limit], relaxed: Limits) -> Plan[Limits]:
        """Find where each limit of the conflict would have to go if it alone were relaxed."""
        changed, found = [n for n in relaxed if relaxed[n] != self.first[n]], {}
        for n, limit in self.first.items():
            if limit in conflict and not limit.critical and changed != [n]:
                others = {m: other for m, other in self.first.items() if m != n}
                if (yield from self._exists(others)) == "found":
                    found[n] = yield from self._drawn_back(n, others)
        return found

    def _drawn_back(self, n: int, limits: Limits) -> Plan[Limit]:
        """Return a relaxed limit, moved back as near its first value as the others allow."""
        first, others = self.first[n], {m: limit for m, limit in limits.items() if m != n}

        def nearest() -> Design:
            return min(self._meeting(others), key=lambda d: first.shortfall(d.value(first.measure)))

        if not meets(first, nearest()):
            limited = _Limited(self.engine, others | {n: first}, self.given)
            start = limited.start(nearest())
            stage = Stage(limited.miss(n), limited.holds(others, start), start)
            outcome = yield from self._solve(limited, stage)
            # The solver's best counts only if it passed the check of the other limits.
            miss = first.shortfall(nearest().value(first.measure)) / limited.units[n]
            if outcome.status != "optimal" or exceeds(miss, outcome.value, REFUTED):
                self._note_unproven(outcome)
        design = nearest()
        return first if meets(first, design) else replace(first, value=design.value(first.measure))

    def _designs(self, limits: Limits, found: Searched) -> Plan[None]:
        limited = _Limited(self.engine, limits, self.given)
        known, room = self._meeting(limits), partial(margin, self.model, [*limits.values()])
        start = limited.start(max(known, key=room) if limits else known[0])
        holds = limited.holds(limits, start)
        if limits != self.first:  # they now leave so little room that one design may win all ties
            overall = tie_break(limited.ties, holds, start)
            limited.overall = yield from self.steering.under(limited.change, overall)
        plans = [self._widest(limited, holds, start)]
        plans += [
            self._counted(Stage(limited.signed[n], holds, start), limited) for n in self.goals
        ]
        trails = yield from self.steering.under(limited.change, together(plans))
        designs = Designs(limited.checker)
        names = [None, *(self.model.goals[n].name for n in self.goals)]
        for name, trail in zip(names, trails, strict=True):
            if trail[-1].point:
                found.candidates.append(Candidate(name, scenario("", {}, trail, designs)))
            elif name and trail[-1].status == "unbounded":
                found.endless.append(name)

    def _widest(
        self, limited: _Limited, holds: tuple[Hold, ...], start: Point | None
    ) -> Plan[tuple[Outcome, ...]]:
        if not limited.limits:
            return ((yield from tie_break(limited.ties, (), start)),)
        trail = yield from self._counted(Stage(limited.signed[-1], holds, start), limited)
        if trail[0].status == "unbounded":  # any margin can be had, so take all of each limit
            whole_margin = Hold(limited.signed[-1], -1.0)
            return ((yield from tie_break(limited.ties, (whole_margin,), None)),)
        return trail

    def _counted(self, stage: Stage, limited: _Limited) -> Plan[tuple[Outcome, ...]]:
        """Solve a stage and, if it has a design, the tie-break under its hold."""
        [first] = yield [stage]
        trail: tuple[Outcome, ...] = (first,)
        if first.point:
            hold = first.hold(stage.costs, first.value)
            ties = tie_break(limited.ties, (*stage.holds, hold), first.point)
            trail += (limited.settled(hold) or (yield from ties),)
        self.advance(1, len(self.goals) + 1)
        return trail


class _Limited:
    """The model with the shortfalls of some limits, and the costs and holds that speak of them."""

    def __init__(self, engine: Engine, limits: Limits, known: Sequence[Design]) -> None:
        self.limits = limits
        self.units = {n: judging.unit(engine.model, x, known) for n, x in limits.items()}
        self.change = Shortfalls(tuple(limits.values()), tuple(self.units.values()))
        self.checker = engine.changed(self.change).checker
        own, goals = len(engine.model.goals), self.checker.model.goals
        self.goal_of = {n: own + at for at, n in enumerate(limits)}
        self.signed, self.unwanted = signed(goals), unwanted(goals)
        self.misses: Vector = self.unwanted[own:-1].sum(axis=0)
        padding = 0, 2 * (len(goals) - own)
        self.ties = [np.pad(costs, padding) for costs in tie_breaks(engine.model.goals)]
        self.overall: Outcome | None = None
        """The tie-break among all designs within the limits, if it has been solved."""

    def settled(self, hold: Hold) -> Outcome | None:
        """Return the overall tie-break if its design meets this hold, and so wins there too."""
        found = self.overall
        if found and found.status == "optimal" and not found.note and found.point:
            value = float(hold.costs @ found.point.deviations)
            return None if exceeds(value, hold.limit, ROUNDING) else found
        return None

    def miss(self, n: int) -> Vector:
        return self.unwanted[self.goal_of[n]]  # type: ignore[no-any-return]

    def start(self, design: Design) -> Point | None:
        measures = map(design.value, self.checker.model.measures)
        return self.checker.known([*design.variables.values(), *measures])

    def holds(self, limits: Limits, start: Point | None = None) -> tuple[Hold, ...]:
        """Return a hold for each limit, loose enough for a start that only just meets it."""
        misses = map(self.miss, limits)
        if start is None:
            return tuple(Hold(miss, 0.0) for miss in misses)
        return tuple(start.hold(miss, float(miss @ start.deviations)) for miss in misses)
