"""The Python interface. It prints nothing; faults raise `ModelError`."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from codemr_lang.compiler.lower import lower
from codemr_lang.diagnostics import Diagnostic, in_order, misuse
from codemr_lang.model.build import build
from codemr_lang.model.limits import parse_limits
from codemr_lang.model.sources import Sources
from codemr_lang.solving.options import TIME_LIMIT, Options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from codemr_lang.exploration.results import Results
    from codemr_lang.exploration.satisficing import Satisficing
    from codemr_lang.solving.scenario import Scenario

Location = str | PathLike[str]
Limits = str | Iterable[str]


def load(path: Location, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a model. `overrides` replaces data: {"price": 1350, "demand[C1]": 500}."""
    return Study(Sources.open(Path(path), _assignments(overrides)))


def loads(text: str, overrides: Mapping[str, Any] | None = None, folder: Location = ".") -> Study:
    """As `load`, from the model's text. Data files are looked for in `folder`."""
    return Study(Sources.of_text(text, Path(folder), _assignments(overrides)))


def open_run(path: Location) -> Run:
    """A run that `Run.save` or `msn run` wrote."""
    from codemr_lang.reporting.store import open_results

    return Run(*open_results(Path(path)))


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


def _several(limits: Limits) -> Iterable[str]:
    return [limits] if isinstance(limits, str) else limits


def _quiet(_: object) -> None:
    pass


class Study:
    """A checked and compiled model, ready to run."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.model = build(sources)
        self.program = lower(self.model)

    def __repr__(self) -> str:
        return f"<msn model {self.model.title!r}: {self.model.scenario_count} scenarios>"

    @property
    def warnings(self) -> list[Diagnostic]:
        return in_order([*self.model.warnings, *self.program.warnings])

    def run(
        self,
        *,
        limits: Limits = (),
        relax: bool = True,
        scenario: int | None = None,
        jobs: int | None = None,
        cluster: str | None = None,
        solver: str | None = None,
        time_limit: float = TIME_LIMIT,
        gap: float = 0.0,
        reuse: bool = True,
        out: Location | None = None,
        figures: bool = True,
        progress: Callable[[int], object] = _quiet,
        tell: Callable[[str], object] = _quiet,
    ) -> Run:
        """Solve every scenario. With `out`, the run is saved there as it goes, and goes on from
        there if it was interrupted. `progress` gets counts of finished scenarios, `tell`
        notices."""
        from codemr_lang import pipeline
        from codemr_lang.reporting import folder, store
        from codemr_lang.solving import solvers
        from codemr_lang.solving.journal import Journal

        if scenario is not None:
            self.model.require_scenario(scenario)
        if jobs is not None and jobs < 1:
            raise misuse("The number of jobs must be 1 or more.")
        options = Options(solvers.choose(self.program, solver), time_limit, gap)
        given = parse_limits(self.model, _several(limits))
        settings = pipeline.Settings(options, scenario, reuse, given, relax, jobs, cluster)
        if out is None:
            return Run(
                pipeline.run(self.model, self.program, settings, Journal(), progress), self.sources
            )
        with folder.locked(Path(out), tell) as place:
            place.claim([store.RESULTS, store.TABLE, *[store.PAGE] * figures])
            journal = Journal(place.journal(settings.fingerprint(self.sources)))
            if journal.outcomes:
                tell(
                    f"Going on from an interrupted run, with {len(journal.outcomes):,} solves done."
                )
            results = pipeline.run(self.model, self.program, settings, journal, progress)
            place.write(store.files(results, self.sources, figures))
            place.forget_journals()
        return Run(results, self.sources)


class Run:
    """The scenarios of a model, solved."""

    def __init__(self, results: Results, sources: Sources) -> None:
        self.results = results
        self.sources = sources

    def __repr__(self) -> str:
        results = self.results
        return (
            f"<msn run {results.model.title!r}: {len(results.scenarios)} scenarios, "
            f"{len(results.designs)} designs>"
        )

    @property
    def scenarios(self) -> list[Scenario]:
        return self.results.scenarios

    def scenario(self, number: int) -> Scenario:
        return self.results.scenario(number)

    def explore(self, limits: Limits = (), relax: bool = True) -> Satisficing:
        """The satisficing scenarios, with these limits in place of the run's on the same goals."""
        from codemr_lang.exploration.satisficing import satisfice, with_limits

        results = self.results
        first = results.satisficing.initial if results.satisficing else ()
        merged = with_limits(first, parse_limits(results.model, _several(limits)))
        return satisfice(results.scenarios, merged, results.model.relaxations, relax)

    def with_limits(self, limits: Limits = (), relax: bool = True) -> Run:
        """The same run under other limits, to save or to draw."""
        found = self.explore(limits, relax)
        return Run(
            replace(self.results, satisficing=found if found.initial else None), self.sources
        )

    def records(self) -> list[dict[str, Any]]:
        """A flat record for each scenario, as `pandas.DataFrame` takes them."""
        from codemr_lang.reporting.records import records

        return list(records(self.results))

    def figures(self) -> dict[str, Figure]:
        """The run's figures, by the names of their files."""
        from codemr_lang.reporting.figures import drawings

        return {name: draw() for name, draw in drawings(self.results).items()}

    def _repr_html_(self) -> str:
        """In a frame of its own, so that the page and the notebook keep their styles apart."""
        from codemr_lang.reporting.page import page

        frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:800px;border:0"'
        return (
            f'<iframe title="msn report" {frame} '
            f'srcdoc="{html.escape(page(self.results))}"></iframe>'
        )

    def save(self, path: Location, figures: bool = True) -> None:
        from codemr_lang.reporting import folder, store

        with folder.locked(Path(path)) as place:
            place.write(store.files(self.results, self.sources, figures))
