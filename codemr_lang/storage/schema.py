"""What `results.json` and `stress.json` must hold for a model.

A key that `document` reads back takes one line here. Give a new one to `record` as a keyword, which
makes it optional, so that older runs still open. Keys that are only written need no line.
"""

import sys
from collections import Counter
from typing import Any, get_args

from codemr_lang import size_limits
from codemr_lang.data.shapes import (
    ANY,
    ANY_TEXT,
    FLAG,
    NULL,
    NUMBER,
    TEXT,
    Damage,
    Shape,
    inside,
    items,
    mapping,
    maybe,
    number,
    one_of,
    record,
    row,
    table,
    text,
    whole,
)
from codemr_lang.model.measures import SHARES
from codemr_lang.model.members import label
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.network import Network, Node
from codemr_lang.questions.conflict.record import Check
from codemr_lang.questions.robustness.record import UNDEFINED
from codemr_lang.questions.search.record import Verdict
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key
from codemr_lang.solving.scenario import Id, Status

Json = dict[str, Any]

VERSION = record({"format": whole(1)})
SOURCES = record({"sources": text("like model-0123456789ab.json", r"model-[0-9a-f]{12}\.json")})

_UNPROVEN = items(record({"stage": TEXT, "value": NUMBER, "bound": maybe(NUMBER)}))
_STATUS = one_of(get_args(Status))
_FINITE = number(-sys.float_info.max, sys.float_info.max)
_EXTREME = number(-UNDEFINED, UNDEFINED)
_SENTENCE = text("a sentence", r"\w[^\x00-\x1f\x7f-\x9f\ud800-\udfff]*")
_PART = record({"name": TEXT, "file": ANY_TEXT, "line": whole(1), "source": ANY_TEXT})
_REPAIR = record({"name": TEXT, "change": NUMBER, "text": _SENTENCE})
_VERIFICATION = record(
    {"confirmed": whole(), "unconfirmed": whole(), "corrected": items(items(NUMBER, 2))}
)
_RESPONSE = record(
    {"name": TEXT, "kind": one_of(("DCI", "EMI", "constraint")), "relation": one_of(("<=", ">="))}
    | dict.fromkeys(("limit", "value", "first_order", "worst"), _EXTREME)
    | dict.fromkeys(("exact", "holds", "differs"), FLAG),
    constraint=ANY_TEXT,
    least_index=_EXTREME,
)
_CONFLICT = record(
    {"parts": items(_PART), "repairs": items(_REPAIR), "minimal": FLAG, "alone": FLAG},
    kept=items(TEXT),
    check=one_of(get_args(Check)),
    least_repair=FLAG,
)


def results(saved: Any, model: Model) -> Json:
    """The scenarios go first, since the other keys speak of them."""
    listed = record({"scenarios": items(ANY, least=1)})(saved)["scenarios"]
    count = len(listed) if saved.get("front") else model.scenario_count
    scenarios = inside("scenarios", lambda value: _scenarios(value, model, count), listed)
    solved = [s for s in scenarios if s["design"]]
    first = saved["scenarios"][scenarios.index(solved[0])] if solved else None
    within = record({}, within_limits=maybe(_within_limits(model, first)))(saved)
    searched = (within.get("within_limits") or {}).get("designs", [])
    measures = list(some[0]["measures"]) if (some := solved or searched) else _measures(model)
    rest = record(
        {
            "satisficing": maybe(
                record({"rules": items(_rule(model, measures), least=1), "steps": items(ANY)})
            ),
            "map": maybe(_map(model, solved, measures)) if solved and model.goals else NULL,
            "conflict": NULL if solved else maybe(_CONFLICT),
            "robustness": _robustness(
                model, [s["id"] for s in searched] + [s["design"] for s in solved]
            ),
            "solver_calls": whole(),
            "solver": TEXT,
            "versions": mapping(TEXT, TEXT),
        },
        verification=maybe(_VERIFICATION),
        detours=items(TEXT),
        solved_within_limits=FLAG,
        request=ANY,
        front=maybe(
            record(
                {
                    "goals": items(one_of(_goals(model), "a goal of the model"), least=2),
                    "complete": FLAG,
                    "coverage": number(0, 1),
                    "unsupported": items(whole(1, count)),
                },
                held=items(_rule(model, measures)),
            )
        ),
    )
    return {**rest(saved), **within, "scenarios": scenarios}


def _goals(model: Model) -> list[str]:
    return [goal.name for goal in model.goals]


def _weighted(model: Model) -> list[str]:
    return list(model.weights_of(1))


def _shares(model: Model) -> list[str]:
    return [f"{share}({network.name})" for network in model.networks for share in SHARES]


