"""Carries out a search within the limits, and checks its designs against all of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from codemr_lang.data.grid import letters
from codemr_lang.model.measures import shares_among
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.written_out import unfolded
from codemr_lang.questions.measures import Measures
from codemr_lang.questions.search.plan import Candidate, Search
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.work import Work
from codemr_lang.results.judging import Judged, judged, meets
from codemr_lang.results.request import Request
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key, margin
from codemr_lang.solving.scenario import Design, Scenario, distinct

_CHECKED = "the solver cannot steer by every limit"
_NO_WIDEST = "the search for the greatest margin gave no design that meets the limits"


def may_search(request: Request) -> bool:
    """Tell whether a search may follow the scenarios. By default, a single scenario gets none."""
    return bool(request.limits) and (
        not request.scenario if request.search is None else request.search
    )


def is_wanted(request: Request, results: Results) -> bool:
    """Tell whether to search, now that the scenarios have been set against the limits."""
    if not results.satisficing or results.awaits_targets:
        return False
    if results.infeasible:  # only a search can tell whether the limits are to blame
        return request.within_limits
    return request.search or (may_search(request) and not results.satisficing.initial_count)


def search(work: Work, limits: Sequence[Limit], known: Sequence[Design]) -> WithinLimits:
    """Search within the limits, and name by letters the designs that pass the check of them all."""
    crew, measures, relax, model = (
        work.crew,
        work.measures,
        work.request.relax,
        work.crew.engine.model,
    )
    starts = [_written_out(model, design) for design in known] if model.folded else known
    keys, steered = list(by_key(limits)), all(limit.steers for limit in limits)
    advance = partial(crew.progress, "Searching")
    crew.activity.announce("Searching")
    before_the_losses = 0.9 if work.request.stress and model.stresses else 1.0
    survivor_first = bool(
        work.budget and relax and shares_among(x.name for x in limits if x.steers)
    )
    with crew.taking(min(measures.share_before, before_the_losses)):
        found = crew.solve(
            lambda: Search(crew.engine, limits, starts, measures.recoveries, advance).plan(
                relax, survivor_first
            )
        )
    scenarios = judged(model, (c.found for c in found.candidates), "search")
    candidates = [c._replace(found=s) for c, s in zip(found.candidates, scenarios, strict=True)]
    fresh = distinct(replace(s, id=str(n)) for n, s in enumerate(scenarios))
    with crew.taking(measures.share_before):
        measures.measure(crew, fresh)

    def missed(design: Design | None) -> list[Limit]:
        return [limit for limit in found.limits if not (design and meets(limit, design))]

    def room(design: Design | None) -> float:
        return margin(model, found.limits, design) if design else 0.0

    kept = [c for c in candidates if not missed(c.found.design)]
    if not (kept and kept[0].goal is None):  # the widest failed a check: take the widest left
        others = [c.found.design for c in kept] + [d for d in known if not missed(d)]
        if widest := max(others, key=room, default=None):
            if widest not in (c.found.design for c in kept):
                widest = _copy(widest, measures)
            note = _NO_WIDEST if steered else _CHECKED
            kept.insert(0, Candidate(None, Scenario("", "feasible", {}, [], widest, 1.0, note)))
    designs: dict[Design | None, Scenario] = {}
    for _, one in kept:
        letter = designs[one.design].id if one.design in designs else letters(len(designs))
        if one.design not in designs or one.status != "optimal":
            designs[one.design] = replace(one, id=letter, best=[])
    failed = {limit for d in fresh for limit in missed(d.design)}
    return WithinLimits(
        status="unknown" if found.status == "found" and not designs else found.status,
        initial=tuple(limits),
        final=tuple(found.limits if designs else limits),
        conflicting=tuple(found.conflict),
        designs=measures.noted(list(designs.values())),
        best_design={goal: designs[one.design].id for goal, one in kept if goal},
        endless=found.endless,
        failed=[key for key, limit in by_key(found.limits).items() if limit in failed],
        notes=found.notes,
        instead={keys[n]: limit.value for n, limit in found.instead.items() if steered},
        stop=found.stop,
    )


def eased(work: Work, limits: Sequence[Limit]) -> tuple[Limit, ...] | None:
    """Return limits that are wider by a rounding, to try where these have left no design."""
    crew, measures = work.crew, work.measures
    if not any(limit.steers for limit in limits):
        return None
    return crew.solve(
        lambda: Search(crew.engine, limits, (), measures.recoveries, lambda *_: None).eased()
    )


def _written_out(whole: Model, design: Design) -> Design:
    values = unfolded(whole.plan, list(design.variables.values()), design.futures)
    variables = {v.label: value for v, value in zip(whole.variables, values, strict=True)}
    return Judged.of(whole, Design(variables, design.goals, design.measures))


def _copy(design: Design, measures: Measures) -> Design:
    """Return a copy of a scenario's design, to stand under a letter as well."""
    copy = replace(design, origin="search")
    if design in measures.robustness:
        measures.robustness[copy] = measures.robustness[design]
    return copy
