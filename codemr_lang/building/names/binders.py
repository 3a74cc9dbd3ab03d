"""One `index in Set` of a loop: the indices that it brings, and the members that it picks.

In `(n, j) in Lanes`, an n that is in scope picks the lanes that start at n. So does `if i = n`.
Both look the lanes up, and cost only as much as they pick.
"""

from collections.abc import Callable, Collection, Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names.symbols import Formula, Index, Indices, failed
from codemr_lang.building.trees import conditions
from codemr_lang.building.warnings import lags
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Members
from codemr_lang.phrases import counted
from codemr_lang.syntax import ast

MembersOf = Callable[[Indices], Members]


class Binding(NamedTuple):
    """One binder of a loop, ready to run. `source` gives the values for its `slots`, of which
    `size` are expected. `fixed` is their set, if that does not depend on other indices."""

    indices: dict[str, Index]
    slots: list[str]
    source: Callable[[Indices], Collection[Any]]
    fixed: Members | None
    size: int


def bind(
    formulas: Formulas,
    loop: ast.Loop,
    position: int,
    members: MembersOf,
    known: Members | None,
    earlier: list[Binding],
) -> Binding:
    """Prepare the loop's binder at this position. `known` is its set, if no index changes that."""
    binder, scope, span = loop.binders[position], formulas.scope, loop.span
    pattern = binder.index.parts if isinstance(binder.index, ast.Tuple) else ()
    width = formulas.width(binder.members) or len(pattern) or 1
    if pattern:
        if len(pattern) != width and members is not failed:
            message = (
                f"This has {len(pattern)} parts, but each member of "
                f"{binder.members.span.text} has {counted(width, 'part')}."
            )
            raise fault(binder.span, message)
        indices, picks = _pattern(formulas, binder, pattern, known)
    else:
        indices, picks = _single(formulas, binder, width, members, known, earlier), {}
    slots = [slot for index in indices.values() for slot in index.slots]
    free = [n for n in range(len(pattern) or width) if n not in picks]
    fixed = None if picks else known
    picks |= {
        free[slots.index(slot)]: value for slot, value in _equal(formulas, loop, position, indices)
    }

    if not picks:

        def every(at: Indices) -> Members:
            scope.spend(len(found := members(at) if known is None else known), span)
            return found

        return Binding(indices, slots, every, fixed, 1 if known is None else len(known))

    places, values = tuple(picks), list(picks.values())

    def lookup(found: Members) -> tuple[Members, dict[Any, list[Any]]]:
        """Index the set by the picked parts. The set is kept too, so that its id is not reused."""
        scope.spend(len(found), span)
        if width == 1:
            return found, {item: [item] for item in found}
        key, rest = itemgetter(*places), itemgetter(*free) if free else lambda item: ()
        table: dict[Any, list[Any]] = {}
        for item in found:
            table.setdefault(key(item), []).append(rest(item))
        return found, table

    def picked(at: Indices) -> list[Any]:
        found = members(at) if known is None else known
        table = scope.once((id(found), places, *free), lambda: lookup(found))[1]
        wanted = [value(at) for value in values]
        if any(type(value) is Sum for value in wanted):
            raise fault(span, "A variable cannot pick the members of a set.")
        key = scope.dates.among(tuple(wanted) if wanted[1:] else wanted[0], table, span)
        chosen = table.get(key, [])
        scope.spend(len(chosen), span)
        return chosen

    if lag := lags.lag_in(pattern, formulas.indices):
        return Binding(indices, slots, lags.watched_test(scope, binder.span, lag, picked), fixed, 1)
    return Binding(indices, slots, picked, fixed, 1)


def _single(
    formulas: Formulas,
    binder: ast.Binder,
    width: int,
    members: MembersOf,
    known: Members | None,
    earlier: list[Binding],
) -> dict[str, Index]:
    index = binder.index if isinstance(binder.index, ast.Name) else None
    slot = name = index.id if index else f"#{len(formulas.indices)}"
    if index and name in formulas.indices:
        if any(name in binding.indices for binding in earlier):
            raise fault(index.span, f"The index `{name}` is used twice.", "Rename one.")
        message = f"`{name}` is already an index here; this one hides it."
        formulas.scope.warn(index.span, message, "Rename one of the two.")
        slot = formulas.indices[name].slots[0] + "'"
    slots = (slot,) if width == 1 else tuple(f"{slot}.{n + 1}" for n in range(width))
    is_family = known is None and isinstance(binder.members, ast.Subscript | ast.Call)
    return {name: Index(slots, binder.members.span.text, known, members if is_family else None)}


def _pattern(
    formulas: Formulas, binder: ast.Binder, parts: tuple[ast.Expr, ...], known: Members | None
) -> tuple[dict[str, Index], dict[int, Formula]]:
    """Split a pattern such as `(n, j)` into its new indices and the values that pick members."""
    indices: dict[str, Index] = {}
    picks: dict[int, Formula] = {}
    for place, part in enumerate(parts):
        if not isinstance(part, ast.Name) or part.id in formulas.indices:
            picks[place] = formulas.member(part)
            formulas.scope.assumed_members += [part] if isinstance(part, ast.Text) else []
        elif part.id in indices:
            hint = f"Rename one, and add `if {part.id} = ...` to keep the equal ones."
            raise fault(part.span, f"The index `{part.id}` is used twice.", hint)
        else:
            indices[part.id] = Index((part.id,), binder.members.span.text)
            _warn_if_meant_to_pick(formulas, part, (item[place] for item in known or ()))
    return indices, picks


def _warn_if_meant_to_pick(formulas: Formulas, name: ast.Name, members: Iterator[Any]) -> None:
    symbol = formulas.scope.symbols.get(name.id)
    if symbol and symbol.kind == "definition" and not symbol.arity:
        hint = f"To pick by that value, write `if` and a condition, such as `i = {name.id}`."
    elif name.id in members:
        hint = f'To pick that member, put it in quotes: "{name.id}".'
    else:
        return
    message = f"`{name.id}` is a new index here, and runs over all members."
    formulas.scope.warn(name.span, message, hint)


def _equal(
    formulas: Formulas, loop: ast.Loop, position: int, indices: dict[str, Index]
) -> Iterator[tuple[str, Formula]]:
    """Yield each slot that the loop's condition holds equal to an earlier index, with its value."""
    later = {b.index.id for b in loop.binders[position + 1 :] if isinstance(b.index, ast.Name)}
    for test in conditions(loop):
        if isinstance(test, ast.Comparison) and test.operators == ("=",):
            names = [side.id for side in test.operands if isinstance(side, ast.Name)]
            for own, other in (names, names[::-1]) if len(names) == 2 else ():
                known = other in formulas.indices and other not in {*indices, *later}
                if known and own in indices and own not in later:
                    mine, theirs = indices[own].slots, formulas.indices[other].slots
                    if len(mine) == len(theirs):
                        yield from zip(mine, map(itemgetter, theirs), strict=True)
