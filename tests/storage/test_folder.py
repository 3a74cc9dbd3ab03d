"""Whatever is in a run's folder, nothing outside it changes."""

import errno
import hashlib
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from support import DATA

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.storage.folder import locked

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses links and pipes")

MINE = b"my own work"
SUM = hashlib.sha256(MINE).hexdigest()
JOURNAL = f".msn/journal-{'0' * 32}"
PART, OLD = (
    f".msn/{hashlib.sha256(b'results.json').hexdigest()[:16]}.{e}" for e in ("part", "old")
)
FILES = {"figures/a.png": b"picture", "results.json": b"results"}
PLANT = {
    "link": lambda at, to: at.symlink_to(to / "a.png"),
    "link to a folder": lambda at, to: at.symlink_to(to),
    "link to nothing": lambda at, to: at.symlink_to(to / "new"),
    "hard link": lambda at, to: at.hardlink_to(to / "a.png"),
    "pipe": lambda at, to: os.mkfifo(at),
    "folder": lambda at, to: at.mkdir(),
}


def contents(folder):
    return {p: (p.read_bytes(), p.stat().st_mode, p.stat().st_mtime_ns) for p in folder.iterdir()}


@pytest.fixture
def outside(tmp_path):
    """Has the names that msn writes, and must be the same after the test."""
    (folder := tmp_path / "outside").mkdir()
    for name in "a.png", "old.png", "0.part", "lock", "journal-1", "stress-Supply.png":
        (folder / name).write_bytes(MINE)
    before = contents(folder)
    yield folder
    assert contents(folder) == before


def save(run):
    with locked(run) as folder:
        with folder.journal("0" * 32).open("ab") as journal:
            journal.write(b"a solve")
        folder.write(FILES)
        folder.forget_journals()


@pytest.mark.parametrize("kind", PLANT)
@pytest.mark.parametrize(
    "name",
    [
        *(".msn", ".msn/lock", ".msn/files.json", ".msn/moving.json", PART, OLD, ".msn/files.part"),
        *(".msn/9.part", JOURNAL, ".msn/journal-1", "figures", "figures/a.png"),
        *("figures/old.png", "results.json", "results-edited-1.json"),
    ],
)
def test_nothing_is_written_through_what_was_planted(tmp_path, outside, name, kind):
    with locked(run := tmp_path / "run") as folder:
        folder.write(dict.fromkeys([*FILES, "figures/old.png"], MINE))
    (run / "results.json").write_text("edited")
    shutil.rmtree(run / name) if (run / name).is_dir() else (run / name).unlink(missing_ok=True)
    PLANT[kind](run / name, outside)

    in_the_way = {".msn/lock", ".msn/files.json", PART, ".msn/files.part", JOURNAL}
    refused = name in (in_the_way if kind == "folder" else (".msn", "figures"))
    refused |= name in (".msn/files.json", ".msn/moving.json") and kind != "link to nothing"
    unlisted = name == ".msn/files.json" or (name, kind) == (".msn", "folder")
    if refused or unlisted:
        with pytest.raises(msn.ModelError) as raised:
            save(run)
        assert (name if refused else "not written by msn") in " ".join(str(raised.value).split())
    else:
        save(run)
        assert {name: (run / name).read_bytes() for name in FILES} == FILES


@pytest.mark.parametrize(
    "name", ["../outside/a.png", "figures/../../outside/a.png", "{}/a.png", "figures", "a\x1b.b"]
)
def test_the_list_of_files_cannot_name_others(tmp_path, outside, name):
    save(run := tmp_path / "run")
    (run / ".msn/files.json").write_text(json.dumps({name.format(outside): [SUM]}))
    with pytest.raises(msn.ModelError, match=r"files\.json:1:1") as raised:
        save(run)
    assert "\x1b" not in str(raised.value)


@pytest.mark.parametrize("link", [".msn", "figures"])
@pytest.mark.parametrize(
    "command",
    [["stress", "sent"], ["explore", "sent", "--out", "sent"], ["run", "first.msn", "--out=sent"]],
    ids=["stress", "explore", "run"],
)
def test_commands_refuse_a_linked_inner_folder(cli, first, outside, command, link):
    shutil.copytree(DATA / "run-format-1", "sent", ignore=shutil.ignore_patterns(link))
    Path("sent", link).symlink_to(outside)
    assert f"`sent/{link}` is a link" in cli(*command, code=2).stderr
    assert (
        Path("sent/results.json").read_bytes() == (DATA / "run-format-1/results.json").read_bytes()
    )


def test_open_does_not_write_the_page_through_a_link(cli, outside):
    shutil.copytree(DATA / "run-format-1", "sent")
    Path("sent/explore.html").symlink_to(outside / "a.png")
    done = cli("explore", "sent", "--open", code=2, BROWSER="true")
    assert "not written by msn" in done.stderr


def test_the_folder_itself_may_be_a_link(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "chosen").symlink_to(tmp_path / "real")
    for _ in range(2):
        msn.load(EXAMPLES / "first.msn").run(out=tmp_path / "chosen", jobs=1, figures=False)
    assert len(msn.open_run(tmp_path / "real").scenarios) == 11


def test_a_backup_by_hard_links_keeps_its_journal_and_so_does_the_run(tmp_path, outside):
    with locked(tmp_path / "run") as folder:
        (folder.path / JOURNAL).hardlink_to(outside / "journal-1")
        with (path := folder.journal("0" * 32)).open("ab") as journal:
            journal.write(b" and more")
    assert path.read_bytes() == MINE + b" and more"


@pytest.mark.parametrize(
    ("code", "windows", "words"),
    [
        (errno.EACCES, None, "no permission"),
        (errno.EROFS, None, "read-only"),
        (errno.ENOSPC, None, "Free some space"),
        (errno.EDQUOT, None, "Free some space"),
        (errno.EBUSY, None, "Close the program"),
        (errno.EACCES, 32, "Close the program"),
        (errno.EIO, None, "Repeat the command"),
    ],
)
def test_each_cause_has_its_own_hint_and_the_earlier_run_stays(
    tmp_path, monkeypatch, code, windows, words
):
    def fail(descriptor):
        error = OSError(code, os.strerror(code))
        error.winerror = windows
        raise error

    save(tmp_path)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(msn.ModelError) as raised, locked(tmp_path) as folder:
        folder.write({"results.json": b"newer"})
    [found] = raised.value.diagnostics
    assert words in found.hint
    assert ("space" in found.hint) == ("space" in words)
    assert {name: (tmp_path / name).read_bytes() for name in FILES} == FILES
