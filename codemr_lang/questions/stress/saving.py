"""Saves losses and recoveries as `stress.json`, and checks saved ones against their networks."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from codemr_lang.data.codec import Json, Saved, encode
from codemr_lang.model import what_if
from codemr_lang.model.measures import SHARES
from codemr_lang.model.members import label
from codemr_lang.model.model import Model
from codemr_lang.model.network import Network, Node
from codemr_lang.questions.question import Saving
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.results.results import Results
from codemr_lang.results.saved import goal_names

FILE = "stress.json"


def stress_json(model: Model, stressed: Iterable[Stressed]) -> Json:
    """Return what `stress.json` holds, and `msn stress --json` prints."""
    designs = [
        {
            "id": s.id,
            **{share: s.worst(share) for share in SHARES},
            "single_points": s.single_points,
            **encode(s),
            "disruptions": [encode(d) | {"undelivered": s.undelivered(d)} for d in s.disruptions],
        }
        for s in stressed
    ]
    return {**what_if.as_json(model), "designs": designs}


def _open(results: Results, file: Saved) -> list[Stressed]:
    networks = {network.name: _SavedNetwork(network) for network in results.model.networks}
    solved = {number for design in results.all_designs for number in design.scenarios}
    found = []
    for saved in file["designs"].entries():
        network = networks[saved["network"].one_of(networks, "a network of the model")]
        for scenario in saved["scenarios"].entries(least=1):
            scenario.one_of(solved, "a scenario with a design")
        losses = [network.open_loss(loss, results.model) for loss in saved["disruptions"].entries()]
        found.append(replace(saved.having(disruptions=[]).read(Stressed), disruptions=losses))
    return found


class _SavedNetwork:
    """Today's name for each node and edge of a network, by each name that a run may have saved."""

    def __init__(self, network: Network) -> None:
        self.network, name = network, network.node_name
        self.nodes, self.edges, pairs = dict[str, str](), dict[str, str](), {}
        for saved in (_first_names(network).__getitem__, name):
            self.nodes |= {saved(node): name(node) for node in network.nodes}
            for tail, head, *_ in network.links:
                self.edges[f"{saved(tail)} -> {saved(head)}"] = f"{name(tail)} -> {name(head)}"
                pairs[f"{saved(tail)} <-> {saved(head)}"] = f"{name(tail)} <-> {name(head)}"
        self.losses = pairs | self.nodes | self.edges

    def open_loss(self, saved: Saved, model: Model) -> Disruption:
        found, name = saved.read(Disruption), self.network.name
        for lost in saved["lost"].entries(least=1):
            lost.one_of(self.losses, f"a node or an edge of {name}")
        for node in saved["cut_off"].entries():
            node.one_of(self.nodes, f"a node of {name}")
        if not self.network.why_no_shares:
            saved["immediate"].read(float)
            saved["recovered"].number(0, 1)
        elif share := saved.get("immediate") or saved.get("recovered"):
            raise share.unlike("null")
        if goals := saved.get("goals"):
            goals.table(goal_names(model))
        if flows := saved.get("flows"):
            flows.keys(self.edges, f"an edge of {name}")
        return replace(
            found,
            lost=[self.losses[lost] for lost in found.lost],
            cut_off=[self.nodes[node] for node in found.cut_off],
            flows=found.flows and {self.edges[edge]: flow for edge, flow in found.flows.items()},
        )


def _first_names(network: Network) -> dict[Node, str]:
    """The first release wrote the set before all its members, if one of them shared its name."""
    counts = Counter(node.member for node in network.nodes)
    sets = {node.set for node in network.nodes if counts[node.member] > 1}
    return {n: label(n.set, (n.member,)) if n.set in sets else str(n.member) for n in network.nodes}


SAVING = Saving(
    lambda results: stress_json(results.model, results.stressed) if results.stressed else {},
    _open,
    file=FILE,
    hint="Delete this file; `msn stress` writes it again.",
)
