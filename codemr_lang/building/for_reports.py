"""What reports call things: the definitions, the named parts of goals, and each index.

These only point at sums that the expansion has made, so they cost next to nothing.
"""

from collections import Counter
from collections.abc import Iterator

from codemr_lang.building.expander import Expander
from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.building.site_subscripts import site_subscripts
from codemr_lang.building.trees import flat
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Axis, Key, label
from codemr_lang.model.model import Definition, Flow, Goal, Names, Part
from codemr_lang.model.network import Network
from codemr_lang.syntax import ast


def names(expander: Expander, decided: set[str]) -> Names:
    """Collect the definitions, goal parts and headings. `decided` names depend on the design."""
    reported = [s for s in expander.scope.of_kind("variable", "definition") if s.name in decided]
    return Names(
        {s.name: _definition(s) for s in reported if s.kind == "definition"},
        {
            goal.name: parts
            for s in expander.scope.of_kind("goal")
            for key, goal in s.values.items()
            if (parts := _parts(expander, s, key))
        },
        {s.name: _indices(expander.scope, s) for s in reported},
        {s.name: site_subscripts(expander.scope, s) for s in expander.scope.of_kind("network")},
    )


def flows(expander: Expander) -> Iterator[Flow]:
    """Yield each name that one group's statements read from another group."""
    symbols = expander.scope.symbols
    for symbol in symbols.values():
        node, reader = symbol.statement, symbol.declaration.group
        reads = list(expander.reads[symbol.name])
        if isinstance(node, ast.Network):  # `carrying` labels the edges and decides nothing
            reads = [lane.when.id for lane in node.lanes]
        shares = node.shares if isinstance(node, ast.Variable) else None
        for other in (symbols[name] for name in reads):
            source = other.declaration.group
            if not source or not reader or source == reader or other.kind in ("set", "function"):
                continue
            if shares and other.name == ast.name_of(shares).id:
                yield Flow(source, reader, other.name, "shared variable")
            elif any(isinstance(v, Sum | Goal | Network) for v in other.values.values()):
                yield Flow(source, reader, other.name, "variable")
            else:
                yield Flow(source, reader, other.name, "data")


def _definition(symbol: Symbol) -> Definition:
    """List the entries in the order of their sets, whichever was worked out first."""
    values = symbol.values
    entries = {key: values[key] for key in symbol.keys or () if type(values[key]) is not str}
    return Definition(symbol.declaration, entries)


def _parts(expander: Expander, symbol: Symbol, key: Key) -> tuple[Part, ...]:
    """Split a goal into its named terms. One that is just a definition has the parts of that."""
    while True:
        assert isinstance(symbol.statement, ast.Goal | ast.Definition)
        terms = list(_terms(symbol.statement.value, 1))
        named = [
            (sign, *found) for sign, node in terms if (found := _named(expander, symbol, key, node))
        ]
        if terms[1:]:
            return tuple(_part(*one) for one in named)
        if not named:
            return ()
        sign, symbol, entry = named[0]
        if sign < 0 or entry is None or symbol.kind != "definition":
            return ()
        if not isinstance(symbol.values[key := entry], Sum):
            return ()


def _terms(node: ast.Expr, sign: int) -> Iterator[tuple[int, ast.Expr]]:
    if isinstance(node, ast.Negative):
        yield from _terms(node.operand, -sign)
    elif isinstance(node, ast.Chain) and node.operators[0] in "+-":
        for operator, operand in zip(("+", *node.operators), node.operands, strict=True):
            yield from _terms(operand, -sign if operator == "-" else sign)
    else:
        yield sign, node


def _named(
    expander: Expander, reader: Symbol, key: Key, node: ast.Expr
) -> tuple[Symbol, Key | None] | None:
    """Return the symbol and key that a term of the reader stands for. None is for all keys."""
    formulas = expander.inside[reader]
    each = _summed(node)
    node = each.body if each else node
    if not isinstance(node, ast.Name | ast.Subscript):
        return None
    name = ast.name_of(node).id
    symbol = None if name in formulas.indices else expander.scope.symbols.get(name)
    if symbol is None or symbol.kind not in ("definition", "variable"):
        return None
    if each:
        whole = _covers(each, symbol, set(formulas.indices))
        return (symbol, None) if whole else None
    entry = formulas.key(symbol, node)(reader.indices_at(key))
    return (symbol, entry) if isinstance(symbol.values.get(entry), Sum | float | int) else None


def _summed(node: ast.Expr) -> ast.Each | None:
    match node:
        case ast.Call(function=ast.Name(id="sum"), arguments=(ast.Each() as each,)):
            return each
    return None


def _covers(each: ast.Each, symbol: Symbol, outer: set[str]) -> bool:
    """Tell whether a sum runs once over every entry, as `cost[j] for j in Plants` does."""
    head, binders = symbol.statement.head.loop, each.loop.binders
    if not head or each.loop.condition or not isinstance(each.body, ast.Subscript):
        return False
    indices = flat(binder.index for binder in binders if binder.index)
    fresh = {index.id for index in indices if isinstance(index, ast.Name)} - outer
    return (
        len(fresh) == len(indices)
        and all(binder.index for binder in binders)
        and indices == list(each.body.indices)
        and all(isinstance(b.members, ast.Name) for b in binders)
        and [b.members for b in binders] == [b.members for b in head.binders]
    )


def _part(sign: int, symbol: Symbol, key: Key | None) -> Part:
    entries = tuple(symbol.values.values()) if key is None else (symbol.values[key],)
    return Part(label(symbol.name, key or ()), symbol.declaration.description, sign, entries)


def _indices(scope: Scope, symbol: Symbol) -> tuple[str, ...]:
    """Return a heading for each subscript: its set, with a number where that comes up again."""
    axes = iter(symbol.axes)
    found = [
        _place(scope, next(axes), place, part.width)
        for part in symbol.parts
        for place in range(part.width)
    ]
    counts, seen = Counter(found), Counter[str]()
    headings = []
    for name in found:
        seen[name] += 1
        headings.append(f"{name} {seen[name]}" if counts[name] > 1 else name)
    return tuple(headings)


def _place(scope: Scope, axis: Axis, place: int, width: int) -> str:
    """Name one subscript. One side of a set of pairs goes by its column in a file, or by the only
    set that has all its members, unless those are numbers and could match by chance."""
    if width > 1:
        node = scope.symbols[axis.name].statement if axis.name in scope.symbols else None
        read = scope.widths.unsorted(node.value) if isinstance(node, ast.Set) else None
        if isinstance(read, ast.Read) and isinstance(column := read.columns[place], ast.Text):
            return column.value
        homes = [s for s in scope.written_sets() if axis.members.keys() <= s.members.keys()]
        if len(homes) == 1 and all(isinstance(member, str) for member in axis.members):
            return homes[0].name
    return " ".join(axis.name.split())
