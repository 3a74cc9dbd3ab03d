"""A time allowance and a listener for all the solver calls of one job, however deep they lie."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from codemr_lang.solving.solvers.request import Answer, Report, Request, Solver

T = TypeVar("T")


def now() -> float:
    """The time of day, since other processes and machines must share it."""
    return time.time()


@dataclass
class Allowance:
    """Each call has `seconds`. A `patient` one goes on beyond them until it has a design. None goes
    on past `end`."""

    end: float
    seconds: float = math.inf
    patient: bool = False
    hurried: bool = False
    cut: bool = False
    """Set once it has stopped a call."""


ALLOWANCE: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
LISTENER: ContextVar[Report | None] = ContextVar("listener", default=None)
DETOURS: ContextVar[set[str] | None] = ContextVar("detours", default=None)
"""Collects those of each stage, for a job that does not pass its outcomes on."""


@contextmanager
def using(variable: ContextVar[T], value: T) -> Iterator[None]:
    """In this thread only."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def note_detours(detours: Iterable[str]) -> None:
    if (noted := DETOURS.get()) is not None:
        noted.update(detours)


def seconds_left() -> float:
    return allowance.end - now() if (allowance := ALLOWANCE.get()) else math.inf


class Watched:
    def __init__(self, solver: Solver) -> None:
        self.solver = solver

    def interrupt(self) -> None:
        self.solver.interrupt()

    def solve(self, request: Request) -> Answer:
        if report := LISTENER.get():
            request = replace(request, report=report)
        if (allowance := ALLOWANCE.get()) is None:
            return self.solver.solve(request)
        began = now()
        if (left := allowance.end - began) <= 0:
            allowance.cut = True
            return Answer("stopped")
        own = min(left, allowance.seconds)
        hard, soft = (left, own) if allowance.patient else (own, math.inf)
        seconds, hurried = min(request.seconds, hard), allowance.hurried
        answer = self.solver.solve(replace(request, seconds=seconds, soft=soft, hurried=hurried))
        # Much sooner, it was the time limit that stopped it, and more time would not help.
        allowance.cut |= answer.status == "stopped" and now() - began >= 0.9 * own
        return answer
