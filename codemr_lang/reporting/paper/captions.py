"""What a table must say of its designs: which limits they meet, and what is not proven."""

from collections.abc import Iterator, Sequence

from codemr_lang.model.futures import PLAN
from codemr_lang.model.model import Model
from codemr_lang.model.what_if import sentences
from codemr_lang.phrases import listed, ranges
from codemr_lang.reporting.caveats import caveats
from codemr_lang.reporting.limit_wording import designs_named, limits, relaxed_to
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Id, Scenario

_MOST_MISSES = 4  # ways of missing the limits that a caption tells apart


def marked(scenario: Scenario) -> str:
    """Return a design's name, with a star if it is not proven best."""
    return f"{scenario.id}{'*' * (scenario.status != 'optimal')}"


def standing(results: Results, chosen: Sequence[Scenario]) -> str:
    """Say which limits each of the designs meets, and what a star means."""
    said = [*_against_limits(results, chosen)] if results.first_limits else []
    if any(s.status != "optimal" for s in chosen):
        said.append("A design with * is feasible, but not proven best.")
    return " ".join(said).replace(" <= ", " ≤ ").replace(" >= ", " ≥ ")


def _against_limits(results: Results, chosen: Sequence[Scenario]) -> Iterator[str]:
    met: dict[str, list[Id]] = {"all of them": []}
    missed: dict[str, list[Id]] = {}
    for s in chosen:
        assert s.design
        misses = limits(x for x in results.first_limits if not meets(x, s.design))
        if not misses:
            met["all of them"].append(s.id)
        elif relaxed := relaxed_to(results, s.design):
            met.setdefault(f"them only once they are relaxed to {relaxed}", []).append(s.id)
        else:
            missed.setdefault(misses, []).append(s.id)
    if len(missed) > _MOST_MISSES:
        missed = {"at least one of them": [n for ids in missed.values() for n in ids]}
    yield f"Limits: {limits(results.first_limits)}."
    yield from (f"{_designs(ids, 'meets', 'meet')} {what}." for what, ids in met.items() if ids)
    yield from (f"{_designs(ids, 'misses', 'miss')} {what}." for what, ids in missed.items())


def _designs(ids: Sequence[Id], one: str, several: str) -> str:
    return f"Designs {ranges(ids)} {several}" if ids[1:] else f"Design {ids[0]} {one}"


def origins(results: Results, chosen: Sequence[Scenario]) -> Iterator[str]:
    """Say how the designs came about, where their weights do not tell it all."""
    if searched := [s.id for s in chosen if s.searched]:
        yield f"{_designs(searched, 'comes', 'come')} from a search, not from weights."
    if results.front and len(searched) < len(chosen):
        whole = "" if results.front.complete else " That front may have other designs too."
        yield f"Numbered designs come from the Pareto front, not from weights.{whole}"
    sources = {d.design: d.scenarios for d in results.designs}
    for s in chosen:
        if s.design and (same := [n for n in sources.get(s.design, ()) if n != s.id]):
            noun = f"scenario{'s' * bool(same[1:])}"
            yield f"Design {s.id} also comes from {noun} {ranges(same, most=6)}."


def setting(results: Results) -> Iterator[str]:
    """Say what sets this run apart from an ordinary run of the model as it is written."""
    request = results.request
    if request.within_limits and (held := limits(x for x in request.limits or () if x.steers)):
        yield f"Numbered designs were solved with {held} as constraints."
    if game := results.model.game:
        yield f"The designs are stable: no group of level {game.level} gains by deciding otherwise."
    yield from sentences(results.model)


def doubts(results: Results, chosen: Sequence[Scenario]) -> list[str]:
    """Return the caveats of these designs, each with the designs whose reports have it."""
    found: dict[str, list[Id]] = {}
    for s in chosen:
        for _, _, text, command in caveats(results, s):
            found.setdefault(f"{text} {command.typed()}" if command else text, []).append(s.id)
    return [f"For {designs_named(ids)}: {text}" for text, ids in found.items()]


def timing(model: Model, names: Sequence[str]) -> Iterator[str]:
    """With futures, say which of these variables have the same value whatever happens."""
    if not model.futures:
        return
    if first := [name for name in names if name in model.beforehand]:
        yield f"Decided beforehand, for all futures: {listed(first, most=len(first))}."
    if later := [name for name in names if name not in model.beforehand]:
        yield f"As in {PLAN}, and decided anew in each future: {listed(later, most=len(later))}."
