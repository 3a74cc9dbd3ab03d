"""The files of a run: writing them, and opening them again."""

import json
import os
from dataclasses import replace
from pathlib import Path

from codemr_lang.building.build import build
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import misuse
from codemr_lang.exploration.results import Results
from codemr_lang.questions.disruptions import Stressed
from codemr_lang.storage import document
from codemr_lang.storage.folder import Folder, locked
from codemr_lang.storage.records import as_csv, records

RESULTS, TABLE, PAGE = "results.json", "scenarios.csv", "report.html"
EXPLORED, STRESS = "explore.html", "stress.json"


def files(results: Results, sources: Sources, figures: bool) -> dict[str, bytes]:
    """`results.json` comes last: once it is in place, so is the rest."""
    found = {document.sources_file(sources): json.dumps(sources.as_json(), indent=1).encode()}
    found[TABLE] = as_csv(records(results))
    found |= _stress_file(results) | (_pictures(results) if figures else {})
    return found | {RESULTS: document.as_json(results, sources).encode()}


def _stress_file(results: Results) -> dict[str, bytes]:
    return (
        {STRESS: json.dumps(document.stress_json(results.stressed)).encode()}
        if results.stressed
        else {}
    )


def _pictures(results: Results, stems: str = "") -> dict[str, bytes]:
    """The page, and the figures whose names start with `stems`."""
    from codemr_lang.reporting.figures import drawings, render
    from codemr_lang.reporting.page import page

    found = {PAGE: page(results).encode()}
    for stem, draw in drawings(results).items():
        if stem.startswith(stems):
            figure = draw()
            found[f"figures/{stem}.png"] = render(figure, "png")
            found[f"figures/{stem}.svg"] = render(figure, "svg")
    return found


def add_stress(results: Results, stressed: list[Stressed], folder: Folder, figures: bool) -> None:
    """Beside what earlier commands stressed, so that the page shows it all."""
    design = {number: d.id for d in results.designs for number in d.scenarios}
    latest = {(design[s.id], s.network): s for s in [*results.stressed, *stressed]}
    results = replace(results, stressed=[latest[key] for key in sorted(latest)])
    folder.write(
        _stress_file(results) | (_pictures(results, "stress") if figures else {}), whole_run=False
    )


def write_explored_page(results: Results, run: Path) -> Path:
    """Beside the run's own page, which keeps the run's own limits."""

    from codemr_lang.reporting.page import page

    with locked(run if run.is_dir() else run.parent) as folder:
        folder.write({EXPLORED: page(results).encode()}, whole_run=False)
        return folder.path / EXPLORED


def open_results(path: Path) -> tuple[Results, Sources]:
    file = path / RESULTS if os.path.isdir(path) else path
    if file.suffix == ".msn":
        raise misuse(
            f"`{path}` is a model, not a run.",
            f"Give its results folder, such as `{path.stem}-results`.",
        )
    if not os.path.isfile(file):
        unfinished = os.path.isdir(path) and any(path.glob(".msn/journal-*"))
        hint = (
            "Its run was interrupted: repeat it to finish."
            if unfinished
            else "`msn run MODEL` makes one."
        )
        raise misuse(f"`{path}` holds no finished run.", hint)
    try:
        saved = json.loads(file.read_bytes())
        if saved["format"] > document.FORMAT:
            raise misuse(f"`{path}` was saved by a newer msn.", "Upgrade msn to open it.")
        sources = Sources.from_json(json.loads(file.with_name(saved["sources"]).read_bytes()))
        results = document.from_json(saved, build(sources))
        if STRESS in Folder(file.parent).written and file.with_name(STRESS).exists():
            stressed = document.stress_from_json(json.loads(file.with_name(STRESS).read_bytes()))
            results = replace(results, stressed=stressed)
        return results, sources
    except OSError as error:
        raise misuse(
            f"`{error.filename}` cannot be read: {error.strerror}.", "Keep a run's folder whole."
        ) from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise misuse(f"`{file}` is damaged, or is not from msn.", "Run the model again.") from None
