"""Saves a search with its designs, and checks a saved one against its model."""

from dataclasses import replace

from codemr_lang.data.codec import Json, Saved, encode
from codemr_lang.questions.question import Saving
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.results import saved as parts
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key, margin
from codemr_lang.solving.scenario import Scenario, Stop

_AS_THEY_ARE = "status limits conflict instead best best_design endless failed notes"


def _save(results: Results) -> Json:
    if not (found := results.within_limits):
        return {"within_limits": None}
    designs = [
        parts.scenario_json(s)
        | {"margin": margin(results.model, found.final, s.design)}
        | parts.design_json(s.design)
        for s in found.designs
        if s.design
    ]
    about = {name: getattr(found, name) for name in _AS_THEY_ARE.split()}
    return {"within_limits": about | {"rules": encode(found.initial), "designs": designs}}


def _open(results: Results, run: Saved) -> WithinLimits | None:
    if not (saved := run.get("within_limits")):
        return None
    designs, goals = _open_designs(results, saved["designs"]), parts.goal_names(results.model)
    first = parts.first_design(results.scenarios + designs)
    limits = by_key(parts.open_limits(saved["rules"], results.model, first, least=1))
    final = saved["limits"].numbers(limits, parts.FINITE)
    blank = saved.having(initial=[], final=[], conflicting=[], designs=[], stop=None)
    found = blank.read(WithinLimits, parts.FINITE)
    for key in saved["conflict"].entries() + saved["failed"].entries():
        key.one_of(limits, "one of the limits")
    if found.instead:
        saved["instead"].keys(limits, "one of the limits")
    for goal in saved["endless"].entries():
        goal.one_of(goals, "a goal of the model")
    for name in saved["best_design"].keys(goals, "a goal of the model"):
        saved["best_design"][name].one_of([d.id for d in designs], "a design of the search")
    return replace(
        found,
        initial=tuple(limits.values()),
        final=tuple(replace(limit, value=final[key]) for key, limit in limits.items()),
        conflicting=tuple(limits[key] for key in saved["conflict"].value),
        designs=designs,
        stop=Stop.of_note("; ".join(found.notes)),
    )


def _open_designs(results: Results, saved: Saved) -> list[Scenario]:
    found: list[Scenario] = []
    for entry in saved.entries():
        if entry["id"].matching("[A-Z]{1,3}", "a letter") in (other.id for other in found):
            raise saved.damage("should each have a letter of their own")
        first = parts.first_design(results.scenarios + found)
        design = parts.open_design(entry, results.model, "search", first)
        found.append(parts.open_scenario(entry.having(weights={}, best=[]), design, []))
    return found


def _recheck(results: Results, run: Saved) -> None:
    for at, found in enumerate(results.searched):
        assert found.design
        parts.recheck_design(run["within_limits"]["designs"][at], results.model, found.design)


SAVING = Saving(_save, _open, recheck=_recheck)
