"""Each solve, written down as it finishes, so that an interrupted sweep goes on from there.

A sweep always asks the same questions in answer to the same results. Resuming is therefore just
running it again, with the journal answering what it can.
"""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from codemr_lang.solving.stage.stage import Outcome, Point, Stage
from codemr_lang.solving.workers.schedule import Job, Workers


class Journal:
    """The file's name must tell its model, data and options apart. Without one, nothing is kept."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.outcomes: dict[str, Outcome] = {}
        if path and path.exists():
            with path.open("rb") as file:
                for line in file:
                    with suppress(ValueError, TypeError, zlib.error):  # cut short by a crash
                        key, outcome = _decoded(line)
                        self.outcomes[key] = outcome

    def record(self, stage: Stage, outcome: Outcome) -> None:
        if self.path and outcome.calls:
            with self.path.open("ab") as file:
                file.write(b"\n" + _encoded(_key(stage), outcome))

    def before(self, workers: Workers) -> Workers:
        return _Remembering(self, workers) if self.outcomes else workers


@dataclass
class _Remembering:
    journal: Journal
    workers: Workers

    def submit(self, job: Job, depth: int, done: Callable[[Any], None]) -> None:
        known = self.journal.outcomes.get(_key(job)) if isinstance(job, Stage) else None
        if known:
            done(known)
        else:
            self.workers.submit(job, depth, done)

    def close(self) -> None:
        self.workers.close()


def _key(stage: Stage) -> str:
    parts = [stage.costs, *(np.hstack(hold) for hold in stage.holds)]
    start = stage.start.columns.tobytes() if stage.start else b""
    return (
        type(stage).__name__ + hashlib.sha256(np.concatenate(parts).tobytes() + start).hexdigest()
    )


def _encoded(key: str, outcome: Outcome) -> bytes:
    """Compressed, which also gives each line a checksum."""
    status, point, value, gap, _, note, forced = outcome
    record = [
        key,
        status,
        point and [np.asarray(part).tolist() for part in point],
        value,
        gap,
        note,
        forced,
    ]
    return base64.b64encode(zlib.compress(json.dumps(record).encode(), 1))


def _decoded(line: bytes) -> tuple[str, Outcome]:
    key, status, parts, value, gap, note, forced = json.loads(
        zlib.decompress(base64.b64decode(line))
    )
    point = parts and Point._make([*(np.array(part, float) for part in parts[:-1]), parts[-1]])
    return key, Outcome(status, point, value, gap, 0, note, tuple(forced))
