"""Sets, and loops over them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from codemr_lang import size_limits
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.symbols import Formula, Index, Indices, TooLarge, failed
from codemr_lang.diagnostics import Diagnostic, fault, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Members, member
from codemr_lang.model.model import Member
from codemr_lang.phrases import number
from codemr_lang.syntax import ast

MembersOf = Callable[[Indices], Members]
Steps = Callable[[Indices], Iterator[object]]


class Loop(NamedTuple):
    """`steps` sets the indices to each combination in turn. A set in `fixed` is None where it
    depends on an index."""

    inside: Formulas
    steps: Steps
    slots: list[str]
    fixed: list[Members | None]


def members(formulas: Formulas, node: ast.Expr) -> MembersOf:
    match node:
        case ast.Name() | ast.Subscript():
            return formulas.reference(node, "set")
        case ast.Range():
            return _range(formulas, node)
        case ast.Collection():
            return _listed(formulas, node)
        case ast.Each():
            over = loop(formulas, node.loop)
            item = _member(over.inside, node.body)
            return lambda at: {item(at): None for _ in over.steps(at)}
    raise fault(node.span, "This is not a set.", "Write a set's name, `{A, B, C}` or `1..12`.")


def _range(formulas: Formulas, node: ast.Range) -> MembersOf:
    ends = [(formulas.constant(end, "A range of members"), end) for end in (node.first, node.last)]

    def whole_numbers(at: Indices) -> Members:
        first, last = values = [end(at) for end, _ in ends]
        for value, (_, end) in zip(values, ends, strict=True):
            if value != int(value):
                message = f"A range of members runs over whole numbers, not {number(value)}."
                raise fault(end.span, message, "List other numbers in braces: `{0.5, 1, 1.5}`.")
        if last - first >= size_limits.MEMBERS:
            count = number(last - first + 1)
            message = f"This has {count} members; the limit is {size_limits.MEMBERS:,}."
            raise TooLarge([Diagnostic(node.span, message, "Use a shorter range.")])
        formulas.scope.spend(max(0, int(last - first)), node.span)
        return dict.fromkeys(range(int(first), int(last) + 1))

    return whole_numbers


def _member(formulas: Formulas, node: ast.Expr) -> Formula:
    formula = formulas.value(node)

    def checked(at: Indices) -> Member:
        if isinstance(value := formula(at), Sum):
            raise fault(node.span, "A member cannot depend on a variable.")
        return member(value)

    return checked


def written_member(formulas: Formulas, node: ast.Expr) -> Formula:
    """A member in braces, where a bare word stands for itself."""
    if isinstance(node, ast.Name) and node.id not in formulas.indices:
        formulas.scope.written_members.add(word := node.id)
        return lambda _: word
    first = node.operands[0] if isinstance(node, ast.Chain) else None
    if isinstance(first, ast.Name) and first.id not in (*formulas.indices, *formulas.scope.symbols):
        hint = f'Put it in quotes: "{node.span.text}".'
        raise fault(node.span, "A member with a sign in it needs quotes.", hint)
    return _member(formulas, node)


def _listed(formulas: Formulas, node: ast.Collection) -> MembersOf:
    if any(item.key for item in node.items):
        hint = "List the members alone, and give their values as data: `cost[Plants] = {M1: 450}`."
        raise fault(node.span, "A set holds members, not values.", hint)
    items = [(written_member(formulas, item.value), item.span) for item in node.items]

    def distinct(at: Indices) -> Members:
        found: Members = {}
        for item, span in items:
            if (value := item(at)) in found and not formulas.indices:
                raise fault(span, f"`{value}` is in this set twice.", "Remove one of them.")
            found[value] = None
        return found

    return distinct


def loop(formulas: Formulas, node: ast.Loop) -> Loop:
    scope = formulas.scope
    steps: Steps | None = None
    slots: list[str] = []
    fixed: list[Members | None] = []
    if len(formulas.indices) + len(node.binders) > size_limits.NESTING:
        raise fault(node.span, f"This has more than {size_limits.NESTING} indices at once.")
    for binder in node.binders:
        source, known = _source(formulas, binder.members)
        slot = name = binder.index.id if binder.index else f"#{len(formulas.indices)}"
        if binder.index and name in formulas.indices:
            message = f"`{name}` is already an index here; this one hides it."
            if formulas.indices[name].slot in slots:
                raise fault(binder.index.span, f"The index `{name}` is used twice.", "Rename one.")
            scope.diagnostics.append(warning(binder.index.span, message, "Rename one of the two."))
            slot = formulas.indices[name].slot + "'"
        index = Index(slot, binder.members.span.text)
        formulas = formulas.with_index(name, index, 1 if known is None else len(known))
        scope.expect(formulas.repeats, node.span)
        steps = _nest(steps, slot, _charged(formulas, source, known, node))
        slots.append(slot)
        fixed.append(known)
    assert steps is not None
    if node.condition is None:
        return Loop(formulas, steps, slots, fixed)
    test, every = formulas.condition(node.condition), steps
    return Loop(formulas, lambda at: (None for _ in every(at) if test(at)), slots, fixed)


def _source(formulas: Formulas, node: ast.Expr) -> tuple[MembersOf, Members | None]:
    """With the members themselves, if they depend on no index. A faulty set still lets the rest of
    its loop be checked."""
    source = formulas.attempt(lambda: members(formulas, node))
    words = (n.id for n in node.walk() if isinstance(n, ast.Name))
    return source, None if source is failed or any(
        w in formulas.indices for w in words
    ) else source({})


def _charged(
    formulas: Formulas, source: MembersOf, known: Members | None, node: ast.Loop
) -> MembersOf:
    def charged(at: Indices) -> Members:
        found = source(at) if known is None else known
        formulas.scope.spend(len(found), node.span)
        return found

    return charged


def _nest(outer: Steps | None, slot: str, source: MembersOf) -> Steps:
    def steps(at: Indices) -> Iterator[None]:
        for _ in outer(at) if outer else (None,):
            for value in source(at):
                at[slot] = value
                yield None
        at.pop(slot, None)

    return steps
