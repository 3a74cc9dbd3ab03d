"""Tries a run's designs against losses, and gives the answer its caveats about them."""

from collections.abc import Iterator

from codemr_lang.questions.question import Question
from codemr_lang.questions.stress.record import Stressed, Trial
from codemr_lang.questions.stress.report import losses_table
from codemr_lang.questions.stress.saving import SAVING
from codemr_lang.questions.stress.verdict import all_is_well, doubts
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading
from codemr_lang.results.caveat import Caveat
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct

SECONDS = 20.0
"""The most that a run spends on the losses of its leading design, unless a share is limited."""
_MOST_PLANNED = 24
_MOST_ROWS = 8


def ask(work: Work, results: Results) -> Results:
    """Where a share is limited, plan all recoveries of the chosen designs. Try the leading design
    against the loss of each site, in every other network that has a `stress` line."""
    numbers = {scenario.id for scenario in results.scenarios}  # letters may now name other designs
    found = [stressed for stressed in results.stressed if stressed.id in numbers]
    if not (results.leading and results.model.networks):
        return results.having(stressed=found)
    from codemr_lang.questions.stress.solve import stress

    crew, measures, leading = work.crew, work.measures, results.leading.design
    for network in crew.engine.model.networks:
        done = {n for s in found if s.network == network.name for n in s.scenarios}
        if network.name in (limited.name for limited in measures.networks):
            designs = [
                d for d in results.chosen_designs[:_MOST_PLANNED] if done.isdisjoint(d.scenarios)
            ]
            found += stress(crew, [network], designs, Trial(), measures.recoveries, results)
            done |= {d.id for d in designs}
        if (
            work.request.stress
            and network.name in results.model.stresses
            and done.isdisjoint(leading.scenarios)
        ):
            with crew.within(SECONDS):
                sites = Trial(sites_only=True)
                found += stress(crew, [network], [leading], sites, measures.recoveries, results)
    order = {n: at for at, d in enumerate(results.ranked_designs) for n in d.scenarios}
    return results.having(stressed=sorted(found, key=lambda stressed: order[stressed.id]))


def lines(results: Results, every: list[Stressed]) -> Iterator[str]:
    for found in _of(every, results.leading.design) if results.leading else ():
        yield from all_is_well(found)


def caveats(results: Results, every: list[Stressed], designs: list[Distinct]) -> Iterator[Caveat]:
    for found in _of(every, designs[0]) if designs else ():
        yield from doubts(results, found)


def section(results: Results, every: list[Stressed]) -> Iterator[Block]:
    if results.leading:
        yield from of_design(results, every, results.leading.design)


def of_design(results: Results, every: list[Stressed], design: Distinct) -> Iterator[Block]:
    for found in _of(every, design):
        yield Heading(f"The worst losses in {found.network}, for design {design.id}")
        yield from losses_table(results, found, _MOST_ROWS, "`msn stress`")


def _of(every: list[Stressed], design: Distinct) -> list[Stressed]:
    return [found for found in every if found.id in design.scenarios]


QUESTION = Question(
    "stressed", list[Stressed], ask, lines, caveats, section, of_design, saving=SAVING
)
