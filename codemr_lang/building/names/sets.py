"""Turns expressions for sets, and loops over sets, into functions of the indices in scope."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from codemr_lang import size_limits
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import periods
from codemr_lang.building.names.binders import Binding, MembersOf, bind
from codemr_lang.building.names.dates import parts
from codemr_lang.building.names.symbols import Formula, Indices, Scope, TooLarge, failed
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Member, Members, member, written
from codemr_lang.phrases import counted, number, suggestion
from codemr_lang.syntax import ast

Steps = Callable[[Indices], Iterator[object]]

_DATE = re.compile(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}|(19|20)\d\d[-/]\d\d?|\d\d?[-/](19|20)\d\d")


class Loop(NamedTuple):
    """A loop that is ready to run: `steps` sets the indices to each combination in turn."""

    inside: Formulas
    steps: Steps
    bindings: list[Binding]

    @property
    def slots(self) -> list[str]:
        return [slot for binding in self.bindings for slot in binding.slots]


def members(formulas: Formulas, node: ast.Expr) -> MembersOf:
    """Make a formula that gives the members of any kind of set."""
    match node:
        case ast.Name() | ast.Subscript():
            return formulas.reference(node, "set")
        case ast.Range():
            return _range(formulas, node)
        case ast.Collection():
            return _listed(formulas, node)
        case ast.Combined():
            return _combined(formulas, node)
        case ast.Each():
            over = loop(formulas, node.loop)
            item = _member(over.inside, node.body)
            return lambda at: _limited(
                _each_date_once(formulas.scope, {item(at): None for _ in over.steps(at)}, node),
                node,
            )
        case ast.Call() if formulas.scope.widths.built_in(node) == "sorted":
            if node.arguments[1:]:
                raise fault(node.span, "`sorted` takes one set.", "Write members in braces.")
            return in_order(formulas.scope, members(formulas, node.arguments[0]), node)
        case ast.Call() if formulas.scope.widths.built_in(node) in ("sort", "ordered"):
            raise fault(node.function.span, "This is not a set.", "Did you mean `sorted`?")
        case ast.Call(function=ast.Name(id="union" | "intersect" | "except" as word)):
            raise fault(node.span, f"`{word}` stands between its sets.", f"Write `A {word} B`.")
    raise fault(node.span, "This is not a set.", "Write a set's name, `{A, B, C}` or `1..12`.")


def kind_of(width: int) -> str:
    return {1: "single members", 2: "pairs"}.get(width, f"tuples of {width}")


def _limited(found: Members, node: ast.Expr) -> Members:
    if len(found) > size_limits.MEMBERS:
        message = f"This has {len(found):,} members; the limit is {size_limits.MEMBERS:,}."
        raise TooLarge(node.span, message, "Keep only those that the model needs.")
    return found


def _each_date_once(scope: Scope, found: Members, node: ast.Expr) -> Members:
    """Drop the members that spell an earlier one's date in another way."""
    if not scope.dates:
        return found
    kept: Members = {}
    for item in found:
        kept[scope.dates.among(item, kept, node.span)] = None
    return kept


def in_order(scope: Scope, given: MembersOf, node: ast.Expr) -> MembersOf:
    """Make the formula for `sorted(...)` of a set."""

    def made(found: Members) -> tuple[Members, Members]:
        """Sort the set. The set is kept too, so that its id is not reused."""
        scope.spend(len(found), node.span)
        for column in zip(*map(parts, found), strict=True):
            _require_dates_alone(scope, column, node.span)
        order = scope.dates.settled(lambda days: periods.in_order(found, days), found, node.span)
        return found, dict.fromkeys(order)

    def ordered(at: Indices) -> Members:
        found = given(at)
        return scope.once(("sorted", id(found)), lambda: made(found))[1]

    return ordered


def _require_dates_alone(scope: Scope, column: tuple[Member, ...], span: Span) -> None:
    """Refuse a non-date among dates, as all would be sorted as text. 2011-12 may be a label."""
    others = [m for m in column if m not in scope.dates]
    dated = (m for m in column if m in scope.dates and not re.fullmatch(r"\d{4}.\d\d", str(m)))
    if others and (date := next(dated, None)):
        message = f"`{others[0]}` is no date, so it cannot be sorted among dates such as `{date}`."
        raise fault(span, message, "Correct it, or leave it out with `except`.")


def _combined(formulas: Formulas, node: ast.Combined) -> MembersOf:
    left, right = members(formulas, node.left), members(formulas, node.right)
    widths = formulas.width(node.left), formulas.width(node.right)
    if all(widths) and widths[0] != widths[1]:
        raise fault(node.span, "This joins {} with {}.".format(*map(kind_of, widths)))

    def combined(at: Indices) -> Members:
        first, second = left(at), right(at)
        formulas.scope.spend(len(first) + len(second) * (node.operator == "union"), node.span)
        if node.operator == "union":
            return _limited(_each_date_once(formulas.scope, first | second, node), node)
        if dates := formulas.scope.dates:
            second = {dates.among(item, first, node.span): None for item in second}
        return {item: None for item in first if (item in second) == (node.operator == "intersect")}

    return combined


def _range(formulas: Formulas, node: ast.Range) -> MembersOf:
    if isinstance(node.first, ast.Text):
        hint = "List the members in braces, or read them from a file."
        raise fault(node.span, "A range of members runs over whole numbers.", hint)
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
            raise TooLarge(node.span, message, "Use a shorter range.")
        formulas.scope.spend(max(0, int(last - first)), node.span)
        return dict.fromkeys(range(int(first), int(last) + 1))

    return whole_numbers


