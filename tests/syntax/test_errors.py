"""Slips in `read`, `when`, sets and functions: where each is shown, and what it is told."""

import pytest
from support import errors, solve

from codemr_lang.diagnostics import Source
from codemr_lang.syntax.parser import parse

RULE = "Satisfy\nconstraint c: y <= 3 "
READ = 'Given\nset L = read "a.csv" '


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (RULE + "when x[i] = 0", "x[i] = 0", "write `when not x[i]`"),
        (RULE + "when x = 1", "x = 1", "write `when x`"),
        (RULE + "when not a and b", "not a and b", "`when (not a and b)`"),
        (RULE + "when a when b", "when", "`when min(a, b)`"),
        (RULE + "when a within 5%", "within", "goes before `when`"),
        (RULE + "unless a", "unless", "`when not open`"),
        (RULE + "if a", "", "`when open`"),
        ("Satisfy\nconstraint c when a: y <= 3", "when", "at the end"),
        ("Satisfy\nconstraint c: when a y <= 3", "when", "at the end"),
        ("Satisfy\nconstraint c(i in S): y <= 3", "(", "square brackets"),
        ("Satisfy\ngoal G: maximize x when a", "when", "only with a constraint"),
        ("Satisfy\ngoal G: maximize x 700", "700", "`target 700`"),
        ("Satisfy\ngoal G: maximize x scale 2 target 3", "target", "before `scale`"),
        ("Satisfy\na = sum(1 for [i, j] in L)", "in", "`(i, j) in Lanes`"),
        ("Satisfy\na = sum(1 for (i, j) L)", "L", "`in` is missing"),
        ("Satisfy\na = sum(1 for (i, j) in L where i = n)", "where", "Write `if`"),
        ("Satisfy\nf(x) <= 3", "f", "starts with `constraint`"),
        ("Satisfy\n=", "=", "does not belong"),
        ("Find\nx(i, j) >= 0", "(", "square brackets"),
        ("Given\nset L = A and B", "and", "`A union B` for the members of either"),
        ("Given\nset L = A & B", "&", "`A intersect B` for those of both"),
        ("Given\nset L = A ∪ B", "∪", "Write `union`"),
        ("Given\nL = A union B", "union", "starts with `set`"),
        ("Given\nset L = (a, b), (c, d)", ",", "in braces"),
        ("Given\nset L = {(a, b) (c, d)}", "(", "a comma between the tuples"),
        ("Given\nset L = {a -> b}", "->", "`(i, j)`"),
        ("Given\nf(i in S) = 2", "(", "square brackets"),
        ("Given\nf(x, 2) = x", "2", "one or more names"),
        ("Given\ndef f(x) = x", "def", "needs no `def`"),
        ('Given\na = 2 * read "a.csv"', "read", "cannot stand in a formula"),
        ("Given\na = read data/a.csv", "data/a.csv", 'Write "data/a.csv"'),
        ("Given\nnetwork N: Lanes carrying flow", "carrying", "needs `when`"),
        ("Given\nnetwork N: Lanes when flow > 0", ">", "just a name"),
        (READ + "range B4:H30", "B4:H30", 'Write "B4:H30"'),
        (READ + 'where "a" = 1 or "a" = 2', "or", "`union`"),
        (READ + 'where "a" = 1 where "b" = 2', "where", "with `and`"),
        (READ + 'if "a" = 1', "if", "picked with `where`"),
        (READ + 'columns "a", "b"', "columns", "Did you mean `column`"),
        (READ + 'column "a" "b"', '"b"', '`column "From", "To"`'),
        (READ + 'sheet "a", column "b"', ",", "No comma"),
        (READ + 'column "a" * 1000', "*", "a name of its own"),
        (READ + "skip", "", "`skip others`"),
        ("Level responds 2", "responds", "last word"),
        ("Level 2: responds", "responds", "last word"),
        ('Level 2 "A", responds', "responds", "last word"),
        ("Level 2 responds to Level 1", "responds", "last word"),
        ('Level 2 Reacts "A":', "Reacts", '`Level 2 "Title" responds`'),
        ("Level 1 leads", "leads", "needs no word"),
        ("Level 2 Sellers", "Sellers", '`Level 1 "Title"`'),
        ('Group Sellers "A" follows', "follows", "A whole level"),
        ("Find\nresponds", "", "needs a domain"),
    ],
)
def test_a_slip(text, place, words):
    [found] = parse(Source("m.msn", text)).diagnostics
    assert found.span.text == place
    assert words in f"{found.message} {found.hint}"


def test_two_indices_over_single_members_are_not_made_a_pair():
    [found] = errors("Given\n set S = {a, b}\n n = sum(1 for i, j in S)\nFind\n x binary")
    assert "`i in S, j in S`" in found.hint


@pytest.mark.parametrize(("least", "best"), [(0, 14), (6, 12)])
def test_the_hint_for_a_test_of_a_variable_gives_the_model_that_was_meant(least, best):
    """`y <= 3 when x > 5`: the best are (5, 9), and (9, 3) if x must pass 5."""
    text = f"""
        Find
          x in {least}..9
          y in 0..9
          b binary
        Satisfy
          constraint c: y <= 3 when b
          constraint d: x <= 5 when not b
          goal G: maximize x + y target 18
    """
    assert solve(text).goals == pytest.approx({"G": best})
