"""From a model with futures to its designs: by decomposition, and with no future planned badly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from codemr_lang.model.editing import goal_of, within_bounds
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, as_sum, keys_in
from codemr_lang.model.model import Model
from codemr_lang.model.parts import Constraint, Relation
from codemr_lang.model.written_out import (
    evaluations,
    futures_of,
    overall_values,
    side_by_side,
)
from codemr_lang.solving.scenario import Design
from codemr_lang.solving.stage.stage import Outcome, Stage, signed
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import together
from codemr_lang.tolerances import CLEAN, NOISE


@dataclass(frozen=True)
class Replanning:
    """The change to a model in which some futures, and always the plan, are planned once more.

    The decisions made beforehand stay. In each future that has a chance, no argument of an
    `Overall` gets worse, so no goal does. Within that, all of them get as good as they can."""

    futures: tuple[int, ...]
    fixed: tuple[tuple[int, float], ...]
    reached: tuple[tuple[float, ...], ...]
    """For each `Overall`, its argument's value in the plan and then in each of those futures."""

    def apply(self, model: Model) -> Model:
        model, aim = model.plan, Sum()
        futures = futures_of(model)
        chosen = [futures.every[n] for n in (0, *self.futures)]
        whole, each = side_by_side(model, chosen[1:])
        for n, (overall, reached) in enumerate(zip(futures.overall, self.reached, strict=True)):
            size, is_chance = max(map(abs, reached)) or 1.0, overall.kind == "chance"
            for future, own, value in zip(chosen, each, reached, strict=True):
                if not is_chance and overall.wanted != "both":
                    aim.add(own[n], (1 if overall.wanted == "down" else -1) / size)
                if not future.chance:
                    continue
                if (
                    is_chance
                ):  # what holds goes on holding; what fails may come to, if that is wanted
                    ways = {"up": "down" * (value <= NOISE)}.get(overall.wanted, "both")
                    value = max(value, 0.0) if ways == "down" else value
                else:
                    ways = overall.wanted
                if ways:
                    relation: Relation = "<=" if ways == "down" else ">=" if ways == "up" else "="
                    rule = Constraint(
                        model.variables[0].declaration, (), own[n], relation, as_sum(value)
                    )
                    whole.constraints.append(rule)
        whole = within_bounds(whole, {n: (value, value) for n, value in self.fixed})
        goal = goal_of(model.variables[0].declaration, aim)
        return replace(whole, goals=(goal,), priorities=(), bests={})


def replan(crew: Crew, designs: Sequence[Design]) -> None:
    """Plan well the futures that the goals did not look at, and put those plans in the designs."""
    model = crew.engine.model.plan
    futures = futures_of(model)
    every_one_counts = all(one.kind == "expected" for one in futures.overall)
    chosen = tuple(
        n for n, f in enumerate(futures.every) if n and not (every_one_counts and f.chance)
    )
    if not (designs and futures.overall) or (every_one_counts and all(futures.chances)):
        return
    # Outside the `Overall`s, goals and constraints may read the plan's own variables.
    outside = [goal.value for goal in model.goals] + [
        s for c in futures.constraints for s in (c.left, c.right, c.when or Sum())
    ]
    read = keys_in(outside, model.operations, known={one.key for one in futures.overall})
    staying = sorted({n for n in read if n >= 0} | set(futures.first))
    stages = [_stage(crew, design, chosen, staying) for design in designs]
    outcomes: list[Outcome] = crew.solve(lambda: together(stages), ["planning each future"])
    for design, outcome in zip(designs, outcomes, strict=True):
        if outcome.point:
            values = iter(outcome.point.columns.tolist())
            design.variables.update(zip(list(design.variables), values, strict=False))
            for n in chosen:
                design.futures[n - 1] = {at: x for at in futures.later if (x := next(values))}
            settle(model, design)


def _stage(crew: Crew, design: Design, chosen: tuple[int, ...], staying: list[int]) -> Stage:
    model, plan = crew.engine.model.plan, list(design.variables.values())
    futures = futures_of(model)
    part = replace(
        model, futures=replace(futures, every=tuple(futures.every[n] for n in (0, *chosen)))
    )
    plans = [design.futures[n - 1] for n in chosen]
    each = list(zip(futures_of(part).every, evaluations(part, plan, plans), strict=True))
    reached = tuple(
        tuple(at.of(f.arguments[n]) for f, at in each) for n in range(len(futures.overall))
    )
    change = Replanning(chosen, tuple((n, plan[n]) for n in staying), reached)
    engine = crew.engine.changed(change)
    start = engine.checker.known(
        [*plan, *(own.get(n, 0.0) for own in plans for n in futures.later)]
    )
    return Stage(signed(engine.model.goals)[0], start=start, change=change)


def settle(model: Model, design: Design) -> None:
    """Work out a design's quantities over all futures from their plans, and its goals from
    those."""
    plan = list(design.variables.values())
    design.overall.update(overall_values(model, evaluations(model, plan, design.futures)))
    at = Evaluation(model, plan, design.overall)
    for goal, value in zip(model.goals, at.goals(), strict=True):
        if not math.isclose(
            design.goals.get(goal.name, math.inf),
            value,
            rel_tol=CLEAN,
            abs_tol=CLEAN * at.size(goal.value),
        ):
            design.goals[goal.name] = float(f"{value:.13g}")
