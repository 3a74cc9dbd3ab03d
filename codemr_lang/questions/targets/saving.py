"""Saves the payoff table. The targets that follow from it stand with the run's `goals`."""

from codemr_lang.data.codec import LARGEST, Json, Saved
from codemr_lang.model.model import Goal, Model
from codemr_lang.questions.question import Saving
from codemr_lang.questions.targets.record import Payoff, Targets
from codemr_lang.results.results import Results
from codemr_lang.results.saved import goal_names


def _save(results: Results) -> Json:
    return {"payoff": results.targets and [row._asdict() for row in results.targets.table]}


def _open(results: Results, run: Saved) -> Targets | None:
    if results.awaits_targets and results.designs and not run.get("payoff"):
        raise run["payoff"].unlike("a list")
    return _targets(results.model, run)


def _targets(model: Model, run: Saved) -> Targets | None:
    if not (model.lacks_targets and run.get("payoff")):
        return None
    names, table = goal_names(model), []
    for row in run["payoff"].entries(len(names)):
        row["goal"].one_of(names, "a goal of the model")
        table.append(row.having(goals=row["goals"].numbers(names)).read_tuple(Payoff))
    goals = zip(model.goals, run["goals"].entries(len(names)), strict=True)
    found = (_target(goal, saved) for goal, saved in goals if "target" not in goal.written)
    return Targets(tuple(found), tuple(table))


def _target(goal: Goal, saved: Saved) -> tuple[str, float, float | None]:
    if "ratio" not in goal.written:
        return goal.name, saved["target"].read(float), saved["scale"].number(1 / LARGEST, LARGEST)
    if saved.get("scale"):
        raise saved["scale"].unlike("null")
    return goal.name, saved["target"].number(1 / LARGEST, LARGEST), None


def _with_targets(model: Model, run: Saved) -> Model:
    return targets.apply(model) if (targets := _targets(model, run)) else model


SAVING = Saving(_save, _open, as_solved=_with_targets)
