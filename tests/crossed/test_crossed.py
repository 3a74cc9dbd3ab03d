"""This is the quick cut of the generated models: each pair of features, once."""

from itertools import combinations

import pytest
from crossed_features import NAMES, PAIRS, generate
from crossed_runner import described, disagreements

SEEDS = range(len(PAIRS))


@pytest.mark.parametrize("seed", SEEDS, ids=["+".join(pair) for pair in PAIRS])
def test_every_claim_agrees_with_enumeration(seed):
    case = generate(seed)
    assert disagreements(case) == {}, described(case)


def test_the_quick_cut_has_every_pair_of_features():
    met = {pair for seed in SEEDS for pair in combinations(generate(seed).features, 2)}
    assert met == set(combinations(NAMES, 2))
