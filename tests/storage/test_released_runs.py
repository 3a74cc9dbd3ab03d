"""Runs that earlier releases saved open whole, and every command goes on from them."""

import json
import shutil

import pytest
from support import DATA

import codemr_lang as msn
from codemr_lang.results.request import Request

RELEASED = ["run-format-1", "run-0.2", "front-0.2"]


@pytest.fixture(params=RELEASED)
def old(request, tmp_path):
    return shutil.copytree(DATA / request.param, tmp_path / "old")


def read(file):
    return json.loads(file.read_text())


def lost(before, after, path=()):
    """Yield the place of each value that is gone or changed. New keys are no loss."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key, value in before.items():
            yield from lost(value, after.get(key, "gone"), (*path, key))
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for at, pair in enumerate(zip(before, after, strict=True)):
            yield from lost(*pair, (*path, at))
    elif before != after and "dci" not in path:  # they took it against the relaxed limit
        yield path


def test_saving_again_loses_nothing(old, tmp_path):
    run = msn.open_run(old)
    run.save(new := tmp_path / "new", figures=False)
    for file in old.glob("*.json"):
        assert list(lost(read(file), read(new / file.name))) == [], file.name
    again = msn.open_run(new)
    assert (again.records(), again.results.request) == (run.records(), run.results.request)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("run-format-1", Request()),
        ("run-0.2", Request(verify=True)),
        ("front-0.2", Request(front=("Building", "Running"))),
    ],
)
def test_the_request_is_told_from_the_other_keys(name, told):
    assert msn.open_run(DATA / name).results.request == told


def test_show_and_explore_give_the_saved_numbers(cli, old):
    saved = read(old / "results.json")
    shown = json.loads(cli("show", old, 1, "--json").stdout)
    assert list(lost(saved["scenarios"][0], shown)) == [("design",)]
    assert list(lost(saved, json.loads(cli("explore", old, "--json").stdout))) == []


def test_a_search_keeps_the_scenarios(old, tmp_path):
    msn.open_run(old).search(jobs=1, out=(new := tmp_path / "new"), figures=False)
    before, after = read(old / "results.json"), read(new / "results.json")
    for key in before.keys() & {"goals", "payoff", "map", "front", "overrides", "scenarios"}:
        assert list(lost(before[key], after[key])) == [], key
    assert msn.open_run(new).within_limits.designs


def test_stress_finds_the_saved_share_again(cli, old):
    [first, *_] = read(old / "results.json")["scenarios"]
    cli("stress", old, "--scenario", 1, "--no-figures", "--jobs", 1)
    [found] = (s for s in msn.open_run(old).results.stressed if s.id == 1)
    share = first["measures"][f"recovered({found.network})"]
    assert found.worst("recovered") == pytest.approx(share)
