"""What a future does to the data and the networks: `demand = demand * 1.3`, and `lose Port`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from codemr_lang.building.declarations import entries
from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Indices, Symbol
from codemr_lang.building.overrides import relative
from codemr_lang.building.trees import flat
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, Member, label, member, written
from codemr_lang.model.network import Network, Node
from codemr_lang.phrases import counted, listed, suggestion
from codemr_lang.syntax import ast


def changed(
    outer: Formulas, at: Indices, own: Formulas, symbol: Symbol, change: ast.Change, before: Entry
) -> Entry:
    """Return the maker of a name's entries after a change. `outer` has the future's indices, which
    stand for `at`, and `own` those of the name's head. The name itself reads its former values."""
    former = replace(symbol, values={})
    former.entry = lambda key: before(former.indices_at(key), key)
    assert isinstance(symbol.statement, ast.Definition)
    statement: entries.Data = replace(symbol.statement, value=change.value)
    # The future's indices hide the head's, whose places are still needed for the entry in hand.
    places = [f"#future {n}" for n in range(symbol.arity)]
    if change.head.loop is None:
        clash = own.indices.keys() & outer.indices.keys()
        if clash:
            name = min(clash)
            message = f"`{name}` is an index of this future, and of `{symbol.name}` too."
            raise fault(change.span, message, "Give the future's index another name.")
        inside, statement = relative.reading(own.with_indices(outer.indices, 1), former, statement)
        whole = entries.data(inside, symbol, statement)
        return lambda here, key: whole(at | here, key)
    inside, picked = _picked(outer, at, symbol, change.head.loop)
    inside, statement = relative.reading(inside, former, statement, places)
    formula = entries.finite(inside, statement.value)

    def entry(here: Indices, key: Key) -> object:
        if key not in picked:
            return before(here, key)
        return formula(picked[key] | dict(zip(places, key, strict=True)))

    return entry


def _picked(
    outer: Formulas, at: Indices, symbol: Symbol, head: ast.Loop
) -> tuple[Formulas, dict[Key, Indices]]:
    """Return the entries that subscripts such as `[Wheat]` or `[p, t in Towns]` pick, each with
    what the indices then stand for."""

    def is_a_set(node: ast.Expr) -> bool:
        named = isinstance(node, ast.Name) and node.id not in outer.indices
        found = outer.scope.symbols.get(node.id) if isinstance(node, ast.Name) and named else None
        return found.kind == "set" if found else isinstance(node, ast.Range | ast.Combined)

    looped = tuple(b for b in head.binders if b.index or is_a_set(b.members))
    loop = sets.loop(outer, replace(head, binders=looped)) if looped else None
    inside, bindings = (loop.inside, iter(loop.bindings)) if loop else (outer, iter(()))
    parts = [
        partial(_at_slots, next(bindings).slots)
        if any(binder is other for other in looped)
        else inside.tuple_of(flat([binder.members]), inside.member)
        for binder in head.binders
    ]
    picked, here = {}, dict(at)
    for _ in loop.steps(here) if loop else [None]:
        key = tuple(member(value) for part in parts for value in part(here))
        if len(key) != symbol.arity:
            raise fault(head.span, f"`{symbol.name}` takes {counted(symbol.arity, 'subscript')}.")
        key = symbol.spelled(key, outer.scope.dates, head.span)
        if key in (symbol.keys or ()):
            picked[key] = dict(here)
            continue
        for axis, value in zip(symbol.axes, key, strict=True):
            if value not in axis.members:
                raise fault(head.span, *axis.not_a_member(value))
        if not loop:
            raise fault(head.span, f"There is no entry {label(symbol.name, key)} to change.")
    return inside, picked


def _at_slots(slots: list[str], at: Indices) -> tuple[Member, ...]:
    return tuple(at[slot] for slot in slots)


def stopped_flows(
    formulas: Formulas, at: Indices, networks: list[Network], loss: ast.Lose
) -> Iterator[tuple[Key, Sum]]:
    """Yield each flow that a loss stops, with the key of its entry."""
    parts = loss.part.parts if isinstance(loss.part, ast.Tuple) else (loss.part,)
    if parts[2:]:
        raise fault(loss.part.span, "A lane has two ends.", "Write `lose (Plant, Hub)`.")
    ends = [end for part in parts for end in _ends(formulas, at, networks, part)]
    during = sets.members(formulas, loss.during)(at) if loss.during else None
    hit, seen = False, set[Member]()
    for network in networks:
        for link, own in zip(network.links, network.entries, strict=True):
            if not _touches(ends, link.tail, link.head):
                continue
            hit = True
            if link.flows is None:
                hint = f"Add `carrying` and its flow to each line of {network.name}."
                raise fault(
                    loss.span,
                    f"This loss stops nothing, as {network.name} does not say what flows there.",
                    hint,
                )
            for flow, (_, key) in zip(link.flows, own, strict=True):
                rest = list(key)
                for end in link.tail, link.head:
                    rest.remove(end.member)
                seen.update(rest)
                if during is None or not during.keys().isdisjoint(rest):
                    yield key, flow
    if not hit:
        what = " and ".join(str(min(end, key=str).member) for end in ends)
        where = f"between {what}" if ends[1:] else f"to or from {what}"
        raise fault(loss.part.span, f"No network has a lane {where}.")
    if loss.during and (unknown := [written(m) for m in during or () if m not in seen]):
        hint = "Name periods that the flow has as an index, as in `ship[Plants, Towns, Weeks]`."
        raise fault(
            loss.during.span, f"No flow there is in the period {listed(unknown, 'or')}.", hint
        )


def _touches(ends: list[set[Node]], tail: Node, head: Node) -> bool:
    first, last = ends[0], ends[-1]
    if len(ends) == 1:
        return tail in first or head in first
    return (tail in first and head in last) or (head in first and tail in last)


def _ends(
    formulas: Formulas, at: Indices, networks: list[Network], node: ast.Expr
) -> list[set[Node]]:
    """Return the nodes that `Port`, `p` or `Plants[p]` can mean; for an index over pairs, both."""
    home, inner = (node.name.id, node.indices) if isinstance(node, ast.Subscript) else ("", [node])
    index = formulas.indices.get(node.id) if isinstance(node, ast.Name) else None
    nodes = {n for network in networks for n in network.nodes}
    if not nodes:
        raise fault(
            node.span, "This model has no network to lose a part of.", "Declare one with `network`."
        )
    names, found = formulas.tuple_of(flat(inner), formulas.member)(at), []
    for name in map(member, names):
        own = {n for n in nodes if n.member == name and home in ("", n.set)}
        own = {n for n in own if index and n.set == index.set_name} or own
        if not own:
            known = sorted({str(n.member) for n in nodes if home in ("", n.set)})
            hint = suggestion(str(name), known, f"The nodes are {listed(known)}." if known else "")
            raise fault(
                node.span,
                f"No network has a node `{label(home, (name,)) if home else name}`.",
                hint,
            )
        if len(own) > 1 and len(names) == 1 and not isinstance(node, ast.Tuple):
            full = listed(sorted(f"`{label(n.set, (name,))}`" for n in own), "or")
            raise fault(node.span, f"More than one node is called `{name}`.", f"Write {full}.")
        found.append(own)
    return found
