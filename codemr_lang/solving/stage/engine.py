"""A model that is ready to solve stages, by two routes. Each worker has one."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.model import Model, Names
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.minimize import Minimization
from codemr_lang.solving.stage.route import Route
from codemr_lang.solving.stage.stage import Change, Outcome, Stage, unwanted

DIFFERS = "the compiled problem differed from the model"

_KEPT_CHANGES = 4


class Engine:
    """A model with its solvers. Unless its program is at hand as `lowered`, it is compiled when
    first needed, which a command that only solves changed copies never pays for."""

    def __init__(self, model: Model, lowered: Program | None, options: Options) -> None:
        self.model = model
        self.options = options
        self.lowered = lowered
        self.memo: dict[object, Any] = {}
        """What tasks have prepared for one another."""
        self.interrupted = False
        self._variant: Engine | None = None
        self._changed: dict[Change, Engine] = {}

    def arguments(self) -> tuple[Model, Program | None, Options]:
        """Return what a worker needs to make the same engine. It needs no names for reports."""
        return replace(self.model, names=Names()), self.lowered, self.options

    def warm_up(self) -> None:
        """Load the solver now, if the model itself is what will be solved."""
        if self.lowered:
            self.usual.solver  # noqa: B018

    @cached_property
    def usual(self) -> Route:
        lowered, without = self.lowered, self.options.without
        if lowered is None or without:
            lowered = lower(self.model, lenient=True, without=without)
        return Route(self.model, lowered, self.options)

    @cached_property
    def plain(self) -> Route | None:
        """The plain route, or None for the rare model whose bounds suffice only after a pass."""
        try:
            return Route.plain(self.model, self.options)
        except ModelError:
            return None

    @property
    def program(self) -> Program:
        return self.usual.program

    @property
    def checker(self) -> Checker:
        return self.usual.checker

    def interrupt(self) -> None:
        """End the solve in progress, and any after it. Call this from another thread."""
        self.interrupted = True
        for route in filter(None, map(vars(self).get, ["usual", "plain"])):
            route.interrupt()
        for engine in filter(None, [self._variant, *list(self._changed.values())]):
            engine.interrupt()

    def changed(self, change: Change | None) -> Engine:
        """Return the engine for the model with this change. The last few are kept."""
        if change is None:
            return self
        engine = self._changed.get(change)
        if engine is None:
            engine = self.copy_for(change.apply(self.model))
            self._changed = dict([*list(self._changed.items()), (change, engine)][-_KEPT_CHANGES:])
        return engine

    def copy_for(self, model: Model) -> Engine:
        """Make an engine of this kind for a changed copy of the model."""
        return Engine(model, None, self.options)

    def learn_from(self, earlier: Engine) -> None:
        """Take over what an engine of the same model has found out. Only a game has any of that."""

    def variant(self, model: Model, options: Options | None = None) -> Engine:
        """Return an engine for a copy of the model that is solved once, and may lack bounds. No
        group responds in it."""
        self._variant = Engine(model, None, options or self.options)
        return self._variant

    def least_deviation(self, model: Model, first: int = 0) -> Outcome:
        """Minimise the unwanted deviations of a copy of the model, from its `first` goal on."""
        try:
            return self.variant(model).minimize(Stage(unwanted(model.goals)[first:].sum(axis=0)))
        except ModelError as error:
            return Outcome("unsolved", note=error.diagnostics[0].message)

    def minimize(self, stage: Stage) -> Outcome:
        """Solve by the usual route, and again by the plain one if the compiled problem turns out
        to differ from the model."""
        outcome = Minimization(stage, self.usual, lambda: self.plain).outcome()
        if place := self.usual.difference(outcome.point) or self.usual.difference(stage.start):
            outcome = self._plainly(stage, outcome, place)
        watch.note_detours(outcome.detours)
        return outcome

    def _plainly(self, stage: Stage, first: Outcome, place: str) -> Outcome:
        """Solve by the plain route. Of the `first` outcome, only the design can be trusted."""
        known, why = first.point or stage.start, f"{DIFFERS} at {place}"
        assert known
        if plain := self.plain:
            holds = tuple(hold._replace(forced=(), floors=()) for hold in stage.holds)
            stage = replace(stage, holds=holds, start=plain.adopted(known))
            again = Minimization(stage, plain, lambda: plain).outcome()
            point = again.point and self.usual.adopted(again.point)
            if not (plain.difference(again.point) or plain.difference(known)):
                detours = (f"by the plain route, as {why}",)
                return again._replace(point=point, calls=first.calls + again.calls, detours=detours)
            known = point or known
        unproven = Outcome.unproven(known, stage.value(known), stage.floor, why)
        return unproven._replace(calls=first.calls, verified="unconfirmed")
