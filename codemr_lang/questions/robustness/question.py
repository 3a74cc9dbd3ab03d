"""Tells of designs under `vary`: worst values, capability indices, and what can break."""

import math
from collections.abc import Iterator

from codemr_lang.phrases import listed, number, readable
from codemr_lang.questions.question import Question
from codemr_lang.questions.robustness.record import UNDEFINED, Checked, Robustness, differs_much
from codemr_lang.questions.robustness.saving import SAVING
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Cell, Heading, Number, Table, Text, amount, more
from codemr_lang.reporting.limit_wording import designs_named, limit
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Id

ByDesign = dict[Id, Robustness]

_MOST_DESIGNS = 5
_MOST_RESPONSES = 12


def ask(work: Work, results: Results) -> Results:
    """Each design was measured when it was found, since a limit may apply to its extremes."""
    known = work.measures.robustness
    return results.having(robustness={d.id: known[d.design] for d in results.all_designs if known})


def caveats(results: Results, found: ByDesign, designs: list[Distinct]) -> Iterator[Caveat]:
    untrue = {d.id: own for d in designs if (own := found[d.id].misleading)}
    responses, where = [r for own in untrue.values() for r in own], designs_named(untrue)
    if broken := dict.fromkeys(r.breaks for r in responses if r.breaks):
        verb = "do" if len(broken) > 1 else "does"
        text = f"Under `vary`, {listed(broken)} {verb} not truly hold in {where}."
        yield Caveat(Weight.BROKEN, "first-order", text)
    if responses:
        names = listed(dict.fromkeys(r.name for r in responses))
        text = f"Met only to first order in {where}, and not met at the true worst value: {names}."
        yield Caveat(Weight.BROKEN, "first-order", text)
    told = {r.breaks for r in responses}
    if breaks := {
        n: by for d in designs[:1] for n, by in found[d.id].breaks.items() if n not in told
    }:
        text = (
            f"Under `vary`, it can break {_breaks(breaks)}, and its worst values take no account "
            "of that. To plan anew for other data, write them as `future` lines."
        )
        yield Caveat(Weight.BROKEN, "broken-by-vary", text)
    if estimated := dict.fromkeys(name for d in designs for name in found[d.id].estimated):
        text = (
            f"Under `vary`, the worst values of {listed(estimated)} are estimates: the true ones "
            "may be worse."
        )
        yield Caveat(Weight.UNPROVEN, "estimated", text)


def section(results: Results, found: ByDesign) -> Iterator[Block]:
    designs = results.chosen_designs
    for design in designs[:_MOST_DESIGNS]:
        yield from of_design(results, found, design)
    yield from more(len(designs) - _MOST_DESIGNS, "design", "`msn show`")


def of_design(results: Results, every: ByDesign, distinct: Distinct) -> Iterator[Block]:
    found, design = every[distinct.id], distinct.design
    rows, far = list[list[Cell]](), list[str]()

    def row(name: str, worst: float, *against: Cell) -> list[Cell]:
        value = design.goals[name]
        first = found.first_order(name, value, worst)
        if first is not None and differs_much(value, first, worst):
            far.append(name)
        mark = "estimate" * (name in found.estimated)
        return [name, amount(value), amount(first), _extreme(worst, value), mark, *against]

    for goal in results.model.goals:
        own = [x for x in results.first_limits if x.name == goal.name]
        for x in own:
            worst = (found.lowest if x.relation == ">=" else found.highest)[goal.name]
            index = found.capability(x, design)
            unmoved = "missed" if index < 0 else "unmoved" if found.breaks else "safe"
            shown = Number(index, number(index, 3)) if math.isfinite(index) else unmoved
            rows.append(row(goal.name, worst, limit(x).removeprefix(f"{goal.name} "), shown))
        rows += [] if own else [row(goal.name, found.worst(goal), "", "")]
    yield Heading(f"Design {distinct.id} when the data vary")
    yield Table(["Goal", "Value", "First order", "Worst", "", "Limit", "DCI"], rows, "lrrrlwr")
    yield from _responses(found.responses)
    if far := [*dict.fromkeys(far + [r.name for r in found.responses if r.differs])]:
        yield Text(f"First order is far from the true worst value for {listed(far)}.")
    if found.breaks:
        yield Text(f"The variation can break {_breaks(found.breaks)}.")
    elif not found.misleading:
        yield Text("The variation breaks no constraint.")


def _responses(responses: list[Checked]) -> Iterator[Block]:
    """Of very many, those that need attention."""
    shown = responses
    if responses[_MOST_RESPONSES:]:
        shown = sorted(responses, key=lambda r: (r.holds, not r.differs))[:_MOST_RESPONSES]
    rows = [
        [
            r.name,
            *(_extreme(value) for value in (r.value, r.first_order)),
            _extreme(r.worst, r.worst if r.holds else r.limit),
            "" if r.exact else "estimate",
            f"{r.relation} {_written(r.limit)}",
            "met" if r.holds else "missed",
        ]
        for r in shown
    ]
    if rows:
        yield Table(["Response", "Value", "First order", "Worst", "", "Limit", ""], rows, "wrrrlll")
    yield from more(len(responses) - len(shown), "response", "results.json")


def _breaks(breaks: dict[str, float]) -> str:
    return listed(f"{name} (by {_written(by)})" for name, by in breaks.items())


def _extreme(value: float, *beside: float) -> Cell:
    return "undefined" if abs(value) >= UNDEFINED else amount(value, beside)


def _written(value: float) -> str:
    return "undefined" if abs(value) >= UNDEFINED else readable(value)


QUESTION = Question(
    "robustness",
    ByDesign,
    ask,
    caveats=caveats,
    section=section,
    of_design=of_design,
    saving=SAVING,
)
