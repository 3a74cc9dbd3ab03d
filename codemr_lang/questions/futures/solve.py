"""Plans well the futures that a design's goals did not look at.

A goal on the worst future leaves the others to the solver's whim, and so does a chance of 0. Such
futures are planned once more, with the decisions made beforehand fixed. In none of them does the
argument of an `Overall` get worse, so no goal does. Within that, all get as good as they can.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from codemr_lang.model.editing import goal_of, within_bounds
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, term
from codemr_lang.model.futures import Future, Overall
from codemr_lang.model.model import Constraint, Model, Relation
from codemr_lang.model.written_out import (
    counts,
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

_VARIABLES_AT_ONCE = 2000  # the futures no longer depend on each other, and small solves are quick
_FAINT = 1e-5  # a future this unlikely can be planned badly within the tolerance of a proof
_SIGNS = {"down": 1, "up": -1}


class _Task(NamedTuple):
    """What is asked of one argument in one future: to stay `held` at the `value` that it has, and
    to fall if `push` is 1, or to rise if it is -1."""

    value: float
    held: Relation | None
    push: int


@dataclass(frozen=True)
class Replanning:
    """The change to a model in which some futures, and always the plan, are planned once more."""

    futures: tuple[int, ...]
    fixed: tuple[tuple[int, float], ...]
    tasks: tuple[tuple[_Task, ...], ...]
    """For each `Overall`, that of the plan and then of each of those futures."""

    def apply(self, model: Model) -> Model:
        model, aim = model.plan, Sum()
        futures, declaration = futures_of(model), model.variables[0].declaration
        whole, each = side_by_side(model, [futures.every[n] for n in self.futures])
        for n, (overall, tasks) in enumerate(zip(futures.overall, self.tasks, strict=True)):
            size = max(abs(task.value) for task in tasks) or 1.0
            for own, (value, held, push) in zip(each, tasks, strict=True):
                if held:
                    whole.constraints.append(
                        Constraint(declaration, (), own[n], held, as_sum(value))
                    )
                cost = own[n] * push
                if push and overall.kind == "chance":  # only a miss counts
                    whole.operations.append(Operation("max", (cost, Sum()), overall.span))
                    cost = term(~(len(whole.operations) - 1))
                aim.add(cost, 1 / size)
        whole = within_bounds(whole, {n: (value, value) for n, value in self.fixed})
        return replace(whole, goals=(goal_of(declaration, aim),), priorities=(), bests={})


def overlooked(model: Model) -> list[int]:
    """Return the futures that a best design may plan badly, with 0 for the plan."""
    futures = model.futures
    pushed = [one for one in futures.overall if one.wanted] if futures else []
    if not (futures and futures.later and pushed):
        return []
    all_count = all(one.kind == "expected" and one.aimed for one in pushed)
    return [n for n, chance in enumerate(futures.chances) if not all_count or chance < _FAINT]


def replan(crew: Crew, designs: Sequence[Design], plan_stays: bool) -> set[Design]:
    """Put the best plans for the overlooked futures in the designs, and return the designs for
    which that was not solved to the end."""
    model = crew.engine.model.plan
    if not (designs and overlooked(model)):
        for design in designs:
            settle(model, design)
        return set()
    every = futures_of(model).overall
    staying = range(len(model.variables)) if plan_stays else _staying(model)
    # An extreme that is pushed both ways must not move, but mostly cannot. So that is tried first.
    turned = [one.key for one in every if one.wanted == "both" and _is_an_aimed_extreme(one)]
    loose = [one._replace(wanted=one.aimed) if one.key in turned else one for one in every]
    unproven, left = set[Design](), list(designs)
    for overall in loose, every:
        for design, (better, proven) in _improved(crew, left, overall, staying).items():
            pairs = ((design.overall[key], better.overall[key]) for key in turned)
            if overall is every or all(math.isclose(*pair, rel_tol=NOISE) for pair in pairs):
                design.variables.update(better.variables)
                design.futures[:] = better.futures
                design.overall.update(better.overall)
                design.goals.update(better.goals)
                unproven |= set() if proven else {design}
                left.remove(design)
        if not left:
            break
    return unproven


def _is_an_aimed_extreme(overall: Overall) -> bool:
    return overall.kind in ("highest", "lowest") and overall.aimed in _SIGNS


def _improved(
    crew: Crew, designs: Sequence[Design], every: Sequence[Overall], staying: Sequence[int]
) -> dict[Design, tuple[Design, bool]]:
    """Return a copy of each design with better plans, and whether they are proven the best."""
    model = crew.engine.model.plan
    later, others = futures_of(model).later, [n for n in overlooked(model) if n]
    step = max(1, _VARIABLES_AT_ONCE // len(later))
    groups = [tuple(others[at : at + step]) for at in range(0, len(others) or 1, step)]
    stages = [_stage(crew, d, group, every, staying) for d in designs for group in groups]
    outcomes: list[Outcome] = crew.solve(lambda: together(stages), ["planning each future"])
    found = {}
    for at, design in enumerate(designs):
        own = outcomes[at * len(groups) : (at + 1) * len(groups)]
        copy = Design(dict(design.variables), dict(design.goals), futures=list(design.futures))
        for group, outcome in zip(groups, own, strict=True):
            if outcome.point:
                values = iter(outcome.point.columns.tolist())
                copy.variables.update(zip(design.variables, values, strict=False))
                for n in group:
                    copy.futures[n - 1] = {place: x for place in later if (x := next(values))}
        settle(model, copy)
        found[design] = copy, all(outcome.status == "optimal" for outcome in own)
    return found


def _staying(model: Model) -> list[int]:
    """Return the variables that are decided beforehand, and those of the plan that goals and
    constraints read outside the `Overall`s."""
    futures = futures_of(model)
    outside = [goal.value for goal in model.goals]
    outside += [side for constraint in futures.constraints for side in constraint.sums]
    read = keys_in(outside, model.operations, known=futures.by_key)
    return sorted({n for n in read if n >= 0} | set(futures.first))


def _stage(
    crew: Crew,
    design: Design,
    group: tuple[int, ...],
    overall: Sequence[Overall],
    staying: Sequence[int],
) -> Stage:
    model, plan = crew.engine.model.plan, list(design.variables.values())
    futures, plans = futures_of(model), [design.futures[n - 1] for n in group]
    every = tuple(futures.every[n] for n in (0, *group))
    part = replace(model, futures=replace(futures, every=every))
    each = zip(every, evaluations(part, plan, plans), strict=True)
    tasks = zip(*(_tasks(overall, *pair) for pair in each), strict=True)
    change = Replanning(group, tuple((n, plan[n]) for n in staying), tuple(tasks))
    engine = crew.engine.changed(change)
    start = [*plan, *(own.get(n, 0.0) for own in plans for n in futures.later)]
    return Stage(signed(engine.model.goals)[0], start=engine.checker.known(start), change=change)


def _tasks(every: Sequence[Overall], future: Future, at: Evaluation) -> Iterator[_Task]:
    for overall, argument in zip(every, future.arguments, strict=True):
        value, wanted = at.of(argument), overall.wanted
        push = _SIGNS.get(overall.aimed or wanted or "", 0)
        held: Relation | None = "<=" if wanted == "down" else ">=" if wanted == "up" else "="
        if overall.kind == "chance":  # it rises as its argument falls
            push, holds = -push, counts(overall, argument, at)
            held = "<=" if holds else ">="
            held = held if wanted in ("both", "up" if holds else "down") else None
            value = max(value, 0.0) if holds else value
        if wanted and math.isfinite(value):
            yield _Task(value, held if future.chance else None, push)
        else:
            yield _Task(0.0, None, 0)


def settle(model: Model, design: Design) -> None:
    """Work out a design's quantities over all futures from their plans, and its goals from those.
    A solver that has not finished may have rated a tail or a chance worse than it is."""
    plan = list(design.variables.values())
    design.overall.update(overall_values(model, evaluations(model, plan, design.futures)))
    at = Evaluation(model, plan, design.overall)
    for goal, value in zip(model.goals, at.goals(), strict=True):
        was = design.goals.get(goal.name, math.inf)
        if not math.isclose(was, value, rel_tol=CLEAN, abs_tol=CLEAN * at.size(goal.value)):
            design.goals[goal.name] = float(f"{value:.13g}")
