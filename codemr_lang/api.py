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
from codemr_lang.model.model import Kept
from codemr_lang.run import Limits, Location, Run, no_limits, quiet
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
    """A run that `Run.save` or `msn run` wrote."""
    from codemr_lang.storage.store import open_results

    return Run(*open_results(Path(path)), Path(path))


def _assignments(overrides: Mapping[str, Any] | None) -> tuple[str, ...]:
    return tuple(f"{name}={_written(value)}" for name, value in (overrides or {}).items())


def _written(value: Any, nested: bool = False) -> str:
    """A Python value in the language's words. Text at the top is taken as written in a model."""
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
        """The same model with these variables fixed as in a design of `run`, by default its
        leading one. `tell` hears which that is, and why."""
        if self.sources.kept:
            raise misuse("This model keeps variables already.", "Name them all in one call.")
        run = run if isinstance(run, Run) else open_run(run)
        scenario, why = run.results.design_or_default(design, run.name)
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

    def _spare_origin(self, out: Location | None) -> None:
        if out is not None and Path(out).resolve() == self._origin:
            message = f"`{out}` holds the run that the kept values come from, which would be lost."
            raise misuse(message, "Choose another folder with `--out`.")

    def _solver(self, wanted: str | None) -> str | None:
        from codemr_lang.solving import solvers

        return wanted and solvers.choose(self.program, wanted)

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
        out: Location | None = None,
        figures: bool = True,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
    ) -> Run:
        """Solve every scenario. With `out`, the run is saved there as it goes, and goes on from
        there if it was interrupted. `budget` is the seconds for all solving. `tell` gets
        notices."""
        from codemr_lang import study as pipeline
        from codemr_lang.settings import Settings

        self._spare_origin(out)
        if scenario is not None:
            self.model.require_scenario(scenario)
        settings = Settings(
            jobs,
            cluster,
            time_limit,
            budget,
            tell,
            solver=self._solver(solver),
            gap=gap,
            verify=verify,
            scenario=scenario,
            reuse=reuse,
            limits=parse_limits(self.model, limits),
            relax=relax,
            search=search,
            within_limits=within_limits,
        )
        if (search or within_limits) and not (settings.limits or self.model.limits):
            raise no_limits()
        solve = partial(pipeline.run, self.model, self.program)
        return Run.made(solve, self.sources, settings, out, figures, progress)

    def front(
        self,
        goals: str | Iterable[str] = (),
        points: int | None = None,
        *,
        limits: Limits = (),
        jobs: int | None = None,
        cluster: str | None = None,
        solver: str | None = None,
        time_limit: float | None = None,
        budget: float | None = None,
        verify: bool = False,
        out: Location | None = None,
        figures: bool = True,
        progress: Progress = quiet,
        tell: Callable[[str], object] = quiet,
    ) -> Run:
        """The designs that no other beats on all of these goals: every one where the goals move
        in steps, and otherwise, or with `points`, an even choice."""
        from codemr_lang.questions.front import solve as front_pipeline
        from codemr_lang.settings import Settings

        self._spare_origin(out)
        if points is not None and points < 1:
            raise misuse("The number of points must be 1 or more.")
        chosen = front_pipeline.goals_of(self.model, as_labels(goals))
        settings = Settings(
            jobs,
            cluster,
            time_limit,
            budget,
            tell,
            solver=self._solver(solver),
            verify=verify,
            limits=parse_limits(self.model, limits),
        )
        solve = partial(front_pipeline.front, self.model, self.program, chosen, points)
        return Run.made(solve, self.sources, settings, out, figures, progress)
