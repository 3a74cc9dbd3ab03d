"""A finished run, as the Python interface hands it out."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from codemr_lang.building.blocks.limits import parse_limits
from codemr_lang.building.overrides.apply import as_label
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.phrases import counted, suggestion
from codemr_lang.results.request import Request, Setup, quiet
from codemr_lang.solving.scenario import Distinct, Id, Scenario, distinct

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from codemr_lang.questions.front.record import Front
    from codemr_lang.questions.futures.worth import Worth
    from codemr_lang.questions.search.record import WithinLimits
    from codemr_lang.questions.stress.record import Stressed
    from codemr_lang.questions.work import Work
    from codemr_lang.reporting.answer import Answer
    from codemr_lang.results.comparison import Compared, Comparison
    from codemr_lang.results.lineup import Lineup
    from codemr_lang.results.results import Results
    from codemr_lang.results.satisficing import Satisficing
    from codemr_lang.solving.workers.crew import Progress
    from codemr_lang.storage.folder import Folder

Location = str | PathLike[str]
Limits = str | Iterable[str]

_BUDGET_RAN_OUT = (
    "The budget ran out before all was proven. What was solved is kept: the same command goes on "
    "from there, and a larger budget allows longer solves."
)


def no_limits() -> UsageError:
    return misuse("There are no limits to search within.", 'Give one, as in --limit "Cost<=1000".')


def _resume(work: Work, place: Folder, sources: Sources, *asked: object) -> None:
    """Give the work its journal in the folder, with all that an interrupted try has solved."""
    from codemr_lang.solving.workers.journal import Journal

    work.journal = Journal(place.journal(work.fingerprint(sources, *asked)))
    if done := len(work.journal.entries):
        work.setup.tell(f"Going on from an unfinished run, with {counted(done, 'solve')} done.")


class Run:
    """The scenarios of a model, solved."""

    def __init__(self, results: Results, sources: Sources, path: Path | None = None) -> None:
        self.results = results
        self.sources = sources
        self.name = str(path) if path else f'"{results.model.title}"'
        self.folder = path and (path if path.is_dir() else path.parent).resolve()

    @classmethod
    def made(
        cls, solve: Callable[[Work], Results], sources: Sources, request: Request, setup: Setup
    ) -> Run:
        """Carry out a request. With a folder, save there as it goes, and go on from what an
        interrupted try has left."""
        from codemr_lang.questions.work import Work
        from codemr_lang.storage import folder, store

        work = Work(request, setup)
        if setup.out is None:
            return cls(solve(work), sources)
        with folder.locked(Path(setup.out), setup.tell) as place:
            place.claim([store.RESULTS, store.TABLE, *[store.PAGE, store.WORKBOOK] * setup.figures])
            _resume(work, place, sources)
            results = solve(work)
            place.write(store.files(results, sources, setup.figures, work.local_jobs))
            if work.budget and work.budget.cut:
                setup.tell(_BUDGET_RAN_OUT)
            else:
                place.forget_journals()
        return cls(results, sources, Path(setup.out))

    def _request(
        self, setup: Setup, time_limit: float | None, budget: float | None = None
    ) -> Request:
        """Return the run's own request, for work that goes on from it. A budget was for one
        command, and a solver may not be installed where the run is opened."""
        from codemr_lang.solving import solvers

        request = self.results.request
        if request.solver and not solvers.is_installed(request.solver):
            setup.tell(f"The run was made with {request.solver}, which is not installed here.")
            request = replace(request, solver=None)
        seconds = request.time_limit if time_limit is None else time_limit
        return replace(request, time_limit=seconds, budget=budget)

    def __repr__(self) -> str:
        results = self.results
        if results.front:
            return f"<msn front {results.model.title!r}: {len(results.designs)} designs>"
        return (
            f"<msn run {results.model.title!r}: {len(results.scenarios)} scenarios, "
            f"{len(results.designs)} designs>"
        )

    @property
    def scenarios(self) -> list[Scenario]:
        return self.results.scenarios

    @property
    def answer(self) -> Answer:
        """The leading design, the headline and its caveats, as every report gives them."""
        from codemr_lang.reporting.answer import answer

        return answer(self.results)

    @property
    def front(self) -> Front | None:
        return self.results.front

    @property
    def within_limits(self) -> WithinLimits | None:
        return self.results.within_limits

    def scenario(self, number: Id) -> Scenario:
        """Return a scenario by its number, or a searched design by its letter."""
        return self.results.scenario(number)

    def definitions(self, number: Id) -> dict[str, float]:
        """What each definition that depends on a variable comes to in this scenario, by label."""
        from codemr_lang.results.definitions import definition_values

        design = self.scenario(number).design
        return definition_values(self.results.model, design) if design else {}

    def breakdown(self, goal: str, number: Id) -> dict[str, float]:
        """The named parts that add up to the goal in this scenario. Empty if it has none."""
        from codemr_lang.results.definitions import breakdown

        model, design = self.results.model, self.scenario(number).design
        if (found := model.goal(as_label(goal))) is None:
            raise misuse(*model.no_goal(goal))
        return {p.name: p.value for p in breakdown(model, found, design)} if design else {}

    def futures(self, number: Id | None = None) -> list[dict[str, Any]]:
        """Each future's `name`, `chance` and `values` in this design, or in the leading one."""
        from codemr_lang.storage.document import one_scenario

        return list(one_scenario(self.results, self._picked(number)).get("futures", ()))

    def future(self, name: str, number: Id | None = None) -> dict[str, Any]:
        """One future in full, with its own `variables` and `definitions`, as `msn show` has it."""
        from codemr_lang.storage.document import one_scenario

        return one_scenario(self.results, self._picked(number), name)

    def _picked(self, number: Id | None) -> Scenario:
        from codemr_lang.reporting.answer import pick

        return pick(self.results, number, self.name)[0]

    def explore(self, limits: Limits = (), relax: bool = True) -> Satisficing:
        """The satisficing scenarios, with these limits in place of the run's on the same goals."""
        from codemr_lang.results.satisficing import satisfice, with_limits

        results = self.results
        merged = with_limits(results.first_limits, parse_limits(results.model, limits))
        for limit in merged:
            if any(
                limit.measure not in d.design.goals | d.design.measures for d in results.designs[:1]
            ):
                command = "msn front" if results.front else "msn run"
                hint = (
                    f"That takes solving: give the limit to `{command}`, or write it in the model."
                )
                raise misuse(f"This run did not compute {limit.measure}.", hint)
        return satisfice(
            results.scenarios, merged, results.model.relaxations, relax, results.searched
        )

    def with_limits(self, limits: Limits = (), relax: bool = True) -> Run:
        """The same run under other limits, to save or to draw."""
        found = self.explore(limits, relax)
        return Run(
            replace(self.results, satisficing=found if found.initial else None), self.sources
        )

    def search(
        self,
        limits: Limits = (),
        relax: bool = True,
        *,
        jobs: int | None = None,
        cluster: str | None = None,
        time_limit: float | None = None,
        budget: float | None = None,
        out: Location | None = None,
        figures: bool = True,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
    ) -> Run:
        """The same run under these limits, with the designs that a search finds within them."""
        from codemr_lang.study import go_on

        results = self.with_limits(limits, relax).results
        if results.satisficing is None:
            raise no_limits()
        setup = Setup(jobs, cluster, out, figures, progress, tell)
        request = replace(self._request(setup, time_limit, budget), relax=relax, search=True)
        return Run.made(partial(go_on, results), self.sources, request, setup)

    def stress(
        self,
        *,
        scenario: Id | None = None,
        all_designs: bool = False,
        depth: int = 1,
        lose: str | Iterable[str] = (),
        network: str | None = None,
        sites: bool = False,
        jobs: int | None = None,
        cluster: str | None = None,
        time_limit: float | None = None,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
        place: Folder | None = None,
    ) -> list[Stressed]:
        """Take nodes and edges out of the satisficing designs, `depth` at a time, or just `lose`.
        With `sites`, no single edge is lost. `tell` gets notices. With `place`, a run's locked
        folder, each recovery is kept there, and an interrupted call goes on from them."""
        from codemr_lang.questions.stress.record import Trial
        from codemr_lang.questions.stress.solve import stress
        from codemr_lang.questions.work import Work

        results, model = self.results, self.results.model
        if not model.networks:
            raise misuse(
                "This model has no network to stress.", "Declare one with `network`, under Given."
            )
        if depth < 1:
            raise misuse("The depth must be 1 or more.")
        wanted = [network] if network else list(model.stresses)
        networks = [n for n in model.networks if n.name in wanted or not wanted]
        if not networks:
            raise misuse(
                f"The model has no network `{network}`.",
                suggestion(wanted[0], (n.name for n in model.networks)),
            )
        # Searched designs last, so that a script finds a scenario's design in the same place.
        every = [*results.designs, *distinct(results.searched)]
        designs = every if all_designs else results.chosen_designs
        if scenario is not None:
            designs = distinct([results.scenario(scenario)])
        setup = Setup(jobs, cluster, progress=progress, tell=tell)
        work = Work(self._request(setup, time_limit), setup)
        trial = Trial(depth, [lose] if isinstance(lose, str) else list(lose), sites_only=sites)
        if place:
            asked = trial, [n.name for n in networks], [d.id for d in designs]
            _resume(work, place, self.sources, asked)
        with closing(work):
            crew = work.begin(model, None)
            return stress(crew, networks, designs, trial, work.measures.recoveries, results)

    def worth_of_futures(
        self,
        design: Id | None = None,
        *,
        jobs: int | None = None,
        cluster: str | None = None,
        time_limit: float | None = None,
        budget: float | None = None,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
        place: Folder | None = None,
    ) -> Worth:
        """What a design, by default the leading one, gains over deciding for the plan alone, and
        what it loses to foresight. With `place`, an interrupted call goes on as `stress` does."""
        from codemr_lang.questions.futures.worth import worth
        from codemr_lang.questions.work import Work
        from codemr_lang.reporting.answer import pick

        results = self.results
        if not results.model.futures:
            hint = (
                "Declare them under Given, as in `future Boom chance 0.2: demand = demand * 1.3`."
            )
            raise misuse("This model has no futures.", hint)
        scenario, why = pick(results, design, self.name)
        if why and results.all_designs[1:]:
            tell(f"This is about design {scenario.id}, {why}.")
        setup = Setup(jobs, cluster, progress=progress, tell=tell)
        work = Work(self._request(setup, time_limit, budget), setup)
        if place:
            _resume(work, place, self.sources, "futures", scenario.id)
        with closing(work):
            found = worth(work, results, scenario)
        if place and work.budget and work.budget.cut:
            tell(_BUDGET_RAN_OUT)
        elif place:
            place.forget_own_journal()
        return replace(found, futures=self.futures(scenario.id))

    def compare(
        self, other: Run, design: Id | None = None, other_design: Id | None = None
    ) -> Comparison:
        """What changes from a design of this run to one of the other, which may be the same run.
        By default they are the leading ones, and `chosen` says why."""
        from codemr_lang.results.comparison import compare

        return compare(self._compared(design), other._compared(other_design))

    def line_up(self, *others: Run | tuple[Run, Id | None], design: Id | None = None) -> Lineup:
        """A design of this run beside any number of others, each a run or a run and a design."""
        from codemr_lang.results.lineup import line_up

        pairs = [(other, None) if isinstance(other, Run) else other for other in others]
        return line_up([run._compared(wanted) for run, wanted in [(self, design), *pairs]])

    def _compared(self, design: Id | None) -> Compared:
        from codemr_lang.building.contents import contents
        from codemr_lang.model.what_if import sentences
        from codemr_lang.reporting.answer import pick
        from codemr_lang.reporting.caveats import caveats
        from codemr_lang.results.comparison import Compared, Side

        results = self.results
        found, why = pick(results, design, self.name)
        assert found.design
        doubts = [caveat.as_json() for caveat in caveats(results, found)]
        about = found.id, found.status, why, sentences(results.model), doubts
        side = Side(self.name, results.model.title, *about)
        return Compared(side, results, found.design, contents(self.sources))

    def records(self) -> list[dict[str, Any]]:
        """A flat record for each scenario, as `pandas.DataFrame` takes them."""
        from codemr_lang.storage.records import records

        return list(records(self.results))

    def tables(self, *designs: Id, latex: bool = False) -> str:
        """Tables for a paper in Markdown or LaTeX, of these designs or of the answer's."""
        from codemr_lang.reporting.paper import files

        return files.contents(
            self.results, self._named(designs), ".tex" if latex else ".md"
        ).decode()

    def save_tables(self, path: Location, *designs: Id) -> None:
        """Write the `tables` to a .tex, .md or .xlsx file."""
        from codemr_lang.reporting.paper import files

        files.save(self.results, self._named(designs), Path(path))

    def _named(self, designs: Iterable[Id]) -> list[Scenario]:
        return list({s.id: s for s in map(self._picked, designs)}.values())

    def figures(self) -> dict[str, Figure]:
        """The run's figures, by the names of their files."""
        from codemr_lang.reporting.figures import drawings

        return {name: draw() for name, draw in drawings(self.results).items()}

    def networks_in(self, future: str, number: Id | None = None) -> dict[str, Figure]:
        """A figure of each network in one future, for this design or the leading one."""
        from codemr_lang.questions.futures.spread import place_of
        from codemr_lang.reporting.figures.catalogue import networks_in

        place, scenario = place_of(self.results.model, future), self._picked(number)
        assert scenario.design
        found = networks_in(self.results.model, Distinct(scenario.design, [scenario.id]), place)
        return {name: draw() for name, draw in found.items()}

    def _repr_html_(self) -> str:
        """Return the page in a frame of its own, so that the page and the notebook keep their
        styles apart."""
        from codemr_lang.reporting.page import page

        frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:800px;border:0"'
        return (
            f'<iframe title="msn report" {frame} '
            f'srcdoc="{html.escape(page(self.results))}"></iframe>'
        )

    def save(self, path: Location, figures: bool = True) -> None:
        from codemr_lang.storage import folder, store

        with folder.locked(Path(path)) as place:
            place.write(store.files(self.results, self.sources, figures))
