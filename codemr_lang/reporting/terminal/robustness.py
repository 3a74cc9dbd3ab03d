"""Designs under `vary`: worst values, capability indices and the constraints that can break."""

import math

from rich.console import Console

from codemr_lang.phrases import counted, listed, number
from codemr_lang.questions.robustness.record import UNDEFINED, Checked, differs_much
from codemr_lang.reporting import limit_wording, wording
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct

_MOST_DESIGNS = 5
_MOST_RESPONSES = 12


def overview(console: Console, results: Results) -> None:
    designs = results.chosen_designs
    for distinct in designs[:_MOST_DESIGNS]:
        heading(console, f"Design {distinct.id} when the data vary")
        of_design(console, results, distinct)
    if designs[_MOST_DESIGNS:]:
        say(
            console,
            f"{counted(len(designs) - _MOST_DESIGNS, 'more design')}: see `msn show`.",
            "dim",
        )


def of_design(console: Console, results: Results, distinct: Distinct) -> None:
    found, design = results.robustness[distinct.id], distinct.design
    rows, far = [], list[str]()

    def beside(name: str, worst: float) -> list[str]:
        value = design.goals[name]
        first = found.first_order(name, value, worst)
        if first is not None and differs_much(value, first, worst):
            far.append(name)
        return ["" if first is None else number(first), _extreme(worst)]

    for goal in results.model.goals:
        limits = [x for x in results.first_limits if x.name == goal.name]
        start = [goal.name, number(design.goals[goal.name])]
        mark = "estimate" if goal.name in found.estimated else ""
        for limit in limits:
            worst = (found.lowest if limit.relation == ">=" else found.highest)[goal.name]
            index = found.capability(limit, design)
            shown = number(index, 3) if math.isfinite(index) else "safe" if index > 0 else "missed"
            rows.append(
                [
                    *start,
                    *beside(goal.name, worst),
                    mark,
                    limit_wording.limit(limit).removeprefix(f"{goal.name} "),
                    shown,
                ]
            )
        rows += [] if limits else [[*start, *beside(goal.name, found.worst(goal)), mark, "", ""]]
    table(console, ["Goal", "Value", "First order", "Worst", "", "Limit", "DCI"], rows, "lrrrlwr")
    _responses(console, found.responses)
    if far := [*dict.fromkeys(far + [r.name for r in found.responses if r.differs])]:
        say(console, f"First order is far from the true worst value for {listed(far)}.")
    for sentence in (untrue := list(wording.untrue([found]))):
        say(console, sentence)
    if found.breaks:
        breaks = (f"{name} (by {_extreme(amount)})" for name, amount in found.breaks.items())
        say(console, f"The variation can break {listed(breaks)}.")
    elif not untrue:
        say(console, "The variation breaks no constraint.")


def _responses(console: Console, responses: list[Checked]) -> None:
    """Of very many, those that need attention."""
    shown = responses
    if responses[_MOST_RESPONSES:]:
        shown = sorted(responses, key=lambda r: (r.holds, not r.differs))[:_MOST_RESPONSES]
    rows = [
        [
            r.name,
            *map(_extreme, (r.value, r.first_order, r.worst)),
            "" if r.exact else "estimate",
            f"{r.relation} {_extreme(r.limit)}",
            "met" if r.holds else "missed",
        ]
        for r in shown
    ]
    if rows:
        console.print()
        header = ["Response", "Value", "First order", "Worst", "", "Limit", ""]
        table(console, header, rows, "wrrrlll")
    if more := len(responses) - len(shown):
        say(console, f"{counted(more, 'more response')}: see results.json.", "dim")


def _extreme(value: float) -> str:
    return "undefined" if abs(value) >= UNDEFINED else number(value)
