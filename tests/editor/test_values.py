"""What hover says that a name comes to."""

from pathlib import Path

from codemr_lang.data.sources import Sources
from codemr_lang.editor.values import values

MODEL = """
Given
  twice(a) = 2 * a
  load = 10
  vary load by 1
Find
  x in 0..1
Satisfy
  reach = spread(twice(load))
"""


def test_a_function_has_no_value_and_a_spread_has_one():
    found = values(Sources.of_text(MODEL, Path()))
    assert (found["twice"], found["reach"]) == ([], ["reach = 2"])
