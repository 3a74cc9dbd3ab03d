import random
import re
from pathlib import Path

import pytest
from support import DATA

from codemr_lang.diagnostics import ModelError, Source
from codemr_lang.resources import EXAMPLES
from codemr_lang.syntax import formatter

EXAMPLE_FILES = [*sorted(EXAMPLES.glob("*.msn")), DATA / "lanes.msn"]
MESSY = """

# top
MODEL “A”:
level 1
group  One:
given:

SET S={a,b , "c d"}# members


  d[ S ]=[1,-2,
  # inside
3
      ]
# before a heading
FIND
level[i IN S if d[i]≠0] in -1 .. 2*d [i]
y in 0.. .5
Satisfy
goal G "x":
Minimise -level[a]**2−( y )
+sum ( level[i] for i in S ) TARGET 1e−3
minimize
priority 1 : G
tolerance 2 %
      # last
"""
TIDY = """# top
Model "A"

Level 1

Group One
  Given
    set S = {a, b, "c d"}  # members

    d[S] = [1, -2,
      # inside
      3
    ]

  # before a heading
  Find
    level[i in S if d[i] != 0] in -1..2 * d[i]
    y in 0.. .5

  Satisfy
    goal G "x":
      minimize -level[a]^2 - (y)
      + sum(level[i] for i in S) target 1e-3

Minimize
  priority 1: G
    tolerance 2%
# last
"""


def formatted(text):
    return formatter.formatted(Source("m.msn", text))


def test_one_layout():
    assert formatted(MESSY) == TIDY
    assert formatted(TIDY) == TIDY
    assert formatted("") == ""


def test_sets_functions_and_options():
    messy = """Given
set L=READ book SHEET"a"column"From" ,to
WHERE"km">=-2 and"Day"<2025-01-06
      skip   OTHERS
set S={i for(i,j)in L}UNION
(A intersect{(a,-1)})
except{2025-01-06 -1}
set D=2025-01-06 .. 2025-01-09
row (a,b)"Far"=round (a)-union
Satisfy
constraint c[(i,j)in L]:x[i,j]<=1
WHEN NOT(y)
goal G:maximize
-row(1,2)
"""
    tidy = """Given
  set L = read book sheet "a" column "From", to
    where "km" >= -2 and "Day" < 2025-01-06
    skip others
  set S = {i for (i, j) in L} union
    (A intersect {(a, -1)})
    except {2025-01-06 - 1}
  set D = 2025-01-06 ..2025-01-09
  row(a, b) "Far" = round(a) - union

Satisfy
  constraint c[(i, j) in L]: x[i, j] <= 1
    when not (y)
  goal G: maximize
    -row(1, 2)
"""
    assert formatted(messy) == formatted(tidy) == tidy


@pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.stem)
def test_any_spacing_comes_back_to_the_example(path):
    text, draw = path.read_text("utf-8"), random.Random(1)
    spaced = re.sub(
        r'(#.*|"[^"\n]*")| +|(?=[,\]\)])', lambda m: m[1] or draw.choice([" ", "\t ", "   "]), text
    )
    assert spaced != text
    assert formatted(spaced) == text


def test_it_refuses_a_form_that_means_something_else(monkeypatch):
    monkeypatch.setattr(formatter, "_spelled", lambda token, capital: token.replace("1", "2"))
    with pytest.raises(ModelError, match="left as it is"):
        formatted("Find\n x in 0..1")


def test_the_command(cli):
    cli("fmt", "--check", *EXAMPLE_FILES)
    Path("a.msn").write_bytes(MESSY.replace("\n", "\r\n").encode())
    Path("b.msn").write_text("Find\n x  in")
    assert "would be changed" in cli("fmt", "--check", "a.msn", code=1).stderr
    assert Path("a.msn").read_text("utf-8") == MESSY
    assert "b.msn:2:" in cli("fmt", "b.msn", "a.msn", code=1).stderr
    assert Path("a.msn").read_bytes() == TIDY.replace("\n", "\r\n").encode()
    assert Path("b.msn").read_text() == "Find\n x  in"


def test_responds_is_a_keyword_only_on_a_level():
    text = "LEVEL 1  “A”RESPONDS:\ngroup Responds\nfind\nRESPONDS binary\n"
    tidy = 'Level 1 "A" responds\n\nGroup Responds\n  Find\n    RESPONDS binary\n'
    assert formatter.formatted(Source("m.msn", text)) == tidy
