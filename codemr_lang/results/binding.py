"""The active constraints that tell a reader something."""

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Constraint
from codemr_lang.tolerances import NOISE


def binding(design: Evaluation) -> list[Constraint]:
    """Each label once."""
    return list({c.label: c for c in design.active() if _tells(design, c)}.values())


def _tells(design: Evaluation, constraint: Constraint) -> bool:
    model, body = design.model, constraint.left - constraint.right
    variables = [model.variables[key] for key in body.terms if key >= 0]
    plain = len(variables) == len(body.terms)
    if plain and all(v.low == v.high for v in variables):
        return False  # nothing in it can move, as on a lane that does not exist
    if body.constant:
        return True
    switches = [v for v in variables if v.binary]
    if plain and len(variables) == len(switches) == 2 and not sum(body.terms.values()):
        return False  # `used <= open` only says that one needs the other
    # 0 <= 0 under a switch, as the capacity of a closed plant.
    return not (switches or constraint.when) or design.size(body) > NOISE
