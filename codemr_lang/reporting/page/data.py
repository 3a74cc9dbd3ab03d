"""What the page knows of a run, apart from each design's variables and networks."""

import csv
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from matplotlib.colors import to_hex

from codemr_lang.model.model import Goal, Limit
from codemr_lang.model.what_if import sentences as changes
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.front import question as front_wording
from codemr_lang.questions.front.question import rates
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.search import question as search_wording
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.targets.record import Targets
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.figures import colours
from codemr_lang.reporting.figures.map_plots import weight_plots
from codemr_lang.reporting.figures.pair_plots import ranked_pairs
from codemr_lang.reporting.figures.ternary_plots import Slice, slices
from codemr_lang.reporting.page.details import drawing
from codemr_lang.reporting.page.packing import exact, short
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.judging import rounding
from codemr_lang.results.results import Results
from codemr_lang.results.tradeoffs import STRONG
from codemr_lang.tolerances import FEASIBLE

Data = dict[str, Any]

_COLOURS = ("INK", "GREY", "FAINT", "BLUE", "PALE_BLUE", "ORANGE", "RED")
_SHARES = {
    "immediate": "Share still delivered just after the worst loss",
    "recovered": "Share delivered after the worst loss, once planned anew",
}


def overview(results: Results) -> Data:
    model, found = results.model, results.satisficing
    position = {d.design: at for at, d in enumerate(results.designs, len(results.searched))}
    first = found.initial if found else ()
    return {
        "title": model.title,
        "overrides": changes(model),
        "solver": results.solver,
        "versions": results.versions,
        "conflict": results.conflict and _conflict(results.conflict),
        "infeasible": answer(results).lines[0],
        "front": results.front and _front(results, results.front),
        "firstPair": [goal.name for pair in ranked_pairs(results)[:1] for goal in pair],
        "caveats": [caveat.text for caveat in answer(results).caveats],
        "worstLosses": {},
        "scenarios": [s.id for s in results.scenarios],
        "designOf": [position[s.design] if s.design else -1 for s in results.scenarios],
        "unproven": [
            s.id for s in (*results.searched, *results.scenarios) if s.status == "feasible"
        ],
        "searched": results.within_limits and _searched(results.within_limits),
        "search": results.search and _search(results, results.search),
        "constrained": results.request.within_limits,
        "targets": results.targets and _targets(results, results.targets),
        "priorities": [
            {
                "goals": [model.goals[goal].name for goal in priority.goals],
                "rows": [[short(weight, 4) for weight in row] for row in priority.rows],
            }
            for priority in model.priorities
        ],
        "measures": list(_measures(results, first)),
        "limits": [asdict(limit) | {"measure": limit.measure} for limit in first],
        "relaxations": [relaxation._asdict() for relaxation in model.relaxations],
        "relaxed": bool(found and found.steps),
        "written": {goal.name: _written(goal) for goal in model.goals},
        "mapSize": model.map_size,
        "assumptions": model.assumptions,
        "map": results.map and _map(results, results.map),
        "ternary": [_ternary(results, shown) for shown in slices(results)],
        "met": colours.MET,
        "pairs": [pair._asdict() for pair in results.tradeoffs.pairs],
        "strong": STRONG,
        "dominated": results.tradeoffs.dominated,
        "variables": list(_variables(results)),
        "networks": [drawing(network) for network in model.networks if network.nodes],
        "colours": {name.lower(): getattr(colours, name) for name in _COLOURS},
        "shades": [to_hex(colours.SHADES(step / 63)) for step in range(64)],
    }


