"""Designs under `vary`: worst values, capability indices and the constraints that can break."""

import math

from rich.console import Console

from codemr_lang.exploration.results import Results
from codemr_lang.phrases import counted, listed, number
from codemr_lang.questions.robustness import UNDEFINED
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.solving.scenario import Distinct

_MOST_DESIGNS = 5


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
    rows = []
    for goal in results.model.goals:
        limits = (
            [x for x in results.satisficing.final if x.name == goal.name]
            if results.satisficing
            else []
        )
        start = [goal.name, number(design.goals[goal.name])]
        mark = "estimate" if goal.name in found.estimated else ""
        for limit in limits:
            worst = (found.lowest if limit.relation == ">=" else found.highest)[goal.name]
            index = found.capability(limit, design)
            shown = number(index, 3) if math.isfinite(index) else "safe" if index > 0 else "missed"
            rows.append(
                [
                    *start,
                    _extreme(worst),
                    mark,
                    limit_wording.limit(limit).removeprefix(f"{goal.name} "),
                    shown,
                ]
            )
        rows += [] if limits else [[*start, _extreme(found.worst(goal)), mark, "", ""]]
    table(console, ["Goal", "Value", "Worst", "", "Limit", "DCI"], rows, "lrrlwr")
    breaks = (f"{name} (by {_extreme(amount)})" for name, amount in found.breaks.items())
    say(
        console,
        f"The variation can break {listed(breaks)}."
        if found.breaks
        else "The variation breaks no constraint.",
    )


def _extreme(value: float) -> str:
    return "undefined" if abs(value) >= UNDEFINED else number(value)
