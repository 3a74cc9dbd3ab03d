"""Each solve, written down as it finishes, so that an interrupted sweep goes on from there.

A sweep always asks the same questions in answer to the same results. Resuming is therefore just
running it again, with the journal answering what it can.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from codemr_lang import size_limits
from codemr_lang.data.codec import Damage
from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Change, Outcome, Point
from codemr_lang.solving.workers import records
from codemr_lang.solving.workers.records import Entry
from codemr_lang.solving.workers.schedule import Job


class Journal:
    """A file of results, whose name must tell model, data and options apart. It may be None."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.entries: dict[str, Entry] = {}
        self.lines: dict[str, int] = {}
        if path and path.exists():
            with path.open("rb") as file:
                for number, line in enumerate(file, 1):
                    if record := _unpacked(line):
                        self._remember(number, record)

    def _remember(self, line: int, record: bytes) -> None:
        try:
            key, entry = records.decoded(json.loads(record))
        except Damage as damage:
            raise self.damaged(line, str(damage)) from None
        except (ValueError, RecursionError):
            raise self.damaged(line, "it is not JSON") from None
        self.entries[key], self.lines[key] = entry, line

    def damaged(self, line: int, problem: str) -> UsageError:
        return misuse(
            f"Line {line:,} of `{self.path}` is damaged, or is not from msn: {problem}.",
            "Delete this file. The run then starts from the beginning.",
        )

    def write(self, key: str, job: Job, entry: Entry) -> None:
        """Append a result as one compressed line, which also gives that line a checksum."""
        if self.path:
            record = json.dumps(records.encoded(key, job, entry))
            with self.path.open("ab") as file:
                file.write(b"\n" + base64.b64encode(zlib.compress(record.encode(), 1)))

    def recall(self, key: str, job: Job, engine: Engine) -> Entry | None:
        if (entry := self.entries.get(key)) is None:
            return None
        try:
            result = records.checked(entry.result, job, engine.changed(job.change))
            return entry._replace(result=result)
        except Damage as damage:
            raise self.damaged(self.lines[key], str(damage)) from None

    def designs(self, scope: str, engine: Engine) -> Iterator[Point]:
        """Yield all the designs that were found in one model, whichever stage they answered."""
        for key, (result, _) in self.entries.items():
            if key.startswith(scope) and isinstance(result, Outcome) and result.point:
                if not records.fits(result.point, engine):
                    raise self.damaged(self.lines[key], f"it {records.UNFIT}")
                yield result.point

    def record(self, job: Job, result: Any, engine: Engine) -> None:
        """Write down a result of a run without a budget, unless it took no solve."""
        worth_it = self.path and (result.calls if isinstance(result, Outcome) else True)
        if worth_it and (key := _key(job, engine)) not in self.entries:
            self.write(key, job, Entry(result))

    def recorded(self, job: Job, engine: Engine) -> Entry | None:
        """Return what `record` wrote down for this job in an earlier run, if anything."""
        return self.recall(_key(job, engine), job, engine) if self.entries else None


def scope_of(engine: Engine, change: Change | None) -> str:
    """Return a name for one of a run's models. It covers the targets, which a rerun can change."""
    targets = [(goal.target, goal.scale) for goal in engine.model.goals]
    described = repr((targets, change, len(engine.model.variables)))
    described += "responds" * bool(engine.model.game)
    return hashlib.sha256(described.encode()).hexdigest()[:32]


def _key(job: Job, engine: Engine) -> str:
    return scope_of(engine, job.change) + records.fingerprint(job, with_start=True)


def _unpacked(line: bytes) -> bytes:
    """Decompress a line. One that a crash cut short gives nothing, and is solved again."""
    unpacker = zlib.decompressobj()
    try:
        record = unpacker.decompress(base64.b64decode(line), size_limits.DATA_BYTES)
    except (ValueError, zlib.error):
        return b""
    return record if unpacker.eof else b""
