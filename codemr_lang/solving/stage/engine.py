"""A model with its solver loaded. Each worker has one."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program
from codemr_lang.compiler.pruning import Spare, spare
from codemr_lang.compiler.rates import without_rates
from codemr_lang.compiler.scaling import Scaling
from codemr_lang.compiler.tightening import tightened
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.model import Model, Names
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Solver
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.local import Local
from codemr_lang.solving.stage.minimize import Minimization
from codemr_lang.solving.stage.stage import Outcome, Stage, unwanted

_KEPT_CHANGES = 4


class Change(Protocol):
    """Equal changes give equal models, and have the same `repr`."""

    def apply(self, model: Model) -> Model: ...


class Engine:
    def __init__(self, model: Model, program: Program, options: Options) -> None:
        self.model = model
        self.program = without_rates(program)
        self.options = options
        self._variant: Engine | None = None
        self._spare: dict[frozenset[int], Spare] = {}
        self._changed: dict[Change, Engine] = {}

    def arguments(self) -> tuple[Model, Program, Options]:
        """To make the same engine in a worker, which has no use for what reports call things."""
        return replace(self.model, names=Names()), self.program, self.options

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling(tightened(self.program)[0])

    @cached_property
    def solver(self) -> Solver:
        return solvers.load(self.scaling, self.options)

    @cached_property
    def linear_solver(self) -> Solver:
        return solvers.load_linear(self.scaling, self.options)

    def solver_for(self, unused: Spare) -> Solver:
        """HiGHS takes a stage that needs nothing nonlinear, unless the user has named a solver."""
        linear = 0 < len(self.program.definitions) == len(unused.definitions)
        return self.linear_solver if linear and not self.options.solver else self.solver

    @cached_property
    def second_solver(self) -> Solver:
        return solvers.load(Scaling(self.program, coarse=True), self.options, second=True)

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.model, self.program, self.scaling)

    @cached_property
    def local(self) -> Local:
        return Local(self.checker, self.scaling, self.options.side_limit)

    def interrupt(self) -> None:
        """From another thread: end the solve in progress, and any after it."""
        for name in "solver", "linear_solver", "second_solver", "local":
            if name in vars(self):
                getattr(self, name).interrupt()
        for engine in filter(None, [self._variant, *list(self._changed.values())]):
            engine.interrupt()

    def changed(self, change: Change) -> Engine:
        """The last few are kept."""
        engine = self._changed.get(change)
        if engine is None:
            engine = self._copy(change.apply(self.model))
            self._changed = dict([*list(self._changed.items()), (change, engine)][-_KEPT_CHANGES:])
        return engine

    def variant(self, model: Model) -> Engine:
        """For a changed copy of the model, which may lack bounds that the model had."""
        self._variant = self._copy(model)
        return self._variant

    def _copy(self, model: Model) -> Engine:
        program = without_rates(lower(model, lenient=True))
        solver = None if program.definitions else self.options.solver
        return Engine(model, program, replace(self.options, solver=solver))

    def least_deviation(self, model: Model) -> Outcome:
        """Of all goals together, in a changed copy of the model."""
        try:
            return self.variant(model).minimize(Stage(unwanted(model.goals).sum(axis=0)))
        except ModelError as error:
            return Outcome("unsolved", note=error.diagnostics[0].message)

    def spare(self, stage: Stage) -> Spare:
        used = np.abs([stage.costs, *(hold.costs for hold in stage.holds)]).sum(axis=0)
        goals = frozenset(np.flatnonzero(used.reshape(-1, 2).any(axis=1)).tolist())
        if goals not in self._spare:
            self._spare[goals] = spare(self.program, goals)
        return self._spare[goals]

    def minimize(self, stage: Stage) -> Outcome:
        unused = self.spare(stage)
        return Minimization(
            stage,
            self.checker,
            self.solver_for(unused),
            lambda: self.second_solver,
            self.options,
            unused,
            self.local if len(self.program.definitions) > len(unused.definitions) else None,
        ).outcome()
