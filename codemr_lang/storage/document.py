"""A run as `results.json`, and back."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from codemr_lang.data.sources import Sources
from codemr_lang.model import what_if
from codemr_lang.model.measures import SHARES
from codemr_lang.model.model import Limit, Model
from codemr_lang.questions.conflict.record import Conflict, Part, Repair
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.robustness.record import Checked, Robustness
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.questions.targets.record import Payoff, Targets
from codemr_lang.reporting.answer import answer
from codemr_lang.results.binding import binding
from codemr_lang.results.definitions import breakdowns, definition_values
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.judging import Judged
from codemr_lang.results.request import Request
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, Step, by_key, margin, satisfice
from codemr_lang.solving.scenario import (
    Design,
    Distinct,
    Origin,
    Scenario,
    Stop,
    Unproven,
    Verification,
)

FORMAT = 1


def sources_file(fingerprint: str) -> str:
    """Named by its content, so that `results.json` never points at another run's model."""
    return f"model-{fingerprint[:12]}.json"


def as_json(results: Results, sources: Sources) -> str:
    """A line for each scenario. The text of a design is made once, however many scenarios
    share it."""
    model, conflict = results.model, results.conflict
    head = {
        "format": FORMAT,
        "model": model.title,
        "answer": answer(results).as_json(),
        "request": asdict(results.request),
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
            for goal in model.goals
        ],
        "satisficing": results.satisficing and _satisficing(results.satisficing),
        "within_limits": results.within_limits and _within_limits(results, results.within_limits),
        "front": results.front and asdict(results.front),
        "solved_within_limits": results.request.within_limits,
        "payoff": results.targets and [row._asdict() for row in results.targets.table],
        "map": results.map and asdict(results.map),
        "conflict": conflict
        and asdict(conflict)
        | {
            "parts": [part._asdict() for part in conflict.parts],
            "repairs": [repair._asdict() for repair in conflict.repairs],
        },
        "robustness": [
            _robustness(results, d) for d in results.all_designs if d.id in results.robustness
        ],
        "detours": results.detours,
        "verification": results.verification and asdict(results.verification),
        "solver_calls": results.solver_calls,
        "solver": results.solver,
        "versions": results.versions,
        "sources": sources_file(sources.fingerprint()),
        **what_if.as_json(model),
    }
    designs = {
        design: _text({"design": scenarios[0], **_design(design)})[1:]
        for design, scenarios in results.designs
    }
    none = _text({"design": None, "goals": {}, "variables": {}})[1:]
    scenarios = (
        f"{_text(_scenario(s))[:-1]}, {designs[s.design] if s.design else none}"
        for s in results.scenarios
    )
    lines = "".join(f" {_text(key)}: {_text(value)},\n" for key, value in head.items())
    return "{\n" + lines + ' "scenarios": [\n  ' + ",\n  ".join(scenarios) + "\n ]\n}\n"


def _text(value: object) -> str:
    return json.dumps(value, allow_nan=False)


def whole(values: dict[str, float]) -> dict[str, float]:
    """855, not 855.0."""
    return {k: int(v) if v == int(v) and abs(v) < 1e15 else v for k, v in values.items()}


def _design(design: Design) -> dict[str, Any]:
    measures = {"measures": design.measures} if design.measures else {}
    return {"goals": whole(design.goals), **measures, "variables": whole(design.variables)}


def _robustness(results: Results, distinct: Distinct) -> dict[str, Any]:
    found = results.robustness[distinct.id]
    names = {goal.name for goal in results.model.goals}
    limits = by_key(results.first_limits)
    capability = {
        k: found.capability(x, distinct.design) for k, x in limits.items() if x.name in names
    }
    return {
        "design": distinct.id,
        "worst": {goal.name: found.worst(goal) for goal in results.model.goals},
        "dci": {key: dci if math.isfinite(dci) else None for key, dci in capability.items()},
        **asdict(found),
    }


