"""Saves each design's plans for the futures, and checks saved ones against the model."""

from codemr_lang.data.codec import Json, Saved
from codemr_lang.model.written_out import evaluations, overall_values
from codemr_lang.questions.question import Saving
from codemr_lang.results.results import Results


def _save(results: Results) -> Json:
    if not (futures := results.model.futures):
        return {}
    about = [{"name": future.name, "chance": future.chance} for future in futures.every]
    plans = {str(d.id): d.design.futures for d in results.all_designs}
    return {"futures": about, "future_plans": plans}


def _open(results: Results, run: Saved) -> bool | None:
    model = results.model
    if not model.futures:
        return None
    later = set(model.futures.later)
    for design, (name, *_) in results.all_designs:
        saved = run["future_plans"][str(name)]
        design.futures[:] = saved.read(list[dict[int, float]])
        if len(design.futures) != len(model.futures.every) - 1:
            raise saved.damage("should have a plan for each future")
        if not all(later.issuperset(plan) for plan in design.futures):
            raise saved.damage("should have only the variables that a future chooses")
        each = evaluations(model, list(design.variables.values()), design.futures)
        design.overall.update(overall_values(model, each))
    return True


def _recheck(results: Results, run: Saved) -> None:
    for design, (name, *_) in results.all_designs if results.model.futures else ():
        for at in evaluations(results.model, list(design.variables.values()), design.futures):
            for broken in at.violations():
                raise run["future_plans"][str(name)].damage(f"breaks `{broken.label}` in a future")


SAVING = Saving(_save, _open, recheck=_recheck)
