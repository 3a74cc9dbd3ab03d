from pytest import approx

import codemr_lang as msn
from codemr_lang.results.tradeoffs import tradeoffs
from codemr_lang.solving.scenario import Design, Distinct

GOALS = msn.loads("""
Find
  x binary
Satisfy
  goal Up: maximize x target 1
  goal Down: minimize x target 1
  goal Near: match x target 10
  goal Same: maximize x target 1
""").model.goals


def test_four_designs_by_hand():
    values = [(1, 1, 10, 5), (2, 3, 8, 5), (3, 2, 12, 5), (4, 4, 15, 5)]
    designs = [
        Distinct(Design({}, {g.name: v for g, v in zip(GOALS, row, strict=True)}), [n])
        for n, row in enumerate(values, 1)
    ]
    found = tradeoffs(GOALS, designs)
    # Ranks from the best: Up 4 3 2 1, Down 1 3 2 4, Near 1 2.5 2.5 4.
    strong = 4.5 / (5 * 4.5) ** 0.5
    assert [pair[:2] for pair in found.pairs] == [("Up", "Near"), ("Up", "Down"), ("Down", "Near")]
    assert [pair.correlation for pair in found.pairs] == approx([-strong, -0.8, strong])
    assert found.dominated == {2: 3}
    assert (found.best["Near"], found.worst["Near"], found.best["Down"]) == (10, 15, 1)
