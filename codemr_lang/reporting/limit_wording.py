"""A limit and a step of its relaxation, in words."""

import csv

from codemr_lang.exploration.satisficing import Step
from codemr_lang.model.model import Limit
from codemr_lang.phrases import number

DIGITS = 7  # enough that a limit, typed in again, leaves the same scenarios


def limit(rule: Limit, typed: bool = False) -> str:
    """`typed` is as `--limit` takes it."""
    value = f"{rule.value:.15g}" if typed else number(rule.value, DIGITS)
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
    name, to = (
        change.after.name + " (robust)" * change.after.robust,
        number(change.after.value, DIGITS),
    )
    if change.action == "move":
        return f"Move {name} from {number(change.before.value, DIGITS)} to {to}"
    return f"Open {name} entirely" if change.action == "open" else f"Draw {name} back to {to}"
