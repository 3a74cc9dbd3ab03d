"""What only Windows can show, tried on an installed msn. `.ci/wine` runs this under Wine, and on
Windows itself it is `pytest --noconftest tests/windows/trial.py`."""

import json
import os
import random
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from pytest import approx

MSN = Path(sys.executable).with_name("msn.exe")
WORKER = "codemr_lang.solving.workers.worker"
SMALL = """Model "Завод 工場"
Given
  most = 3
  set Sites = {"New York"}
Find
  x integer in 0..most
  y in 0..3
Satisfy
  constraint both: x + y <= most
  goal X[s in Sites]: maximize x target 9
  goal Y: maximize y target 9
Minimize
  priority 1: X, Y
    weights (1, 0), (0, 1)
"""
NETWORK = """Given
  set Plants = {A}
  set Towns = {B}
  network Roads: Plants -> Towns when road
Find
  road[Plants, Towns] binary
Satisfy
  goal Built: maximize road[A, B] target 1
"""
# Windows sends Ctrl-C to all processes of a console, so this joins the console of the run.
PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{MSN.parent};{os.environ['PATH']}")
    Path("small.msn").write_text(SMALL, "utf-8")


def typed(command, code=0):
    """What a command prints when it is typed into cmd.exe."""
    done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    printed = done.stdout.decode().replace("\r\n", "\n")
    assert done.returncode == code and "Traceback" not in printed, printed
    return printed


def results(run):
    return json.loads(Path(run, "results.json").read_text("utf-8"))


def until(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def has_worker(run):
    with suppress(psutil.Error, OSError):  # one may be starting or ending
        return any(WORKER in child.cmdline() for child in run.children(recursive=True))


def interrupted(command, ready):
    """Press Ctrl-C once a worker has started and `ready()`, and see every process end."""
    run = psutil.Popen(command, stderr=subprocess.PIPE, creationflags=subprocess.CREATE_NO_WINDOW)
    try:
        until(lambda: run.poll() is not None or (has_worker(run) and ready()))
        family = run.children(recursive=True)
        subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(run.pid)], check=True)
        said = run.communicate(timeout=120)[1].decode()
        until(lambda: not any(process.is_running() for process in family))
        return run.returncode, re.sub(r"(?m)^\d+:\d\d:\d\d .*", "", said).strip()  # less progress
    finally:
        if run.poll() is None:
            run.kill()


def solves_done():
    return sum(path.read_bytes().count(b"\n") for path in Path().glob("*/.msn/journal-*"))


def test_steel_is_interrupted_and_goes_on():
    typed("msn new steel")
    command = "msn run steel.msn --no-reuse --jobs 2"
    code, said = interrupted(command, lambda: solves_done() > 60)
    assert code == 130
    assert said == "Interrupted. What was solved is kept: the same command goes on from there."
    report = typed(command)
    assert "Going on" in report and "43 of 169 scenarios are satisficing" in report
    assert "616,872" in typed("msn show steel-results A")
    assert Path("steel-results/figures/isom-goals.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
def test_ctrl_c_ends_long_solves_that_python_began(solver):
    draw, lines = random.Random(1), ["Find", "x[1..50] binary", "Satisfy"]
    for i in range(6):  # a market split, which no solver closes in an hour
        a = [draw.randrange(100) for _ in range(50)]
        terms = " + ".join(f"{c} * x[{j}]" for j, c in enumerate(a, 1))
        lines.append(f"goal G{i}: match {terms} target {sum(a) // 2} scale 1")
    lines += ["Minimize", "priority 1: G0, G1, G2, G3, G4, G5"]
    lines += ["weights (0.5, 0.1, 0.1, 0.1, 0.1, 0.1), (0.1, 0.5, 0.1, 0.1, 0.1, 0.1)"]
    Path("hard.msn").write_text("\n".join(lines))
    how = f"jobs=2, reuse=False, time_limit=3600, solver={solver!r}"
    script = (
        "import codemr_lang\n"
        f"try: codemr_lang.load('hard.msn').run({how})\n"
        "except KeyboardInterrupt: exit(7)"
    )
    assert interrupted([sys.executable, "-c", script], lambda: not time.sleep(5)) == (7, "")


def test_the_vessel_costs_what_the_literature_says():
    typed("msn new vessel")
    typed("msn run vessel.msn --no-figures")
    scenarios = results("vessel-results")["scenarios"]
    assert {scenario["status"] for scenario in scenarios} == {"optimal"}
    assert min(s["goals"]["Cost"] for s in scenarios) == approx(6059.714, abs=0.01)


def test_printed_commands_work_in_cmd():
    report = typed('msn run small.msn --no-figures --out "R&D runs"')
    assert "New York" in typed(re.search("msn show .*", report)[0])
    limits = """--limit "X['New York'] >= 2" --limit "Y >= 1" --no-relax"""
    report = typed(f'msn explore "R&D runs" {limits}')
    assert "Design A" in typed(re.search("msn explore .*", report)[0])


def test_redirected_output_keeps_every_letter():
    typed("msn run small.msn --no-figures > report.txt")
    assert "Завод 工場" in Path("report.txt").read_text("utf-8")


def test_a_closed_pipe_stops_nothing():
    run = subprocess.Popen(
        "msn run small.msn --no-figures", stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    run.stdout.close()
    assert (run.stderr.read(), run.wait()) == (b"", 0)
    assert len(results("small-results")["scenarios"]) == 2


@pytest.mark.parametrize("name", ["Zoë Brontë", "Иван"])
def test_solvers_take_any_temporary_folder(monkeypatch, name):
    Path(name).mkdir()
    for variable in "TMP", "TEMP":
        monkeypatch.setenv(variable, os.path.abspath(name))
    assert "[linear] <both>" in typed("msn export small.msn --format cip")
    typed("msn run small.msn --no-figures --solver PULP_CBC_CMD")
    assert results("small-results")["scenarios"][1]["goals"]["Y"] == approx(3)
    assert "second solver" not in str(results("small-results"))


def test_an_open_workbook_keeps_the_old_run_whole():
    def files():
        return {p: p.read_bytes() for p in Path("small-results").glob("*.*") if p.is_file()}

    typed("msn run small.msn")
    before = files()
    with open("small-results/designs.xlsx", "rb"):  # Windows will not replace an open file
        assert "designs.xlsx" in typed("msn run small.msn --set most=5", code=2)
    assert files() == before
    typed("msn run small.msn --set most=5")
    assert results("small-results")["scenarios"][0]["goals"]["X[New York]"] == approx(5)


def test_a_network_may_change_its_letter_case():
    for name in "Roads", "ROADS":
        Path("net.msn").write_text(NETWORK.replace("Roads", name))
        typed("msn run net.msn")
        figures = [path.name for path in Path("net-results/figures").glob("network-*.png")]
        assert figures == [f"network-{name}-1.png"]
