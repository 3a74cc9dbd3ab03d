"""A typical mistake gets one message, and following its hint gives the model that was meant."""

import re
from pathlib import Path

import pytest
from support import solve

import codemr_lang as msn

STUDENTS = Path(__file__).parent / "students"
SHOP = (STUDENTS / "subject-to.msn").read_text(encoding="utf-8")
BOARDS, TABLES, CHAIRS = "boards = 40", "tables >= 0", "chairs in 0..20"
HOURS = "goal Hours: minimize 3 * tables + 2 * chairs target 30"
WEIGHED = "Minimize\npriority 1: Profit, Hours\nweights (0.7, 0.3)"
RANKED = "Minimize\npriority 1: Profit\npriority 2: Hours"

PLAN = """\
Given
  set S = {A, B}
  c[S] = [3, 4]
  p = 5
Find
  x, y >= 0
  u[S] in 0..9
Satisfy
  constraint base: sum(c[i] * u[i] for i in S) <= p * x + y
  goal Gain: maximize x + y target 9
  goal Loss: minimize x target 2
"""
P, XY, U = "p = 5", "x, y >= 0", "u[S] in 0..9"
GAIN, LOSS = "goal Gain: maximize x + y target 9", "goal Loss: minimize x target 2"
END = "\0"


def told(text):
    try:
        return msn.loads(text).warnings
    except msn.ModelError as error:
        return error.diagnostics


def meaning(text):
    """All that decides the answer. The names of constraints and goals do not."""
    model = msn.loads(text).model
    names = [(v.declaration.name, v.key) for v in model.variables]

    def linear(value):
        terms = {names[at] if at >= 0 else at: factor for at, factor in value.terms.items()}
        return terms, value.constant

    return (
        {n: (v.low, v.high, v.integer) for n, v in zip(names, model.variables, strict=True)},
        sorted((c.relation, str(linear(c.left - c.right))) for c in model.constraints),
        [(g.sense, linear(g.value), g.target, g.scale) for g in model.goals],
        [(priority.goals, priority.rows) for priority in model.priorities],
    )


def changed(text, old, new):
    assert old == END or old in text
    return f"{text}{new}\n" if old == END else text.replace(old, new)


def followed(text, reading=None):
    """Apply the one fix, or put the line that the hint prints in the place of the faulty one."""
    [found] = told(text)
    assert (found.fix is None) == (reading is not None), found.hint
    if found.fix:
        return found.fix.apply(text)
    lines = text.split("\n")
    lines[found.span.line - 1] = re.findall(r"(?:Write|;|; or) `(.*?)`", found.hint)[reading]
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("name", "old", "new", "reading"),
    [
        ("W-eq", END, WEIGHED, None),
        ("Z-sum", END, WEIGHED, None),
        ("weights-percent", END, WEIGHED, None),
        ("bound-twice", TABLES, "tables in 0..3", None),
        ("constraint-in-given", TABLES, "tables in 0..3", None),
        ("equation-as-def", END, "constraint set_: chairs = 4 * tables", None),
        *((name, END, "", 0) for name in ("comment", "dev-unicode", "dev-written")),
        *(
            (name, END, "", None)
            for name in (
                *("bounds-satisfy", "def-never-used", "dev-in-find", "end-dash", "goal-ineq"),
                *("slash-comment", "space-name", "target-eq", "x-times"),
            )
        ),
        ("dev-by-hand", HOURS, "", None),
    ],
)
def test_the_mistakes_of_a_class(name, old, new, reading):
    text = followed((STUDENTS / f"{name}.msn").read_text(encoding="utf-8"), reading)
    assert not told(text)
    assert meaning(text) == meaning(changed(SHOP, old, new))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("bounds-find", END, ""),
        ("subheads", END, ""),
        ("comma-vars", CHAIRS, "chairs >= 0"),
        ("superscript", "4 * tables", "4 * tables^2"),
    ],
)
def test_what_is_no_mistake(name, old, new):
    text = (STUDENTS / f"{name}.msn").read_text(encoding="utf-8")
    assert not told(text)
    assert meaning(text) == meaning(changed(SHOP, old, new))


def test_a_list_of_unknown_functions_is_not_guessed():
    text = (STUDENTS / "Z-list.msn").read_text(encoding="utf-8")
    [found] = told(text)
    assert not found.fix and "does not settle" in found.hint
    lines = "\n".join(re.findall("`(.*?)`", found.hint)[:2])
    assert meaning(text.replace("Z = [f1, f2]", lines)) == meaning(SHOP + RANKED)
    assert "To weigh them, write `priority 1: Profit, Hours`, and" in found.hint