def _front(results: Results, front: Front) -> Data:
    found = rates(results)
    sentences = list(front_wording.lines(results, front))[1:]
    return {
        "headline": front_wording.extent_of_list(results, front),
        "sentences": [s.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ") for s in sentences],
        "goals": front.goals,
        "complete": front.complete,
        "held": [asdict(limit) | {"steers": limit.steers} for limit in front.held],
        "dents": front.unsupported,
        "rates": found,
        "rateName": front.rate_name if found else None,
        "rateMeaning": front_wording.rate_meaning(results) if found else None,
    }


def _searched(found: WithinLimits) -> list[Data]:
    return [
        {"id": one.id, "bestFor": [goal for goal, x in found.best_design.items() if x == one.id]}
        for one in found.designs
    ]


def _search(results: Results, found: WithinLimits) -> Data:
    """`limits` are those that its designs meet, in the order of the run's."""
    assert results.satisficing
    sentences = answer(results).lines
    return {
        "status": found.status,
        "sentences": [s.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ") for s in sentences],
        "conflict": [asdict(limit) for limit in found.conflicting],
        "reaches": search_wording.reaches(results, found),
        "limits": [limit.value for limit in found.final] if found.designs else [],
    }


def _targets(results: Results, targets: Targets) -> Data:
    return {
        "found": [name for name, *_ in targets.found],
        "table": [row._asdict() for row in targets.table],
        "scales": [goal.scale for goal in results.model.goals],
    }


def _conflict(conflict: Conflict) -> Data:
    return {
        "parts": [
            {"name": part.name, "line": part.line, "source": part.excerpt}
            for part in conflict.parts
        ],
        "repairs": [repair.sentence for repair in conflict.repairs],
        "titles": ("The conflict", "Its repair"),
        "notes": [],
    }


def _measures(results: Results, limits: tuple[Limit, ...]) -> Iterator[Data]:
    """All that can be limited. `sides` are the limits that the page offers for each."""
    goals = {goal.name: goal for goal in results.model.goals}
    mapped = results.map.goals if results.map else {}
    for name in dict.fromkeys([*goals, *mapped, *(limit.measure for limit in limits)]):
        values = exact([distinct.design.value(name) for distinct in results.all_designs])
        about = _goal(results, goals[name]) if name in goals else _other(name)
        goal = about["sides"][0]["name"]
        # Only where it can exceed a limit's own tolerance, which is in few designs.
        noise = {
            at: amount
            for at, (design, _) in enumerate(results.all_designs)
            if (amount := rounding(design, goal, name)) > FEASIBLE / 2 * abs(design.value(name))
        }
        yield {"name": name, "values": values, "rounding": noise, **about}


def _goal(results: Results, goal: Goal) -> Data:
    sides = {"maximize": [">="], "minimize": ["<="], "match": [">=", "<="]}[goal.sense]
    return {
        "description": goal.description,
        "sense": goal.sense,
        "target": goal.target if results.targets or "target" in goal.written else None,
        "best": results.tradeoffs.best.get(goal.name),
        "worst": results.tradeoffs.worst.get(goal.name),
        "isGoal": True,
        "sides": [{"name": goal.name, "relation": side} for side in sides],
    }


def _other(name: str) -> Data:
    kind, _, subject = name.removesuffix(")").partition("(")
    if kind in ("lowest", "highest"):
        sense, relation = ("maximize", ">=") if kind == "lowest" else ("minimize", "<=")
        return {
            "description": f"The {kind} that {subject} can be as the data vary",
            "sense": sense,
            "sides": [{"name": subject, "relation": relation, "robust": True}],
        }
    return {
        "description": _SHARES.get(kind, ""),
        "sense": "maximize",
        "isShare": True,
        "sides": [{"name": name, "relation": ">=", "critical": True}],
    }


def _written(goal: Goal) -> str:
    """As a model must write it. A bare word might be read as a declared name, so it is quoted."""
    name = goal.declaration.name
    if goal.name == name:
        return name
    [key] = csv.reader([goal.name[len(name) + 1 : -1]])
    members = (f'"{member}"' for member in key)
    return f"{name}[{', '.join(members)}]"


def _map(results: Results, goal_map: GoalMap) -> Data:
    return {
        "rows": goal_map.rows,
        "columns": goal_map.columns,
        "positions": [[short(x, 5), short(y, 5)] for x, y in goal_map.positions],
        "cellOf": [goal_map.cell_of.get(scenario.id, -1) for scenario in results.scenarios],
        "cells": {name: [short(v) for v in values] for name, values in goal_map.goals.items()},
        "fit": goal_map.fit,
        "weights": [
            {
                "name": plot.name,
                "description": plot.description,
                "cells": [short(value, 4) for value in plot.values],
                "low": plot.low,
                "high": plot.high,
                "fit": plot.fit,
            }
            for plot in weight_plots(results, goal_map, ()).plots
        ],
    }


def _ternary(results: Results, shown: Slice) -> Data:
    def point(place: complex) -> list[float]:
        return [round(place.real, 4), round(place.imag, 4)]

    return {
        "priority": shown.priority,
        "numbers": [priority.number for priority in results.model.priorities],
        "held": shown.held,
        "notes": shown.notes,
        "cells": [
            [row, point(place), [[*point(corner), across] for corner, across in outline]]
            for row, place, outline in shown.cells
        ],
    }


def _variables(results: Results) -> Iterator[Data]:
    for variable in results.model.variables:
        group = variable.declaration.group
        yield {
            "label": variable.label,
            "description": variable.declaration.description,
            "group": (group.title or group.name) if group else "",
        }
