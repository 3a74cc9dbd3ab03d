"""A time allowance and a listener for all the solver calls of one job, however deep they lie."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from codemr_lang.solving.solvers.request import Answer, Report, Request, Separator, Solver

T = TypeVar("T")


def now() -> float:
    """Return the time of day, which other processes and machines can share."""
    return time.time()


@dataclass
class Allowance:
    """The time that a budget gives a job. Each solver call has `seconds`, and none goes on past
    `end`. A `patient` call goes on beyond its seconds until it has a design."""

    end: float
    seconds: float = math.inf
    patient: bool = False
    hurried: bool = False
    cut: bool = False
    """Set once it has stopped a call."""


ALLOWANCE: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
LISTENER: ContextVar[Report | None] = ContextVar("listener", default=None)
SEPARATOR: ContextVar[Separator | None] = ContextVar("separator", default=None)
IDLE: ContextVar[Callable[[], bool] | None] = ContextVar("idle", default=None)
"""Tells whether the job may use a second core just now."""
DETOURS: ContextVar[set[str] | None] = ContextVar("detours", default=None)
"""Collects the detours of each stage, for a job that does not pass its outcomes on."""


@contextmanager
def using(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable this value for the length of a block, in this thread only."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def note_detours(detours: Iterable[str]) -> None:
    """Pass a stage's detours to whoever collects them in this thread."""
    if (noted := DETOURS.get()) is not None:
        noted.update(detours)


def seconds_left() -> float:
    return allowance.end - now() if (allowance := ALLOWANCE.get()) else math.inf


class Watched:
    """A solver that keeps to the job's allowance, and tells the job's listener of its progress."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver

    def interrupt(self) -> None:
        self.solver.interrupt()

    def solve(self, request: Request) -> Answer:
        request = replace(request, report=LISTENER.get() or request.report, idle=IDLE.get())
        request = replace(request, separator=SEPARATOR.get())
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
