"""Two designs side by side: what differs in their models, their goals and their choices."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from codemr_lang.building.contents import Contents
from codemr_lang.model.graph import graph_of
from codemr_lang.model.members import Member
from codemr_lang.model.model import Goal, Model
from codemr_lang.model.network import Network
from codemr_lang.results.compared_futures import ComparedFutures, compared_futures
from codemr_lang.results.definitions import breakdowns
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Id
from codemr_lang.tolerances import LAST_DIGITS, NOISE


@dataclass(frozen=True)
class Side:
    """One of the two designs. `chosen` says why it is this one, if none was asked for."""

    run: str
    model: str
    design: Id
    status: str
    chosen: str
    overrides: list[str]
    caveats: list[dict[str, str]]


@dataclass(frozen=True)
class Change:
    """None stands for what one side does not have."""

    name: str
    first: Member | None
    second: Member | None

    @property
    def amount(self) -> float:
        if isinstance(self.first, str) or isinstance(self.second, str):
            return 0.0
        return (self.second or 0) - (self.first or 0)


@dataclass(frozen=True)
class GoalChange(Change):
    description: str
    verdict: Literal["better", "worse", "same", ""]
    """Empty unless both sides have the goal, with one aim and one meaning."""


@dataclass(frozen=True)
class Entries:
    """The `changes` among the `count` entries of one name, largest first. `factor` is given if
    all of them are multiplied by it."""

    name: str
    count: int
    changes: list[Change]
    factor: float | None = None


@dataclass(frozen=True)
class Members:
    """Those that only the second side has, and those that only the first has."""

    name: str
    added: list[str]
    removed: list[str]
    shared: int


@dataclass(frozen=True)
class NetworkChange:
    """A site is in use if it has a link. `flows` are by link, with the largest change first."""

    name: str
    sites: Members
    links: Members
    flows: list[Change]
    carrying: list[str]


@dataclass(frozen=True)
class Comparison:
    """`formulas` names the declarations that are written differently, and `settings` tells whether
    priorities, weights or the Explore block are. `choices` are the binary variables, by the
    entries that are 1, except those that only switch links."""

    first: Side
    second: Side
    data: list[Entries]
    sets: list[Members]
    formulas: list[str]
    settings: bool
    limits: list[Change]
    goals: list[GoalChange]
    parts: list[Entries]
    networks: list[NetworkChange]
    choices: list[Members]
    variables: list[Entries]
    futures: ComparedFutures | None

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class Compared:
    side: Side
    results: Results
    design: Design
    contents: Contents


def compare(one: Compared, other: Compared) -> Comparison:
    was, now = one.contents, other.contents
    data = (_entries(n, was.data.get(n, {}), now.data.get(n, {})) for n in was.data | now.data)
    sets = (_members(n, was.sets.get(n, []), now.sets.get(n, [])) for n in was.sets | now.sets)
    choices, variables = _variables(one, other)
    futures = compared_futures([(side.results.model, side.design) for side in (one, other)])
    unlike = futures.unlike if futures else []
    return Comparison(
        one.side,
        other.side,
        [found for found in data if found.changes],
        [found for found in sets if found.added or found.removed],
        [n for n in was.formulas | now.formulas if was.formulas.get(n) != now.formulas.get(n)],
        was.settings != now.settings,
        _entries("", _limits(one.results), _limits(other.results)).changes,
        [replace(g, verdict="") if g.name in unlike else g for g in _goals(one, other)],
        [parts for parts in _parts(one, other) if parts.name not in unlike],
        list(_networks(one, other)),
        choices,
        variables,
        futures,
    )


def _same(first: Member | None, second: Member | None, solved: bool) -> bool:
    """What a solver found may differ by its rounding. Given numbers may not."""
    if not (isinstance(first, float | int) and isinstance(second, float | int)):
        return first == second
    if solved:
        return math.isclose(first, second, rel_tol=NOISE, abs_tol=NOISE)
    return math.isclose(first, second, rel_tol=LAST_DIGITS)


def _entries(
    name: str, first: Mapping[str, Member], second: Mapping[str, Member], solved: bool = False
) -> Entries:
    every = [Change(label, first.get(label), second.get(label)) for label in {**first, **second}]
    changes = [c for c in every if not _same(c.first, c.second, solved)]
    if solved:  # a variable that a model lacks reads as 0
        changes = [c for c in changes if c.first or c.second]
    changes.sort(key=lambda change: -abs(change.amount))
    return Entries(name, len(every), changes, _factor(every) if changes[1:] else None)


def _factor(every: list[Change]) -> float | None:
    ratios = []
    for change in every:
        if not (isinstance(change.first, float | int) and isinstance(change.second, float | int)):
            return None
        if change.first:
            ratios.append(change.second / change.first)
        elif change.second:
            return None
    alike = all(math.isclose(ratio, ratios[0], rel_tol=NOISE) for ratio in ratios)
    return float(f"{ratios[0]:.12g}") if alike and math.isfinite(ratios[0]) else None


def _members(name: str, first: list[str], second: list[str]) -> Members:
    shared = set(first) & set(second)
    added, removed = ([m for m in side if m not in shared] for side in (second, first))
    return Members(name, added, removed, len(shared))


def _limits(results: Results) -> dict[str, float]:
    return {f"limit {x.measure} {x.relation}": x.value for x in results.first_limits}


def _goals(one: Compared, other: Compared) -> Iterator[GoalChange]:
    was, now = ({goal.name: goal for goal in side.results.goals} for side in (one, other))
    for name, goal in (was | now).items():
        first, second = one.design.goals.get(name), other.design.goals.get(name)
        verdict: Literal["better", "worse", "same", ""] = ""
        if first is not None and second is not None and aim(was[name]) == aim(goal):
            verdict = "better" if goal.badness(second) < goal.badness(first) else "worse"
            if abs(goal.badness(second) - goal.badness(first)) <= NOISE * abs(first):
                verdict = "same"
        yield GoalChange(name, first, second, goal.description, verdict)


def _parts(one: Compared, other: Compared) -> Iterator[Entries]:
    was, now = (breakdowns(side.results.model, side.design) for side in (one, other))
    for goal in (goal for goal in was if goal in now):
        first, second = ({part.name: part.value for part in side[goal]} for side in (was, now))
        if (found := _entries(goal, first, second, solved=True)).changes:
            yield found


def aim(goal: Goal) -> object:
    """Return what must be the same in two goals for one value to be better than another."""
    return goal.target if goal.sense == "match" else goal.sense


def _networks(one: Compared, other: Compared) -> Iterator[NetworkChange]:
    was, now = ({n.name: n for n in side.results.model.networks} for side in (one, other))
    for name in was | now:
        both = [network for network in (was.get(name), now.get(name)) if network]
        (sites, links, flows), (new_sites, new_links, new_flows) = (
            _in_use(one, was.get(name), both),
            _in_use(other, now.get(name), both),
        )
        nothing = dict.fromkeys(flows | new_flows, 0.0)
        yield NetworkChange(
            name,
            _members("sites", sites, new_sites),
            _members("links", links, new_links),
            _entries(name, nothing | flows, nothing | new_flows, solved=True).changes,
            list(dict.fromkeys(flow.name for n in both for flow, _ in n.carried)),
        )


def _in_use(
    side: Compared, network: Network | None, both: list[Network]
) -> tuple[list[str], list[str], dict[str, float]]:
    """Its sites, its links and their flows. A node has one name on both sides."""
    if network is None:
        return [], [], {}
    graph = graph_of(network, side.results.evaluation(side.design))
    names = {node: max((n.node_name(node) for n in both), key=len) for node in graph}
    links = {f"{names[tail]} -> {names[head]}": f for tail, head, f in graph.edges(data="flow")}
    flows = {link: flow for link, flow in links.items() if flow is not None}
    return [names[node] for node in graph if graph.degree(node)], list(links), flows


def _variables(one: Compared, other: Compared) -> tuple[list[Members], list[Entries]]:
    values: dict[str, tuple[dict[str, float], dict[str, float]]] = {}
    amounts, not_links = set[str](), set[str]()
    for n, side in enumerate((one, other)):
        model = side.results.model
        switches = _switches(model)
        for position, variable in enumerate(model.variables):
            name = variable.declaration.name
            value = side.design.variables[variable.label]
            values.setdefault(name, ({}, {}))[n][variable.label] = value
            if not model.declared.get(position, variable).binary:
                amounts.add(name)
            if position not in switches:
                not_links.add(name)
    choices = [
        _members(name, *([label for label in side if side[label] > 0.5] for side in sides))
        for name, sides in values.items()
        if name in not_links - amounts
    ]
    variables = [_entries(n, *sides, solved=True) for n, sides in values.items() if n in amounts]
    return [c for c in choices if c.added or c.removed], [v for v in variables if v.changes]


def _switches(model: Model) -> set[int]:
    """The variables that are the `when` of a link, all by themselves."""
    whens = (link.when for network in model.networks for link in network.links)
    return {key for when in whens if len(when.terms) == 1 for key in when.terms if key >= 0}
