"""A job's result as the journal keeps it, and the checks that it must pass to be believed."""

import hashlib
import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from codemr_lang.data.codec import Damage, Saved
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.solving.scenario import Status, Stop
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Point, Stage, Verified
from codemr_lang.solving.workers.schedule import Job
from codemr_lang.tolerances import FEASIBLE, NOISE

UNFIT = "does not fit the model"


@dataclass
class _Kept:
    """The fields of an `Outcome` that the journal keeps. A new one takes a line here."""

    status: Status
    point: tuple[list[float], list[float], list[float], list[float], float] | None
    value: float  # NaN without a point
    gap: float
    note: str
    forced: tuple[int, ...]
    verified: Verified
    bound: float | None
    overruled: float | None
    detours: tuple[str, ...]


class Entry(NamedTuple):
    """A job's result in the journal."""

    result: Any
    tried: float | None = None
    """The seconds that it had, if a budget cut it short."""


def fingerprint(job: Job, with_start: bool) -> str:
    """Return a text that tells this job from any other on the same model."""
    if job.kind != "task":
        parts = [job.costs, *(np.hstack(hold if with_start else hold[:3]) for hold in job.holds)]
        parts += [job.start.columns] if job.start and with_start else []
        data = np.concatenate(parts).tobytes()
    else:
        data = repr(job).encode()
    return type(job).__name__ + hashlib.sha256(data).hexdigest()


def encoded(key: str, job: Job, entry: Entry) -> dict[str, Any]:
    result, record = entry.result, {"key": key, "tried": entry.tried}
    if job.kind == "task":
        return record | {"answer": job.saved(result)}
    point = result.point and [np.asarray(part).tolist() for part in result.point]
    kept = {field.name: getattr(result, field.name) for field in fields(_Kept)}
    return record | kept | {"point": point, "stop": result.stop and result.stop.name}


def decoded(record: Any) -> tuple[str, Entry]:
    """Read a record's key and entry. A task's answer stays as JSON until that task comes up."""
    saved = Saved(record)
    key = saved["key"].read(str)
    tried = saved["tried"].number(0, 1e9) if saved.get("tried") else None
    if "answer" in record:
        return key, Entry(record["answer"], tried)
    kept, point, stop = saved.read(_Kept, as_is=["value"]), None, None
    if kept.point:
        vectors = (np.array(part, float) for part in kept.point[:-1])
        point = Point._make([*vectors, saved["point"][4].number(0, FEASIBLE)])
    if saved.get("stop"):
        stop = Stop[saved["stop"].one_of(Stop.__members__, "a reason to stop")]
    return key, Entry(Outcome(**vars(kept))._replace(point=point, stop=stop), tried)


def checked(result: Any, job: Job, engine: Engine) -> Any:
    """Return a result from the journal, once it is checked against the model as a solver's is."""
    if job.kind == "task":
        return job.restored(Saved(result, ("answer",)), engine)
    if not (isinstance(result, Outcome) and _answers(result, job, engine)):
        raise Damage(UNFIT)
    return result


def fits(point: Point, engine: Engine) -> bool:
    return len(point.columns) == len(engine.program.integer) and _is_true(point, engine.model)


def _answers(outcome: Outcome, stage: Stage, engine: Engine) -> bool:
    point, columns = outcome.point, len(engine.program.integer)
    if not all(0 <= column < columns for column in outcome.forced):
        return False
    if stage.kind == "shortcut":
        return point is None
    if (point is not None) != (outcome.status in ("optimal", "feasible")):
        return False
    return point is None or (
        fits(point, engine)
        and math.isclose(outcome.value, stage.value(point), rel_tol=NOISE, abs_tol=NOISE)
    )


def _is_true(point: Point, model: Model) -> bool:
    """Tell whether a point's variables meet the constraints, and give its goals and deviations."""
    count = len(model.goals)
    if (len(point.goals), len(point.deviations), len(point.noise)) != (count, 2 * count, 2 * count):
        return False
    design = Evaluation(model, point.variables(model).tolist())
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