def test_a_row_that_may_be_one_decimal_number_is_not_guessed():
    [found] = told((STUDENTS / "weights-decimal-comma.msn").read_text(encoding="utf-8"))
    assert not found.fix and "weights 0 and 5" in found.hint and "`(0.5)`" in found.hint


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ((STUDENTS / "lp-style.msn").read_text(encoding="utf-8"), 3),
        ("max z = 50x + 20y\ns.t. 4x + y <= 40\n-x + y <= 40\nx >= 0, y >= 0", 4),
        ("Maximize\n Z = 50x1 + 20x2\nSubject to:\n 4x1 + x2 ≤ 40 (1)\n x1, x2 ≥ 0", 3),
        ("Find\n x, y >= 0\nMinimize\n Z = -(50x + 20y)\nSubject to\n 4x + y <= 40", 2),
    ],
)
def test_a_linear_program_is_put_right_line_by_line(text, lines):
    """By hand: the 40 boards earn most as 40 of the second product, at 20 each."""
    assert len(told(text)) == lines
    for _ in range(lines):
        text = found[0].fix.apply(text) if (found := told(text)) else text
    assert not told(text)
    assert [abs(value) for value in solve(text).goals.values()] == pytest.approx([800])


CONSTRAINTS = {
    "4 * x + y <= 40": [
        *("4x + y <= 40", "4 x + y ≤ 40;", "4x + y =< 40", "4x + y < 40", "4x + y <= $40"),
        *("(1) 4x + y <= 40", "1. 4x + y <= 40", "2) 4x + y <= 40", "4x + y <= 40   (1)"),
        *("C1: 4x + y <= 40", "wood limit: 4x + y <= 40", "• 4x + y <= 40", "4x + y <= 40."),
        *("4x + y <= 40 (wood)", "4x + y is at most 40", "constraint w: 2[2x + 0.5y] <= 40"),
        *("constraint 4 * x + y <= 40", "constraint: 4 * x + y <= 40", "s.t. 4x + y <= 40"),
        *("constraint wood 4 * x + y <= 40", "constraint 1: 4 * x + y <= 40"),
        *("constraint wood limit: 4 * x + y <= 40", "constrant w: 4 * x + y <= 40"),
        *("(1) constraint w: 4 * x + y <= 40", "constraint w = 4 * x + y <= 40"),
        *("constraint w: 4 * x + y < 40", "constraint w: 4 * x + y <= 40 hours"),
        *("constraint w: 4 hours * x + y <= 40", "constraint w: 4 * x + y <= 40 -- the wood"),
        *("constraint w: 4 * x + y <= 40 /* it's wood */", "constraint w: 2(2x + 0.5y) <= 40"),
    ],
    "x <= 1000": ["x <= 1000", "constraint w: x <= 1,000", "constraint w: x <= 1 000 kg"],
    "x <= 0.05 * y": ["constraint w: x <= 5% of y", "constraint w: x <= 0,05 y", "x <= 0.05y"],
    "x = 2 * y": ["x = 2y", "x - 2y = 0", "constraint x = 2 * y"],
    "x * y <= 4": ["constraint w: x y <= 4", "constraint w: (x)(y) <= 4"],
    "3 * x^2 <= 4": ["3x² <= 4"],
    "5 * (x + y) <= 4": ["constraint w: p(x + y) <= 4"],
    "abs(x - y) <= 4": ["constraint w: |x - y| <= 4"],
    "1 <= x + y <= 4": ["1 <= x + y <= 4"],
    "u[A] <= 4": ["constraint w: u(A) <= 4", "constraint w: u{A} <= 4", "constraint w: u_A <= 4"],
    "x <= 4\nconstraint v: y <= 4": ["x, y <= 4", "constraint w: x <= 4 and y <= 4"],
    "u[A] <= 3\nconstraint v: u[B] <= 4": [
        *("constraint w: u[i] <= c[i] for all i", "constraint w: u[i] <= c[i] for i in S"),
        *("u[i] <= c[i] ∀ i ∈ S", "u_i <= c_i, for all i in S", "w: u(i) <= c(i), i ∈ S"),
    ],
    "3 * u[A] + 4 * u[B] + x <= 7": [
        *("constraint w: Σ c[i] * u[i] + x <= 7", "∑_i c_i u_i + x <= 7", "Σc[i]u[i] + x <= 7"),
        *("constraint w: Σ_{i ∈ S} c[i] u[i] + x <= 7", "constraint w: Σ(c[i] * u[i]) + x <= 7"),
        "constraint w: sum{i in S} c[i] * u[i] + x <= 7",
        "constraint w: sum(c[i] * u[i] for all i in S) + x <= 7",
    ],
}
REPLACED = {
    (P, P): [
        *("p = $5", "p = 5 €", "p = 5 kg", "p = 5 $/kg", "p = 5 hours per day", "p = 5;"),
        *(
            "p := 5",
            "p: 5",
            "let p = 5",
            "p = 500%",
            "p = 500% growth",
            "p = 5,0",
            "p = 5 // price",
            "p = 5 (per table)",
            "p = 5 [kg]",
        ),
        *("% the price\np = 5", "// the price\np = 5"),
    ],
    (XY, XY): [
        *("x >= 0, y >= 0", "x >= 0; y >= 0", "x y >= 0", "x, y > 0", "x, y nonnegative"),
        *("x, y => 0", "var x, y >= 0", "0 <= x, y < ∞", "x, y ∈ ℝ⁺", "x, y >= 0, continuous"),
        "x, y >= 0\nd1-, d1+",
        "x, y >= 0\ndi-, di+ >= 0 for all i",
        "x, y\nSatisfy\nBounds:\nx, y >= 0\nFind",
    ],
    (XY, "x binary\ny binary"): ["x, y ∈ {0,1}", "x, y are binary", "binary x, y", "x, y = 0 or 1"],
    (XY, "x integer >= 0\ny integer >= 0"): [
        *("x, y >= 0 and integer", "x, y >= 0, integer", "int x, y >= 0"),
        *("x, y >= 0\nx, y integer", "x, y >= 0\nSatisfy\nx, y are integers\nFind"),
    ],
    (XY, "x integer >= 0\ny >= 0"): ["x, y >= 0\nx is integer"],
    (U, U): [
        *("u[S] in [0, 9]", "u[S] ∈ [0, 9]", "u[S] in 0-9", "u[S] from 0 to 9", "u[S] = 0..9"),
        *("u[S] between 0 and 9", "0 <= u[i] <= 9 for all i in S", "u(S) in 0..9"),
        "0 < u[S] < 9",
    ],
    (GAIN, GAIN): [
        *("goal Gain: x + y >= 9", "goal Gain: 9 <= x + y", "goal Gain: maximize x + y >= 9"),
        *("goal Gain: max x + y target 9", "goal Gain maximize x + y target 9"),
        *("goal: maximize x + y target 9", "goal Gain: maximize x + y, target = 9"),
        *("Gain: maximize x + y target 9", "maximize Gain: x + y target 9"),
        *("goal Gain: maximize Z = x + y target 9", "goal Gain: maximize x + y target $9"),
        *("goal Total gain: maximize x + y target 9", "G1: x + y >= 9"),
        *("System goals:\nx + y >= 9", "goal Gain: maximize x + y tagret 9"),
        "goal Gain: maximze x + y target 9",
    ],
    (GAIN, "goal Gain: maximize x + y"): [
        "max z = x + y",
        "maximize x + y",
        "Objective\nmaximize x + y",
    ],
    ("c[S] = [3, 4]", "c[S] = [3, 4]"): ["c[S] = 3, 4", "c[S] = [3 4]"],
    ("{A, B}", "{A, B}"): ["A, B", "{'A', 'B'}"],
    (LOSS, "goal Loss: match x target 2"): ["goal Loss: x = 2"],
    ("Satisfy\n", "Satisfy\n"): ["", "Satisfi\n"],
    ("Find\n", "Find\n"): ["", "Fnd\n", "Find "],
    ("Given\n", "Given\n"): [""],
    (END, "Minimize\npriority 1: Gain, Loss\nweights (0.7, 0.3)"): [
        *("Minimize\nZ = 0.7 d1- + 0.3 d2+", "Minimize Z = 0.7*d₁⁻ + 0.3*d₂⁺"),
        *(
            "Minimize\nW1 = 0.7\nW2 = 0.3",
            "Minimize\nZ = W1 * Gain + W2 * Loss\nW1 = 0.7, W2 = 0.3",
        ),
        *(
            f"Minimize\npriority 1: Gain, Loss\n{row}"
            for row in ("weights 0.7, 0.3", "weights = [0.7, 0.3]", "weights (0,7, 0,3)")
        ),
        "Minimize\npriority 1: Gain, Loss\nweights (0,7; 0,3)",
        *(
            f"Minimize\n{rank}\nweights (0.7, 0.3)"
            for rank in ("P1: Gain, Loss", "priority 1 Gain, Loss", "priority 1: Gain and Loss")
        ),
        "priority 1: Gain, Loss\nweights (0.7, 0.3)",
        "Minimize\npriority 1: 0.7 * Gain + 0.3 * Loss",
        "Minimize\npriority 1: 0.7 d1- + 0.3 d2+",
    ],
    (END, "Minimize\npriority 1: Gain\npriority 2: Loss"): [
        *("Minimize\nZ = [Gain, Loss]", "Minimize\nZ = P1 d1- + P2 d2+")
    ],
    (
        f"{GAIN}\n  {LOSS}",
        "goal A_: maximize x + y target 9 scale 1\ngoal B_: match x target 2 scale 1\n"
        "Minimize\npriority 1: A_\npriority 2: B_",
    ): [
        "x + y + d1- - d1+ = 9\nG2: x - d2+ + d2- = 2\nd1-, d1+, d2-, d2+ >= 0\n"
        "Minimize\nZ = P1 d1- + P2 (d2- + d2+)",
        "constraint g: x + y + n1 - p1 = 9\nconstraint h: x + n2 - p2 = 2\n"
        "Find\nn1, p1, n2, p2 >= 0\nMinimize\nZ = [n1, n2 + p2]",
    ],
}
CASES = [
    *((END, f"constraint w: {meant}", one) for meant, some in CONSTRAINTS.items() for one in some),
    *((old, meant, one) for (old, meant), some in REPLACED.items() for one in some),
]


