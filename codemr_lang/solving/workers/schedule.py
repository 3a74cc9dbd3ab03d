"""Runs a plan: a generator that yields a list of jobs and further plans, and gets their results.

Plans share nothing that changes, so a result never depends on which worker finishes first.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

if TYPE_CHECKING:
    from codemr_lang.solving.stage.engine import Engine

T = TypeVar("T")
Plan = Generator[Sequence[Any], list[Any], T]


class Job(Protocol):
    def run(self, engine: Engine) -> Any: ...


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many jobs can run at a time."""

    def submit(self, job: Job, depth: int, done: Callable[[Any], None]) -> None:
        """Call `done`, from any thread, with the job's result or exception. Deeper jobs go
        first."""

    def close(self) -> None: ...


class Pulse(NamedTuple):
    """From a subprocess in the middle of a job: its solver's best value and bound."""

    value: float
    bound: float


class Crash(Exception):
    """The job took down each worker that tried it."""


@dataclass
class _Task:
    plan: Plan[Any]
    parent: tuple[_Task, int] | None
    depth: int
    results: Any = None
    waiting: int = 0


def carry_out(plan: Plan[T], workers: Workers, on_result: Callable[[Any, Any], Any]) -> T:
    """`on_result(job, result)` sees each result in this thread, and gives what the plan gets."""
    finished: SimpleQueue[tuple[_Task, int, Job, Any]] = SimpleQueue()
    ready = [_Task(plan, None, 0)]

    def deliver(task: _Task, slot: int, result: Any) -> None:
        task.results[slot] = result
        task.waiting -= 1
        if not task.waiting:
            ready.append(task)

    def submit(task: _Task, slot: int, job: Job) -> None:
        workers.submit(job, task.depth, lambda result: finished.put((task, slot, job, result)))

    while True:
        while not ready:
            try:  # with a timeout, so that Ctrl-C is heard on every system
                task, slot, job, result = finished.get(timeout=0.2)
            except Empty:
                continue
            if isinstance(result, BaseException) and not isinstance(result, Crash):
                raise result
            deliver(task, slot, on_result(job, result))
        task = ready.pop()
        try:
            steps = task.plan.send(task.results)
        except StopIteration as stop:
            if task.parent is None:
                return stop.value  # type: ignore[no-any-return]
            deliver(*task.parent, stop.value)
            continue
        task.results, task.waiting = [None] * len(steps), len(steps)
        ready += [] if steps else [task]
        for slot, step in enumerate(steps):
            if isinstance(step, Generator):
                ready.append(_Task(step, (task, slot), task.depth + 1))
            else:
                submit(task, slot, step)


def together(steps: Sequence[Any]) -> Plan[list[Any]]:
    """A plan of nothing but these jobs and plans."""
    return (yield steps)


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
