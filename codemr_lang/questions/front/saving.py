"""Saves a front, and checks a saved one against its model and its request."""

from dataclasses import replace

from codemr_lang.data.codec import Saved, encode
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.question import Saving
from codemr_lang.results.results import Results
from codemr_lang.results.saved import FINITE, first_design, open_limits


def _open(results: Results, run: Saved) -> Front | None:
    names = [goal.name for goal in results.goals]
    for entry, scenario in zip(run["scenarios"].entries(), results.scenarios, strict=True):
        if scenario.design and list(scenario.goals) != names:
            entry["goals"].table(names)
    if not (results.request.front or run.get("front")):
        return None
    front = (saved := run["front"]).read(Front, FINITE)
    saved["goals"].entries(least=2)
    if tuple(front.goals) != results.request.front:
        raise saved["goals"].damage("should be the same as in `request.front`")
    saved["coverage"].number(0, 1)
    for design in saved["unsupported"].entries():
        design.whole(1, len(results.scenarios))
    if front.held:
        open_limits(saved["held"], results.model, first_design(results.scenarios))
    return front


SAVING = Saving(
    lambda results: {"front": encode(results.front)},
    _open,
    as_solved=lambda model, run: replace(model, priorities=()) if run.get("front") else model,
)
