"""Jobs on a changed copy of the model. A worker makes the copy itself, from a small description."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeVar

from codemr_lang.solving.stage.engine import Change, Engine
from codemr_lang.solving.stage.stage import Outcome, Stage

T = TypeVar("T")
Under = Callable[[Change, Generator[Any, Any, Any]], Generator[Any, Any, Any]]


class Changed(NamedTuple):
    change: Change
    stage: Stage

    def run(self, engine: Engine) -> Outcome:
        return self.stage.run(engine.changed(self.change))


def unwrapped(job: Any) -> tuple[Change | None, Any]:
    """The change, if any, and the job itself."""
    return (job.change, job.stage) if isinstance(job, Changed) else (None, job)


def under(change: Change, plan: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
    """The same plan, with all its stages on the changed model."""
    results = None
    try:
        while True:
            results = yield [
                under(change, step) if isinstance(step, Generator) else Changed(change, step)
                for step in plan.send(results)
            ]
    except StopIteration as stop:
        return stop.value  # type: ignore[no-any-return]
