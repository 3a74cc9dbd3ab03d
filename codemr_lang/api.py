"""The Python interface. It prints nothing; faults raise `ModelError`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from codemr_lang.building.blocks.limits import parse_limits
from codemr_lang.building.build import build
from codemr_lang.building.overrides.apply import as_labels
from codemr_lang.building.overrides.keeping import keeping, values_to_keep
from codemr_lang.compiler.lower import lower
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, in_order, misuse
from codemr_lang.model.model import Kept, Limit
from codemr_lang.results.request import Request, Setup, quiet
from codemr_lang.run import Limits, Location, Run, no_limits
from codemr_lang.solving.scenario import Id
from codemr_lang.syntax.text import normal

if TYPE_CHECKING:
    from codemr_lang.solving.workers.crew import Progress


def load(path: Location, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a model. `overrides` replaces data: {"price": 1350, "demand[C1]": 500}."""
    return Study(Sources.open(Path(path), _assignments(overrides)))


def loads(text: str, overrides: Mapping[str, Any] | None = None, folder: Location = ".") -> Study:
    """As `load`, from the model's text. Data files are looked for in `folder`."""
    return Study(Sources.of_text(text, Path(folder), _assignments(overrides)))


def open_run(path: Location) -> Run:
    """Open a run that `Run.save` or `msn run` wrote."""
    from codemr_lang.storage.store import open_results

    return Run(*open_results(Path(path)), Path(path))


def _assignments(overrides: Mapping[str, Any] | None) -> tuple[str, ...]:
    return tuple(f"{name}={_written(value)}" for name, value in (overrides or {}).items())


def _written(value: Any, nested: bool = False) -> str:
    """Write a Python value in the language's words. Text at the top is taken as written in a
    model."""
    if isinstance(value, str):
        return f'"{value}"' if nested else value
    if hasattr(value, "items"):
        return (
            "{"
            + ", ".join(f"{_written(k, True)}: {_written(v, True)}" for k, v in value.items())
            + "}"
        )
    if isinstance(value, Iterable):
        return "[" + ", ".join(_written(item, True) for item in value) + "]"
    return str(int(value) if isinstance(value, bool) else value)


class Study:
    """A checked and compiled model, ready to run."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self._origin: Path | None = None
        self.model = build(sources)
        self.program = lower(self.model)

    def __repr__(self) -> str:
        return f"<msn model {self.model.title!r}: {self.model.scenario_count} scenarios>"

    @property
    def warnings(self) -> list[Diagnostic]:
        return in_order([*self.model.warnings, *self.program.warnings])

    def keep(
        self,
        names: str | Iterable[str],
        run: Run | Location,
        design: Id | None = None,
        *,
        tell: Callable[[str], object] = quiet,
    ) -> Study:
        """Return the same model with these variables fixed as in a design of `run`, by default its
        leading one. `tell` hears which that is, and why."""
        from codemr_lang.reporting.answer import pick

        if self.sources.kept:
            raise misuse("This model keeps variables already.", "Name them all in one call.")
        run = run if isinstance(run, Run) else open_run(run)
        scenario, why = pick(run.results, design, run.name)
        origin, labels = f"design {scenario.id} of {run.name}", as_labels(names)
        values = values_to_keep(self.model, labels, scenario.variables, origin)
        folder = run.folder
        kept = Kept(normal(folder.name) if folder else run.name, scenario.id, labels, values)
        study = copy(self)
        study.sources, study._origin = replace(self.sources, kept=kept), folder
        study.model = keeping(self.model, kept)
        study.program = lower(study.model)
        if why:
            tell(f"The values are from {origin}, {why}.")
        return study

    def _carry_out(self, request: Request, setup: Setup) -> Run:
        from codemr_lang.study import study

        if setup.out is not None and Path(setup.out).resolve() == self._origin:
            message = (
                f"`{setup.out}` holds the run that the kept values come from, which would be lost."
            )
            raise misuse(message, "Choose another folder with `--out`.")
        return Run.made(partial(study, self.model, self.program), self.sources, request, setup)

    def _limits(self, given: Limits) -> tuple[Limit, ...]:
        from codemr_lang.results.satisficing import with_limits

        return with_limits(self.model.limits, parse_limits(self.model, given))

    def _solver(self, wanted: str | None) -> str | None:
        from codemr_lang.questions.work import solver_for

        return wanted and solver_for(self.model, self.program, wanted)

    def run(
        self,
        *,
        limits: Limits = (),
        relax: bool = True,
        scenario: int | None = None,
        jobs: int | None = None,
        cluster: str | None = None,
        solver: str | None = None,
        time_limit: float | None = None,
        budget: float | None = None,
        gap: float = 0.0,
        reuse: bool = True,
        verify: bool = False,
        search: bool | None = None,
        within_limits: bool = False,
        stress: bool = True,
        out: Location | None = None,
        figures: bool = True,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
    ) -> Run:
        """Solve every scenario. With `out`, the run is saved there as it goes, and goes on from
        there if it was interrupted. `budget` is the seconds for all solving. `tell` gets
        notices."""
        if scenario is not None:
            self.model.require_scenario(scenario)
        request = Request(
            self._limits(limits),
            relax,
            search,
            within_limits,
            scenario,
            solver=self._solver(solver),
            time_limit=time_limit,
            budget=budget,
            gap=gap,
            reuse=reuse,
            stress=stress,
            verify=verify,
        )
        if (search or within_limits) and not request.limits:
            raise no_limits()
        return self._carry_out(request, Setup(jobs, cluster, out, figures, progress, tell))

    def front(
        self,
        goals: str | Iterable[str] = (),
        points: int | None = None,
        *,
        limits: Limits = (),
        within_limits: bool = False,
        jobs: int | None = None,
        cluster: str | None = None,
        solver: str | None = None,
        time_limit: float | None = None,
        budget: float | None = None,
        verify: bool = False,
        stress: bool = True,
        out: Location | None = None,
        figures: bool = True,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
    ) -> Run:
        """Find the designs that no other beats on all of these goals: every one where the goals
        move in steps, and otherwise, or with `points`, an even choice. `recovered(Net)` may be one
        of them. With `within_limits`, limits on these goals narrow the front."""
        from codemr_lang.questions.front.solve import goals_of

        if points is not None and points < 1:
            raise misuse("The number of points must be 1 or more.")
        request = Request(
            front=goals_of(self.model, as_labels(goals)),
            points=points,
            solver=self._solver(solver),
            limits=self._limits(limits),
            relax=False,
            search=False,
            within_limits=within_limits,
            stress=stress,
            time_limit=time_limit,
            budget=budget,
            verify=verify,
        )
        if within_limits and not request.limits:
            raise no_limits()
        return self._carry_out(request, Setup(jobs, cluster, out, figures, progress, tell))
