"""A conflict among futures: which of them to search in, and how to name their entries."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from codemr_lang.model.expression import Sum, keys_in
from codemr_lang.model.futures import PLAN, Future
from codemr_lang.model.members import written
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.model.written_out import futures_of, side_by_side

_FEW = 8
"""So many futures are searched as they are. More are tried in groups of this size."""
_NUMBER = re.compile(r" #\d+$")

Least = Callable[[Sequence[Future], Callable[[list[Future]], bool]], list[Future]]


def narrowed(whole: Model, fails: Callable[[Model], bool], least: Least) -> Model:
    """Return the plan with the `least` futures that have no design together. Return the whole where
    its futures are few, or where it takes a constraint over them all to rule out every design."""
    if not whole.folded or len(every := futures_of(whole.folded).every[1:]) <= _FEW:
        return whole

    def only(futures: Sequence[Future]) -> Model:
        return replace(side_by_side(whole.plan, futures)[0], goals=(), priorities=())

    groups = (every[n : n + _FEW] for n in range(0, len(every), _FEW))
    for group in *groups, every:
        if fails(only(group)):
            return only(least(group, lambda some: fails(only(some))))
    return whole


class Places:
    """Tells in which future a variable or a constraint of a written-out model stands."""

    def __init__(self, model: Model) -> None:
        self.plan, self.operations = model.folded, model.operations
        self.planned = set(map(id, self.plan.constraints if self.plan else ()))
        every = futures_of(self.plan).every if self.plan else ()
        self.tags = {f"in {future.name}": future.name for future in every}
        self.later = set(futures_of(self.plan).later if self.plan else ())

    def future_of(self, entry: Variable | Constraint) -> str:
        """Return the future's name, or nothing for what all futures share."""
        if not self.plan:
            return ""
        if entry.key and entry.key[-1] in self.tags:
            return self.tags[str(entry.key[-1])]
        if isinstance(entry, Variable):
            return "" if entry.declaration.name in self.plan.beforehand else PLAN
        reads = keys_in([entry.left, entry.right, entry.when or Sum()], self.operations)
        own = not self.later.isdisjoint(reads) and id(entry) in self.planned
        return PLAN if own else ""

    def narrowing(self, n: int, side: Literal["low", "high"]) -> str:
        """Return the future, if any, that gives this bound to a variable decided beforehand."""
        futures = self.plan.futures if self.plan else None
        if not (self.plan and futures and n in futures.as_written):
            return ""
        bound = getattr(self.plan.declared.get(n, self.plan.variables[n]), side)
        if bound == getattr(futures.as_written[n], side):
            return ""
        ranges = ((f.name, f.variables[n]) for f in futures.every if n in f.variables)
        return next(name for name, own in ranges if getattr(own, side) == bound)

    def label(self, entry: Variable | Constraint) -> str:
        """Write `meet[A] in Boom`."""
        future = self.future_of(entry)
        if entry.key and entry.key[-1] in self.tags:
            entry = entry._replace(key=entry.key[:-1])
        name = _NUMBER.sub("", entry.label) if self.plan else entry.label
        if self.plan and name.startswith("lose "):
            name = f"the loss of {written(entry.key)}"
        return f"{name} in {future}" if future else name

    def is_made_up(self, entry: Variable | Constraint) -> bool:
        """Tell whether msn added the entry, for a loss or a chance. It has no number to change."""
        return bool(self.plan) and not entry.declaration.name.isidentifier() and bool(entry.key)

    def is_over_all(self, constraint: Constraint) -> bool:
        """Tell whether it is a constraint or a limit on what is taken over all futures."""
        own = id(constraint) in self.planned or self.future_of(constraint)
        return bool(self.plan) and not own
