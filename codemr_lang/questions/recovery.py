"""The most that a design can still deliver after a loss, and the best plan that does so."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from codemr_lang.diagnostics import ModelError
from codemr_lang.model.editing import goal_of
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.model import Constraint, Model, Node, Priority, Stress
from codemr_lang.questions.conflict import least
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.solving.sweep.preemptive import Preemptive
from codemr_lang.solving.workers.schedule import alone


class Recovered(NamedTuple):
    """`flows` has a value for each link. `waive` names constraints that stand in the way."""

    status: Status
    share: float = 0.0
    goals: dict[str, float] | None = None
    flows: tuple[float, ...] = ()
    waive: tuple[str, ...] = ()


@dataclass(frozen=True)
class Recovery:
    """Equal recoveries have equal answers. Without `rows` of weights, only the share is wanted."""

    network: int
    lost: frozenset[int]
    kept: tuple[tuple[int, float], ...]
    planned: tuple[tuple[Node, float], ...]
    rows: tuple[int, ...] | None

    def run(self, engine: Engine) -> Recovered:
        model, own = self._model(engine.model)
        model = replace(model, constraints=[*own, *model.constraints])
        if self.rows is None:
            outcome = engine.least_deviation(replace(model, goals=model.goals[-1:]))
            trail: tuple[Outcome, ...] = (outcome,)
        else:
            try:
                plan = Preemptive(model, [[row] for row in (0, *self.rows)]).plan()
                [trail] = alone(plan, engine.variant(model)).values()
            except ModelError:
                return Recovered("unsolved")
        if (point := trail[-1].point) is None:
            explained = trail[-1].status == "infeasible" and self.rows is not None
            return Recovered(trail[-1].status, waive=self._obstacles(engine) if explained else ())
        status: Status = "optimal" if all(o.status == "optimal" for o in trail) else "feasible"
        share = min(1.0, max(0.0, round(1 - trail[0].value, 9)))
        if self.rows is None:
            return Recovered(status, share)
        design = Evaluation(model, point.columns[: len(model.variables)].tolist())
        goals = dict(
            zip((goal.name for goal in engine.model.goals), point.goals.tolist(), strict=False)
        )
        links = model.networks[self.network].links
        return Recovered(
            status, share, goals, tuple(sum(map(design.of, link.flows or ())) for link in links)
        )

    def _model(self, model: Model) -> tuple[Model, list[Constraint]]:
        """The model after the loss, led by a goal to deliver; and apart, its own constraints."""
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
            priorities=(deliver, *model.priorities),
        ), own

    def _obstacles(self, engine: Engine) -> tuple[str, ...]:
        """One minimal conflict of named constraints after another, until the rest can hold."""
        model, own = self._model(engine.model)

        def fails(names: Iterable[str]) -> bool:
            chosen = set(names)
            kept = [c for c in own if c.declaration.name in chosen]
            variant = replace(model, constraints=[*kept, *model.constraints], goals=())
            return engine.least_deviation(variant).status == "infeasible"

        names = list(dict.fromkeys(c.declaration.name for c in own))
        left = names
        while fails(left) and (conflict := least(left, fails)):
            left = [name for name in left if name not in conflict]
        return tuple(name for name in names if name not in left)
