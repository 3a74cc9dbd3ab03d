"""Models with `responds`, against published answers, hand calculations and enumeration."""

from itertools import product
from pathlib import Path

import pytest
from generated_games import checked

import codemr_lang as msn
from codemr_lang.storage.folder import Folder

GAMES = Path(__file__).parent / "games"


def game(leader, follower, rest=""):
    """Each group is given as its statements, with `;` between them."""

    def group(text):
        lines = text.split("; ")
        later = [line for line in lines if line.startswith(("goal", "constraint"))]
        return "\n".join(["Find", *(x for x in lines if x not in later), "Satisfy", *later])

    levels = f"Level 1\nGroup A\n{group(leader)}\nLevel 2 responds\nGroup B\n{group(follower)}"
    return msn.loads(f"{levels}\n{rest}")


def only(study, **options):
    [scenario] = study.run(jobs=1, **options).scenarios
    return scenario


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("anandalingam-white", -49, 17),
        ("coupled", -14.6, 0.3),
        ("large-multiplier", -102, 100),
        ("moore-bard", -22, 2),
        ("tolls", 7, 12),
        ("blocking-10", 1401, 1401),
        ("duopoly", 1250, 225),
        ("duopoly-at-once", 10_000 / 9, 4900 / 9),
        ("vessel", 631.207, 9282.70),
    ],
)
def test_known_answers(name, first, second):
    scenario = only(msn.load(GAMES / f"{name}.msn"))
    assert scenario.status == "optimal"
    assert scenario.goals == pytest.approx({"F": first, "G": second}, rel=2e-6)


def test_no_design_is_stable():
    assert only(msn.load(GAMES / "no-answer.msn")).status == "infeasible"


AT_LEAST_X = "y >= 0; constraint c: y >= x; goal G: minimize y"
BY_HAND = {
    "unbounded only without the response": ("x in 0..3; goal F: maximize x + y", AT_LEAST_X, 6),
    "unbounded, with a target": ("x >= 0; goal F: match x + y target 10", AT_LEAST_X, 10),
    "the follower stops only far out": (
        "x integer >= 0; goal F: maximize y",
        "y integer >= 0; constraint c: y <= x; goal G: minimize abs(y - 100_000_000)",
        1e8,
    ),
    "content at its target": (
        "x in 0..2; goal F: minimize y",
        "y in 0..10; goal G: maximize y - x target 3",
        3,
    ),
    "a quadratic goal with a target": (
        "x in 0..2; goal F: maximize y",
        "y in 0..10; goal G: minimize (y - x)^2 target 4",
        4,
    ),
    "a concave goal": (
        "x in 0..1; goal F: minimize (y - 0.4)^2 + x",
        "y in 0..1; goal G: maximize (y - x)^2",
        0.36,
    ),
    "a level point that is no minimum": (
        "x in -1..1; goal F: minimize y^2 + x^2",
        "y in -1..1; goal G: minimize y^3 + x",
        1,
    ),
    "a small gain beside a large term": (
        "x binary; goal F: minimize y + x",
        "y binary; w in 0..10_000_000; goal G: maximize y + w",
        1,
    ),
    "a price for each piece of a table": (
        "x in 0..10; goal F: maximize x * y",
        "y in 0..3; goal G: maximize interpolate(y, [0, 1, 2, 3], [0, 2, 9, 10]) - x * y",
        9,
    ),
    "the edge itself is stable": (
        "x in 0..1; goal F: minimize x + y",
        "y binary; constraint c: y + x >= 0.5; goal G: minimize y",
        0.5,
    ),
}


@pytest.mark.parametrize("case", BY_HAND)
def test_by_hand(case):
    leader, follower, best = BY_HAND[case]
    scenario = only(game(leader, follower))
    assert (scenario.status, scenario.goals["F"]) == ("optimal", pytest.approx(best, rel=1e-6))


@pytest.mark.parametrize(
    ("follower", "leader", "response", "best"),
    [
        (
            "y in 0..100; goal G: maximize 8 * sqrt(y) - x * y",
            "x in 1..4; goal F: maximize (x - 1) * y",
            lambda x: 16 / x**2,
            4,
        ),
        (
            "y in 0..9; goal G: maximize 9 * log(1 + y) - x * y",
            "x in 1..4; goal F: maximize (x - 1) * y",
            lambda x: 9 / x - 1,
            4,
        ),
        (
            "y in 0..5; z in 0..5; constraint c: y^2 + z^2 <= x^2; goal G: maximize 3 * y + 4 * z",
            "x in 0..2; goal F: maximize y + z - x^2",
            lambda x: 0.6 * x,
            0.49,
        ),
    ],
    ids=["root", "logarithm", "circle"],
)
def test_curves(follower, leader, response, best):
    scenario = only(game(leader, follower), gap=1e-3, time_limit=3)
    assert scenario.goals["F"] == pytest.approx(best, rel=1e-4)
    assert scenario.variables["y"] == pytest.approx(response(scenario.variables["x"]), rel=2e-3)


