"""Scenarios, designs and limits as a run saves them, and their checks against the model."""

import math
import sys
from dataclasses import replace

from codemr_lang.data.codec import LARGEST, Json, Saved
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.measures import EXTREMES, SHARES, Measure, shares_among
from codemr_lang.model.model import Limit, Model
from codemr_lang.phrases import number
from codemr_lang.questions.robustness.record import UNDEFINED
from codemr_lang.results.judging import Judged
from codemr_lang.solving.scenario import Design, Origin, Scenario, Stop, Unproven
from codemr_lang.tolerances import FEASIBLE

FINITE = sys.float_info.max
"""The bound for numbers that the user gave, which may have any finite size."""


def goal_names(model: Model) -> list[str]:
    return [goal.name for goal in model.goals]


def share_names(model: Model) -> list[str]:
    return [Measure(share, network.name).name for network in model.networks for share in SHARES]


def _measure_names(model: Model) -> list[str]:
    goals = goal_names(model) if model.uncertainty else []
    return share_names(model) + [Measure(side, goal).name for side in EXTREMES for goal in goals]


def tidy(values: dict[str, float]) -> dict[str, float]:
    """Return the values with whole numbers as such: 855, not 855.0."""
    return {k: int(v) if v == int(v) and abs(v) < 1e15 else v for k, v in values.items()}


def design_json(design: Design) -> Json:
    measures = {"measures": design.measures} if design.measures else {}
    return {"goals": tidy(design.goals), **measures, "variables": tidy(design.variables)}


def open_design(saved: Saved, model: Model, origin: Origin, first: Design | None) -> Design:
    """Return a saved design. It must have the same measures as the run's `first` one."""
    measures = saved.get("measures") or saved.having(measures={})["measures"]
    names = first.measures if first else measures.keys(_measure_names(model), "a measure")
    labels = first.variables if first else [variable.label for variable in model.variables]
    measured = measures.numbers(names, UNDEFINED)
    shares = [name for name in saved["goals"].read(dict[str, float]) if name in shares_among(names)]
    goals = saved["goals"].numbers(first.goals if first else goal_names(model) + shares)
    for share in shares:
        if goals[share] != measured[share]:
            raise saved["goals"][share].damage("should be the same as in `measures`")
    for goal in model.goals:
        if goal.scale is None:  # its deviation is a ratio
            saved["goals"][goal.name].number(1 / LARGEST, LARGEST)
    for share in measured.keys() & share_names(model):
        measures[share].number(-LARGEST, LARGEST)
    return Judged(saved["variables"].numbers(labels), goals, measured, origin, model=model)


def recheck_design(saved: Saved, model: Model, design: Design) -> None:
    """Check that a design meets the constraints, and that its variables give its goals. That it is
    the best one could only be shown by solving again."""
    evaluation = Evaluation.by_label(model, design.variables, design.overall)
    for broken in evaluation.violations():
        raise saved["variables"].damage(f"break what the model requires of `{broken.label}`")
    for goal, value in zip(model.goals, evaluation.goals(), strict=True):
        margin = FEASIBLE * max(abs(value), evaluation.size(goal.value))
        if not abs(design.goals[goal.name] - value) <= margin < math.inf:
            problem = f"should be {number(value, 10)}, which the variables give"
            raise saved["goals"][goal.name].damage(problem)


def scenario_json(scenario: Scenario) -> Json:
    """Return all that is saved of a scenario, but its design."""
    unproven = [stage._asdict() for stage in scenario.unproven]
    extras = {"gap": scenario.gap, "unproven": unproven or None, "note": scenario.note or None}
    return {
        "id": scenario.id,
        "status": scenario.status,
        **{key: value for key, value in extras.items() if value is not None},
        "weights": scenario.weights,
        "best": scenario.best,
    }


def open_scenario(saved: Saved, design: Design | None, weighted: list[str]) -> Scenario:
    """Return a saved scenario that has this design, and weights for these goals."""
    found = saved.having(design=None, weights={}, unproven=[], stop=None).read(Scenario)
    if bool(design) != (found.status in ("optimal", "feasible")):
        raise saved["status"].damage(f"does not go with {'a' if design else 'no'} design")
    stages = saved["unproven"].entries() if saved.get("unproven") else []
    return replace(
        found,
        design=design,
        weights=saved["weights"].numbers(weighted),
        unproven=tuple(stage.read_tuple(Unproven) for stage in stages),
        stop=Stop.of_note(found.note) if found.note else None,
    )


def open_limits(saved: Saved, model: Model, first: Design | None, least: int = 0) -> list[Limit]:
    """Return saved limits. Each must limit something that the run's `first` design has."""
    goals, limits = goal_names(model), []
    computed = [*goals, *(first.measures if first else _measure_names(model))]
    for rule in saved.entries(least=least):
        rule["name"].one_of(goals + share_names(model), "a goal or a share of the model")
        limits.append(limit := rule.read(Limit, FINITE))
        if limit.measure not in computed:
            raise rule.damage(f"limits {limit.measure}, which this run did not compute")
    return limits


def first_design(scenarios: list[Scenario]) -> Design | None:
    return next((scenario.design for scenario in scenarios if scenario.design), None)
