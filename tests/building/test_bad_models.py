"""Each model in bad_models/ stands beside its messages. MSN_REWRITE=1 writes them anew, to
review."""

import json
import os
from pathlib import Path

import pytest

import codemr_lang as msn

FOLDER = Path(__file__).parent / "bad_models"


def diagnostics(path):
    try:
        return msn.load(path).warnings
    except msn.ModelError as error:
        return error.diagnostics


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.msn")))
def test_messages(name, monkeypatch):
    monkeypatch.chdir(FOLDER)
    found = diagnostics(f"{name}.msn")
    text = "\n\n".join(map(str, found)) + "\n"
    if os.environ.get("MSN_REWRITE"):
        Path(f"{name}.txt").write_text(text, encoding="utf-8")
    assert text == Path(f"{name}.txt").read_text(encoding="utf-8")
    assert {d.severity for d in found} == {"warning" if name.startswith("warn") else "error"}
    assert all(d.span for d in found)


def test_check_json_gives_the_same_records(cli):
    path = FOLDER / "several_faults.msn"
    records = json.loads(cli("check", path, "--json", code=1).stdout)["diagnostics"]
    assert records == [d.as_json() for d in diagnostics(path)]
    assert [(r["line"], r["column"]) for r in records[:2]] == [(2, 11), (4, 18)]
    shown = cli("check", path, code=1)
    assert shown.stdout == ""
    assert all(f"{path}:{r['line']}:{r['column']}: error:" in shown.stderr for r in records)