def _measures(model: Model) -> list[str]:
    """All that a design can have."""
    sides = ("lowest", "highest") if model.uncertainty else ()
    return [*_shares(model), *(f"{side}({name})" for side in sides for name in _goals(model))]


def _scenarios(saved: Any, model: Model, count: int) -> list[Json]:
    """The values of a design are checked once, however many scenarios share it."""
    scenario = record(
        {
            "id": whole(1, count),
            "status": _STATUS,
            "weights": table(_weighted(model), NUMBER),
            "best": items(NUMBER),
            "design": maybe(whole(1, count)),
        },
        gap=NUMBER,
        unproven=_UNPROVEN,
        note=TEXT,
    )
    # A run has every scenario, or the one that `--scenario` chose.
    found: list[Json] = items(scenario, least=1)(saved)
    items(ANY, count if found[1:] else 1)(found)
    design, designs = None, {}
    for at, (s, raw) in enumerate(zip(found, saved, strict=True)):
        first = s["design"]
        if found[1:] and s["id"] != at + 1:
            raise Damage(f"should be {at + 1}", at, "id")
        if bool(first) != (s["status"] in ("optimal", "feasible")):
            raise Damage(f"does not go with {'a' if first else 'no'} design", at, "status")
        if len(s["best"]) != (len(model.priorities) if first else 0):
            raise Damage("should have one number for each priority that was solved", at, "best")
        if first == s["id"]:
            design = design or inside(at, lambda value: _design(model, value), raw)
            designs[first] = inside(at, design, {"measures": {}} | raw)
            s |= designs[first]
        elif first in designs:
            for key, values in designs[first].items():
                if raw.get(key, {}) != values:
                    raise Damage(f"should be the same as in scenario {first}", at, key)
            s |= designs[first]
        elif first:
            raise Damage("should be the first scenario that has this design", at, "design")
    return found


def _design(model: Model, first: Json) -> Shape:
    """Every design has the measures of the first one."""
    measured = record({}, measures=mapping(one_of(_measures(model), "a measure of the model"), ANY))
    names, shares = measured(first).get("measures", ()), dict.fromkeys(_shares(model), NUMBER)
    ratios = {goal.name: number(1e-150, 1e150) for goal in model.goals if goal.scale is None}
    return record(
        {
            "goals": table(_goals(model), NUMBER, **ratios),
            "measures": table(names, _EXTREME, **shares),
            "variables": table((variable.label for variable in model.variables), NUMBER),
        }
    )


def _rule(model: Model, measures: list[str]) -> Shape:
    known = {*_goals(model), *measures}
    fields = record(
        {
            "name": one_of([*_goals(model), *_shares(model)], "a goal or a share of the model"),
            "relation": one_of(["<=", ">="]),
            "value": _FINITE,
        },
        critical=FLAG,
        robust=FLAG,
    )

    def rule(value: Any) -> Any:
        if (measure := Limit(**(found := fields(value))).measure) not in known:
            raise Damage(f"limits {measure}, which this run did not compute")
        return found

    return rule


def _within_limits(model: Model, first: Json | None) -> Shape:
    """Its designs have the measures of the `first` scenario's."""
    about = record(
        {"id": text("a letter", "[A-Z]{1,3}"), "status": one_of(["optimal", "feasible"])},
        gap=NUMBER,
        unproven=_UNPROVEN,
        note=TEXT,
    )

    def design(value: Any) -> Any:
        return about(value) | _design(model, first or value)({"measures": {}} | value)

    def check(value: Any) -> Any:
        found = record({"designs": items(design)})(value)
        if len(letters := {d["id"] for d in found["designs"]}) < len(found["designs"]):
            raise Damage("should each have a letter of their own", "designs")
        measures = list(found["designs"][0]["measures"]) if letters else _measures(model)
        found |= record({"rules": items(_rule(model, measures), least=1)})(value)
        keys = by_key([Limit(**rule) for rule in found["rules"]])
        goal, key = one_of(_goals(model), "a goal of the model"), one_of(keys, "one of the limits")
        return found | record(
            {
                "status": one_of(get_args(Verdict)),
                "limits": table(keys, _FINITE),
                "conflict": items(key),
                "best_design": mapping(goal, one_of(letters, "a design of the search")),
                "endless": items(goal),
                "failed": items(key),
                "notes": items(TEXT),
            },
            instead=mapping(key, _FINITE),
        )(value)

    return check


