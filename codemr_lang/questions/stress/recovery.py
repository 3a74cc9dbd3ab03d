"""The most that a design can still deliver after a loss, and the best plan that does so."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from codemr_lang.data.codec import Damage, Saved
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.editing import goal_of, partial_operations, variables_in
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.model import Constraint, Model, Priority, Stress
from codemr_lang.model.network import Network, Node
from codemr_lang.questions.conflict.solve import least
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.checking import tidy
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail
from codemr_lang.solving.workers.records import UNFIT
from codemr_lang.solving.workers.schedule import Plan, Task, alone
from codemr_lang.tolerances import FEASIBLE, NOISE


class _Kept(NamedTuple):
    """What the journal keeps of a recovery."""

    status: Status
    share: float
    design: list[float] | None
    waive: list[str]
    detours: list[str]


class Recovered(NamedTuple):
    """A plan after a loss, with each link's flow. `waive` names the constraints in its way."""

    status: Status
    share: float = 0.0
    goals: dict[str, float | None] | None = None
    flows: tuple[float, ...] = ()
    waive: tuple[str, ...] = ()
    design: tuple[float, ...] | None = None
    detours: tuple[str, ...] = ()

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")


def kept_variables(model: Model, network: Network) -> list[int]:
    """Return the variables that a recovery must leave as designed."""
    keep = model.stresses.get(network.name, Stress()).keep
    fixed = variables_in(model, (link.when for link in network.links))
    return [n for n, v in enumerate(model.variables) if n in fixed or v.declaration.name in keep]


def _share(outcome: Outcome) -> float:
    return min(1.0, max(0.0, round(1 - outcome.value, 9)))


