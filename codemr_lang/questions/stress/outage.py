"""A loss as the model sees it: which flows stop, and what a recovery must leave as designed."""

from collections.abc import Iterable
from typing import NamedTuple

from codemr_lang.model.editing import variables_in
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model
from codemr_lang.model.network import Network, Node

Flow = tuple[int, int]
"""The position of a link, and of one of its flows: a material, a mode or a period."""


class Outage(NamedTuple):
    """The flows that stop, and the period in which that begins."""

    lost: tuple[Flow, ...]
    start: int = 0


def flows_stopped(
    model: Model, network: Network, links: Iterable[int], start: int, lasting: int | None
) -> set[Flow]:
    """Return the flows of these links that stop. Without periods, that is all of them."""
    periods = model.stress_of(network).periods
    every = ((n, part) for n in links for part in range(len(network.links[n].flows or ())))
    if not periods or lasting is None:
        return set(every)
    return {(n, part) for n, part in every if 0 <= periods.of_flows[n][part] - start < lasting}


def kept_variables(model: Model, network: Network, start: int = 0) -> list[int]:
    """Return the variables that a recovery from a loss in this period must leave as designed."""
    stress = model.stress_of(network)
    names = stress.keep | model.beforehand
    fixed = variables_in(model, (link.when for link in network.links))
    if stress.periods:
        fixed |= {n for n, period in stress.periods.of_variables.items() if period < start}
    return [n for n, v in enumerate(model.variables) if n in fixed or v.declaration.name in names]


def past_definitions(model: Model, network: Network, start: int) -> list[Sum]:
    """Return the definitions of earlier periods that the kept variables do not settle."""
    periods = model.stress_of(network).periods
    return [value for period, value in periods.definitions if period < start] if periods else []


def deliveries(model: Model, network: Network) -> list[Sum]:
    """Return what each sink receives. With periods, it is what it receives in each of them."""
    periods = model.stress_of(network).periods
    received: dict[tuple[Node, int], Sum] = {}
    for n, link in enumerate(network.links):
        for part, flow in enumerate(link.flows or () if link.head in network.sinks else ()):
            period = periods.of_flows[n][part] if periods else 0
            received.setdefault((link.head, period), Sum()).add(flow)
    return list(received.values())
