"""How a design fares over the futures: each quantity's value in each, and one future in full."""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from codemr_lang.diagnostics import misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, keys_in
from codemr_lang.model.futures import PLAN, STOPS, Future, Overall
from codemr_lang.model.model import Definition, Model
from codemr_lang.model.network import Link, Network
from codemr_lang.model.written_out import arguments, evaluations, futures_of
from codemr_lang.phrases import listed, suggestion
from codemr_lang.results.definitions import value_of
from codemr_lang.solving.scenario import Design
from codemr_lang.tolerances import FEASIBLE


class Spread(NamedTuple):
    """A quantity that `expected` or the like is taken of, with its value in the plan and then in
    each future. A comparison is 1 where it holds, and 0 where it fails."""

    uses: list[Overall]
    values: list[float]
    chances: list[float]

    @property
    def name(self) -> str:
        return self.uses[0].name

    @property
    def is_comparison(self) -> bool:
        return self.uses[0].kind == "chance"

    @property
    def harm(self) -> int:
        """1 if more of it is worse, -1 if less is, and 0 if the model does not tell."""
        aims = {use.aimed for use in self.uses}
        ways = aims if any(aims) else {use.wanted for use in self.uses}
        return ("down" in ways) - ("up" in ways)

    @property
    def mean(self) -> float:
        return math.fsum(self.values[n] * self.chances[n] for n in self.likely)

    @property
    def likely(self) -> list[int]:
        """The places of the futures that have a chance."""
        return [n for n, chance in enumerate(self.chances) if chance > 0]

    @property
    def worst_first(self) -> list[int]:
        """Those places, from the worst. Without a `harm`, they run from the highest."""
        sign = self.harm or 1
        return sorted(self.likely, key=lambda n: (-sign * self.values[n], -self.chances[n]))

    @property
    def ends(self) -> tuple[float, float]:
        values = [self.values[n] for n in self.likely]
        return min(values), max(values)

    @property
    def varies(self) -> bool:
        return not math.isclose(*self.ends, rel_tol=FEASIBLE)

    def reached_with(self, chance: float) -> float:
        """Return the least value that is not exceeded with at least this chance."""
        for n in sorted(self.likely, key=self.values.__getitem__):
            if (chance := chance - self.chances[n]) <= FEASIBLE:
                break
        return self.values[n]


class Outlook(NamedTuple):
    """A design over all futures. The `spreads` that goals read come first. `values` has the
    definitions without an index, for the plan and then for each future."""

    spreads: list[Spread]
    values: list[dict[str, float]]

    @property
    def worst_first(self) -> list[int]:
        """The places of the plan and of all futures: the worst for each quantity, and then the
        rest as the first quantity ranks them."""
        orders = [spread.worst_first for spread in self.spreads if spread.harm and spread.varies]
        worst = (order[0] for order in orders)
        first = orders[0] if orders else []
        return list(dict.fromkeys([*worst, *first, *range(len(self.values))]))


_OUTLOOKS: WeakKeyDictionary[Design, Outlook] = WeakKeyDictionary()


def outlook(model: Model, design: Design) -> Outlook:
    """Return a finished design's outlook. It is worked out once, as futures may be thousands."""
    if design not in _OUTLOOKS:
        _OUTLOOKS[design] = _outlook(model, design)
    return _OUTLOOKS[design]


def _outlook(model: Model, design: Design) -> Outlook:
    futures, values = futures_of(model), list[dict[str, float]]()
    singles = [name for name, own in model.names.definitions.items() if () in own.entries]
    common = _over_all_futures(model, design)

    def noted(at: Evaluation) -> Evaluation:
        own = at.model.names.definitions | common
        values.append({name: value_of(at, own[name].entries[()]) for name in singles})
        return at

    each = evaluations(model, list(design.variables.values()), design.futures)
    found = zip(futures.overall, arguments(model, map(noted, each)), strict=True)
    read = keys_in((goal.value for goal in model.goals), model.operations)
    spreads, chances = dict[str, Spread](), futures.chances
    for use, own in sorted(found, key=lambda pair: pair[0].key not in read):
        tidy = [float(f"{value:.12g}") for value in own]  # so that equal futures rank as equal
        spreads.setdefault(use.name, Spread([], tidy, chances)).uses.append(use)
    return Outlook(list(spreads.values()), values)


