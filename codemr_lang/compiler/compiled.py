"""A program after its last pass, as a solver gets it, and the way back from the solver's point."""

from collections.abc import Collection, Iterator

from codemr_lang.compiler import passes
from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.passes.scaling import CoarseScaling, Scaling, Unscaled
from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Model


class Compiled:
    """A program after the passes not named in `without`. The solver gets `scaled`, and `program` is
    the same in the model's own units. `coarse` asks for the scaling of a second opinion."""

    def __init__(
        self, program: Program, without: Collection[str] = (), coarse: bool = False
    ) -> None:
        kinds = [CoarseScaling if k is Scaling and coarse else k for k in passes.on_the_program()]
        self.scaled, self._passes = passes.applied(kinds, program, without)
        scalings = (step for step in self._passes if isinstance(step, Scaling))
        self.scaling = next(scalings, None) or Unscaled(self.scaled)
        self.program = self.scaling.before

    def invert(self, point: Vector) -> Vector:
        for step in reversed(self._passes):
            point = step.invert(point)
        return point

    def describe(self, model: Model) -> Iterator[str]:
        for step in self._passes:
            yield from step.describe(model)