def _member(formulas: Formulas, node: ast.Expr) -> Formula:
    if isinstance(node, ast.Tuple):
        return formulas.tuple_of(node.parts, lambda part: _member(formulas, part))
    if formulas.width_of_member(node) > 1:
        return formulas.tuple_of([node], formulas.value)
    formula = formulas.value(node)

    def checked(at: Indices) -> Member:
        if isinstance(value := formula(at), Sum):
            raise fault(node.span, "A member cannot depend on a variable.")
        return member(value)

    return checked


def written_member(formulas: Formulas, node: ast.Expr) -> Formula:
    """Make the formula for a member or a tuple in braces, where a bare word stands for itself."""
    if isinstance(node, ast.Tuple):
        return formulas.tuple_of(node.parts, lambda part: written_member(formulas, part))
    if isinstance(node, ast.Name) and node.id not in formulas.indices:
        formulas.scope.written_members.add(word := node.id)
        return lambda _: word
    first = node.operands[0] if isinstance(node, ast.Chain) else None
    unknown = isinstance(first, ast.Name) and formulas.is_word(first)
    if unknown or (_DATE.fullmatch(node.span.text) and first):
        hint = f'Put it in quotes: "{node.span.text}".'
        raise fault(node.span, "A member with a sign in it needs quotes.", hint)
    return _member(formulas, node)


def learn_dates(scope: Scope, nodes: list[ast.Expr]) -> None:
    """Note dates that are listed together, so that 25/1/2025 tells what 1/2/2025 is."""
    texts = {n.value: n.span for node in nodes for n in node.walk() if isinstance(n, ast.Text)}
    scope.dates.learn(texts, texts.__getitem__)


def _listed(formulas: Formulas, node: ast.Collection) -> MembersOf:
    if any(item.key for item in node.items):
        hint = "List the members alone, and give their values as data: `cost[Plants] = {M1: 450}`."
        raise fault(node.span, "A set holds members, not values.", hint)
    for item in node.items:
        if (width := formulas.width_of_member(item.value)) != (first := formulas.width(node)):
            message = f"This has {counted(width, 'part')}, but the set holds {kind_of(first)}."
            raise fault(item.span, message)
    items = [(written_member(formulas, item.value), item.span) for item in node.items]
    learn_dates(formulas.scope, [item.value for item in node.items])

    def distinct(at: Indices) -> Members:
        found: Members = {}
        for item, span in items:
            value = formulas.scope.dates.among(item(at), found, span)
            if value in found and not formulas.indices:
                message = f"`{written(value)}` is in this set twice."
                raise fault(span, message, "Remove one of them.")
            found[value] = None
        return found

    return distinct


def loop(formulas: Formulas, node: ast.Loop) -> Loop:
    """Prepare a loop such as `i in Plants, (i, j) in Lanes if open[i]`."""
    steps: Steps | None = None
    bindings: list[Binding] = []
    if len(formulas.indices) + len(node.binders) > size_limits.NESTING:
        raise fault(node.span, f"This has more than {size_limits.NESTING} indices at once.")
    require_brackets(formulas, node)
    for position, binder in enumerate(node.binders):
        binding = bind(formulas, node, position, *_source(formulas, binder.members), bindings)
        formulas = formulas.with_indices(binding.indices, binding.size)
        formulas.scope.expect(formulas.repeats, node.span)
        steps = _nest(steps, binding)
        bindings.append(binding)
    assert steps is not None
    if node.condition is None:
        return Loop(formulas, steps, bindings)
    test, every = formulas.condition(node.condition), steps
    return Loop(formulas, lambda at: (None for _ in every(at) if test(at)), bindings)


def require_brackets(formulas: Formulas, node: ast.Loop) -> None:
    """Refuse `i, j in Lanes`, which would read as a set called i and one index."""
    bare: list[ast.Name] = []
    for binder in node.binders:
        if bare and isinstance(binder.index, ast.Name):
            names, over = [name.id for name in (*bare, binder.index)], binder.members.span.text
            meant = ", ".join(f"{name} in {over}" for name in names)
            if formulas.width(binder.members) > 1:
                meant = f"({', '.join(names)}) in {over}"
            message = f"`{names[0]}` is no set, and has no `in` of its own."
            raise fault(bare[0].span.to(binder.span), message, f"Did you mean `{meant}`?")
        word = binder.members
        if not binder.index and formulas.is_word(word) and isinstance(word, ast.Name):
            known = word.id in formulas.scope.broken or suggestion(word.id, formulas.scope.symbols)
            bare = [] if known else [*bare, word]
        else:
            bare = []


def _source(formulas: Formulas, node: ast.Expr) -> tuple[MembersOf, Members | None]:
    """Return a set's formula, and its members if they depend on no index. A faulty set still lets
    the rest of its loop be checked."""
    source = formulas.attempt(lambda: members(formulas, node))
    varies = source is failed or formulas.reads_index(node)
    return source, None if varies else source({})


def _nest(outer: Steps | None, binding: Binding) -> Steps:
    source, slots = binding.source, binding.slots

    def steps(at: Indices) -> Iterator[None]:
        for _ in outer(at) if outer else (None,):
            if len(slots) == 1:
                slot = slots[0]
                for value in source(at):
                    at[slot] = value
                    yield None
            else:
                for values in source(at):
                    at.update(zip(slots, values))  # noqa: B905 (strict would slow the hottest loop)
                    yield None
        for slot in slots:
            at.pop(slot, None)

    return steps