@pytest.mark.parametrize(("old", "meant", "written"), CASES, ids=[case[2] for case in CASES])
def test_the_fix_gives_what_was_meant(old, meant, written):
    text = followed(changed(PLAN, old, written))
    assert meaning(text) == meaning(changed(PLAN, old, meant))


@pytest.mark.parametrize(
    ("old", "written", "readings"),
    [
        (P, "p = 1,250", ["p = 1250", "p = 1.25"]),
        (P, "p = 5 % interest", ["p = 5", "p = 0.05"]),
        (XY, "x: number of tables\ny >= 0", ["x, y >= 0", "x free\ny >= 0"]),
        (XY, "x, y integer", ["x, y integer >= 0", "x, y integer free"]),
        (END, "constraint w: x <= 4 p", ["constraint w: x <= 4", "constraint w: x <= 20"]),
        (LOSS, "goal Loss: x", ["goal Loss: maximize x", "goal Loss: minimize x"]),
        (
            LOSS,
            "goal Loss: 3x + d- - d+ = 2",
            [
                f"goal L: {word} 3 * x target 2 scale 1"
                for word in ("maximize", "minimize", "match")
            ],
        ),
    ],
)
def test_an_open_meaning_gets_every_reading_and_no_fix(old, written, readings):
    for at, meant in enumerate(readings):
        text = followed(changed(PLAN, old, written), at)
        assert meaning(text) == meaning(changed(PLAN, old, meant))