def front_json(results: Results) -> dict[str, Any]:
    """What `msn front --json` prints."""
    assert results.front
    dents = set(results.front.unsupported)
    designs = [
        {"id": s.id, "status": s.status, "supported": s.id not in dents} | _design(s.design)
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


def stress_json(model: Model, stressed: Iterable[Stressed]) -> dict[str, Any]:
    designs = [
        {
            "id": s.id,
            **{share: s.worst(share) for share in SHARES},
            "single_points": s.single_points,
            **asdict(s),
            "disruptions": [asdict(d) | {"undelivered": s.undelivered(d)} for d in s.disruptions],
        }
        for s in stressed
    ]
    return {**what_if.as_json(model), "designs": designs}


def stress_from_json(saved: dict[str, Any]) -> list[Stressed]:
    return [
        Stressed(
            s["network"],
            s["scenarios"],
            s["planned"],
            [Disruption(**d) for d in s["disruptions"]],
            s["notes"],
        )
        for s in saved["designs"]
    ]


def _scenario(scenario: Scenario) -> dict[str, Any]:
    unproven = [stage._asdict() for stage in scenario.unproven]
    extras = {"gap": scenario.gap, "unproven": unproven or None, "note": scenario.note or None}
    return {
        "id": scenario.id,
        "status": scenario.status,
        **{key: value for key, value in extras.items() if value is not None},
        "weights": scenario.weights,
        "best": scenario.best,
    }


def one_scenario(results: Results, scenario: Scenario) -> dict[str, Any]:
    """As in `results.json`, with its deviations, definitions and active constraints."""
    head = what_if.as_json(results.model) | _scenario(scenario)
    if scenario.design is None:
        tables = "goals", "variables", "deviations", "definitions", "breakdown"
        return head | {key: {} for key in tables} | {"active": [], "binding": []}
    deviations = {
        goal.name: dict(
            zip(("under", "over"), goal.deviations(scenario.goals[goal.name]), strict=True)
        )
        for goal in results.model.goals
        if not results.front or goal.sense == "match"
    }
    evaluation = results.evaluation(scenario.design)
    values = definition_values(results.model, scenario.design)
    return (
        head
        | _design(scenario.design)
        | {
            "deviations": deviations,
            "definitions": {name: v if math.isfinite(v) else None for name, v in values.items()},
            "breakdown": {
                goal: {amount.name: amount.value for amount in amounts}
                for goal, amounts in breakdowns(results.model, scenario.design).items()
            },
            "active": list(dict.fromkeys(c.label for c in evaluation.active())),
            "binding": [c.label for c in binding(evaluation)],
        }
    )


def _satisficing(found: Satisficing) -> dict[str, Any]:
    return {
        "initial_limits": found.initial_limits,
        "limits": found.limits,
        "scenarios": found.scenarios,
        "initial_count": found.initial_count,
        "searched": found.searched,
        "rules": [asdict(limit) for limit in found.initial],
        "steps": [_step(step) for step in found.steps],
        "obstacles": [
            {"goal": limit.name, "limit": limit.value, "scenario": scenario, "value": value}
            for limit, scenario, value in found.obstacles
        ],
    }


def _within_limits(results: Results, found: WithinLimits) -> dict[str, Any]:
    designs = [
        _scenario(s) | {"margin": margin(results.model, found.final, s.design)} | _design(s.design)
        for s in found.designs
        if s.design
    ]
    return {
        "status": found.status,
        "limits": found.limits,
        "conflict": found.conflict,
        "instead": found.instead,
        "best": found.best,
        "best_design": found.best_design,
        "endless": found.endless,
        "failed": found.failed,
        "notes": found.notes,
        "rules": [asdict(limit) for limit in found.initial],
        "designs": designs,
    }


def _within_limits_from(saved: dict[str, Any], model: Model) -> WithinLimits:
    initial = by_key([Limit(**rule) for rule in saved["rules"]])
    return WithinLimits(
        saved["status"],
        tuple(initial.values()),
        tuple(replace(limit, value=saved["limits"][key]) for key, limit in initial.items()),
        tuple(initial[key] for key in saved["conflict"]),
        [_scenario_from(s, _design_from(s, model, "search")) for s in saved["designs"]],
        saved["best_design"],
        saved["endless"],
        saved["failed"],
        saved["notes"],
        saved.get("instead", {}),
        Stop.of_note("; ".join(saved["notes"])),
    )


def targets_from(saved: dict[str, Any], model: Model) -> Targets | None:
    """`saved` has passed `schema.targets`."""
    if not saved.get("payoff"):
        return None
    found = tuple(
        (goal.name, given["target"], given["scale"])
        for goal, given in zip(model.goals, saved["goals"], strict=True)
        if "target" not in goal.written
    )
    return Targets(found, tuple(Payoff(**row) for row in saved["payoff"]))


def _design_from(saved: dict[str, Any], model: Model, origin: Origin) -> Design:
    return Judged(saved["variables"], saved["goals"], saved["measures"], origin, model=model)


def _scenario_from(saved: dict[str, Any], design: Design | None) -> Scenario:
    weights, best = saved.get("weights", {}), saved.get("best", [])
    gap, note = saved.get("gap"), saved.get("note", "")
    unproven = tuple(
        Unproven(s["stage"], s["value"], s["bound"]) for s in saved.get("unproven", ())
    )
    stop = Stop.of_note(note)
    return Scenario(saved["id"], saved["status"], weights, best, design, gap, note, unproven, stop)


def _step(step: Step) -> dict[str, Any]:
    to = None if step.action == "open" else step.after.value
    return {"action": step.action, "goal": step.after.name, "to": to, "count": step.left}


def from_json(saved: dict[str, Any], model: Model, targets: Targets | None) -> Results:
    """`saved` has passed `schema.results`, and has only the keys that are named there."""
    designs: dict[int | None, Design | None] = {None: None}
    scenarios = []
    for s in saved["scenarios"]:
        if s["design"] not in designs:
            designs[s["design"]] = _design_from(
                s, model, "front" if saved.get("front") else "weights"
            )
        scenarios.append(_scenario_from(s, designs[s["design"]]))
    within = (found := saved.get("within_limits")) and _within_limits_from(found, model)
    goal_map = satisficing = conflict = None
    if found := saved["map"]:
        cells = {int(scenario): cell for scenario, cell in found["cell_of"].items()}
        goal_map = GoalMap(
            **found | {"cell_of": cells, "positions": list(map(tuple, found["positions"]))}
        )
    if found := saved["satisficing"]:
        limits = [Limit(**rule) for rule in found["rules"]]
        satisficing = satisfice(
            scenarios,
            limits,
            model.relaxations,
            bool(found["steps"]),
            within.designs if within else (),
        )
    if found := saved["conflict"]:
        parts = [Part(**p) for p in found["parts"]]
        repairs = [Repair(**r) for r in found["repairs"]]
        conflict = Conflict(**found | {"parts": parts, "repairs": repairs})
    front = (found := saved.get("front")) and Front(
        **found | {"held": [Limit(**rule) for rule in found.get("held", ())]}
    )
    verification = (found := saved.get("verification")) and Verification(**found)
    if asked := saved.get("request"):
        rules = asked["limits"] and tuple(Limit(**rule) for rule in asked["limits"])
        request = Request(**asked | {"limits": rules, "front": tuple(asked["front"])})
    else:
        request = Request(
            within_limits=saved.get("solved_within_limits", False),
            front=tuple(front.goals) if front else (),
            verify=bool(verification),
        )
    robustness = {
        r["design"]: Robustness(
            r["lowest"],
            r["highest"],
            r["estimated"],
            r["breaks"],
            r.get("spreads", {}),
            [Checked(**response) for response in r.get("responses", ())],
        )
        for r in saved["robustness"]
    }
    return Results(
        model,
        request,
        saved["solver"],
        saved["versions"],
        scenarios,
        goal_map,
        satisficing,
        solver_calls=saved["solver_calls"],
        verification=verification,
        detours=saved.get("detours", []),
    ).having(
        targets=targets, front=front, within_limits=within, conflict=conflict, robustness=robustness
    )