def _over_all_futures(model: Model, design: Design) -> dict[str, Definition]:
    """Return the definitions that read `expected` or the like, as numbers. They have one value,
    whichever future comes true."""
    plan, found = Evaluation.by_label(model, design.variables, design.overall), {}
    for name, own in model.names.definitions.items():
        sums = (entry for entry in own.entries.values() if isinstance(entry, Sum))
        if not keys_in(sums, model.operations).isdisjoint(design.overall):
            entries = {key: value_of(plan, entry) for key, entry in own.entries.items()}
            found[name] = Definition(own.declaration, dict(entries))
    return found


class Realised(NamedTuple):
    """A design once one future has come true: an ordinary model, and a design of it."""

    future: Future
    model: Model
    design: Design
    evaluation: Evaluation

    def stopped(self, network: Network) -> list[Link]:
        """Return the links in use on which this future stops a flow, in some period at least."""
        stops = {c.left.identity() for c in self.future.constraints.get(STOPS, ())}
        return [
            link
            for link in (network.links if stops else ())
            if self.evaluation.of(link.when) > 0.5
            and any(flow.terms and flow.identity() in stops for flow in link.flows or ())
        ]


def realised(model: Model, design: Design, place: int) -> Realised:
    """Return the design in the future at this place, where 0 is the plan."""
    futures = futures_of(model)
    future, plan = futures.every[place], list(design.variables.values())
    chosen = replace(futures, every=(futures.every[0], future) if place else (future,))
    plans = [design.futures[place - 1]] if place else []
    *_, at = evaluations(replace(model, futures=chosen), plan, plans)
    definitions = at.model.names.definitions | _over_all_futures(model, design)
    own = replace(at.model, names=replace(at.model.names, definitions=definitions))
    own = replace(own, networks=tuple(map(_placed, own.networks, model.networks)))
    values = dict(zip(design.variables, at.values, strict=False))
    return Realised(future, own, Design(values, {}), at)


def _placed(network: Network, planned: Network) -> Network:
    """Return a future's network with what only the plan's knows: its places, and its use of RI."""
    if network is planned:
        return network
    places = dict(zip(planned.nodes, planned.places, strict=False))
    known = (
        tuple(places[node] for node in network.nodes) if places.keys() >= {*network.nodes} else ()
    )
    return replace(network, places=known, flat=planned.flat, uses_ri=planned.uses_ri)


def place_of(model: Model, name: str) -> int:
    """Return the place of the future that a user names. Spaces and quotes do not matter."""
    if not model.futures:
        raise misuse("This model has no futures.", "Declare one with `future`, under Given.")
    names = [future.name for future in model.futures.every]
    if name in names:
        return names.index(name)
    bare = [_bare(known) for known in names]
    if _bare(name) in bare:
        return bare.index(_bare(name))
    if name == "plan":
        return names.index(PLAN)
    if own := [known for known in names if known.startswith(f"{name}[")]:
        hint = f"Name one of them: {listed(own, 'or', 5)}."
        raise misuse(f"`{name}` stands for futures with an index.", hint)
    hint = suggestion(name, names, f"It has {listed(names[1:])}.")
    raise misuse(f"The model has no future `{name}`.", hint)


def _bare(name: str) -> str:
    return "".join(name.split()).replace('"', "").replace("'", "")


def listed_places(model: Model) -> range:
    """Return the places that a list of all futures has: the plan's too, if it has a chance."""
    every = futures_of(model).every
    return range(0 if every[0].chance else 1, len(every))
