"""Turns `results.json` back into results, and checks each value against the model on the way."""

import math
from dataclasses import replace

from codemr_lang import size_limits
from codemr_lang.data.codec import Saved
from codemr_lang.model.model import Model
from codemr_lang.phrases import number
from codemr_lang.questions.registry import questions
from codemr_lang.results import saved as parts
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.request import Request
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, satisfice
from codemr_lang.solving.scenario import Design, Id, Origin, Scenario, Verification


def from_json(run: Saved, model: Model) -> Results:
    """Return the results, without the records that have files of their own."""
    for question in questions():
        model = question.saving.as_solved(model, run)
    request = _request(run, model)
    results = Results(
        model,
        request,
        run["solver"].read(str),
        run["versions"].read(dict[str, str]),
        _scenarios(run["scenarios"], model, "front" if run.get("front") else "weights"),
        solver_calls=run["solver_calls"].whole(),
        verification=_verification(saved) if (saved := run.get("verification")) else None,
        detours=saved.read(list[str]) if (saved := run.get("detours")) else [],
    )
    for question in questions():
        if not question.saving.file:
            results = question.opened(results, run)
    return replace(
        results,
        map=_map(saved, results) if (saved := run.get("map")) else None,
        satisficing=_satisficing(saved, results) if (saved := run.get("satisficing")) else None,
    )


def recheck(run: Saved, results: Results) -> None:
    """Check that the weights and designs of an edited run still follow from its model."""
    firsts = {design.id for design in results.designs}
    for saved, scenario in zip(run["scenarios"].entries(), results.scenarios, strict=True):
        for name, weight in results.model.weights_of(int(scenario.id)).items():
            if not math.isclose(scenario.weights[name], weight):
                raise saved["weights"][name].damage(f"should be {number(weight)}, as in the model")
        if scenario.design and scenario.id in firsts:
            parts.recheck_design(saved, results.model, scenario.design)
    for question in questions():
        question.saving.recheck(results, run)


def _request(run: Saved, model: Model) -> Request:
    """A run that was saved without its request gets what its other keys tell of it."""
    if not (saved := run.get("request")):
        front, within = run.get("front"), run.get("solved_within_limits")
        return Request(
            within_limits=within.read(bool) if within else False,
            front=_goals(front["goals"], model) if front else (),
            verify=bool(run.get("verification")),
        )
    request = saved.read(Request, parts.FINITE)
    if request.limits:
        parts.open_limits(saved["limits"], model, None)
    if request.front:
        _goals(saved["front"], model)
    for key, most in ("scenario", model.scenario_count), ("points", 10**15):
        if count := saved.get(key):
            count.whole(1, most)
    if request.gap < 0:
        raise saved["gap"].unlike("0 or more")
    for key in "time_limit", "budget":
        if (seconds := saved.get(key)) and seconds.value <= 0:
            raise seconds.unlike("above 0")
    return replace(request, time_limit=math.inf) if request.time_limit == parts.FINITE else request


def _goals(saved: Saved, model: Model) -> tuple[str, ...]:
    names = parts.goal_names(model) + parts.share_names(model)
    return tuple(goal.one_of(names, "a goal of the model") for goal in saved.entries())


def _scenarios(saved: Saved, model: Model, origin: Origin) -> list[Scenario]:
    """A run has every scenario, or the one that `--scenario` chose. A design is read once, however
    many scenarios share it."""
    entries, weighted = saved.entries(least=1), list(model.weights_of(1))
    count = len(entries) if origin == "front" else model.scenario_count
    if len(entries) not in (1, count):
        raise saved.damage(f"should have {count:,} entries, not {len(entries):,}")
    firsts: dict[Id, tuple[Design, Saved]] = {}
    first, found = None, []
    for position, entry in enumerate(entries, 1):
        if (own := entry["id"].whole(1, count)) != position and len(entries) > 1:
            raise entry["id"].damage(f"should be {position}")
        design = None
        if (shared := entry["design"]).value is not None:
            if shared.whole(1, count) == own:
                firsts[own] = parts.open_design(entry, model, origin, first), entry
            elif shared.value not in firsts:
                raise shared.damage("should be the first scenario that has this design")
            design, original = firsts[shared.value]
            first = first or design
            for key in "goals", "measures", "variables":
                if entry.value.get(key) != original.value.get(key):
                    problem = f"should be the same as in scenario {shared.value}"
                    raise entry[key].damage(problem)
        found.append(scenario := parts.open_scenario(entry, design, weighted))
        if len(scenario.best) != (len(model.priorities) if design else 0):
            raise entry["best"].damage("should have one number for each priority that was solved")
    return found


def _verification(saved: Saved) -> Verification:
    for pair in saved["corrected"].entries():
        pair.entries(2)
    counts = saved["confirmed"].whole(), saved["unconfirmed"].whole()
    return Verification(*counts, saved["corrected"].read(list[list[float]]))


def _map(saved: Saved, results: Results) -> GoalMap:
    model, solved = results.model, [s.id for s in results.scenarios if s.design]
    if not (solved and model.goals):
        raise saved.unlike("null")
    rows, columns = (saved[side].whole(1, size_limits.MAP_CELLS) for side in ("rows", "columns"))
    cells, side = rows * columns, max(rows, columns)
    goals = parts.goal_names(model) + [s for s in parts.share_names(model) if s in results.shares]
    cell_of = saved["cell_of"].table([str(number) for number in solved])

    def layers(table: Saved, names: list[str]) -> dict[str, list[float]]:
        for layer in (found := table.table(names)).values():
            layer.entries(cells)
        return {name: layer.read(list[float]) for name, layer in found.items()}

    centres = (centre.entries(2) for centre in saved["positions"].entries(cells))
    return GoalMap(
        rows,
        columns,
        [(x.number(-1, side), y.number(-1, side)) for x, y in centres],
        {number: cell_of[str(number)].whole(0, cells - 1) for number in solved},
        layers(saved["goals"], goals),
        layers(saved["weights"], list(model.weights_of(1))),
        {name: fit.number(-1e9, 1) for name, fit in saved["fit"].table(goals).items()},
    )


def _satisficing(saved: Saved, results: Results) -> Satisficing:
    """Only the limits are read. What follows from them is worked out again."""
    model, first = results.model, parts.first_design(results.scenarios + results.searched)
    limits = parts.open_limits(saved["rules"], model, first, least=1)
    relax = bool(saved["steps"].entries())
    return satisfice(results.scenarios, limits, model.relaxations, relax, results.searched)
