"""What a design decides for each site and each lane of a network, in the words of its pictures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

from codemr_lang.model.declaration import Declaration
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.members import Key, label
from codemr_lang.model.model import Model, Variable
from codemr_lang.model.network import Homes, Network, Node
from codemr_lang.phrases import listed, readable
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.tolerances import NOISE

_MOST_ENTRIES = 3
"""A variable with more than this that are not 0, at any one site or lane, is left out."""

Owner = tuple[Node, ...]
"""One node for a site, or two for a lane."""


@dataclass(frozen=True)
class Decisions:
    """The lines of text for each site and each lane in use. The keys explain them, and `left_out`
    names the variables that have none."""

    sites: dict[Node, list[str]] = field(default_factory=dict)
    lanes: dict[Pair, list[str]] = field(default_factory=dict)
    site_key: str = ""
    lane_key: str = ""
    left_out: str = ""


class _Shared(NamedTuple):
    """A variable of sites or of lanes. Each entry is a position in the model, under the members
    of the `further` subscripts."""

    declaration: Declaration
    binary: bool
    further: list[str]
    entries: dict[Owner, dict[Key, int]]

    @property
    def meaning(self) -> str:
        name = label(self.declaration.name, tuple(self.further))
        reading = "named where it is 1" if self.binary else "zeros left out" * bool(self.further)
        about = "; ".join(filter(None, [self.declaration.description, reading]))
        return f"{name} ({about})" if about else name

    def lines(self, values: dict[Key, float], bare: bool) -> list[str]:
        """Word these entries. A `bare` choice among names, alone on its lane, needs no name."""
        name = self.declaration.name
        if not self.binary:
            return [f"{label(name, key)} {readable(value)}" for key, value in values.items()]
        if not self.further or not values:
            return [name] if values else []
        chosen = " + ".join("/".join(map(str, key)) for key in values)
        bare = bare and all(isinstance(member, str) for key in values for member in key)
        return [chosen if bare else f"{name}: {chosen}"]


class SharedVariables:
    """The variables that share a network's subscripts, sorted once by site and by lane."""

    def __init__(self, model: Model, network: Network) -> None:
        self._nodes = set(network.nodes)
        self._pairs = {(link.tail, link.head) for link in network.links}
        homes = model.names.homes.get(network.name, {})
        self._flows = {carried.declaration.name for carried in network.carried}
        totals = {carried.declaration.name for carried in network.carried if not carried.summed}
        own: dict[str, dict[int, Variable]] = {name: {} for name in homes if name not in totals}
        for at, variable in enumerate(model.variables):
            if variable.declaration.name in own:
                own[variable.declaration.name][at] = model.declared.get(at, variable)
        self._shared: list[_Shared] = []
        self._homeless: list[str] = []
        for name, variables in own.items():
            if found := self._sorted(variables, homes[name], model.names.indices[name]):
                self._shared.append(found)
            elif variables:
                self._homeless.append(name)

    def _sorted(
        self, variables: dict[int, Variable], homes: Homes, headings: tuple[str, ...]
    ) -> _Shared | None:
        """Sort a variable's entries by site, or by lane if two of its subscripts are sites."""
        places = [at for at, sets in enumerate(homes) if sets]
        for ends in permutations(places, min(2, len(places))):
            further = [at for at in range(len(homes)) if at not in ends]
            entries: dict[Owner, dict[Key, int]] = {}
            for position, variable in variables.items():
                key = variable.key
                owners = list(self._owners(*([Node(s, key[n]) for s in homes[n]] for n in ends)))
                if owners[1:]:
                    return None
                if owners:
                    entries.setdefault(owners[0], {})[tuple(key[n] for n in further)] = position
            if entries:
                binary = all(v.binary or set(v.choices) == {0, 1} for v in variables.values())
                return _Shared(
                    variable.declaration, binary, [headings[n] for n in further], entries
                )
        return None

    def _owners(self, tails: list[Node], heads: list[Node] | None = None) -> Iterator[Owner]:
        if heads is None:
            return ((node,) for node in tails if node in self._nodes)
        return ((tail, head) for tail in tails for head in heads if (tail, head) in self._pairs)

    def decided(self, design: Evaluation, in_use: list[Pair]) -> Decisions:
        """Word a design's values. Lanes that are not in use have none, and a site without an edge
        in use has only those that are not 0."""
        live: set[Owner] = {*in_use, *((node,) for pair in in_use for node in pair)}
        shown, crowded = [], []
        for shared in self._shared:
            values = _values(shared, design, live)
            if any(len(own) > _MOST_ENTRIES for own in values.values()):
                crowded.append(shared.declaration.name)
            elif values:
                shown.append((shared, values))
        variables = Counter(owner for _, values in shown for owner in values)
        sites, lanes = dict[Node, list[str]](), dict[Pair, list[str]]()
        of_sites, of_lanes = dict[str, None](), dict[str, None]()
        for shared, values in shown:
            for owner, own in values.items():
                is_lane = len(owner) == 2
                (of_lanes if is_lane else of_sites)[shared.meaning] = None
                if not (lines := shared.lines(own, bare=is_lane and variables[owner] == 1)):
                    continue
                if is_lane:
                    lanes.setdefault((owner[0], owner[1]), []).extend(lines)
                else:
                    sites.setdefault(owner[0], []).extend(lines)
        crowded = [name for name in crowded if name not in self._flows]  # their totals are shown
        left_out = [
            _sentence("Not shown, with too many entries for a site or a lane", crowded),
            _sentence("Not shown, as they belong to no one site or lane", self._homeless),
        ]
        keys = _sentence("At sites", [*of_sites], 30), _sentence("On lanes", [*of_lanes], 30)
        return Decisions(sites, lanes, *keys, " ".join(filter(None, left_out)))


def _values(shared: _Shared, design: Evaluation, live: set[Owner]) -> dict[Owner, dict[Key, float]]:
    """Return the entries to be written. A 0 is among them only as a lone amount in a live place."""
    largest = max(abs(design.values[at]) for own in shared.entries.values() for at in own.values())
    dust = 0.5 if shared.binary else NOISE * largest
    found: dict[Owner, dict[Key, float]] = {}
    for owner, entries in shared.entries.items():
        own = {key: x for key, at in entries.items() if abs(x := design.values[at]) > dust}
        if owner in live:
            found[owner] = own if own or shared.binary or shared.further else {(): 0.0}
        elif own and len(owner) == 1:
            found[owner] = own
    return found


def _sentence(opening: str, items: list[str], most: int = 8) -> str:
    return f"{opening}: {listed(items, most=most)}." if items else ""
