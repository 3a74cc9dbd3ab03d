"""What a long run shows while it works."""

import io
import os
import re
import threading
from contextlib import closing

import numpy as np
import pytest
from rich.console import Console

import codemr_lang as msn
from codemr_lang.cli import display
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.silence import silence
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Hold, Stage, signed, unwanted
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.pool import Pool


def endless():
    """Equations over binaries that no solver closes soon."""
    rows = np.random.default_rng(0).integers(0, 100, (6, 50))
    goals = (
        f" goal G{n}: match {' + '.join(f'{c} * x[{i}]' for i, c in enumerate(row, 1))} "
        f"target {row.sum() // 2}\n"
        for n, row in enumerate(rows)
    )
    return msn.loads(f"Given\n set I = 1..50\nFind\n x[I] binary\nSatisfy\n{''.join(goals)}")


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
def test_the_gap_is_heard_in_the_middle_of_a_solve_here_and_in_a_subprocess(solver):
    study, heard, both = endless(), set(), threading.Event()

    class Listening(Activity):
        def hear(self, job, value=np.inf, bound=-np.inf):
            super().hear(job, value, bound)
            if value < np.inf:
                heard.add(job)
                if len(heard) == 2:
                    both.set()

    activity, finished = Listening(), []
    engine = Engine(study.model, study.program, Options(solver, 3600))
    with closing(Pool(engine, 2, activity=activity)) as pool:
        for _ in range(2):
            pool.submit(Stage(unwanted(study.model.goals).sum(axis=0)), 0, finished.append)
        assert both.wait(120)
        assert not finished and re.fullmatch(r"0 solves, best [\d.]+, bound \S+", str(activity))


def test_the_step_and_gap_are_those_of_the_running_job():
    activity, costs = Activity(), np.ones(2)
    activity.begin(["priority 1", "priority 2", "tie-break"])
    for holds, step in enumerate(["priority 1", "priority 2", "tie-break", "tie-break"]):
        activity.hear(job := Stage(costs, (Hold(costs, 1),) * holds), 4.0, 3.0)
        assert str(activity) == f"{step}, 0 solves, best 4, gap 25%"
        activity.drop(job)


def test_watching_counts_the_solves_and_changes_no_answer(steel):
    watched = msn.load(EXAMPLES / "steel.msn").run(progress=(activity := Activity()))
    assert watched.records() == steel.records()
    assert activity.solves > 13
    assert len(activity.designs) >= len(steel.results.designs)


def test_lines_get_past_a_silenced_stream(monkeypatch):
    monkeypatch.setattr(display, "_FIRST_PAUSE", 0.001)
    monkeypatch.setattr(display, "_since", lambda began: "0:00:15")
    (activity := Activity())("Solving", 2, 9)
    (reading, writing), kept = os.pipe(), os.dup(2)
    os.dup2(writing, 2)
    try:
        with open(reading) as stream, display.lines(activity), silence():
            line = stream.readline()
    finally:
        os.dup2(kept, 2)
        os.close(kept)
        os.close(writing)
    assert line == "0:00:15 Solving 2/9: 0 solves\n"


def test_a_short_run_prints_no_line(capfd, monkeypatch):
    monkeypatch.setattr(display, "_FIRST_PAUSE", 3600)
    with display.lines(activity := Activity()):
        msn.load(EXAMPLES / "first.msn").run(progress=activity)
    assert capfd.readouterr().err == ""


def test_a_terminal_shows_the_count_and_the_activity():
    (activity := Activity())("Solving", 2, 9)
    with display.bar(
        activity, Console(file=(screen := io.StringIO()), force_terminal=True, highlight=False)
    ):
        activity.begin(["priority 1"])
    assert "Solving 2/9" in screen.getvalue()
    assert "priority 1, 0 solves" in screen.getvalue()


@pytest.mark.parametrize(
    ("sense", "told"), [("minimize", "Cost 800, gap 5%"), ("maximize", "Cost 1,200, gap 3.3%")]
)
def test_one_goal_is_told_in_its_own_units(sense, told):
    """The design is 0.2 of the scale past the target, and the bound 0.24."""
    goals = msn.loads(f"Find\n x >= 0\nSatisfy\n goal Cost: {sense} x target 1000").model.goals
    activity = Activity()
    activity.begin([], goals)
    activity.hear(Stage(signed(goals)[0]), -0.2, -0.24)
    assert str(activity) == f"0 solves, {told}"
