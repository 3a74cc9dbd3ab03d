"""Any number of designs side by side, with a column for each."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from codemr_lang.results.compared_futures import ComparedFutures, Row, compared_futures, rows
from codemr_lang.results.comparison import Compared, Comparison, Side, aim, compare
from codemr_lang.tolerances import NOISE


@dataclass(frozen=True)
class GoalRow(Row):
    description: str
    best: list[int]
    """The positions of the designs that do best. Empty unless all that have it mean the same."""


@dataclass(frozen=True)
class Lineup:
    designs: list[Side]
    goals: list[GoalRow]
    variables: list[Row]
    """Those that differ."""
    futures: ComparedFutures | None
    against_first: list[Comparison]
    """Each further design, compared with the first."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"against_first": [pair.as_json() for pair in self.against_first]}


def line_up(sides: Sequence[Compared]) -> Lineup:
    futures = compared_futures([(side.results.model, side.design) for side in sides])
    return Lineup(
        [side.side for side in sides],
        list(_goals(sides, futures.unlike if futures else [])),
        [row for row in rows([side.design.variables for side in sides]) if row.differs],
        futures,
        [compare(sides[0], other) for other in sides[1:]],
    )


def _goals(sides: Sequence[Compared], unlike: list[str]) -> Iterator[GoalRow]:
    for row in rows([side.design.goals for side in sides]):
        goals = [goal for side in sides for goal in side.results.goals if goal.name == row.name]
        badness = {n: goals[0].badness(x) for n, x in enumerate(row.values) if x is not None}
        least = min(badness.values())
        best = [n for n, value in badness.items() if value - least <= NOISE * abs(least)]
        alike = len(goals) > 1 and len(set(map(aim, goals))) == 1 and row.name not in unlike
        yield GoalRow(row.name, row.values, goals[0].description, best if alike else [])
