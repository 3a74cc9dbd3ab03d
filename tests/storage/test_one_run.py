"""A folder holds the old run or the new one, whatever fails and whenever."""

import errno
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

import codemr_lang as msn
from codemr_lang.storage.folder import locked, require_one_run

OLD = {"a.csv": b"old", "same.txt": b"same", "figures/gone.png": b"old", "results.json": b"old"}
NEW = {"a.csv": b"new", "same.txt": b"same", "figures/new.png": b"new", "results.json": b"new"}
MODEL = "Given\n most = 3\nFind\n x in 0..most\nSatisfy\n goal G: maximize x target 9\n"


def write(run, files):
    with locked(run) as folder:
        folder.write(files)


def held(run):
    files = (path for path in run.rglob("*") if path.is_file() and ".msn" not in path.parts)
    return {path.relative_to(run).as_posix(): path.read_bytes() for path in files}


def before_each_change(patch, act):
    def watching(real):
        def changed(*arguments, **keywords):
            act(*map(Path, arguments))
            return real(*arguments, **keywords)

        return changed

    for name in "replace", "rename", "unlink":
        patch.setattr(os, name, watching(getattr(os, name)))


def copies_at_each_step(run, work):
    """Each copy is what a power cut at that moment would leave."""
    copies = []
    with pytest.MonkeyPatch.context() as patch:
        before_each_change(
            patch, lambda *_: copies.append(shutil.copytree(run, Path(f"{run}-{len(copies)}")))
        )
        work(run)
    return copies


@pytest.mark.parametrize("edited", [False, True])
def test_a_power_cut_leaves_one_run_and_so_does_another_while_mending(tmp_path, edited):
    write(run := tmp_path / "run", OLD)
    old, new = dict(OLD), dict(NEW)
    if edited:
        (run / "a.csv").write_bytes(b"mine")
        old["a.csv"] = new["a-edited-1.csv"] = b"mine"
    cut = copies_at_each_step(run, lambda run: write(run, NEW))
    assert any(held(copy) not in (old, new) for copy in cut)
    for copy in cut:
        for again in *copies_at_each_step(copy, require_one_run), copy:
            with locked(again):
                assert held(again) in (old, new)
            write(again, NEW)
            assert held(again) == new


def test_ctrl_c_at_any_moment_leaves_one_run(tmp_path):
    for step in count():
        write(run := tmp_path / str(step), OLD)
        steps = count()

        def interrupt(*_, step=step, steps=steps):
            if next(steps) == step:
                raise KeyboardInterrupt

        with pytest.MonkeyPatch.context() as patch:
            before_each_change(patch, interrupt)
            try:
                write(run, NEW)
                break
            except KeyboardInterrupt:
                assert held(run) in (OLD, NEW)
    assert step > len(OLD) + len(NEW)


def test_a_file_that_is_open_elsewhere_keeps_the_old_run_whole(tmp_path):
    def refuse(*paths):
        if paths[0].name == "scenarios.csv":
            error = OSError(errno.EACCES, "In use", str(paths[0]), None, str(paths[-1]))
            error.winerror = 32
            raise error

    msn.loads(MODEL).run(out=tmp_path, figures=False)
    before, study = held(tmp_path), msn.loads(MODEL, {"most": 5})
    with pytest.MonkeyPatch.context() as patch, pytest.raises(msn.ModelError) as raised:
        before_each_change(patch, refuse)
        study.run(out=tmp_path, figures=False)
    [fault] = raised.value.diagnostics
    assert "scenarios.csv" in fault.message and "Close the program" in fault.hint
    assert held(tmp_path) == before
    study.run(out=tmp_path, figures=False, tell=(told := []).append)
    assert "Going on" in told[0]
    assert msn.open_run(tmp_path).scenario(1).goals == {"G": 5}


def test_a_run_that_was_cut_off_while_saving_opens_as_the_old_or_the_new(tmp_path):
    msn.loads(MODEL).run(out=(run := tmp_path / "run"), figures=False)
    new = msn.loads(MODEL, {"most": 5}).run()
    cut = copies_at_each_step(run, lambda run: new.save(run, figures=False))
    assert {msn.open_run(copy).scenario(1).goals["G"] for copy in cut} == {3, 5}


def test_a_name_may_change_its_letter_case(tmp_path):
    write(tmp_path, {"figures/net.png": b"old"})
    if not (twin := tmp_path / "figures/NET.png").exists():
        twin.write_bytes(b"mine")
        with pytest.raises(msn.ModelError, match="not written by msn"):
            write(tmp_path, {"figures/NET.png": b"new"})
        twin.unlink()
        twin.hardlink_to(tmp_path / "figures/net.png")  # one file with both names, as on Windows
    write(tmp_path, {"figures/NET.png": b"new"})
    assert held(tmp_path) == {"figures/NET.png": b"new"}
