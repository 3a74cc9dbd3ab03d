"""Designs side by side where some have futures: what they decide beforehand, and how they fare."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from codemr_lang.model.expression import keys_in
from codemr_lang.model.model import Model
from codemr_lang.model.written_out import arguments, evaluations
from codemr_lang.results.definitions import definition_values
from codemr_lang.solving.scenario import Design
from codemr_lang.tolerances import NOISE

IN_THE_PLAN = "in the plan"


@dataclass(frozen=True)
class Row:
    """A value for each design, and None for one that has no such thing."""

    name: str
    values: list[float | None]

    @property
    def width(self) -> float:
        """How far apart the values are. One that is lacking reads as 0."""
        values = [value or 0.0 for value in self.values]
        return max(values) - min(values)

    @property
    def differs(self) -> bool:
        return self.width > NOISE * max(1.0, *(abs(value or 0.0) for value in self.values))


@dataclass(frozen=True)
class ComparedFutures:
    counts: list[int]
    """How many futures each design's model has."""
    unlike: list[str]
    """The goals that are not taken over the same futures in the same way in all designs."""
    beforehand: list[Row]
    """The variables that any of the models decides beforehand."""
    spread: dict[str, list[Row]]
    """For each quantity that a goal takes over futures: its value in the plan, and its spread."""


def rows(each: Sequence[Mapping[str, float]]) -> list[Row]:
    """Return a row for each name that any of the designs has a value for."""
    names = dict.fromkeys(name for own in each for name in own)
    return [Row(name, [own.get(name) for own in each]) for name in names]


def compared_futures(sides: Sequence[tuple[Model, Design]]) -> ComparedFutures | None:
    models = [model for model, _ in sides]
    if not any(model.futures for model in models):
        return None
    goals = dict.fromkeys(goal.name for model in models for goal in model.goals)
    first = {name for model in models if model.futures for name in model.beforehand}
    decided = [
        {v.label: design.variables[v.label] for v in model.variables if v.declaration.name in first}
        for model, design in sides
    ]
    spreads = [dict(_spreads(*side)) for side in sides]
    names = dict.fromkeys(name for own in spreads for name in own)
    for own, (model, design) in zip(spreads, sides, strict=True):
        known = definition_values(model, design) | ({} if model.futures else design.goals)
        own.update({x: {IN_THE_PLAN: known[x]} for x in names if x in known and x not in own})
    return ComparedFutures(
        [len(model.futures.every) - 1 if model.futures else 0 for model in models],
        [goal for goal in goals if len({_taken(m, goal) for m in models if m.goal(goal)}) > 1],
        rows(decided),
        {name: rows([own.get(name, {}) for own in spreads]) for name in names},
    )


def _taken(model: Model, name: str) -> object:
    """Return what says how a goal is taken over futures, and over which; None if it is not."""
    if not (model.futures and (goal := model.goal(name))):
        return None
    read = keys_in([goal.value], model.operations)
    ways = frozenset((one.kind, one.tail) for one in model.futures.overall if one.key in read)
    chances = frozenset((f.name, round(f.chance, 12)) for f in model.futures.every)
    return (ways, chances) if ways else None


def _spreads(model: Model, design: Design) -> Iterator[tuple[str, dict[str, float]]]:
    """A formula that has no name of its own goes by that of its goal."""
    if not (futures := model.futures):
        return
    read = keys_in([goal.value for goal in model.goals], model.operations)
    each = arguments(model, evaluations(model, list(design.variables.values()), design.futures))
    for overall, values in zip(futures.overall, each, strict=True):
        if overall.key in read and overall.kind != "chance":
            bare = (0.0, (overall.key, 1.0))
            goals = [goal.name for goal in model.goals if goal.value.identity() == bare]
            name = goals[0] if goals and not overall.name.isidentifier() else overall.name
            spread = {
                kind: overall._replace(kind=kind, tail=0.0).value(values, futures.chances)
                for kind in ("lowest", "expected", "highest")
            }
            yield (
                name,
                {IN_THE_PLAN: values[0]} | {k: float(f"{v:.13g}") for k, v in spread.items()},
            )
