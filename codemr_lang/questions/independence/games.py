"""What is asked of a model with `responds`: where a design is stable, whether another one is too,
and what the model gives without `responds`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.diagnostics import ModelError
from codemr_lang.model.editing import constrained, goal_of, with_targets, within_bounds
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.players import (
    Weighting,
    by_priorities,
    lacks_scales,
    responders,
    weightings,
    weights_by_goal,
)
from codemr_lang.questions.independence.moves import Moves, badness, changes, move
from codemr_lang.questions.independence.record import ByPriorities, Move
from codemr_lang.questions.targets.solve import find_targets
from codemr_lang.results.results import Results
from codemr_lang.solving.game.engine import Responding, engine_for
from codemr_lang.solving.game.extension import Extension
from codemr_lang.solving.game.response import Values
from codemr_lang.solving.options import Options
from codemr_lang.solving.scenario import Scenario, Status
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Stage, signed
from codemr_lang.solving.sweep.preemptive import Preemptive
from codemr_lang.solving.workers.schedule import alone
from codemr_lang.tolerances import FLAT, REFUTED


def stable_at(engine: Engine, model: Model, design: Values) -> tuple[list[Weighting], bool]:
    """Return the weightings at which a design is proven stable, and whether all were settled."""
    found, complete = [], True
    for weighting in weightings(model):
        groups = [Moves(engine, model, player, design) for player in responders(model, weighting)]
        if not any(group.gains() for group in groups):
            proven = all(group.finished for group in groups)
            found += [weighting] * proven
            complete &= proven
    return found, complete


class Stability(NamedTuple):
    """Whether a given design is `stable`, or None if that is not known. If it is, it is so at these
    `weights`. If not, these are the `gains` at the first row of weights."""

    stable: bool | None
    weights: list[dict[str, float]]
    gains: list[Move]


def stabilities(model: Model, designs: Sequence[Evaluation]) -> list[Stability]:
    """Judge designs of a game that come from outside any run."""
    assert model.game
    level, engine = model.game.level, Engine(by_priorities(model), None, Options())
    if lacks_scales(model):
        if not (targets := alone(find_targets(engine), engine)[0]):
            return [Stability(None, [], []) for _ in designs]
        model = targets.apply(model)

    def judged(design: Evaluation) -> Stability:
        owners = (broken.declaration.group for broken in design.violations())
        if any(group and group.level == level for group in owners):
            return Stability(False, [], [])
        values = tuple(design.values[: len(model.variables)])
        rows, complete = stable_at(engine, model, values)
        if rows or not complete:
            return Stability(bool(rows) or None, [weights_by_goal(model, row) for row in rows], [])
        players = responders(model, next(weightings(model)))
        gains = (Moves(engine, model, player, values).better({}) for player in players)
        return Stability(False, [], list(filter(None, gains)))

    return list(map(judged, designs))


def rival(
    engine: Engine, model: Model, weighting: Weighting, design: Values
) -> tuple[Move | None, bool]:
    """Look for another stable design that is worse on some goal, while all that the responding
    groups do not set stays as it is. Also tell whether the search was finished."""
    players = responders(model, weighting)
    groups, free = [p.group for p in players], {n for p in players for n in p.variables}
    to, before = Extension(model), Evaluation(model, design)
    worse = tuple(
        goal_of(goal.declaration, badness(to, goal) * (-1 / (before.size(goal.value) or 1.0)))
        for goal in model.goals
    )
    rules = [c for player in players for c in player.constraints]
    game = model.game and replace(model.game, constraints=len(rules))
    copy = replace(to.model(), goals=worse, constraints=rules, game=game, bests={})
    copy = within_bounds(copy, {n: (x, x) for n, x in enumerate(design) if n not in free})
    other = engine_for(Responding(weighting).apply(copy), None, _plain(engine))
    curved = model.operations and any(model.variables[n].kind == "continuous" for n in free)
    finished = True
    for costs in signed(worse):
        try:
            outcome = other.minimize(Stage(costs))
        except ModelError:
            return None, False
        if outcome.point:
            after = Evaluation(model, outcome.point.variables(model).tolist())
            if changes(before, after, FLAT if curved else REFUTED):
                return move(groups, before, after), True
        finished &= outcome.status == "optimal"
    return None, finished


def without_responds(engine: Engine, results: Results) -> ByPriorities | None:
    """Solve the same model by priorities: at the weights of the leading scenario, or else of the
    first one with a design. For a front, find the best value of each of its goals."""
    if not (results.leading and results.designs):
        return None
    model, request = _as_written(results.model), results.request
    limits = results.front.held if results.front else request.within_limits and request.limits
    held = [x for x in limits or () if model.goal(x.measure)]
    if results.front:
        ours = {
            goal.name: min((d.design.goals[goal.name] for d in results.designs), key=goal.badness)
            for goal in results.compared_goals
            if model.goal(goal.name)
        }
        status, goals = _bests(engine.variant(constrained(model, held), _plain(engine)), ours)
        return ByPriorities(None, status, ours, goals, held)
    scenario = results.scenario(results.leading.design.id)
    scenario = results.scenario(results.designs[0].id) if scenario.searched else scenario
    try:
        status, goals = _scenario(engine, model, scenario, held)
    except ModelError:  # a goal that only the responses kept within bounds has no target
        status, goals = "unbounded", {}
    return ByPriorities(scenario.id, status, scenario.goals, goals, held)


def _as_written(model: Model) -> Model:
    """Return the model without `responds`, and without the targets that were found with it."""
    lacking = {
        goal.name: (0.0, goal.scale if "scale" in goal.written else 1.0)
        for goal in model.goals
        if "target" not in goal.written
    }
    return replace(with_targets(by_priorities(model), lacking), bests={})


def _plain(engine: Engine) -> Options:
    return replace(engine.options, verify=False)


def _bests(engine: Engine, wanted: dict[str, float]) -> tuple[Status, dict[str, float]]:
    status: Status = "optimal"
    goals: dict[str, float] = {}
    for n, (goal, costs) in enumerate(zip(every := engine.model.goals, signed(every), strict=True)):
        if goal.name in wanted:
            outcome = engine.minimize(Stage(costs))
            goals |= {goal.name: float(outcome.point.goals[n])} if outcome.point else {}
            status = status if outcome.status in ("optimal", "unbounded") else "feasible"
    return status, goals


def _scenario(
    engine: Engine, model: Model, scenario: Scenario, held: list[Limit]
) -> tuple[Status, dict[str, float]]:
    statuses = list[Status]()
    if model.lacks_targets:
        plain = engine.variant(model, _plain(engine))
        targets, why = alone(find_targets(plain), plain)
        if not targets:
            return why.status, {}
        model, statuses = targets.apply(model), [row.status for row in targets.table]
    plain = engine.variant(constrained(model, held), _plain(engine))
    rows = [[row] for row in model.rows_of(int(scenario.id))]
    [trail] = alone(Preemptive(plain.model, rows).plan(), plain).values()
    if not (point := trail[-1].point):
        return trail[-1].status, {}
    proven = all(s == "optimal" for s in [*statuses, *(outcome.status for outcome in trail)])
    goals = dict(zip((goal.name for goal in model.goals), point.goals.tolist(), strict=True))
    return "optimal" if proven else "feasible", goals
