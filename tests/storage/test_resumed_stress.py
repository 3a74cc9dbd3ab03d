"""Recoveries are kept as they finish, and checked before they are used again."""

import pytest
from test_journal import read, write

import codemr_lang as msn
from codemr_lang.questions.stress.recovery import Recovery
from codemr_lang.resources import EXAMPLES
from codemr_lang.storage.folder import locked


class Stop(Exception):
    pass


def stop_after(recoveries):
    done = []

    def progress(what, count, total):
        done.extend([what] * count)
        if done.count("Stressing") == recoveries:
            raise Stop

    return progress


@pytest.fixture
def solved(monkeypatch):
    """The recoveries that were solved in this process."""
    found, run = [], Recovery.run
    monkeypatch.setattr(Recovery, "run", lambda *given: found.append(given[0]) or run(*given))
    return found


@pytest.fixture(scope="module")
def run():
    return msn.load(EXAMPLES / "recovery.msn").run(jobs=1)


def stressed(run, folder, **options):
    with locked(folder) as place:
        return run.stress(jobs=1, place=place, **options)


def test_stress_solves_only_what_is_left(run, tmp_path, solved):
    whole, total = run.stress(jobs=1), len(solved)
    with pytest.raises(Stop):
        stressed(run, tmp_path, progress=stop_after(3))
    solved.clear()
    assert stressed(run, tmp_path) == whole
    assert len(solved) == total - 3


def named(case):
    """The wells that are drilled, and the pipes that are lost."""
    wells = [
        well for well, (_, on) in zip(("Lake", "Hill"), case.aftermath.kept, strict=False) if on
    ]
    pipes = ["Lake-East", "Lake-West", "Hill-East", "Hill-West"]
    return wells, [pipes[n] for n, _ in case.lost]


# For the worst share, each design that is met loses the well that it pumps from.
SHARES = [
    (["Lake", "Hill"], ["Lake-East", "Lake-West"]),
    (["Lake"], ["Lake-East", "Lake-West"]),
    (["Hill"], ["Hill-East", "Hill-West"]),
]


def test_a_run_solves_no_recovery_twice(solved):
    """The sweep, the search and its check all meet the design with both wells."""
    msn.load(EXAMPLES / "recovery.msn").run(jobs=1)
    assert len(solved) == len(set(solved))
    assert [named(case) for case in solved if case.rows is None] == SHARES


def test_the_recoveries_of_a_run_are_kept(run, tmp_path, solved):
    """It stops after the shares of two scenarios' designs and of design A, and then one plan."""
    study = msn.load(EXAMPLES / "recovery.msn")
    study.run(jobs=1)
    every = solved.copy()
    with pytest.raises(Stop):
        study.run(jobs=1, out=tmp_path, figures=False, progress=stop_after(4))
    solved.clear()
    again = study.run(jobs=1, out=tmp_path, figures=False)
    assert (again.records(), again.results.stressed) == (run.records(), run.results.stressed)
    skipped = [case for case in every if case not in solved]
    assert list(map(named, skipped)) == [*SHARES, (["Lake", "Hill"], ["Lake-West"])]
    assert solved == every[len(skipped) :]


@pytest.mark.parametrize(
    "forged",
    [
        {"share": 0.123},
        {"share": 2},
        {"status": "best"},
        {"status": "infeasible"},
        {"values": None},
        {"values": {}},
        {"values": "x"},
        {"as_built": 7},
        {"status": "infeasible", "share": 0, "values": None, "waive": ["unknown"]},
        "a broken design",
    ],
    ids=str,
)
def test_a_forged_recovery_is_not_believed(run, tmp_path, forged):
    stressed(run, tmp_path)
    journal, records = read(tmp_path)
    answer = records[0]["answer"]
    answer |= (
        forged if isinstance(forged, dict) else {"values": dict.fromkeys(answer["values"], -5.0)}
    )
    write(journal, records)
    with pytest.raises(msn.ModelError, match=r"(?s)Line 1 of\s.*damaged"):
        stressed(run, tmp_path)


def test_the_command_goes_on_and_removes_only_its_own_journal(cli, run, tmp_path):
    run.save(folder := tmp_path / "out", figures=False)
    (other := folder / ".msn/journal-other").touch()
    whole = cli("stress", "out", "--depth", 2, "--json").stdout
    with pytest.raises(Stop):
        stressed(msn.open_run(folder), folder, depth=2, progress=stop_after(3))
    again = cli("stress", "out", "--depth", 2, "--json")
    assert "with 3 solves done" in again.stderr
    assert (again.stdout, list(folder.glob(".msn/journal-*"))) == (whole, [other])
