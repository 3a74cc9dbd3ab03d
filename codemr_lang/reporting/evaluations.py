"""Given designs: their goal values, what they break, and in a game whether they are stable."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.members import Member
from codemr_lang.model.players import weightings
from codemr_lang.phrases import counted, number
from codemr_lang.questions.independence import wording
from codemr_lang.reporting.document import (
    Block,
    Heading,
    Table,
    Text,
    Title,
    more,
)
from codemr_lang.reporting.glance import what_if

if TYPE_CHECKING:
    from codemr_lang.questions.independence.games import Stability

Given = list[tuple[Member, Evaluation]]

_MOST_SHOWN = 15


def _defined(value: float) -> float | None:
    return value if math.isfinite(value) else None


def as_json(given: Given, judged: Sequence[Stability] = ()) -> dict[str, Any]:
    designs: list[dict[str, Any]] = [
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
    for entry, (stable, weights, gains) in zip(designs, judged, strict=False):
        entry |= {"stable": stable, "stable_at": weights, "gains": list(map(asdict, gains))}
    return {"overrides": given[0][1].model.overrides, "designs": designs}


def show(given: Given, judged: Sequence[Stability] = ()) -> Iterator[Block]:
    model = given[0][1].model
    yield Title(model.title)
    yield from what_if(model)
    if model.overrides:
        yield Heading("")
    rows = [[str(name), *(number(value, 4) for value in design.goals())] for name, design in given]
    yield Table(["Design", *(goal.name for goal in model.goals)], rows, "r" * len(rows[0]))
    for (name, design), stability in zip_longest(given, judged):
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
        yield from map(Text, _stability(design, stability) if stability else ())


def _stability(design: Evaluation, found: Stability) -> Iterator[str]:
    model = design.model
    several = len(list(weightings(model))) > 1
    if found.stable is None:
        yield "It is not known whether it is stable: a group's own problem was not solved."
    elif found.stable:
        where = f" at the weights {wording.weights(found.weights)}" if several else ""
        yield f"It is stable{where}: no responding group can do better by itself."
    elif not found.gains:
        broken = any(design.violations())
        why = "as it breaks a requirement" if broken else "though a group would gain very little"
        yield f"It is not stable, {why}."
    else:
        yield "It is not stable" + (" at any weights. At the first row:" if several else ".")
        before = dict(zip((goal.name for goal in model.goals), design.goals(), strict=True))
        yield from (wording.gain(model, before, move) for move in found.gains)
