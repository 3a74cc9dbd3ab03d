"""The files of a run: writing them, and opening them again."""

import json
import os
from functools import partial
from pathlib import Path

from codemr_lang.building.build import build
from codemr_lang.data.sources import Sources, fingerprint
from codemr_lang.diagnostics import Diagnostic, ModelError, UsageError, misuse
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.model import Model
from codemr_lang.questions.registry import questions
from codemr_lang.questions.stress import saving as stress
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.reporting.answer import answer
from codemr_lang.results.results import Results
from codemr_lang.storage import document, opening
from codemr_lang.storage.folder import Folder, locked, require_one_run
from codemr_lang.storage.reading import JsonFile
from codemr_lang.storage.records import as_csv, records

RESULTS, TABLE, PAGE = "results.json", "scenarios.csv", "report.html"
WORKBOOK = "designs.xlsx"
EXPLORED, STRESS = "explore.html", stress.FILE
_SOURCES_FILE = r"model-[0-9a-f]{12}\.json", "like model-0123456789ab.json"


def files(results: Results, sources: Sources, figures: bool, jobs: int = 1) -> dict[str, bytes]:
    """Return a run's files by name. `results.json` is last: once it is in place, so is the rest."""
    name = document.sources_file(sources.fingerprint())
    found = {name: json.dumps(sources.as_json(), indent=1).encode()}
    found[TABLE] = as_csv(records(results))
    found |= _question_files(results)
    if figures:
        found |= _for_people(results, jobs)
    return found | {RESULTS: document.as_json(results, sources).encode()}


def _question_files(results: Results) -> dict[str, bytes]:
    records = {q.saving.file: q.saved(results) for q in questions() if q.saving.file}
    return {name: json.dumps(record).encode() for name, record in records.items() if record}


def _for_people(results: Results, jobs: int = 1, only: str = "") -> dict[str, bytes]:
    """Return the page, the workbook, and the figures whose names start with `only`."""
    from codemr_lang.reporting.figures import drawings, rendering
    from codemr_lang.reporting.page import page
    from codemr_lang.reporting.workbook import workbook

    wanted = {stem: draw for stem, draw in drawings(results).items() if stem.startswith(only)}
    with rendering(wanted, jobs) as figures:
        found = {PAGE: page(results).encode(), WORKBOOK: workbook(results)}
        return found | {f"figures/{name}": data for name, data in figures().items()}


def add_stress(
    results: Results, sources: Sources, stressed: list[Stressed], folder: Folder, figures: bool
) -> None:
    """Save these losses beside those of earlier commands, so that the page shows them all."""
    design = {number: n for n, d in enumerate(results.all_designs) for number in d.scenarios}
    latest = {(design[s.id], s.network): s for s in [*results.stressed, *stressed]}
    before, results = (
        answer(results),
        results.having(stressed=[latest[key] for key in sorted(latest)]),
    )
    written = _question_files(results) | (_for_people(results, only="stress") if figures else {})
    if answer(results) != before:  # it has caveats about the losses now
        written[RESULTS] = document.as_json(results, sources).encode()
    folder.write(written, whole_run=False)


def write_explored_page(results: Results, run: Path) -> Path:
    """Write a page for other limits beside the run's own page, and return its path."""
    from codemr_lang.reporting.page import page

    with locked(run if run.is_dir() else run.parent) as folder:
        folder.write({EXPLORED: page(results).encode()}, whole_run=False)
        return folder.path / EXPLORED


@no_collection()
def open_results(path: Path) -> tuple[Results, Sources]:
    """Return the run that is saved in this folder, once its files have passed their checks."""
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
    saved = JsonFile(file)
    if saved.read(lambda run: run["format"].whole(1)) > document.FORMAT:
        raise misuse(f"`{path}` was saved by a newer msn.", "Upgrade msn to open it.")
    name = saved.read(lambda run: run["sources"].matching(*_SOURCES_FILE))
    sources, model = _open_model(file.with_name(name))
    results = saved.read(lambda run: opening.from_json(run, model))
    folder = Folder(file.parent)
    if not folder.wrote(RESULTS, saved.data):  # msn checked each design before it wrote it
        saved.read(lambda run: opening.recheck(run, results))
    for question in questions():
        name, hint = question.saving.file, question.saving.hint
        if name in folder.written and os.path.exists(own := file.with_name(name)):
            results = JsonFile(own, hint).read(partial(question.opened, results))
    return results, sources


def _open_model(path: Path) -> tuple[Sources, Model]:
    saved = JsonFile(path)
    sources = saved.read(lambda file: Sources.from_json(file.value))
    if path.name != document.sources_file(fingerprint(saved.value)):
        raise saved.damaged("the model or its data were changed after the run")
    try:
        return sources, build(sources)
    except ModelError as error:
        lead = Diagnostic(None, f"The model that is saved in `{path}` has faults.", saved.hint)
        raise UsageError([lead, *error.diagnostics]) from None
