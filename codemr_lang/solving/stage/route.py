"""One way from a model to the solvers, with the checks on what comes back.

The usual route takes every pass of the compiler, and is fast. The plain route takes none that is
optional, so that it does not share their mistakes. It gives second opinions.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from codemr_lang.compiler import passes
from codemr_lang.compiler.agreement import Agreement
from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.passes.scaling import Unscaled
from codemr_lang.compiler.program import Omitted, Program
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Solver
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.local import Local
from codemr_lang.solving.stage.stage import Point, Stage
from codemr_lang.tolerances import CLEAN


class Route:
    """A compiled model with its solvers. `options.without` names the passes that it leaves out."""

    def __init__(
        self, model: Model, lowered: Program, options: Options, coarse: bool = False
    ) -> None:
        self.model, self._lowered = model, lowered
        self.compiled = Compiled(lowered, options.without, coarse)
        self.program = self.compiled.program
        if self.program.definitions and options.solver != solvers.SCIP:
            options = replace(options, solver=None)  # a copy of a linear model can be nonlinear
        self.options = options
        self.checker = Checker(model, self.compiled)
        self._differences: dict[int, str] = {}

    @classmethod
    def plain(cls, model: Model, options: Options) -> Route:
        """Make the plain route. It is scaled only if it must be, and then in unusual units."""
        without = passes.optional()
        try:
            lowered = lower(model, lenient=True, without=without)
        except ModelError:  # only the constraints keep some argument where it must be
            without.remove("narrowing")
            lowered = lower(model, lenient=True, without=without)
        if not Unscaled(lowered).suits_a_solver():
            scaled = tuple(name for name in without if name != "scaling")
            route = cls(model, lowered, replace(options, without=scaled), coarse=True)
            if route._agreement.scaling_holds():  # "infeasible" has no design to show a fault
                return route
        return cls(model, lowered, replace(options, without=tuple(without)))

    @cached_property
    def solver(self) -> Solver:
        return solvers.load(self.compiled, self.options)

    @cached_property
    def linear_solver(self) -> Solver:
        return solvers.load_linear(self.compiled, self.options)

    @cached_property
    def second_solver(self) -> Solver:
        """A solver that is unlike the first, and has the same columns in other units."""
        without = [*self.options.without, "tightening", "linking"]
        compiled = Compiled(self._lowered, without, coarse=True)
        return solvers.load(compiled, self.options, second=True)

    @cached_property
    def local(self) -> Local:
        return Local(self.checker, self.compiled.scaling, self.options.side_limit)

    @cached_property
    def ideals(self) -> list[Point]:
        """The designs that are best for one goal, as far as they suit this copy of the model."""
        designs = dict.fromkeys(best.design for best in self.model.bests.values())
        return [self.adopted(point) for point in map(self.checker.known, designs) if point]

    def interrupt(self) -> None:
        for name in "solver", "linear_solver", "second_solver", "local":
            if name in vars(self):
                getattr(self, name).interrupt()

    def omitted(self, stage: Stage) -> Omitted:
        """Return what a solver may leave out: the goals that the stage neither weighs nor holds."""
        used = np.abs([stage.costs, *(hold.costs for hold in stage.holds)]).sum(axis=0)
        goals = frozenset(np.flatnonzero(used.reshape(-1, 2).any(axis=1)).tolist())
        return self.program.omitted(goals) if self.program.omitted else Omitted()

    def solver_for(self, omitted: Omitted) -> Solver:
        """Return the first solver; or HiGHS, if none is named and nothing nonlinear is left."""
        linear = 0 < len(self.program.definitions) == len(omitted.definitions)
        return self.linear_solver if linear and not self.options.solver else self.solver

    def adopted(self, point: Point) -> Point:
        """Return the same design with this route's columns, whichever route found it."""
        columns = self.program.columns_at(point.variables(self.model).tolist())
        return point._replace(columns=np.nan_to_num(columns, posinf=0.0, neginf=0.0))

    def difference(self, point: Point | None) -> str:
        """Name a place where the compiled problem and the model differ at this design, if any."""
        if point is None:
            return ""
        values = point.variables(self.model)
        if (key := hash(values.tobytes())) not in self._differences:
            design = Evaluation(self.model, values.tolist())
            self._differences[key] = self._agreement.difference(design, point.strain <= CLEAN)
        return self._differences[key]

    @cached_property
    def _agreement(self) -> Agreement:
        return Agreement(self.model, self.compiled)
