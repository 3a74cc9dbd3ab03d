"""The words of futures: slips in them, their layout, and their use as ordinary names."""

import pytest
from support import errors, solve

from codemr_lang.diagnostics import Source
from codemr_lang.syntax.formatter import formatted
from codemr_lang.syntax.parser import parse

WORDS = "future", "chance", "lose", "during", "expected", "highest", "lowest"
MESSY = """\
Given
FUTURE Fire [p IN Plants] “A fire”   # rare
Chance (1-a)/2 % :
# the site
LOSE Plants [p]
DURING 1 .. 3 ,lose(p,Hub),
        rate[t in Towns]=-rate[t]*(1
+ a)
"""
TIDY = """\
Given
  future Fire[p in Plants] "A fire"  # rare
    chance (1 - a) / 2%:
    # the site
    lose Plants[p]
    during 1..3, lose (p, Hub),
    rate[t in Towns] = -rate[t] * (1
    + a)
"""


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("future Boom chance 0.2 demand = 3", "demand", "`:` is missing"),
        ("future Fire lose Port", "lose", "`:` is missing"),
        ("future Boom chance 0.2", "", "needs `:`"),
        ("future Boom chance 0.2:", "", "A change is missing"),
        ("future Boom probability 0.2: a = 3", "probability", "takes `chance`"),
        ("future Boom with chance 0.2: a = 3", "with", "takes `chance`"),
        ("future Boom chnace 0.2: a = 3", "chnace", "takes `chance`"),
        ("future Boom 0.2: a = 3", "0.2", "`chance` is missing"),
        ("future Boom chance = 0.2: a = 3", "=", "right after `chance`"),
        ("future Boom chance 0,2: a = 3", "0,2", "Write 0.2"),
        ("future Boom: chance 0.2, a = 3", "chance", "before the `:`"),
        ("future chance 0.2: a = 3", "chance", "needs a name"),
        ('future "Boom": a = 3', '"Boom"', "needs a name"),
        ("future Fire(p in Plants): lose p", "(", "square brackets"),
        ("scenario Boom chance 0.2: a = 3", "scenario", "called a `future`"),
        ("futures Boom chance 0.2: a = 3", "futures", "Did you mean `future`"),
        ("future Fire: loose Port", "loose", "Did you mean `lose`"),
        ("future Fire: close Port", "close", "`lose"),
        ("future Fire: lose Port, Hub", "Hub", "`lose Hub`"),
        ("future Fire: lose Port and Hub", "and", "joined by commas"),
        ("future Fire: lose Port -> Hub", "->", "`lose (Port, Hub)`"),
        ("future Fire: lose Port in Weeks", "in", "follow `during`"),
        ("future Fire: a = 2\nlose Port", "lose", "with a comma"),
        ("future Boom: demand * 1.3", "*", "needs `=`"),
        ("future Boom: demand = demand + 20%", "%", "0.05 for 5%"),
        ('future Boom: a = read "a.csv" column "a", b = 2', "b", "`read` last"),
    ],
)
def test_a_slip(line, place, words):
    [found] = parse(Source("m", f"Given\n{line}")).diagnostics
    assert found.span.text == place
    assert words in f"{found.message} {found.hint}"


def test_a_line_that_is_cut_short_anywhere_gets_a_message():
    line = 'future F[p in P] "a" chance 2%: lose (p, H) during {1}, a[t in T] = read "f" column "a"'
    for end in range(len(line)):
        for text in line[:end], line[:end] + " ) x":
            assert all(d.message for d in parse(Source("m", f"Given\n{text}")).diagnostics)


def test_a_chance_in_percent():
    text = """Given
      need = 5
      future Boom chance 20%: need = 10
    Find
      x in 0..1 beforehand
      y >= 0
    Satisfy
      constraint meet: y >= need
      goal G: minimize x + expected(y)"""
    assert solve(text).goals == pytest.approx({"G": 0.8 * 5 + 0.2 * 10})
    assert "above 1" in errors(text.replace("20%", "120%"))[0].message


def test_layout():
    assert formatted(Source("m", MESSY)) == TIDY
    assert formatted(Source("m", TIDY)) == TIDY


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize(
    ("given", "find", "goal"),
    [
        ("@ = 3", "x in 0..@", "x"),
        ('future_ = 1\n@ "Described" = 3 * future_', "x in 0..@", "x"),
        ("set S = {@}\n@[S] = 3", "x in 0..@[@]", "x"),
        ("set @ = {1, 2}", "x in 0..1", "sum(i * x for i in @)"),
        ("@(a) = 3 * a", "x in 0..1", "@(x)"),
        ("", "@ in 0..3", "@"),
        ("", "@ binary", "3 * @"),
        ("", "@ integer in 0..3 beforehand", "@"),
        ("", "x in 0..1", "sum(@ * x for @ in 1..2)"),
    ],
)
def test_they_are_still_names(word, given, find, goal):
    text = f"Given\n{given}\nFind\n{find}\nSatisfy\ngoal G: maximize {goal} target 9"
    assert solve(text.replace("@", word)).goals == {"G": 3}


def test_data_with_these_names_may_follow_a_future():
    text = 'future F: lose = 2\nchance = 1\nduring[S] = 2\nchance "a" = 3\nduring(a) = a\nlose = 4'
    document = parse(Source("m", f"Given\n{text}"))
    assert not document.diagnostics and len(document.statements) == 7
