"""Given designs: their goal values and what they break."""

import math
from collections.abc import Iterator
from typing import Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.members import Member
from codemr_lang.phrases import counted, number
from codemr_lang.reporting.document import (
    Block,
    Heading,
    Table,
    Title,
    more,
)
from codemr_lang.reporting.glance import what_if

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


def show(given: Given) -> Iterator[Block]:
    model = given[0][1].model
    yield Title(model.title)
    yield from what_if(model)
    if model.overrides:
        yield Heading("")
    rows = [[str(name), *(number(value, 4) for value in design.goals())] for name, design in given]
    yield Table(["Design", *(goal.name for goal in model.goals)], rows, "r" * len(rows[0]))
    for name, design in given:
        broken = list(design.violations())
        yield Heading(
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
            yield Table(["", "Is", "Should be", "Off by", "Line"], rows, "lrlrr")
        yield from more(len(broken) - _MOST_SHOWN, "requirement", "--json")
