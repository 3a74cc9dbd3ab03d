"""A run as JSON: the text of `results.json`, and what commands print with `--json`."""

import json
import math

from codemr_lang.data.codec import Json, encode
from codemr_lang.data.sources import Sources
from codemr_lang.model import what_if
from codemr_lang.model.model import Model
from codemr_lang.model.written_out import futures_of
from codemr_lang.questions.futures.spread import listed_places, outlook, place_of, realised
from codemr_lang.questions.registry import questions
from codemr_lang.reporting.answer import answer
from codemr_lang.results.binding import binding
from codemr_lang.results.definitions import breakdowns, definition_values
from codemr_lang.results.request import Request
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, Step
from codemr_lang.results.saved import FINITE, design_json, scenario_json, tidy
from codemr_lang.solving.scenario import Design, Scenario

FORMAT = 1


def sources_file(fingerprint: str) -> str:
    """Return the name of the model's file. It tells the content, so no other model can have it."""
    return f"model-{fingerprint[:12]}.json"


def as_json(results: Results, sources: Sources) -> str:
    """Return the text of `results.json`, with a line for each scenario. The text of a design is
    made once, however many scenarios share it."""
    model = results.model
    records = (q.saved(results) for q in questions() if not q.saving.file)
    head = {
        "format": FORMAT,
        "model": model.title,
        "answer": answer(results).as_json(),
        "request": _request(results.request),
        "goals": [
            {
                "name": goal.name,
                "description": goal.description,
                "group": goal.group.name,
                "level": goal.group.level,
                "sense": goal.sense,
                "target": goal.target if results.targets or "target" in goal.written else None,
                "scale": goal.scale if results.targets or "target" in goal.written else None,
            }
            for goal in results.goals
        ],
        "satisficing": results.satisficing and _satisficing(results.satisficing),
        **{key: value for record in records for key, value in record.items()},
        "solved_within_limits": results.request.within_limits,
        "map": encode(results.map),
        "influence": results.influence and results.influence._asdict(),
        "searched_on_map": {name: place._asdict() for name, place in results.places.items()},
        "detours": results.detours,
        "verification": encode(results.verification),
        "solver_calls": results.solver_calls,
        "solver": results.solver,
        "versions": results.versions,
        "sources": sources_file(sources.fingerprint()),
        **what_if.as_json(model),
    }
    designs = {
        design: _text({"design": scenarios[0], **design_json(design)})[1:]
        for design, scenarios in results.designs
    }
    none = _text({"design": None, "goals": {}, "variables": {}})[1:]
    scenarios = (
        f"{_text(scenario_json(s))[:-1]}, {designs[s.design] if s.design else none}"
        for s in results.scenarios
    )
    lines = "".join(f" {_text(key)}: {_text(value)},\n" for key, value in head.items())
    return "{\n" + lines + ' "scenarios": [\n  ' + ",\n  ".join(scenarios) + "\n ]\n}\n"


def _text(value: object) -> str:
    return json.dumps(value, allow_nan=False)


def _request(request: Request) -> Json:
    """JSON has no infinity, so the largest number stands for a time limit without end."""
    endless = {"time_limit": FINITE} if request.time_limit == math.inf else {}
    return {**encode(request), **endless}


def front_json(results: Results) -> Json:
    """Return what `msn front --json` prints."""
    assert results.front
    dents = set(results.front.unsupported)
    designs = [
        {"id": s.id, "status": s.status, "supported": s.id not in dents} | design_json(s.design)
        for s in results.scenarios
        if s.design
    ]
    return {
        "goals": results.front.goals,
        "complete": results.front.complete,
        "coverage": results.front.coverage,
        "solver_calls": results.solver_calls,
        **what_if.as_json(results.model),
        "designs": designs,
    }


def one_scenario(results: Results, scenario: Scenario, future: str | None = None) -> Json:
    """Return what `msn show --json` prints: a saved scenario, and what follows from its design in
    the plan, or in the named `future`."""
    model = results.model
    head = what_if.as_json(model) | scenario_json(scenario)
    place = None if future is None else place_of(model, future)
    if scenario.design is None:
        tables = "goals", "variables", "deviations", "definitions", "breakdown"
        lists = "active", "binding", *["futures"] * bool(model.futures)
        return head | {key: {} for key in tables} | {key: [] for key in lists}
    deviations = {
        goal.name: dict(
            zip(("under", "over"), goal.deviations(scenario.goals[goal.name]), strict=True)
        )
        for goal in results.model.goals
        if not results.front or goal.sense == "match"
    }
    design = shown = scenario.design
    evaluation, own, futures = results.evaluation(design), model, dict[str, object]()
    if place:
        _, own, shown, evaluation = realised(model, design, place)
    if place is not None:
        futures = future_json(model, design, place)
    elif model.futures:
        futures = {"futures": [future_json(model, design, n) for n in listed_places(model)]}
    return (
        head
        | design_json(design)
        | {
            "variables": tidy(shown.variables),
            "deviations": deviations,
            "definitions": _defined(definition_values(own, shown)),
            "breakdown": {
                goal: {amount.name: amount.value for amount in amounts}
                for goal, amounts in breakdowns(model, design).items()
            },
            "active": list(dict.fromkeys(c.label for c in evaluation.active())),
            "binding": [c.label for c in binding(evaluation)],
        }
        | futures
    )


def future_json(model: Model, design: Design, place: int) -> Json:
    """Return a future, with the design's definitions that have no index, and its quantities."""
    future, found = futures_of(model).every[place], outlook(model, design)
    return {
        "name": future.name,
        "description": future.description,
        "chance": future.chance,
        "values": _defined(found.values[place]),
        "quantities": _defined({spread.name: spread.values[place] for spread in found.spreads}),
    }


def _defined(values: dict[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in values.items()}


def _satisficing(found: Satisficing) -> Json:
    return {
        "initial_limits": found.initial_limits,
        "limits": found.limits,
        "scenarios": found.scenarios,
        "initial_count": found.initial_count,
        "searched": found.searched,
        "rules": encode(found.initial),
        "steps": [_step(step) for step in found.steps],
        "obstacles": [
            {"goal": limit.name, "limit": limit.value, "scenario": scenario, "value": value}
            for limit, scenario, value in found.obstacles
        ],
    }


def _step(step: Step) -> Json:
    to = None if step.action == "open" else step.after.value
    return {"action": step.action, "goal": step.after.name, "to": to, "count": step.left}
