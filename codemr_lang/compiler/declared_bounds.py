"""Finds each term's range from the declared bounds, for a second opinion that trusts little."""

from dataclasses import replace

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model

_TOO_LOOSE = 1000  # times what the constraints allow; a big-M from such a bound misleads a solver


def declared_bounds(model: Model, bodies: list[Sum]) -> Bounds:
    """Take the declared bounds. Ask the constraints only where one is missing or far too loose."""
    narrow = Bounds(model, bodies)
    variables = [
        v
        if v.high - v.low < _TOO_LOOSE * max(abs(low), abs(high))
        else v._replace(low=low, high=high)
        for v, low, high in zip(model.variables, narrow.low, narrow.high, strict=False)
    ]
    return Bounds(replace(model, variables=variables, constraints=[]), [])