ROUNDS_UP = "y binary; constraint c: y >= x; goal G: minimize y"


def test_a_best_value_that_is_never_reached_is_not_optimal():
    scenario = only(game("x in 0..1; goal F: minimize x - y target -2 scale 1", ROUNDS_UP))
    assert (scenario.status, scenario.variables["y"]) == ("feasible", 1)
    assert 0 < scenario.variables["x"] < 1e-4
    assert scenario.unproven[0].bound == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("demand", ["y >= 0", "y >= 1"])
def test_designs_within_the_margin_of_a_cut_are_not_denied(demand):
    leader = f"x in 0..0.000003; constraint d: {demand}; goal F: minimize x - y target -2"
    assert only(game(leader, ROUNDS_UP)).status in ("feasible", "unsolved")


def test_a_goal_in_tiny_units_is_still_made_as_good_as_can_be():
    text = (GAMES / "moore-bard.msn").read_text()
    text = text.replace("-x - 10 * y", "1e-9 * (-x - 10 * y)")
    assert only(msn.loads(text)).variables == {"x": 2, "y": 2}


@pytest.mark.parametrize(("kind", "status"), [("", "infeasible"), ("integer", "unsolved")])
def test_a_follower_that_improves_without_end_has_no_design(kind, status):
    study = game("x in 0..1; goal F: minimize x + y", f"y {kind} >= 0; goal G: maximize y")
    assert only(study).status == status


@pytest.mark.parametrize("kind", ["", "integer "])
def test_a_leader_that_is_truly_unbounded_needs_a_target(kind):
    study = game(f"x {kind}>= 0; goal F: maximize x + y", AT_LEAST_X.replace(">= 0", f"{kind}>= 0"))
    with pytest.raises(msn.ModelError, match="`F` can be improved without end"):
        only(study)


def best_prize(blocked):
    """The follower's best value in blocking-10."""
    prizes = [786, 529, 432, 730, 865, 760, 683, 238, 236, 495]
    weights = [412, 414, 156, 375, 82, 921, 544, 594, 792, 323]

    def total(numbers, taken):
        return sum(x * n for x, n in zip(numbers, taken, strict=True))

    choices = product(*([0] if block else [0, 1] for block in blocked))
    return max(total(prizes, taken) for taken in choices if total(weights, taken) <= 2306)


@pytest.mark.parametrize(
    "options",
    [{"budget": 0.3}, {"time_limit": 0.02}, {"gap": 0.5}, {"verify": True}, {"reuse": False}],
    ids=str,
)
def test_under_any_option_a_design_is_stable_and_its_bound_is_true(options):
    text = (GAMES / "blocking-10.msn").read_text()
    text = text.replace("Items)\nLevel 2", "Items) target 0 scale 1\nLevel 2")
    scenario = only(msn.loads(text), **options)
    if not scenario.design:
        assert scenario.status == "unsolved" and options.keys() & {"budget", "time_limit"}
        return
    blocked = [scenario.variables[f"block[{n}]"] for n in range(1, 11)]
    assert scenario.goals["G"] == best_prize(blocked)
    bound = {x.stage: x.bound for x in scenario.unproven}.get("priority 1", scenario.goals["F"])
    assert (bound or 0) <= 1401 + 1e-6


def test_a_run_goes_on_from_its_journal(tmp_path, monkeypatch):
    monkeypatch.setattr(Folder, "forget_journals", lambda folder: None)
    study = msn.load(GAMES / "moore-bard.msn")
    first, again = (study.run(out=tmp_path, jobs=1, figures=False) for _ in range(2))
    assert again.results.solver_calls < first.results.solver_calls / 2
    assert again.scenarios[0].goals == {"F": -22, "G": 2}


@pytest.mark.parametrize("kept", ["a", "b"])
def test_a_kept_variable_is_no_choice(kept):
    at_once = msn.load(GAMES / "duopoly-at-once.msn").run(jobs=1)
    scenario = only(msn.load(GAMES / "duopoly.msn").keep(kept, at_once))
    assert scenario.variables == pytest.approx({"a": 100 / 3, "b": 70 / 3}, rel=1e-4)


def test_a_robust_limit_is_met_by_a_stable_design():
    rest = "Given\n k = 1\nExplore\n vary k by 0.5\n limit G <= 3 robust"
    follower = "y >= 0; constraint c: y >= x; goal G: minimize k * y"
    run = game("x in 0..3; goal F: maximize x + 2 * y", follower, rest).run(jobs=1)
    designs = [scenario.variables for scenario in run.within_limits.designs]
    assert designs
    assert all(d["y"] == pytest.approx(d["x"]) and 1.5 * d["y"] <= 3 + 1e-6 for d in designs)


# In 27, 275 and 329, SCIP loses a stable design if a cut's margin is a column.
@pytest.mark.parametrize("seed", [*range(30), 275, 329])
def test_generated_games_agree_with_enumeration(seed):
    check = checked(seed, time_limit=20)
    assert (check.wrong, check.unproven) == ([], [])
