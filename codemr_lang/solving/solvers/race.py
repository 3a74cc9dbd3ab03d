"""Lets an idle core shorten a long search of HiGHS, without changing the design that it finds.

A second search is told of each design that the first finds, and works on the proof. Nothing flows
back but the proven value, so the first takes the same steps with it and without. With it, the first
can stop as soon as it has a design of that value.
"""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.tolerances import FEASIBLE, NOISE

_PATIENCE = 0.1  # seconds, so that a short search needs no second one


class _Design(NamedTuple):
    value: float
    point: Vector


class Race:
    """The designs of one search with these costs, and what a second search has proven of them."""

    def __init__(self, costs: Vector) -> None:
        self.leeway = FEASIBLE * float(np.abs(costs).max(initial=0.0))
        self.designs: list[_Design] = []
        """The latest design, after the earlier ones that tie with it."""
        self.proven = math.nan
        self.over = threading.Event()
        self._passed: _Design | None = None

    def note(self, event: Any) -> None:
        """Hear of a better design from the first search."""
        found = event.data_out
        new = _Design(found.objective_function_value, np.array(found.mip_solution))
        self.designs = [*(d for d in self.designs if self._tie(d.value, new.value)), new]

    @property
    def won(self) -> bool:
        """Whether the first search has a design that the second has proven best."""
        return any(self._tie(design.value, self.proven) for design in self.designs[-1:])

    def first_design(self, value: float) -> Vector | None:
        """Return the first design that had this value. A search that goes on after its best design
        may swap it for another, which is better only by rounding."""
        return next((d.point for d in self.designs if self._tie(d.value, value)), None)

    def _tie(self, value: float, other: float) -> bool:
        return abs(value - other) <= min(self.leeway, NOISE * abs(value))

    def enter(self, second: Any, idle: Callable[[], bool]) -> None:
        """Run this copy of the problem while a core is `idle`, until the race is `over`."""
        # No daemon, as Python crashes if it exits while HiGHS calls back.
        thread = threading.Thread(None, self._prove, __name__, (second, idle), daemon=False)
        with suppress(RuntimeError):  # no memory for a thread
            thread.start()

    def _prove(self, second: Any, idle: Callable[[], bool]) -> None:
        second.cbMipUserSolution.subscribe(self._pass_on)
        second.cbMipInterrupt.subscribe(lambda e: e.interrupt(self.over.is_set() or not idle()))
        while not self.over.wait(_PATIENCE):
            if not idle():
                continue
            self._passed = None
            with suppress(MemoryError):
                second.run()
            if second.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self.proven = second.getInfo().objective_function_value
            if second.getModelStatus() != highspy.HighsModelStatus.kInterrupt:
                return

    def _pass_on(self, event: Any) -> None:
        if (designs := self.designs) and designs[-1] is not self._passed:
            self._passed = designs[-1]
            event.data_in.setSolution(self._passed.point)
