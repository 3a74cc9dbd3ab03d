"""Runs a plan: a generator that yields a list of jobs and further plans, and gets their results.

Plans share nothing that changes, so a result never depends on which worker finishes first.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeVar

from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Change, Hold, Stage

T = TypeVar("T")
Plan = Generator[Sequence[Any], list[Any], T]
Done = Callable[[Any], None]
"""A function that is given a job's result, or the exception that it raised."""


class Task(ABC):
    """A job that does its own solving and has its own type of answer, such as a recovery from a
    loss. Equal tasks have the same `repr`."""

    kind: ClassVar[Literal["task"]] = "task"
    change: ClassVar[None] = None
    holds: ClassVar[tuple[Hold, ...]] = ()

    @abstractmethod
    def run(self, engine: Engine) -> Any: ...

    @abstractmethod
    def unanswered(self) -> Any:
        """Return the answer to give if the solver crashes or there is no time."""

    @abstractmethod
    def better(self, answer: Any, other: Any) -> Any:
        """Return the better of two answers that were cut short."""

    @abstractmethod
    def saved(self, answer: Any) -> Any:
        """Return the answer as JSON, for the journal."""

    @abstractmethod
    def restored(self, saved: Any, engine: Engine) -> Any:
        """Return the answer that was saved so. Raise `Damage` if it does not fit the model."""


Job = Stage | Task
"""What a plan asks for. Its `kind` is "stage", "shortcut" or "task"."""


class Runnable(Protocol):
    def run(self, engine: Any, /) -> Any: ...


class Workers(Protocol):
    size: int
    """How many jobs can run at a time."""

    def submit(self, job: Runnable, depth: int, done: Done) -> None:
        """Run the job, deeper ones first, and call `done` from any thread when it ends."""

    def close(self) -> None: ...


class Pulse(NamedTuple):
    """A solver's best value and bound, which a subprocess sends in the middle of a job."""

    value: float
    bound: float


class Crash(Exception):
    """The result of a job that took down each worker that tried it."""


@dataclass
class _Running:
    plan: Plan[Any]
    parent: tuple[_Running, int] | None
    depth: int
    results: Any = None
    waiting: int = 0


def carry_out(
    plan: Plan[T], submit: Callable[[Job, int, Done], None], on_result: Callable[[Job, Any], Any]
) -> T:
    """Run a plan to its end. `on_result` turns each result, in this thread, into what it gets."""
    finished: SimpleQueue[tuple[_Running, int, Job, Any]] = SimpleQueue()
    ready = [_Running(plan, None, 0)]

    def deliver(running: _Running, slot: int, result: Any) -> None:
        running.results[slot] = result
        running.waiting -= 1
        if not running.waiting:
            ready.append(running)

    def send(running: _Running, slot: int, job: Job) -> None:
        submit(job, running.depth, lambda result: finished.put((running, slot, job, result)))

    while True:
        while not ready:
            try:  # with a timeout, so that Ctrl-C is heard on every system
                running, slot, job, result = finished.get(timeout=0.2)
            except Empty:
                continue
            if isinstance(result, BaseException) and not isinstance(result, Crash):
                raise result
            deliver(running, slot, on_result(job, result))
        running = ready.pop()
        try:
            steps = running.plan.send(running.results)
        except StopIteration as stop:
            if running.parent is None:
                return stop.value  # type: ignore[no-any-return]
            deliver(*running.parent, stop.value)
            continue
        running.results, running.waiting = [None] * len(steps), len(steps)
        ready += [] if steps else [running]
        for slot, step in enumerate(steps):
            if isinstance(step, Generator):
                ready.append(_Running(step, (running, slot), running.depth + 1))
            else:
                send(running, slot, step)


def together(steps: Sequence[Any]) -> Plan[list[Any]]:
    """Return a plan of nothing but these jobs and plans."""
    return (yield steps)


def under(change: Change, plan: Plan[T]) -> Plan[T]:
    """Return the same plan, with all its stages on a changed copy of the model."""
    results: Any = None
    try:
        while True:
            results = yield [
                under(change, step) if isinstance(step, Generator) else replace(step, change=change)
                for step in plan.send(results)
            ]
    except StopIteration as stop:
        return stop.value  # type: ignore[no-any-return]


def alone(plan: Plan[T], engine: Engine) -> T:
    """Carry the plan out here and now, one job after another."""
    results: Any = None
    try:
        while True:
            steps = plan.send(results)
            results = [
                alone(s, engine) if isinstance(s, Generator) else s.run(engine) for s in steps
            ]
    except StopIteration as stop:
        return stop.value  # type: ignore[no-any-return]
