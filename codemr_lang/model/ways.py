"""Finds the way in which a model pushes each quantity that is taken over all futures.

Written out, such a quantity is exact only on that side. The way also says what a better plan for
a future is.
"""

from collections.abc import Iterable
from dataclasses import replace

from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.futures import Overall, Way
from codemr_lang.model.model import Limit, Model

_DOWN = {"minimize": 1, "<=": 1, "maximize": -1, ">=": -1}
_RISING = ("max", "min")

Push = tuple[Sum, int]
"""A sum, with 1 if it is wanted low, -1 if high, and 0 if it may be either."""


def with_ways(model: Model, limits: Iterable[Limit]) -> Model:
    """Return the model with the way of each `Overall`, under these limits."""
    if not (futures := model.futures):
        return model
    aims = [(goal.value, _DOWN.get(goal.sense, 0)) for goal in model.goals]
    rules = [(goal.value, _DOWN[x.relation]) for x in limits if (goal := model.goal(x.name))]
    rules += [(c.left - c.right, _DOWN.get(c.relation, 0)) for c in futures.constraints]
    rules += [(c.when, 0) for c in futures.constraints if c.when]
    aimed, wanted = _ways(model, aims), _ways(model, aims + rules)
    overall = tuple(
        one._replace(aimed=aimed.get(one.key), wanted=wanted.get(one.key))
        for one in futures.overall
    )
    for one in overall:
        _check_tail(one)
    return replace(model, futures=replace(futures, overall=overall))


def _ways(model: Model, pushes: list[Push]) -> dict[int, Way]:
    """Return the way of each operation that these sums depend on."""
    found: dict[int, Way] = {}
    waiting = list(pushes)
    while waiting:
        value, sign = waiting.pop()
        for key, coefficient in value.terms.items():
            push = sign * coefficient
            way: Way = "down" if push > 0 else "up" if push < 0 else "both"
            if key >= 0 or found.get(key) in (way, "both"):
                continue
            found[key] = "both" if key in found else way
            operator, arguments, _ = model.operations[~key]
            inner = (push > 0) - (push < 0) if operator in _RISING else 0
            waiting += ((argument, inner) for argument in arguments)
    return found


def _check_tail(overall: Overall) -> None:
    safe = "down" if overall.kind == "highest" else "up"
    if overall.tail and overall.wanted not in (None, safe):
        aim, other = ("low", "lowest") if overall.kind == "highest" else ("high", "highest")
        message = f"With a tail, `{overall.kind}` can only be kept {aim}, and not in a function."
        raise fault(overall.span, message, f"To guard against the other end, use `{other}`.")
