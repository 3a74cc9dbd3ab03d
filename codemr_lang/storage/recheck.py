"""Whether the numbers of a saved run still follow from its model."""

import math

from codemr_lang.data.shapes import Damage
from codemr_lang.phrases import number
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, distinct
from codemr_lang.tolerances import FEASIBLE


def recheck(results: Results) -> None:
    """Raises `Damage`. That a design is the best one could only be shown by solving again."""
    firsts = {design.id for design in results.designs}
    for at, scenario in enumerate(results.scenarios):
        try:
            for name, weight in results.model.weights_of(int(scenario.id)).items():
                if not math.isclose(scenario.weights[name], weight):
                    raise Damage(f"should be {number(weight)}, as in the model", "weights", name)
            if scenario.design and scenario.id in firsts:
                _design(results, scenario.design)
        except Damage as damage:
            raise Damage(damage.problem, "scenarios", at, *damage.path) from None
    for at, (design, _) in enumerate(distinct(results.searched)):
        try:
            _design(results, design)
        except Damage as damage:
            raise Damage(damage.problem, "within_limits", "designs", at, *damage.path) from None


def _design(results: Results, design: Design) -> None:
    evaluation = results.evaluation(design)
    for broken in evaluation.violations():
        raise Damage(f"break what the model requires of `{broken.label}`", "variables")
    for goal, value in zip(results.model.goals, evaluation.goals(), strict=True):
        margin = FEASIBLE * max(abs(value), evaluation.size(goal.value))
        if not abs(design.goals[goal.name] - value) <= margin < math.inf:
            problem = f"should be {number(value, 10)}, which the variables give"
            raise Damage(problem, "goals", goal.name)
