"""`msn studio` as a process: its start, Stop, and its end with all its children."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from studio_support import Client, solve

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="it sends signals")]


def hard_model():
    """Return a market split problem, which no solver finishes in the time of a test.

    It is curved and has many scenarios, so that a worker starts at once.
    """
    rows = [random.Random(seed).choices(range(100), k=50) for seed in range(6)]
    goals = "".join(
        f"  goal G{n}: match y^3 + {' + '.join(f'{a} * x[{i}]' for i, a in enumerate(row, 1))}"
        f" target {sum(row) // 2}\n"
        for n, row in enumerate(rows)
    )
    weights = "Minimize\n  priority 1: G0, G1, G2, G3, G4, G5\n    weights "
    return f"Find\n  x[1..50] binary\n  y in 0..0.1\nSatisfy\n{goals}{weights}lattice 4\n"


def soon(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it did not happen")


def have_ended(processes):
    def is_alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return soon(lambda: not any(map(is_alive, processes)))


@contextmanager
def started(folder, *arguments, **environment):
    with subprocess.Popen(
        [sys.executable, "-m", "codemr_lang", "studio", *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process, Client(process.stdout.readline().strip(), folder)
        finally:
            process.kill()


def solving(process, studio):
    """Start a long run, and return its processes once they are at work."""
    state = solve(
        studio, "a.msn", hard_model(), until=lambda s: s.get("progress", {}).get("detail")
    )
    assert state["running"]
    if len(os.sched_getaffinity(0) if sys.platform == "linux" else ()) > 1:
        soon(lambda: any(child.children() for child in psutil.Process(process.pid).children()))
    return psutil.Process(process.pid).children(recursive=True)


def test_it_opens_the_browser_stops_a_run_and_ends_at_ctrl_c(tmp_path):
    (tmp_path / "b.msn").write_text("")
    (opener := tmp_path / "opener").write_text('#!/bin/sh\necho "$1" > part; mv part opened\n')
    opener.chmod(0o700)
    with started(tmp_path, "b.msn", BROWSER=str(opener)) as (process, studio):
        soon((tmp_path / "opened").exists)
        opened = (tmp_path / "opened").read_text().strip()
        assert studio.secret not in opened
        path = opened.removeprefix(f"http://127.0.0.1:{studio.port}")
        assert studio.send("GET", path).headers["Location"] == f"/#{studio.secret}"
        assert studio.send("GET", path).status == 403
        assert studio.ask("files")["first"] == "b.msn"

        tree = solving(process, studio)
        assert studio.ask("stop")["stopped"]
        assert have_ended(tree)

        studio.ask("editor.faults", name="b.msn", text="Find")
        tree = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        _, told = process.communicate(timeout=60)
        assert (process.returncode, told.count("\n")) == (0, 2), told
        assert tree and have_ended(tree)


def test_a_crash_leaves_no_solver_and_the_next_start_has_another_secret(tmp_path, cli):
    with started(tmp_path, "--no-browser") as (process, studio):
        assert "cannot be used" in cli("studio", "--port", studio.port, code=2).stderr
        studio.ask("keep-draft", name="a.msn", text="typed")
        tree = solving(process, studio)
    assert have_ended(tree)
    with started(tmp_path, "--no-browser") as (_, later):
        assert later.send("POST", "/api/files", "{}", X_Secret=studio.secret).status == 403
        assert later.ask("open", name=later.ask("files")["first"])["text"] == "typed"
    assert "no model file" in cli("studio", "absent.msn", code=2).stderr