@dataclass(frozen=True)
class Recovery(Task):
    """A job that plans anew once some links are lost. Without `rows` of weights, only the share is
    wanted; with none in it, the tie-break alone picks the plan."""

    network: int
    lost: tuple[int, ...]
    kept: tuple[tuple[int, float], ...]
    planned: tuple[tuple[Node, float], ...]
    rows: tuple[int, ...] | None

    def run(self, engine: Engine) -> Recovered:
        with watch.using(watch.DETOURS, detours := set[str]()):
            return self._solved(engine)._replace(detours=tuple(sorted(detours)))

    def _solved(self, engine: Engine) -> Recovered:
        model, own = self._model(engine.model)
        model = replace(model, constraints=[*own, *model.constraints])
        # Goals must not stand in the way: a ratio or a logarithm would forbid a flow of 0.
        partial = [n for n, g in enumerate(engine.model.goals) if partial_operations(model, g)]
        if self.rows is not None and not partial:
            return self._planned(engine, model, [])
        most = engine.least_deviation(replace(model, goals=model.goals[-1:], priorities=()))
        if self.rows is None or most.point is None:
            return self._recovered(engine, model, (most,))
        design = Evaluation(model, most.point.variables(model).tolist())
        undefined = [n for n in partial if not math.isfinite(design.of(model.goals[n].excess))]
        for ignored in dict.fromkeys([(), tuple(undefined), tuple(partial)]):
            found = self._planned(engine, model, ignored)
            if found.flows and found.share >= _share(most) - NOISE:
                return found if most.status == "optimal" else found._replace(status="feasible")
        # The goals chose no plan, but the one that delivers the most is still a plan.
        return self._recovered(engine, model, (most,))._replace(status="feasible")

    def unanswered(self) -> Recovered:
        return Recovered("unsolved")

    def better(self, answer: Recovered, other: Recovered) -> Recovered:
        return max(answer, other, key=lambda one: (one.status != "unsolved", one.share))

    def saved(self, answer: Recovered) -> dict[str, Any]:
        return {name: getattr(answer, name) for name in _Kept._fields}

    def restored(self, saved: Saved, engine: Engine) -> Recovered:
        """Rebuild a saved answer, whose design must hold after the loss and deliver its share."""
        status, share, values, waive, detours = saved.read_tuple(_Kept)
        saved["share"].number(0, 1)
        model, own = self._model(engine.model)
        if status not in ("optimal", "feasible"):
            if values is None and not share and set(waive) <= {c.declaration.name for c in own}:
                return Recovered(status, waive=tuple(waive), detours=tuple(detours))
        elif values is not None and len(values) == len(model.variables):
            design = Evaluation(replace(model, constraints=[*own, *model.constraints]), values)
            delivered = min(1.0, 1 - design.of(model.goals[-1].value))
            most = delivered + 10 * FEASIBLE
            least = delivered - 10 * FEASIBLE if status == "optimal" else 0.0
            if least <= share <= most and not any(design.violations()):
                found = self._described(engine, design, status, share)
                return found._replace(detours=tuple(detours))
        raise Damage(UNFIT)

    def _planned(self, engine: Engine, model: Model, ignored: Collection[int]) -> Recovered:
        """Find the best plan for the design's weights, without the `ignored` goals."""
        goals = tuple(
            goal_of(goal.declaration, Sum()) if n in ignored else goal
            for n, goal in enumerate(model.goals)
        )
        steered = replace(model, goals=goals)
        try:
            plan = Preemptive(steered, [[row] for row in (0, *(self.rows or ()))]).plan()
            [trail] = alone(plan, engine.variant(steered)).values()
        except ModelError:
            return Recovered("unsolved")
        return self._recovered(engine, model, trail)

    def _recovered(self, engine: Engine, model: Model, trail: Trail) -> Recovered:
        if (point := trail[-1].point) is None:
            explained = trail[-1].status == "infeasible" and self.rows is not None
            return Recovered(trail[-1].status, waive=self._obstacles(engine) if explained else ())
        status: Status = "optimal" if all(o.status == "optimal" for o in trail) else "feasible"
        design = Evaluation(model, point.variables(model).tolist())
        return self._described(engine, design, status, _share(trail[0]))

    def _described(
        self, engine: Engine, design: Evaluation, status: Status, share: float
    ) -> Recovered:
        model = design.model
        variables = tuple(design.values[: len(model.variables)])
        if self.rows is None:
            return Recovered(status, share, design=variables)
        values = tidy(exact := np.array(design.goals()), np.abs(exact)).tolist()
        goals = {
            goal.name: value if math.isfinite(value) else None
            for goal, value in zip(engine.model.goals, values, strict=False)
        }
        links = model.networks[self.network].links
        flows = tuple(sum(map(design.of, link.flows or ())) for link in links)
        return Recovered(status, share, goals, flows, design=variables)

    def _model(self, model: Model) -> tuple[Model, list[Constraint]]:
        """Return the model after the loss, led by a goal to deliver; and apart, its constraints."""
        network = model.networks[self.network]
        variables = list(model.variables)
        for n, value in self.kept:
            variables[n] = variables[n]._replace(low=value, high=value, choices=())
        received = {sink: Sum() for sink, _ in self.planned}
        rules = []
        for n, link in enumerate(network.links):
            for flow in link.flows or ():
                received.get(link.head, Sum()).add(flow)
                rules += [Constraint(network.declaration, (), flow, "=", Sum())] * (n in self.lost)
        missing, total = Sum(None, 1.0), sum(amount for _, amount in self.planned)
        for sink, amount in self.planned:
            rules.append(Constraint(network.declaration, (), received[sink], "<=", as_sum(amount)))
            missing.add(received[sink], -1 / total if total > 0 else 0.0)
        deliver = Priority(0, (len(model.goals),), ((1.0,),))
        goals = (*model.goals, goal_of(network.declaration, missing if total > 0 else Sum()))
        waived = model.stresses.get(network.name, Stress()).waive
        own = [c for c in model.constraints if c.declaration.name not in waived]
        return replace(
            model,
            variables=variables,
            constraints=rules,
            goals=goals,
            priorities=(deliver, *model.priorities[: len(self.rows or ())]),
        ), own

    def _obstacles(self, engine: Engine) -> tuple[str, ...]:
        """Name the constraints of one least conflict after another, until the rest can hold. There
        are none if the bounds alone are to blame, or nothing is proven."""
        model, own = self._model(engine.model)

        def fails(names: Iterable[str]) -> bool:
            chosen = set(names)
            kept = [c for c in own if c.declaration.name in chosen]
            rules = [*kept, *model.constraints]
            variant = replace(model, constraints=rules, goals=(), priorities=())
            return engine.least_deviation(variant).status == "infeasible"

        names = list(dict.fromkeys(c.declaration.name for c in own))
        left = names
        while fails(left) and (conflict := least(left, fails)):
            left = [name for name in left if name not in conflict]
        return tuple(name for name in names if name not in left)


class Recoveries:
    """The proven answers for one model. A sweep, a search and a check often meet the same case."""

    def __init__(self) -> None:
        self._proven: dict[Recovery, Recovered] = {}

    def answer(self, case: Recovery) -> Plan[Recovered]:
        if case in self._proven:
            return self._proven[case]
        answer: Recovered = (yield [case])[0]
        if answer.proven:  # any other may gain from a later try
            self._proven[case] = answer
        return answer
