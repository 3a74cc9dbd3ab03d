"""An interrupted run may come from someone else too."""

import base64
import json
import os
import random
import zlib

import pytest
from test_damaged_runs import CONTROL, GONE, STRANGE, places, use

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.storage.folder import Folder


@pytest.fixture(autouse=True)
def journals_stay(monkeypatch):
    monkeypatch.setattr(Folder, "forget_journals", lambda folder: None)


def solved(study, folder):
    return study.run(out=folder, jobs=1, figures=False)


def read(folder):
    [journal] = folder.glob(".msn/journal-*")
    lines = journal.read_bytes().split()
    return journal, [json.loads(zlib.decompress(base64.b64decode(line))) for line in lines]


def write(journal, records):
    lines = (base64.b64encode(zlib.compress(json.dumps(record).encode())) for record in records)
    journal.write_bytes(b"\n".join(lines))


@pytest.mark.parametrize("name", ["first", "steel", "vessel"])
def test_a_true_journal_answers_every_solve(tmp_path, name):
    study = msn.load(EXAMPLES / f"{name}.msn")
    first, second = solved(study, tmp_path), solved(study, tmp_path)
    assert (second.results.solver_calls, second.records()) == (0, first.records())


@pytest.mark.parametrize("part", [0, 1, 2], ids=["variable", "goal", "deviation"])
def test_a_forged_design_is_not_believed(tmp_path, part):
    solved(study := msn.load(EXAMPLES / "first.msn"), tmp_path)
    journal, records = read(tmp_path)
    records[0]["point"][part][0] += 1
    write(journal, records)
    with pytest.raises(msn.ModelError) as raised:
        solved(study, tmp_path)
    assert raised.value.diagnostics[0].message.startswith(f"Line 1 of `{journal}` is damaged")


def test_seeded_mutations_of_a_journal(tmp_path):
    solved(study := msn.load(EXAMPLES / "first.msn"), tmp_path)
    journal, true = read(tmp_path)
    chance, refusals = random.Random(0), 0
    for _ in range(rounds := int(os.environ.get("MSN_EXAMPLES", "120"))):
        parent = records = json.loads(json.dumps(true))
        depth = chance.choice([1, 2, 2, 2, 3, 4])
        *way, last = chance.choice([path for path in places(true) if len(path) == depth])
        for step in way:
            parent = parent[step]
        value = chance.choice(STRANGE)
        parent[last] = value
        if value is GONE:
            del parent[last]
        write(journal, records)
        print(way, last, ascii(value))
        try:
            run = solved(study, tmp_path)
        except msn.ModelError as error:
            refusals += 1
            assert journal.name in (shown := str(error))
        else:
            shown = use(run)
            msn.open_run(tmp_path)
        assert not CONTROL.search(shown)
    assert refusals > rounds / 3
