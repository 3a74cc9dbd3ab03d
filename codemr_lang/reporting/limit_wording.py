"""Limits and their relaxation in words, the same in every report."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import replace

from codemr_lang.model.model import Goal, Limit
from codemr_lang.phrases import limit_number, listed, number, ranges
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.judging import meets, meets_all
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Step, measured, moved
from codemr_lang.solving.scenario import Design, Id


def bound(rule: Limit, value: float | None = None) -> str:
    """Write the limit's number, or a value that the limit could be moved to."""
    return limit_number(rule.value if value is None else value, rule.relation == "<=")


def reach(goal: Goal, best: float) -> str:
    """Write how far a goal can go, which a reader may well make its next limit."""
    return (
        number(best, 7) if goal.sense == "match" else limit_number(best, goal.sense == "minimize")
    )


def limit(rule: Limit, typed: bool = False) -> str:
    """Write a limit. The `typed` form is as `--limit` takes it, and reads back as the very same
    limit."""
    value = repr(float(rule.value)).removesuffix(".0") if typed else bound(rule)
    critical = " critical" if typed else " (critical)"
    name = _typed(rule.name) if typed else rule.name
    return f"{name} {rule.relation} {value}{' robust' * rule.robust}{critical * rule.critical}"


def limits(rules: Iterable[Limit]) -> str:
    return listed(map(limit, rules), most=20)


def relaxed_to(results: Results, design: Design) -> str:
    """Write the limits that had to move for this design, if it meets a relaxation of the run's."""
    if design.origin == "search" and not results.search:  # no relaxation was made for it
        missed = (x for x in results.first_limits if not meets(x, design))
        return limits(replace(x, value=measured(x, design)) for x in missed)
    met = (rules for rules in results.relaxations if meets_all(rules, design))
    return limits(moved(results.first_limits, next(met, results.first_limits)))


def checked_only(rules: Iterable[Limit]) -> Iterator[Caveat]:
    """Yield the caveat for those limits that no solver can be held to."""
    if checked := limits(x for x in rules if not x.steers):
        text = (
            f"The solver cannot steer by {checked}. That was only checked on the designs that it "
            "found, so better ones may exist."
        )
        yield Caveat(Weight.UNPROVEN, "checked-only", text)


def designs_named(ids: Iterable[Id]) -> str:
    """Write `design 3`, or `designs A, 1-4`."""
    names = list(ids)
    return f"design{'s' * (len(names) > 1)} {ranges(names, most=8)}"


def _typed(name: str) -> str:
    """Return a goal's name with quotes round each member that is no plain word or number."""
    goal, _, inside = name.removesuffix("]").partition("[")
    [members] = csv.reader([inside])
    words = (m if m.isidentifier() or m.isdigit() else f'"{m}"' for m in members)
    return f"{goal}[{','.join(words)}]" if inside else name


def step(change: Step) -> str:
    name, to = change.after.name + " (robust)" * change.after.robust, bound(change.after)
    if change.action == "move":
        return f"Move {name} from {bound(change.before)} to {to}"
    return f"Open {name} entirely" if change.action == "open" else f"Draw {name} back to {to}"
