"""What the page knows of a run, apart from each design's variables and networks."""

import csv
from collections.abc import Iterator
from dataclasses import asdict

from matplotlib.colors import to_hex

from codemr_lang.model.measures import EXTREMES, Measure
from codemr_lang.model.model import Goal, Limit
from codemr_lang.questions.front.question import rate_meaning, rates
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.reporting import map_wording
from codemr_lang.reporting.figures import colours
from codemr_lang.reporting.figures.effects import Effects
from codemr_lang.reporting.figures.map_plots import goal_scores, weight_plots
from codemr_lang.reporting.figures.pair_plots import ranked_pairs
from codemr_lang.reporting.figures.ternary_plots import Slice, slices
from codemr_lang.reporting.page.blocks import Data, worded
from codemr_lang.reporting.page.networks import Numbered
from codemr_lang.reporting.page.packing import exact, short
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.judging import rounding
from codemr_lang.results.placing import remoteness
from codemr_lang.results.results import Results
from codemr_lang.tolerances import FEASIBLE

_COLOURS = ("INK", "GREY", "FADED", "FAINT", "BLUE", "PALE_BLUE", "ORANGE", "RED", "MET")
_SIDES: Data = {"maximize": [">="], "minimize": ["<="], "match": [">=", "<="]}


def overview(results: Results) -> Data:
    model, found = results.model, results.satisficing
    position = {d.design: at for at, d in enumerate(results.designs, len(results.searched))}
    names = [goal.name for goal in results.goals] + [*(results.map.goals if results.map else ())]
    names += (limit.measure for limit in results.first_limits)
    measures = [Measure.named(name) for name in dict.fromkeys(names)]
    return {
        "title": model.title,
        **worded(results),
        "front": results.front and _front(results, results.front),
        "firstPair": [goal.name for pair in ranked_pairs(results)[:1] for goal in pair],
        "scenarios": [s.id for s in results.scenarios],
        "designOf": [position[s.design] if s.design else -1 for s in results.scenarios],
        "unproven": [
            s.id for s in (*results.searched, *results.scenarios) if s.status == "feasible"
        ],
        "searched": [design.id for design in results.searched],
        "search": results.search and _search(results.search),
        "priorities": [
            {
                "goals": [model.goals[goal].name for goal in priority.goals],
                "rows": [[short(weight, 4) for weight in row] for row in priority.rows],
            }
            for priority in model.priorities
        ],
        "measures": [_measure(results, measure) for measure in measures],
        "limits": list(_limits(results, measures)),
        "relaxations": [relaxation._asdict() for relaxation in model.relaxations],
        "relaxed": bool(found and found.steps),
        "written": {goal.name: _written(goal) for goal in model.goals},
        "mapSize": model.map_size,
        "assumptions": model.assumptions,
        "map": results.map and _map(results, results.map),
        "ternary": [_ternary(results, shown) for shown in slices(results)],
        "pairs": [] if results.front else results.tradeoffs.pairs,
        "dominated": results.tradeoffs.dominated,
        "variables": list(_variables(results)),
        "networks": [Numbered(model, x).for_all_designs() for x in model.networks if x.nodes],
        "colours": {name.lower(): getattr(colours, name) for name in _COLOURS},
        "shades": [to_hex(colours.SHADES(step / 63)) for step in range(64)],
    }


def _front(results: Results, front: Front) -> Data:
    found = rates(results)
    return {
        "goals": front.goals,
        "complete": front.complete,
        "held": [asdict(limit) | {"steers": limit.steers} for limit in front.held],
        "dents": front.unsupported,
        "rates": found,
        "rateName": front.rate_name if found else None,
        "rateMeaning": rate_meaning(results) if found else None,
    }


def _search(found: WithinLimits) -> Data:
    """`limits` are the values that its designs meet, in the order of the run's limits."""
    return {
        "conflict": [*map(asdict, found.conflicting)] if found.status == "impossible" else None,
        "limits": [limit.value for limit in found.final] if found.designs else [],
    }


def _measure(results: Results, measure: Measure) -> Data:
    name, goal = measure.name, results.model.goal(measure.name)
    designs = [distinct.design for distinct in results.all_designs]
    noise = (rounding(design, measure.subject, name) for design in designs)
    values = [design.value(name) for design in designs]
    return {
        "name": name,
        "description": (goal or measure).description,
        "sense": _sense(results, measure),
        "target": goal.target if goal and goal.sense == "match" else None,
        "isGoal": any(goal.name == name for goal in results.goals),
        "isShare": measure.is_share,
        "values": exact(values),
        # Only where it can exceed a limit's own tolerance, which is in few designs.
        "rounding": {at: x for at, x in enumerate(noise) if x > FEASIBLE / 2 * abs(values[at])},
    }


def _sense(results: Results, measure: Measure) -> str:
    goal = results.model.goal(measure.name)
    return goal.sense if goal else "minimize" if measure.kind == "highest" else "maximize"


def _limits(results: Results, measures: list[Measure]) -> Iterator[Data]:
    """Yield the run's limits, and then those that a reader may switch on, at their loosest."""
    first = results.first_limits
    yield from (asdict(limit) | {"measure": limit.measure, "on": True} for limit in first)
    for measure in measures:
        share, robust = measure.is_share, measure.kind in EXTREMES
        values = [design.value(measure.name) for design, _ in results.all_designs] or [0.0]
        for side in _SIDES[_sense(results, measure)]:
            if not any((x.measure, x.relation) == (measure.name, side) for x in first):
                name = measure.subject if robust else measure.name
                limit = Limit(name, side, (max if side == "<=" else min)(values), share, robust)
                yield asdict(limit) | {"measure": measure.name, "on": False}


def _written(goal: Goal) -> str:
    """Return a goal's name as a model writes it. Members are quoted, lest they pass for names."""
    name = goal.declaration.name
    if goal.name == name:
        return name
    [key] = csv.reader([goal.name[len(name) + 1 : -1]])
    members = (f'"{member}"' for member in key)
    return f"{name}[{', '.join(members)}]"


def _map(results: Results, goal_map: GoalMap) -> Data:
    effects = Effects.of(results)
    return {
        "columns": goal_map.columns,
        "positions": [[short(x, 5), short(y, 5)] for x, y in goal_map.positions],
        "cellOf": [goal_map.cell_of.get(scenario.id, -1) for scenario in results.scenarios],
        "cells": {name: [short(v) for v in values] for name, values in goal_map.goals.items()},
        "scores": {name: goal_scores(results, goal_map, name) for name in goal_map.goals},
        "aboutScores": map_wording.about_scores(results),
        "remoteness": remoteness(goal_map),
        "fading": map_wording.FADING,
        "searched": {
            "cellOf": [results.places[design.id].cell for design in results.searched],
            "labels": list(map_wording.searched_cells(results).items()),
            "meaning": map_wording.SEARCHED,
            "notes": list(map_wording.searched_notes(results)),
        },
        "effects": effects and effects._asdict(),
        "weights": [
            {
                "name": plot.name,
                "description": plot.description,
                "cells": [short(value, 4) for value in plot.values],
                "low": plot.low,
                "high": plot.high,
                "scores": plot.scores,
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
    model, first = results.model, results.model.beforehand
    for variable in model.variables:
        group = variable.declaration.group
        yield {
            "label": variable.label,
            "description": variable.declaration.description,
            "group": (group.title or group.name) if group else "",
            **({"isLater": variable.declaration.name not in first} if model.futures else {}),
        }