def targets(model: Model) -> Shape:
    """What was found for the goals that have no target. The rest is checked with these in place."""
    if not model.lacks_targets:
        return record({})
    goals = _goals(model)
    payoff = record({"goal": one_of(goals), "status": _STATUS, "goals": table(goals, NUMBER)})
    positive = number(1e-150, 1e150)
    each = [
        ANY
        if "target" in goal.written
        else record({"target": positive, "scale": NULL})
        if "ratio" in goal.written
        else record({"target": NUMBER, "scale": positive})
        for goal in model.goals
    ]

    def check(value: Any) -> Any:
        found = record({"payoff": maybe(items(payoff, len(goals)))})(value)
        return found | (record({"goals": row(*each)})(value) if found["payoff"] else {})

    return check


def _map(model: Model, solved: list[Json], measures: list[str]) -> Shape:
    side = whole(1, size_limits.MAP_CELLS)
    size = record({"rows": side, "columns": side})
    goals = [*_goals(model), *(name for name in _shares(model) if name in measures)]

    def check(value: Any) -> Any:
        rows, columns = size(value).values()
        cells = rows * columns
        return record(
            {
                "rows": side,
                "columns": side,
                "positions": items(items(number(-1, max(rows, columns)), 2), cells),
                "cell_of": table((str(s["id"]) for s in solved), whole(0, cells - 1)),
                "goals": table(goals, items(NUMBER, cells)),
                "weights": table(_weighted(model), items(NUMBER, cells)),
                "fit": table(goals, number(-1e9, 1)),
            }
        )(value)

    return check


def _robustness(model: Model, names: list[Id]) -> Shape:
    """An entry for each design, in their order, if the model varies its data."""
    designs = list(dict.fromkeys(names)) if model.uncertainty else []
    entry = record(
        {
            "design": ANY,
            "lowest": table(_goals(model), _EXTREME),
            "highest": table(_goals(model), _EXTREME),
            "estimated": items(TEXT),
            "breaks": mapping(TEXT, _EXTREME),
        },
        spreads=mapping(TEXT, _EXTREME),
        responses=items(_RESPONSE),
    )

    def check(value: Any) -> Any:
        for at, found in enumerate(entries := items(entry, len(designs))(value)):
            if found["design"] != designs[at]:
                raise Damage(f"should be {designs[at]}", at, "design")
        return entries

    return check


def stress(run: Results) -> Shape:
    solved = one_of(
        (s.id for s in [*run.searched, *run.scenarios] if s.design), "a scenario with a design"
    )
    disruptions = {n.name: items(_disruption(run.model, n)) for n in run.model.networks}
    fields = record(
        {
            "network": one_of(disruptions, "a network of the model"),
            "scenarios": items(solved, least=1),
            "planned": maybe(NUMBER),
            "disruptions": ANY,
            "notes": items(TEXT),
        }
    )

    def design(value: Any) -> Any:
        found = fields(value)
        return found | record({"disruptions": disruptions[found["network"]]})(value)

    return record({"designs": items(design)})


def _first_names(network: Network) -> dict[Node, str]:
    """As the first release saved them: one shared name put the set on all its members."""
    counts = Counter(node.member for node in network.nodes)
    sets = {node.set for node in network.nodes if counts[node.member] > 1}
    return {n: label(n.set, (n.member,)) if n.set in sets else str(n.member) for n in network.nodes}


def _renamed(names: dict[str, str], what: str) -> Shape:
    known = one_of(names, what)
    return lambda value: names[known(value)]


def _disruption(model: Model, network: Network) -> Shape:
    """Whichever names were saved, those of today are returned."""
    nodes: dict[str, str] = {}
    edges: dict[str, str] = {}
    losses: dict[str, str] = {}
    name = network.node_name
    for saved in (_first_names(network).__getitem__, name):
        nodes |= {saved(node): name(node) for node in network.nodes}
        for tail, head, *_ in network.links:
            edges[f"{saved(tail)} -> {saved(head)}"] = f"{name(tail)} -> {name(head)}"
            losses[f"{saved(tail)} <-> {saved(head)}"] = f"{name(tail)} <-> {name(head)}"
    losses |= nodes | edges
    carried = mapping(one_of(edges, f"an edge of {network.name}"), NUMBER)
    flowing = not network.why_no_shares
    return record(
        {
            "lost": items(_renamed(losses, f"a node or an edge of {network.name}"), least=1),
            "cut_off": items(_renamed(nodes, f"a node of {network.name}")),
            "immediate": NUMBER if flowing else NULL,
            "recovered": number(0, 1) if flowing else NULL,
            "status": maybe(_STATUS),
            "goals": maybe(table(_goals(model), maybe(NUMBER))),
            "flows": maybe(lambda value: {edges[e]: flow for e, flow in carried(value).items()}),
            "waive": maybe(items(TEXT)),
        }
    )
