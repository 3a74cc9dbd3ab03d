"""Reads the `place` statements, and gives each network the places of its nodes."""

import re
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.building.names.sets import kind_of
from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import ModelError, fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Member, label
from codemr_lang.model.network import Network, Node, Place
from codemr_lang.phrases import listed, number
from codemr_lang.syntax import ast

_LATITUDE = re.compile(r"(^|_)lat(itude)?s?($|_)", re.IGNORECASE)
_LONGITUDE = re.compile(r"(^|_)(lon|lng|long|longitude)s?($|_)", re.IGNORECASE)


class _Placed(NamedTuple):
    statement: ast.Place
    places: dict[Member, Place]


def place_networks(scope: Scope, statements: list[ast.Place]) -> None:
    """Give its places to each network whose nodes all have one."""
    sets: dict[str, _Placed] = {}
    for node in statements:
        with scope.reporting():
            if earlier := sets.get(node.members.id):
                first = earlier.statement.span, "the first is here"
                message = f"`{node.members.id}` is placed twice."
                raise fault(node.span, message, "Remove one.", first)
            sets[node.members.id] = _Placed(node, _places(scope, node))
    networks = scope.of_kind("network")
    if not sets or len(sets) < len(statements) or any(s.failed for s in networks):
        return
    for symbol in networks:
        with scope.reporting():
            symbol.values[()] = _with_places(scope, symbol.read(()), sets)
    used = {name for s in networks for node in s.read(()).nodes for name in _homes(node, sets)}
    for name, (statement, places) in sets.items():
        if places and name not in used:
            message = f"No network has nodes from `{name}`, so these places are never drawn."
            scope.warn(statement.members.span, message, "Place the sets that a `network` names.")


def _places(scope: Scope, node: ast.Place) -> dict[Member, Place]:
    symbol, width = scope.find(node.members, "set"), scope.widths.of(node.members)
    if symbol.arity or width > 1:
        what = "has an index" if symbol.arity else f"holds {kind_of(width)}"
        hint = "Name a plain set of sites, such as `Depots`."
        raise fault(node.members.span, f"`{symbol.name}` {what}, so it has no places.", hint)
    first, second = (_coordinates(scope, node, table) for table in node.tables)
    if node.tables[0] == node.tables[1]:
        hint = f"Name two tables, as in `at {'x, y flat' if node.flat else 'lat, lon'}`."
        raise fault(node.tables[1].span, f"`{node.tables[1].id}` is given twice.", hint)
    if node.flat:
        return {member: Place(first[member], second[member]) for member in first}
    places = {member: Place(second[member], first[member]) for member in first}
    _check_degrees(scope, node, places)
    return places


def _coordinates(scope: Scope, node: ast.Place, name: ast.Name) -> dict[Member, float]:
    """Return a table's number for each member of the set. It may have further entries."""
    table, over = scope.find(name, "definition"), node.members.id
    if table.failed:
        raise ModelError([])
    members = scope.symbols[over].read(())
    declared = table.declaration.span, "it is declared here"
    hint = f"Declare it as `{name.id}[{over}]`, with a number for each member."
    if table.arity != 1:
        raise fault(name.span, f"`{name.id}` must be a table with one index.", hint, declared)
    if lacking := [member for member in members if (member,) not in table.all_keys()]:
        other = f"is over {table.subscripts[0]}, and " * (table.subscripts[0] != over)
        message = f"`{name.id}` {other}has no entry for {listed(lacking, 'or', most=4)}."
        raise fault(name.span, message, hint, declared)
    found = {}
    for member in members:
        value = table.read((member,))
        value = scope.nominal(value) if isinstance(value, Sum) else value
        if not isinstance(value, int | float):
            what = "depends on a variable" if value is None else "is text"
            message = f"{label(name.id, (member,))} {what}, but a place needs a given number."
            raise fault(name.span, message, "Write it as a decimal, such as -33.87.", declared)
        found[member] = float(value)
    return found


def _check_degrees(scope: Scope, node: ast.Place, places: dict[Member, Place]) -> None:
    north, east = node.tables
    swap = f"The latitude comes first: `place {node.members.id} at {east.id}, {north.id}`."
    flat = "For places on a plane, end the line with `flat`."
    if _LONGITUDE.search(north.id) and _LATITUDE.search(east.id):
        raise fault(north.span.to(east.span), "The latitude and the longitude are swapped.", swap)
    swappable = all(abs(x) <= 90 and abs(y) <= 180 for x, y in places.values())
    for member, (x, y) in places.items():
        if abs(y) > 90:
            entry = f"{label(north.id, (member,))} is {number(y)}"
            hint = "Check that entry. " + flat
            if swappable:
                hint = f"Are the two swapped? The latitude comes first. {flat}"
            raise fault(north.span, f"{entry}, but a latitude lies between -90 and 90.", hint)
        if not -180 <= x <= 360:
            entry = f"{label(east.id, (member,))} is {number(x)}"
            raise fault(east.span, f"{entry}, but a longitude lies between -180 and 360.", flat)
    blank = [member for member, place in places.items() if place == (0, 0)]
    value = getattr(scope.symbols[north.id].statement, "value", None)
    if blank and isinstance(value, ast.Read) and value.default:
        message = f"This puts {listed(blank, most=4)} at 0°, 0°, in the sea off Africa."
        scope.warn(node.span, message, "If `default` has filled blank cells, give them values.")


def _homes(node: Node, sets: dict[str, _Placed]) -> list[str]:
    """Return the placed sets that hold a node. One that only pairs name goes by its name."""
    return [n for n, own in sets.items() if node.set in (n, "") and node.member in own.places]


def _with_places(scope: Scope, network: Network, sets: dict[str, _Placed]) -> Network:
    homes = {node: [sets[name] for name in _homes(node, sets)] for node in network.nodes}
    kinds = {own.statement.flat: own.statement for found in homes.values() for own in found}
    if len(kinds) > 1:
        message = f"`{network.name}` has some nodes in degrees, and these on a plane."
        other = kinds[False].span, "these are in degrees"
        raise fault(kinds[True].span, message, "End both lines with `flat`, or neither.", other)
    if not kinds:
        return network
    for node, found in homes.items():
        if others := [x for x in found if x.places[node.member] != found[0].places[node.member]]:
            message = f"`{node.member}` is one node of {network.name}, but has two places."
            hint = "If they are two sites, give them different names."
            first = found[0].statement.span, "the first is here"
            raise fault(others[0].statement.span, message, hint, first)
    if lacking := [node for node, found in homes.items() if not found]:
        names = listed(dict.fromkeys(node.set or node.member for node in lacking), "or", most=4)
        message = f"`{network.name}` is not drawn as a map, as there is no place for {names}."
        hint = f"Add a line such as `place {lacking[0].set or 'Sites'} at ...`."
        scope.warn(network.declaration.span, message, hint)
        return network
    places = tuple(found[0].places[node.member] for node, found in homes.items())
    return replace(network, places=places, flat=True in kinds)
