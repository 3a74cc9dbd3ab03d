"""Plans the recoveries of a run's designs where a share is limited, and tells the worst loss."""

from collections.abc import Iterator

from codemr_lang.phrases import listed, percent
from codemr_lang.questions.question import Question
from codemr_lang.questions.stress.record import Stressed, Trial
from codemr_lang.questions.stress.report import no_plan
from codemr_lang.questions.stress.saving import SAVING
from codemr_lang.questions.work import Work
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct

_MOST_PLANNED = 24


def ask(work: Work, results: Results) -> Results:
    """What was found for the scenarios' designs stays. The letters may now name other designs."""
    numbers = {scenario.id for scenario in results.scenarios}
    found = [stressed for stressed in results.stressed if stressed.id in numbers]
    if networks := work.measures.networks:
        from codemr_lang.questions.stress.solve import stress

        done = {number for stressed in found for number in stressed.scenarios}
        new = [d for d in results.chosen_designs[:_MOST_PLANNED] if done.isdisjoint(d.scenarios)]
        found = stress(work.crew, networks, new, Trial(), work.measures.recoveries) + found
    return results.having(stressed=found)


def caveats(results: Results, every: list[Stressed], designs: list[Distinct]) -> Iterator[Caveat]:
    for found in every:
        if not (designs and found.id in designs[0].scenarios and found.planned):
            continue
        worst = min(found.ranked, key=lambda loss: loss.recovered or 0.0, default=None)
        if worst and worst.fails:
            share = "at least " * (worst.status != "optimal") + percent(worst.recovered or 0.0)
            outcome = f"with a new plan, {share} of the deliveries arrive"
            outcome = f"there is then {no_plan(worst)}" if worst.status == "infeasible" else outcome
            text = f"The worst single loss in {found.network} is {listed(worst.lost)}: {outcome}."
            yield Caveat(Weight.FRAGILE, "worst-loss", text)
        yield from (Caveat(Weight.REMARK, "deliveries", note) for note in found.notes)


def lines(results: Results, every: list[Stressed]) -> Iterator[str]:
    for found in every:
        leads = results.leading and found.id in results.leading.design.scenarios
        if leads and found.planned and found.disruptions and not found.single_points:
            yield f"After any single loss in {found.network}, a new plan delivers everything."


QUESTION = Question("stressed", list[Stressed], ask, lines, caveats, saving=SAVING)
