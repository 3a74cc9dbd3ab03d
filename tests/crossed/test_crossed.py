"""This is the quick cut of the generated models: each pair of features, once."""

from itertools import combinations

import crossed_futures
import pytest
from crossed_features import NAMES, PAIRS, generate
from crossed_runner import described, disagreements

from codemr_lang.solving.stage.route import Route

SEEDS = range(len(PAIRS))


@pytest.mark.parametrize("seed", SEEDS, ids=["+".join(pair) for pair in PAIRS])
def test_every_claim_agrees_with_enumeration(seed):
    case = generate(seed)
    assert disagreements(case) == {}, described(case)


@pytest.mark.parametrize("seed", [*range(5 * len(crossed_futures.NAMES)), 184])
def test_every_claim_on_futures_agrees_with_enumeration(seed):
    case = crossed_futures.generate(seed)
    assert disagreements(case) == {}, described(case)


def test_futures_that_are_not_planned_anew_show_as_needlessly_bad(monkeypatch):
    monkeypatch.setattr("codemr_lang.questions.futures.solve.overlooked", lambda model: [])
    assert "needlessly bad" in disagreements(crossed_futures.generate(59))


def test_the_quick_cut_has_every_pair_of_features():
    met = {pair for seed in SEEDS for pair in combinations(generate(seed).features, 2)}
    assert met == set(combinations(NAMES, 2))


@pytest.mark.parametrize("seed", [38, 105])
def test_a_fault_in_scaling_shows_as_a_wrong_claim(seed, scaling_fault, monkeypatch):
    monkeypatch.setattr(Route, "difference", lambda self, point: "")
    assert disagreements(generate(seed)).keys() - {"detour", "corrected"}


@pytest.mark.parametrize("seed", [33, 38, 105])
def test_the_check_at_run_time_keeps_that_fault_out_of_every_claim(seed, scaling_fault):
    """The fault may cost a proof, which is then not claimed."""
    assert disagreements(generate(seed)).keys() - {"unproven"} == {"detour"}
