"""Given designs: their goal values and what they break."""

import math
from typing import Any

from rich.console import Console

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Member
from codemr_lang.phrases import counted, number
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.reporting.terminal.what_if import what_if

Given = list[tuple[Member, Evaluation]]

_MOST_SHOWN = 15


def _defined(value: float) -> float | None:
    return value if math.isfinite(value) else None


def as_json(given: Given) -> dict[str, Any]:
    designs = [
        {
            "id": name,
            "goals": {g.name: _defined(design.of(g.value)) for g in design.model.goals},
            "violations": [
                {
                    "name": broken.label,
                    "line": broken.declaration.span.line,
                    "left": _defined(broken.left),
                    "relation": broken.relation,
                    "right": _defined(broken.right),
                    "amount": _defined(broken.amount),
                }
                for broken in design.violations()
            ],
        }
        for name, design in given
    ]
    return {"overrides": given[0][1].model.overrides, "designs": designs}


def show(console: Console, given: Given) -> None:
    model = given[0][1].model
    console.print(model.title, style="bold", markup=False)
    what_if(console, model)
    if model.overrides:
        console.print()
    rows = [[str(name), *(number(value, 4) for value in design.goals())] for name, design in given]
    table(console, ["Design", *(goal.name for goal in model.goals)], rows, "r" * len(rows[0]))
    for name, design in given:
        broken = list(design.violations())
        heading(
            console,
            f"Design {name} breaks {counted(len(broken), 'requirement') if broken else 'nothing'}",
        )
        rows = [
            [
                v.label,
                number(v.left),
                f"{v.relation} {number(v.right)}",
                number(v.amount, 3),
                str(v.declaration.span.line),
            ]
            for v in broken[:_MOST_SHOWN]
        ]
        if rows:
            table(console, ["", "Is", "Should be", "Off by", "Line"], rows, "lrlrr")
        if broken[_MOST_SHOWN:]:
            say(console, f"{len(broken) - _MOST_SHOWN:,} more: see --json.")
