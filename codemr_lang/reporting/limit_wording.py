"""A limit and a step of its relaxation, in words."""

import csv

from codemr_lang.model.model import Goal, Limit
from codemr_lang.phrases import limit_number, number
from codemr_lang.results.satisficing import Step


def bound(rule: Limit, value: float | None = None) -> str:
    """This writes the limit's number, or a value that the limit could be moved to."""
    return limit_number(rule.value if value is None else value, rule.relation == "<=")


def reach(goal: Goal, best: float) -> str:
    """This writes how far a goal can go, which a reader may well make its next limit."""
    return (
        number(best, 7) if goal.sense == "match" else limit_number(best, goal.sense == "minimize")
    )


def limit(rule: Limit, typed: bool = False) -> str:
    """`typed` is as `--limit` takes it, and reads back as the very same limit."""
    value = repr(float(rule.value)).removesuffix(".0") if typed else bound(rule)
    critical = " critical" if typed else " (critical)"
    name = _typed(rule.name) if typed else rule.name
    return f"{name} {rule.relation} {value}{' robust' * rule.robust}{critical * rule.critical}"


def _typed(name: str) -> str:
    """With quotes round each member that is no plain word or number."""
    goal, _, inside = name.removesuffix("]").partition("[")
    [members] = csv.reader([inside])
    words = (m if m.isidentifier() or m.isdigit() else f'"{m}"' for m in members)
    return f"{goal}[{','.join(words)}]" if inside else name


def step(change: Step) -> str:
    name, to = change.after.name + " (robust)" * change.after.robust, bound(change.after)
    if change.action == "move":
        return f"Move {name} from {bound(change.before)} to {to}"
    return f"Open {name} entirely" if change.action == "open" else f"Draw {name} back to {to}"
