"""Each design's plans and networks in its futures, for as many as the page has room for."""

import math
from typing import Any

from codemr_lang.model.written_out import futures_of
from codemr_lang.questions.futures.report import chance, decisions
from codemr_lang.questions.futures.spread import Realised, outlook, realised
from codemr_lang.reporting.page.blocks import Data
from codemr_lang.reporting.page.networks import Numbered
from codemr_lang.reporting.page.packing import as_json, short
from codemr_lang.results.results import Results
from codemr_lang.shell import quoted
from codemr_lang.solving.scenario import Design, Id

MOST_FUTURES = 1_000
"""Over all designs. A longer menu is of no use, and each takes time."""
_MOST_LINKS = 100_000
"""Over all futures, as each link takes an evaluation."""


def futures(results: Results, room: int) -> Data | None:
    """Return them in about `room` bytes, from the leading design on, and the worst first."""
    model = results.model
    if not model.futures:
        return None
    networks = [Numbered(model, network) for network in model.networks if network.nodes]
    links = sum(len(numbered.network.links) for numbered in networks)
    left = min(MOST_FUTURES, max(1, _MOST_LINKS // max(links, 1)))
    designs: dict[Id, Data] = {}
    for distinct in results.ranked_designs:
        if left <= 0 or room <= 0:
            break
        design, own = distinct.design, list[Data]()
        designs[distinct.id] = {"decides": decisions(model, design), "futures": own}
        room -= len(as_json(designs[distinct.id]))
        for place in [n for n in outlook(model, design).worst_first if n][:left]:
            entry = _future(results, design, place, networks)
            if (room := room - len(as_json(entry))) < 0:
                break
            own.append(entry)
        left -= len(own)
    every = model.futures.every
    last = every[-1].name
    return {"count": len(every) - 1, "last": last, "example": quoted(last), "designs": designs}


def _future(results: Results, design: Design, place: int, networks: list[Numbered]) -> Data:
    model = results.model
    future, values = futures_of(model).every[place], outlook(model, design).values
    own = realised(model, design, place) if networks else None
    return {
        "name": future.name,
        "about": ", ".join(filter(None, [future.description, f"chance {chance(future.chance)}"])),
        "values": [
            [name, _finite(x), _finite(values[0][name])] for name, x in values[place].items()
        ],
        "variables": {n: short(x) for n, x in design.futures[place - 1].items()},
        "networks": [_network(numbered, own) for numbered in networks if own],
    }


def _finite(value: float) -> float | None:
    return short(value) if math.isfinite(value) else None


def _network(numbered: Numbered, own: Realised) -> dict[str, Any]:
    """A future that changes the network's data gets a drawing of its own."""
    network = next(x for x in own.model.networks if x.name == numbered.network.name)
    changed = network is not numbered.network
    numbered = Numbered(own.model, network) if changed else numbered
    flows, usage = numbered.flows(own.evaluation)
    return {
        "usage": [*usage, None, numbered.own_layout(flows, ())],
        "stopped": [numbered.edges[link.tail, link.head] for link in own.stopped(network)],
        "network": numbered.for_all_designs() if changed else None,
    }