@pytest.mark.parametrize(
    "line",
    [
        *("p = 5 million", "p = 5k", "p = €1.200", "p = 7 % 2", "p = 1/2p", "p = 8 / 2 x"),
        "p = 5\nSatisfy\nconstraint w: x <= 4 z\nGiven",
        "p = 5\nFind\nn integer >= 0\nSatisfy\nconstraint w: n < 4\nGiven",
        "p = 5\nGroup A\nFind\nn >= 0\nGroup B\nFind\nn <= 4",
        "p = 5\nSatisfy\ngoal G: minimize x\n-x + y <= 4\nGiven",
        "p = 5\nSatisfy\ngoal G: maximize x <= 4\nGiven",
    ],
)
def test_no_fix_changes_a_number_or_picks_a_side(line):
    [found] = told(changed(PLAN, P, line))
    assert not found.fix


@pytest.mark.parametrize("written", ["SUMPRODUCT(c, u)", "sumproduct(c * u)", "sum(c * u)"])
def test_a_product_of_whole_tables_gets_its_index(written):
    text = changed(PLAN, "sum(c[i] * u[i] for i in S)", written)
    assert meaning(followed(text)) == meaning(PLAN)


@pytest.mark.parametrize("written", ["SUMPRODUCT(c, x)", "sum(x * y)"])
def test_no_index_is_guessed_for_what_is_no_table(written):
    found = told(changed(PLAN, "sum(c[i] * u[i] for i in S)", written))
    assert found and not any(each.fix for each in found)


def test_a_member_with_a_space_gets_its_quotes():
    plan = changed(PLAN, "{A, B}", '{A, "New York"}')
    text = changed(plan, END, "constraint least: u[New York] >= 2")
    assert meaning(followed(text)) == meaning(text.replace("[New York]", '["New York"]'))
