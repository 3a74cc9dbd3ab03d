"""The files of a run: writing them, and opening them again."""

import json
import os
from dataclasses import replace
from pathlib import Path

from codemr_lang.building.build import build
from codemr_lang.data.sources import Sources, fingerprint
from codemr_lang.diagnostics import Diagnostic, ModelError, UsageError, misuse
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.model import Model
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.results.results import Results
from codemr_lang.storage import document, schema
from codemr_lang.storage.folder import Folder, locked, require_one_run
from codemr_lang.storage.reading import Saved
from codemr_lang.storage.recheck import recheck
from codemr_lang.storage.records import as_csv, records

RESULTS, TABLE, PAGE = "results.json", "scenarios.csv", "report.html"
WORKBOOK = "designs.xlsx"
EXPLORED, STRESS = "explore.html", "stress.json"


def files(results: Results, sources: Sources, figures: bool, jobs: int = 1) -> dict[str, bytes]:
    """`results.json` comes last: once it is in place, so is the rest."""
    name = document.sources_file(sources.fingerprint())
    found = {name: json.dumps(sources.as_json(), indent=1).encode()}
    found[TABLE] = as_csv(records(results))
    found |= _stress_file(results)
    if figures:
        found |= _for_people(results, jobs)
    return found | {RESULTS: document.as_json(results, sources).encode()}


def _stress_file(results: Results) -> dict[str, bytes]:
    return (
        {STRESS: json.dumps(document.stress_json(results.model, results.stressed)).encode()}
        if results.stressed
        else {}
    )


def _for_people(results: Results, jobs: int = 1, only: str = "") -> dict[str, bytes]:
    """The page, the workbook, and the figures whose names start with `only`."""
    from codemr_lang.reporting.figures import drawings, rendering
    from codemr_lang.reporting.page import page
    from codemr_lang.reporting.workbook import workbook

    wanted = {stem: draw for stem, draw in drawings(results).items() if stem.startswith(only)}
    with rendering(wanted, jobs) as figures:
        found = {PAGE: page(results).encode(), WORKBOOK: workbook(results)}
        return found | {f"figures/{name}": data for name, data in figures().items()}


def add_stress(results: Results, stressed: list[Stressed], folder: Folder, figures: bool) -> None:
    """Beside what earlier commands stressed, so that the page shows it all."""
    design = {number: n for n, d in enumerate(results.all_designs) for number in d.scenarios}
    latest = {(design[s.id], s.network): s for s in [*results.stressed, *stressed]}
    results = results.having(stressed=[latest[key] for key in sorted(latest)])
    folder.write(
        _stress_file(results) | (_for_people(results, only="stress") if figures else {}),
        whole_run=False,
    )


def write_explored_page(results: Results, run: Path) -> Path:
    """Beside the run's own page, which keeps the run's own limits."""
    from codemr_lang.reporting.page import page

    with locked(run if run.is_dir() else run.parent) as folder:
        folder.write({EXPLORED: page(results).encode()}, whole_run=False)
        return folder.path / EXPLORED


@no_collection()
def open_results(path: Path) -> tuple[Results, Sources]:
    file = path / RESULTS if os.path.isdir(path) else path
    if file.suffix == ".msn":
        raise misuse(
            f"`{path}` is a model, not a run.",
            f"Give its results folder, such as `{path.stem}-results`.",
        )
    require_one_run(file.parent)
    if not os.path.isfile(file):
        unfinished = os.path.isdir(path) and any(path.glob(".msn/journal-*"))
        hint = (
            "Its run was interrupted: repeat it to finish."
            if unfinished
            else "`msn run MODEL` makes one."
        )
        raise misuse(f"`{path}` holds no finished run.", hint)
    saved = Saved(file)
    if saved.read(schema.VERSION)["format"] > document.FORMAT:
        raise misuse(f"`{path}` was saved by a newer msn.", "Upgrade msn to open it.")
    sources, model = _open_model(file.with_name(saved.read(schema.SOURCES)["sources"]))
    targets = document.targets_from(saved.read(schema.targets(model)), model)
    model = targets.apply(model) if targets else model
    model = replace(model, priorities=()) if saved.value.get("front") else model
    checked = saved.read(lambda value: schema.results(value, model))
    results = document.from_json(checked, model, targets)
    folder = Folder(file.parent)
    if not folder.wrote(RESULTS, saved.data):  # msn checked each design before it wrote it
        saved.read(lambda _: recheck(results))
    if STRESS in folder.written and os.path.exists(stress := file.with_name(STRESS)):
        hint = "Delete this file; `msn stress` writes it again."
        stressed = document.stress_from_json(Saved(stress, hint).read(schema.stress(results)))
        results = results.having(stressed=stressed)
    return results, sources


def _open_model(path: Path) -> tuple[Sources, Model]:
    saved = Saved(path)
    sources = saved.read(Sources.from_json)
    if path.name != document.sources_file(fingerprint(saved.value)):
        raise saved.damaged("the model or its data were changed after the run")
    try:
        return sources, build(sources)
    except ModelError as error:
        lead = Diagnostic(None, f"The model that is saved in `{path}` has faults.", saved.hint)
        raise UsageError([lead, *error.diagnostics]) from None
