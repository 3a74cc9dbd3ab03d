"""Targets and scales for the goals that have none, from the designs that are best for one goal."""

import numpy as np

from codemr_lang.diagnostics import fault
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Best, Goal
from codemr_lang.phrases import number
from codemr_lang.questions.targets.record import OpenTarget, Payoff, Targets
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Point, Stage, signed, tie_breaks, unwanted
from codemr_lang.solving.sweep.ties import tie_break
from codemr_lang.solving.workers.schedule import Plan, under
from codemr_lang.tolerances import FEASIBLE, NOISE


def find_targets(engine: Engine) -> Plan[tuple[Targets | None, Outcome]]:
    """Find the missing targets, and give the first goal's outcome with them. If there is no design
    to take them from, give the outcome that says why."""
    model, rows = engine.model, signed(engine.model.goals)
    alone: list[Outcome] = yield [Stage(row) for row in rows]
    known = next((outcome.point for outcome in alone if outcome.point), None)
    endless = [outcome.status == "unbounded" for outcome in alone]
    for n, goal in enumerate(model.goals):
        if endless[n] and known and model.game and goal.group.level == model.game.level:
            # Its group does its best whatever the target, so any design's value will serve as one.
            alone[n] = Outcome("optimal", known)
            rows[n] = unwanted(model.goals)[n]
        elif endless[n]:
            if "target" not in goal.written:
                message = f"`{goal.name}` can be improved without end, so it needs a target."
                hint = "Add `target` and a value, or the constraint or bound that is missing."
                raise fault(goal.declaration.span, message, hint)
            rows[n] = unwanted(model.goals)[n]  # to reach its target is the best that it can do
        if not alone[n].point and (known or endless[n]):
            [alone[n]] = yield [Stage(rows[n], (), known)]
    points = [outcome.point for outcome in alone if outcome.point]
    if len(points) < len(alone):
        return None, next(outcome for outcome in alone if not outcome.point)
    tied = alone if len(alone) == 1 else (yield from _tie_breaks(engine, points, endless))
    table_points = [outcome.point or point for outcome, point in zip(tied, points, strict=True)]
    names = [goal.name for goal in model.goals]
    table = tuple(
        Payoff(
            name,
            "optimal" if best.status == tie.status == "optimal" else "feasible",
            dict(zip(names, point.goals.tolist(), strict=True)),
        )
        for name, best, tie, point in zip(names, alone, tied, table_points, strict=True)
    )
    bests = {
        n: Best(float(points[n].goals[n]), tuple(table_points[n].variables(model).tolist()))
        for n, goal in enumerate(model.goals)
        if alone[n].status == "optimal" and goal.sense != "match" and not endless[n]
    }
    unproven = {
        n: OpenTarget((best.value - best.least) * (goal.scale or 1.0), best.note, best.stop)
        for n, (goal, best) in enumerate(zip(model.goals, alone, strict=True))
        if best.status != "optimal" and "target" not in goal.written
    }
    for n in unproven:  # a later solve may have come upon a better design
        points[n] = min(table_points, key=lambda point: model.goals[n].badness(point.goals[n]))
    found = _chosen(engine, points, table_points, spread=True)
    return Targets(found, table, bests, unproven), alone[0]


def _tie_breaks(engine: Engine, points: list[Point], endless: list[bool]) -> Plan[list[Outcome]]:
    """Choose among the best designs for each goal, since the other goals' scales come from that."""
    model = engine.model
    # The tie-break needs scales too. Those of the targets alone will do for it.
    first = Targets(_chosen(engine, points, points, spread=False))
    changed = engine.changed(first)
    starts = [changed.checker.known(p.variables(model).tolist()) for p in points]
    goals = changed.model.goals
    ties, rows = tie_breaks(goals), np.where(np.c_[endless], unwanted(goals), signed(goals))
    plans = [
        tie_break(ties, (start.hold(row, float(row @ start.deviations)),), start)
        for row, start in zip(rows, starts, strict=True)
        if start
    ]
    solved = iter((yield [under(first, plan) for plan in plans]))
    return [next(solved) if start else Outcome("unsolved") for start in starts]


def _chosen(
    engine: Engine, bests: list[Point], points: list[Point], spread: bool
) -> tuple[tuple[str, float, float | None], ...]:
    model, found = engine.model, []
    designs = [Evaluation(model, p.variables(model).tolist()) for p in points]
    for n, goal in enumerate(model.goals):
        if "target" not in goal.written:
            best = float(bests[n].goals[n])
            worst = max((float(point.goals[n]) for point in points), key=goal.badness)
            size = max(design.size(goal.value) for design in designs)
            apart = abs(worst - best) > (FEASIBLE if engine.program.definitions else NOISE) * size
            distance = abs(worst - best) if spread and apart else 0.0
            found.append((goal.name, best, scale_of(goal, best, distance)))
    return tuple(found)


def scale_of(goal: Goal, target: float, distance: float) -> float | None:
    if "ratio" in goal.written:
        if target <= 0:
            message = f"`scale ratio` needs a positive value, but this reaches {number(target)}."
            raise fault(goal.declaration.span, message, "Leave `scale ratio` out.")
        return None
    return goal.scale if "scale" in goal.written else distance or abs(target) or 1.0
