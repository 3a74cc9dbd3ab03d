"""Saves what `vary` does to each design, with its worst values and capability indices."""

import math

from codemr_lang.data.codec import Json, Saved, encode
from codemr_lang.questions.question import Saving
from codemr_lang.questions.robustness.record import UNDEFINED, Robustness
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key
from codemr_lang.results.saved import goal_names
from codemr_lang.solving.scenario import Distinct, Id


def _save(results: Results) -> Json:
    varied = (design for design in results.all_designs if design.id in results.robustness)
    return {"robustness": [_entry(results, design) for design in varied]}


def _entry(results: Results, distinct: Distinct) -> Json:
    found, limits = results.robustness[distinct.id], by_key(results.first_limits)
    indices = {
        key: found.capability(limit, distinct.design)
        for key, limit in limits.items()
        if limit.name in found.lowest
    }
    return {
        "design": distinct.id,
        "worst": {goal.name: found.worst(goal) for goal in results.model.goals},
        "dci": {key: dci if math.isfinite(dci) else None for key, dci in indices.items()},
        **encode(found),
    }


def _open(results: Results, run: Saved) -> dict[Id, Robustness] | None:
    if not results.model.uncertainty:
        return None
    designs, goals, found = results.all_designs, goal_names(results.model), {}
    for design, saved in zip(designs, run["robustness"].entries(len(designs)), strict=True):
        saved["design"].one_of([design.id], str(design.id))
        extremes = {side: saved[side].numbers(goals, UNDEFINED) for side in ("lowest", "highest")}
        found[design.id] = saved.having(**extremes).read(Robustness, UNDEFINED)
        for response in saved["responses"].entries() if saved.get("responses") else ():
            response["kind"].one_of(("DCI", "EMI", "constraint"), "DCI, EMI or constraint")
            response["relation"].one_of(("<=", ">="), "<= or >=")
    return found


SAVING = Saving(_save, _open)
