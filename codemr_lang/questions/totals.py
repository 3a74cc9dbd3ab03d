"""The recovery problem in totals: summed over what the flows are indexed by, such as products.

A sum of constraints holds wherever they all do. Variables that then appear alike everywhere can be
one, for their total. Whole numbers become fractions, and what is not linear is left out. So every
true recovery is one here too, in a problem that is many times smaller.
"""

from collections.abc import Collection, Hashable
from typing import NamedTuple

from codemr_lang.model.editing import variables_in
from codemr_lang.model.expression import Sum, total
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.model.network import Network


class Totals(NamedTuple):
    """The summed constraints, and the groups of variables that are alike in them and in each link's
    whole flow. So the first of a group can stand for its total."""

    constraints: list[Constraint]
    groups: list[list[int]]


def can_be_summed(model: Model, network: Network) -> bool:
    """Tell whether totals are of use. With `over`, they would hide the periods that count."""
    flows = [flow for link in network.links for flow in link.flows or ()]
    linear = all(key >= 0 for flow in flows for key in flow.terms)
    return linear and len(flows) > len(network.links) and not model.stress_of(network).periods


def totals(model: Model, network: Network, copied: Collection[int]) -> Totals:
    """Return the problem of a recovery that chooses the `copied` variables anew."""
    constraints = _summed(model, network, set(copied))
    rows = [c.left for c in constraints] + [total(link.flows or ()) for link in network.links]
    columns: dict[int, list[tuple[int, float]]] = {n: [] for n in copied}
    for at, row in enumerate(rows):
        for n in row.terms.keys() & columns.keys():
            columns[n].append((at, row.terms[n]))
    groups: dict[Hashable, list[int]] = {}
    for n, column in columns.items():
        groups.setdefault(tuple(column), []).append(n)
    return Totals(constraints, [group for column, group in groups.items() if column])


def merged(model: Model, group: list[int]) -> Variable:
    """Return the variable for a group's total."""
    own = [model.variables[n] for n in group]
    low, high = sum(v.low for v in own), sum(v.high for v in own)
    return own[0]._replace(low=low, high=high, integer=False, choices=())


def _summed(model: Model, network: Network, copied: set[int]) -> list[Constraint]:
    nodes = {node.member for node in network.nodes}
    further = {member for link in network.entries for _, key in link for member in key} - nodes
    waived, found = model.stress_of(network).waive, dict[Hashable, Constraint]()
    for c in model.constraints:
        body = c.left - c.right
        curved = Sum({key: 1.0 for key in body.terms if key < 0})
        if c.declaration.name in waived or variables_in(model, [curved, c.when or Sum()]) & copied:
            continue
        key = tuple(member for member in c.key if member not in further)
        kind = c.declaration.name, key, c.relation, c.when and c.when.identity()
        found.setdefault(kind, c._replace(left=Sum(), right=Sum())).left.add(body)
    return [c for c in found.values() if not copied.isdisjoint(c.left.terms)]
