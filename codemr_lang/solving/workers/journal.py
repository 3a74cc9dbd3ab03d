"""Each solve, written down as it finishes, so that an interrupted sweep goes on from there.

A sweep always asks the same questions in answer to the same results. Resuming is therefore just
running it again, with the journal answering what it can.
"""

from __future__ import annotations

import base64
import hashlib
import json
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np

from codemr_lang import size_limits
from codemr_lang.data import shapes
from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.stage.changes import Changed
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Point, Stage, Verified
from codemr_lang.solving.workers.schedule import Job, Workers
from codemr_lang.tolerances import FEASIBLE, NOISE

_VECTOR = shapes.items(shapes.NUMBER)
_POINT = shapes.row(_VECTOR, _VECTOR, _VECTOR, _VECTOR, shapes.number(0, FEASIBLE))
# The fields of an outcome that are kept. A new one takes a line here.
_KEPT = {
    "status": shapes.one_of(get_args(Status)),
    "point": shapes.maybe(_POINT),
    "value": shapes.such("a number", lambda value: type(value) is float),  # NaN without a point
    "gap": shapes.NUMBER,
    "note": shapes.TEXT,
    "forced": shapes.items(shapes.whole()),
    "verified": shapes.one_of(get_args(Verified)),
    "overruled": shapes.maybe(shapes.NUMBER),
}
_RECORD = shapes.record({"key": shapes.TEXT, **_KEPT})


class Journal:
    """The file's name must tell its model, data and options apart. Without one, nothing is kept."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.outcomes: dict[str, Outcome] = {}
        self.lines: dict[str, int] = {}
        if path and path.exists():
            with path.open("rb") as file:
                for number, line in enumerate(file, 1):
                    if record := _unpacked(line):
                        self._remember(number, record)

    def _remember(self, line: int, record: bytes) -> None:
        try:
            key, outcome = _decoded(json.loads(record))
        except shapes.Damage as damage:
            raise self.damaged(line, str(damage)) from None
        except (ValueError, RecursionError):
            raise self.damaged(line, "it is not JSON") from None
        self.outcomes[key], self.lines[key] = outcome, line

    def damaged(self, line: int, problem: str) -> UsageError:
        return misuse(
            f"Line {line:,} of `{self.path}` is damaged, or is not from msn: {problem}.",
            "Delete this file. The run then starts from the beginning.",
        )

    def record(self, stage: Stage | Changed, outcome: Outcome) -> None:
        if self.path and outcome.calls:
            with self.path.open("ab") as file:
                file.write(b"\n" + _encoded(_key(stage), outcome))

    def before(self, workers: Workers, engine: Engine) -> Workers:
        return _Remembering(self, workers, engine) if self.outcomes else workers


@dataclass
class _Remembering:
    journal: Journal
    workers: Workers
    engine: Engine

    def submit(self, job: Job, depth: int, done: Callable[[Any], None]) -> None:
        if isinstance(job, Stage | Changed) and (
            known := self.journal.outcomes.get(key := _key(job))
        ):
            if not _answers(known, job, self.engine):
                raise self.journal.damaged(self.journal.lines[key], "it does not fit the model")
            done(known)
        else:
            self.workers.submit(job, depth, done)

    def close(self) -> None:
        self.workers.close()


def _answers(outcome: Outcome, stage: Stage | Changed, engine: Engine) -> bool:
    """A remembered design is checked against the model, as a solver's is."""
    if isinstance(stage, Changed):
        return _answers(outcome, stage.stage, engine.changed(stage.change))
    point, columns = outcome.point, len(engine.program.integer)
    if any(column >= columns for column in outcome.forced):
        return False
    if type(stage) is not Stage:  # a proof, which has no design
        return point is None
    if (point is not None) != (outcome.status in ("optimal", "feasible")):
        return False
    return point is None or (
        len(point.columns) == columns
        and _holds(point, engine.model)
        and math.isclose(outcome.value, stage.value(point), rel_tol=NOISE, abs_tol=NOISE)
    )


def _holds(point: Point, model: Model) -> bool:
    """Whether its variables meet the constraints, and give its goals and deviations."""
    if (
        not len(point.deviations)
        == len(point.noise)
        == 2 * len(point.goals)
        == 2 * len(model.goals)
    ):
        return False
    design = Evaluation(model, point.columns[: len(model.variables)].tolist())
    given = zip(point.goals.tolist(), point.deviations.reshape(-1, 2), strict=True)
    for goal, true, (value, both) in zip(model.goals, design.goals(), given, strict=True):
        margin = FEASIBLE * max(abs(true), design.size(goal.value))
        if not abs(value - true) <= margin < math.inf or (goal.scale is None and value <= 0):
            return False
        room = margin / goal.scale if goal.scale else margin / value * goal.target / value
        if not np.allclose(both, goal.deviations(value), rtol=NOISE, atol=abs(room)):
            return False
    quiet = (point.noise >= 0) & (point.noise <= point.deviations)
    return bool(quiet.all()) and not any(design.violations())


def _key(stage: Stage | Changed) -> str:
    if isinstance(stage, Changed):
        return _key(stage.stage) + hashlib.sha256(repr(stage.change).encode()).hexdigest()
    parts = [stage.costs, *(np.hstack(hold) for hold in stage.holds)]
    start = stage.start.columns.tobytes() if stage.start else b""
    return (
        type(stage).__name__ + hashlib.sha256(np.concatenate(parts).tobytes() + start).hexdigest()
    )


def _encoded(key: str, outcome: Outcome) -> bytes:
    """Compressed, which also gives each line a checksum."""
    record: dict[str, Any] = {"key": key} | {name: getattr(outcome, name) for name in _KEPT}
    record["point"] = outcome.point and [np.asarray(part).tolist() for part in outcome.point]
    return base64.b64encode(zlib.compress(json.dumps(record).encode(), 1))


def _unpacked(line: bytes) -> bytes:
    """Nothing, for a line that a crash cut short. That solve is just done again."""
    unpacker = zlib.decompressobj()
    try:
        record = unpacker.decompress(base64.b64decode(line), size_limits.DATA_BYTES)
    except (ValueError, zlib.error):
        return b""
    return record if unpacker.eof else b""


def _decoded(record: Any) -> tuple[str, Outcome]:
    fields = _RECORD(record)
    key, parts = fields.pop("key"), fields["point"]
    point = parts and Point._make([*(np.array(part, float) for part in parts[:-1]), parts[-1]])
    return key, Outcome(**fields | {"point": point, "forced": tuple(fields["forced"])})
