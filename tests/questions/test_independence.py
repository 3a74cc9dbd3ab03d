"""What a run tells of groups that decide for themselves. All values are worked out by hand."""

import json
import os
import random
from itertools import product

import numpy as np
import pytest
from support import printed, told

import codemr_lang as msn
from codemr_lang.questions.independence import solve
from codemr_lang.reporting.report import findings


def two_levels(leader, follower, responds="", rest=""):
    return (
        f"Level 1\nGroup Leader\n{leader}\nLevel 2 {responds}\nGroup Follower\n{follower}\n{rest}\n"
    )


def group(find, *satisfy):
    return "\n".join(["Find", *find.split("; "), "Satisfy", *satisfy])


def duopoly(responds=""):
    return two_levels(
        group("a in 0..100", "goal F: maximize (90 - a - b) * a"),
        group("b in 0..100", "goal G: maximize (80 - a - b) * b"),
        responds,
    )


def caveats(run, kind):
    return [caveat.text for caveat in run.answer.caveats if caveat.kind == kind]


def section(run):
    return " ".join(printed(findings(run.results)).split())


def test_a_rival_that_is_told_to_make_nothing_would_not():
    # At a = 45 the rival makes b = 17.5, which leaves the leader 27.5 * 45.
    assert caveats(msn.loads(duopoly()).run(), "better-response") == [
        "Follower could do better by changing only its own variables: it could take G from 0 to "
        "306.25. Then F would fall from 2,025 to 1,237.5. If level 2 decides for itself, add "
        "`responds` to its heading."
    ]


def test_no_gain_gives_no_caveat():
    text = two_levels(
        group("x in 0..4", "goal F: maximize x"),
        group("y in 0..9", "constraint own: y <= x", "goal G: maximize y"),
    )
    assert msn.loads(text).run().answer.caveats == []


def test_a_group_that_has_met_its_target_is_content():
    text = two_levels(
        group("x in 0..4", "goal F: maximize x - y"),
        group("y in 2..9", "goal G: maximize y target 2"),
    )
    assert msn.loads(text).run().answer.caveats == []


SPLIT = group("y in 0..6; z in 0..6", "constraint own: y + z <= 6", "goal G: maximize y + z")


@pytest.mark.parametrize(
    ("rules", "limits", "effect"),
    [
        ([], [], "from 10 to 4. If"),  # all of it as y
        (["constraint cap: y <= 2"], [], "from 10 to -4. If"),  # y = 2 and z = 4 break nothing
        (["constraint cap: y + z <= 5"], [], "from 10 to 4. That would break cap. If"),
        ([], ["F >= 7"], "from 10 to 4. That would miss F >= 7. If"),
    ],
)
def test_the_harm_is_not_overstated(rules, limits, effect):
    text = two_levels(group("x in 0..10", *rules, "goal F: maximize x - y - 3 * z"), SPLIT)
    [caveat] = caveats(msn.loads(text).run(limits=limits), "better-response")
    assert f"G from 0 to 6. Then F would fall {effect}" in caveat


TWO_AIMS = group(
    "y in 0..6; z in 0..6",
    "constraint own: y + z <= 6",
    "goal G: maximize y target 6",
    "goal H: maximize z target 6",
)
ROWS = "Minimize\npriority 1: F\npriority 2: G, H\nweights (0.9, 0.1), (0.1, 0.9)"


def test_the_scenarios_weights_decide_the_response():
    text = two_levels(group("x in 0..10", "goal F: maximize x - y - 3 * z"), TWO_AIMS, rest=ROWS)
    [first] = caveats(msn.loads(text).run(scenario=1), "better-response")
    [second] = caveats(msn.loads(text).run(scenario=2), "better-response")
    assert "G from 0 to 6. Then F would fall from 10 to 4." in first
    assert "H from 0 to 6. Then F would fall from 10 to -8." in second


def test_without_weights_a_response_may_lose_on_no_goal():
    def front(rule):
        leader = group("x in 0..1", rule, "goal F: maximize x + z", "goal E: minimize x")
        return msn.loads(two_levels(leader, TWO_AIMS)).front(["F", "E"], 2)

    assert not caveats(front("constraint cap: y <= 6"), "better-response")  # z = 6 leaves no room
    [caveat] = caveats(front("constraint cap: y + z <= 4"), "better-response")
    assert "H from 4 to 6" in caveat
    assert "That would break cap." in caveat


def test_futures_are_written_out_for_the_check():
    text = "Given\nroom = 4\nfuture Wide chance 0.5: room = 8\n" + two_levels(
        group("x in 0..10 beforehand", "goal F: maximize x - expected(y)"),
        group("y in 0..10", "constraint own: y <= room", "goal G: maximize lowest(y, 0.75)"),
    )
    # The lowest three quarters of the chance have a mean of (2 * 4 + 8) / 3.
    [caveat] = caveats(msn.loads(text).run(), "better-response")
    assert caveat.endswith("G from 0 to 5.333. Then F would fall from 10 to 4.")


def test_a_check_without_time_claims_nothing(monkeypatch):
    monkeypatch.setattr(solve, "SECONDS", 1e-9)
    run = msn.loads(two_levels(group("x in 0..10", "goal F: maximize x - y - z"), SPLIT)).run()
    assert [caveat.kind for caveat in run.answer.caveats] == ["unchecked-response"]
    game = two_levels(group("x in 0..10", "goal F: maximize x - y"), SPLIT, "responds")
    run = msn.loads(game).run()
    assert [caveat.kind for caveat in run.answer.caveats] == ["unchecked-response"]
    assert "without `responds` was not found" in told(run.results)


def test_the_answer_stands_beside_the_one_by_priorities(tmp_path):
    run = msn.loads(duopoly("responds")).run()
    assert run.answer.caveats == []  # the flat top of the rival's curve is no tie
    assert run.answer.lines == [
        "The best stable design has F = 1,250 and G = 225.",
        "Follower responds. The design was checked: Follower can do no better by itself.",
        "Without `responds`, F would be 2,025 instead of 1,250 and G would be 0 instead of 225.",
    ]
    assert "Leader F 1,250 2,025 -775 worse Follower G 225 0 +225 better" in section(run)
    run.save(tmp_path, figures=False)
    opened = msn.open_run(tmp_path)
    assert (opened.answer, section(opened)) == (run.answer, section(run))


WEIGHED = two_levels(
    group("x in 0..10", "goal F: maximize x - y - 3 * z"), TWO_AIMS, "responds", ROWS
)


def test_a_searched_design_says_at_which_weights_it_is_stable():
    run = msn.loads(WEIGHED).run(limits=["F >= 3"], search=True)
    assert "Design A is stable at the weights (G, H) = (0.9, 0.1)." in run.answer.lines
    assert "in scenario 1, F would be 10 instead of 4 and G would be 0" in told(run.results)


def test_a_front_compares_each_goals_best():
    run = msn.loads(WEIGHED).front(["F", "H"])
    assert "Leader F 4 10 -6 worse Follower H 6 6 0" in section(run)


@pytest.mark.parametrize(
    ("leader", "expected"),
    [
        (["goal F: maximize x - y"], "just as good for it, which takes F from 10 to 4. The"),
        (["constraint cap: y <= 2", "goal F: maximize x"], "for it. That would break cap. The"),
    ],
)
def test_indifference_is_told_where_it_matters(leader, expected):
    run = msn.loads(two_levels(group("x in 0..10", *leader), SPLIT, "responds")).run()
    [caveat] = caveats(run, "indifferent")
    assert expected in caveat


def test_indifference_that_harms_nobody_is_not_told():
    text = two_levels(group("x in 0..10", "goal F: maximize x - y - z"), SPLIT, "responds")
    assert msn.loads(text).run().answer.caveats == []


@pytest.mark.parametrize("power", [2, 4])
def test_the_flat_top_of_a_curve_is_no_tie(power):
    text = two_levels(
        group("x in 0..3", "goal F: maximize x - y"),
        group("y in 0..10", f"goal G: minimize (y - 5)^{power}"),
        "responds",
    )
    assert not caveats(msn.loads(text).run(), "indifferent")


def equals(first, second):
    return f"Level 1 responds\nGroup First\n{first}\nGroup Second\n{second}\n"


def test_equals_hear_of_another_stable_design():
    text = equals(
        group("a binary", "goal F: maximize 2 * a * b + (1 - a) * (1 - b)"),
        group("b binary", "goal G: maximize a * b + 2 * (1 - a) * (1 - b)"),
    )
    run = msn.loads(text + "Minimize\npriority 1: F\npriority 2: G").run()
    [caveat] = caveats(run, "several-stable")
    assert "It takes F from 2 to 1 and G from 1 to 2. Only the priorities chose" in caveat


def test_equals_with_one_stable_design_get_no_caveat():
    text = equals(
        group("a in 0..100", "goal F: maximize (90 - a - b) * a"),
        group("b in 0..100", "goal G: maximize (80 - a - b) * b"),
    )
    assert msn.loads(text).run().answer.caveats == []


UNSTABLE = two_levels(
    group("x in 0..1", "constraint low: y <= 0", "goal F: minimize y + x"),
    group("y in -1..1", "goal G: maximize y"),
    "responds",
)


@pytest.mark.parametrize(
    "ask",
    [
        lambda study: study.run(),
        lambda study: study.run(limits=["F <= 5"], within_limits=True),
        lambda study: study.front(),
    ],
)
def test_no_stable_design_is_given_as_the_reason(ask):
    run = ask(msn.loads(UNSTABLE))
    assert [scenario.status for scenario in run.scenarios] == ["infeasible"]
    assert run.answer.lines == [
        "No design is stable, so the model is infeasible. The constraints can hold, but wherever "
        "they do, Follower can do better by changing its own variables."
    ]
    assert "constraints of others, here low." in section(run)


def test_some_weights_may_have_no_stable_design():
    study = msn.loads(WEIGHED.replace("goal F", "constraint cap: z <= 1\ngoal F"))
    assert caveats(study.run(), "no-design") == [
        "Scenario 2: no design (infeasible: no design is stable at these weights)."
    ]
    headline = study.run(scenario=2).answer.lines[0]
    assert headline.startswith("No design at the weights of scenario 2 is stable.")


def test_a_conflict_in_a_game_is_still_a_conflict():
    run = msn.loads(UNSTABLE.replace("y <= 0", "y <= -2")).run()
    assert run.answer.lines == ["No design meets all constraints: the model is infeasible."]


def test_the_solver_is_named_truly():
    assert msn.loads(WEIGHED).run().results.solver == "SCIP"
    with pytest.raises(msn.ModelError, match="responds with this continuous variable, and HiGHS"):
        msn.loads(WEIGHED).run(solver="highs")


def test_limits_that_only_an_unstable_design_meets():
    run = msn.loads(WEIGHED).run(limits=["F >= 7"], relax=False)
    assert run.answer.lines[0].startswith("No stable design meets all the limits.")
    assert "It is proven that F >= 7 cannot be reached in a stable design." in run.answer.lines


def test_another_leading_design_is_not_passed_off_as_checked():
    run = msn.loads(WEIGHED).run().with_limits(["H >= 6"])
    assert run.answer.design == 2
    assert "keep to design 2 was not checked" in caveats(run, "unchecked-response")[0]


def test_a_recovery_is_made_together():
    # The carrier ships as little as it can by itself. After a loss it is made to help.
    text = (
        "Given\nset Plants = {A, B}\nset Towns = {T}\n"
        "network Net: Plants -> Towns when lane carrying ship\n"
    ) + two_levels(
        group(
            "open[Plants] binary",
            "lane[p in Plants, t in Towns] = open[p]",
            "goal F: maximize open[A] + open[B]",
        ),
        group(
            "ship[Plants, Towns] in 0..10",
            "constraint meet: ship[A, T] + ship[B, T] = 10",
            "constraint size[p in Plants]: ship[p, T] <= 10 * open[p]",
            "goal G: minimize ship[A, T] + 2 * ship[B, T]",
        ),
        "responds",
        "Explore\nstress Net keep open waive meet",
    )
    run = msn.loads(text).run(limits=["recovered(Net) >= 1"])
    assert run.scenario(1).design.measures["recovered(Net)"] == 1
    assert len(caveats(run, "joint-recovery")) == 1


def test_commands_on_a_game(cli, tmp_path):
    (tmp_path / "game.msn").write_text(duopoly("responds"))
    (tmp_path / "given.csv").write_text("a,b\n50,15\n45,0\n50,200\n")
    designs = json.loads(cli("evaluate", "game.msn", "given.csv", "--json").stdout)["designs"]
    assert [design["stable"] for design in designs] == [True, False, False]
    assert designs[1]["gains"][0]["goals"] == pytest.approx({"F": 1237.5, "G": 306.25})
    words = " ".join(cli("evaluate", "game.msn", "given.csv").stdout.split())
    assert "It is not stable. Follower could do better" in words
    assert "take `responds` away" in cli("export", "game.msn", code=1).stderr
    (tmp_path / "none.msn").write_text(UNSTABLE)
    assert "No design is stable" in cli("run", "none.msn", "--no-figures", code=3).stdout


def small_game(seed):
    """A model of three whole numbers, with its goals and the follower's constraint in Python."""
    draw = random.Random(seed)
    f, g, c = ([draw.randint(-2, 2) or (n == 1) * 1 for n in range(3)] for _ in range(3))
    room = draw.randint(0, 5)
    written = ["{} * x + {} * y + {} * z".format(*row) for row in (f, g, c)]
    leader = group("x integer in 0..3", f"goal F: maximize {written[0]}")
    follower = group(
        "y integer in 0..3; z integer in 0..3",
        f"constraint own: {written[2]} <= {room}",
        f"goal G: maximize {written[1]}",
    )

    def best_responses(x):
        allowed = (v for v in product([x], range(4), range(4)) if np.dot(c, v) <= room)
        pairs = [(np.dot(g, v), np.dot(f, v)) for v in allowed]
        return max(pairs)[0], [above for own, above in pairs if own == max(pairs)[0]]

    return leader, follower, best_responses


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", 12))))
def test_moves_agree_with_enumeration(seed):
    leader, follower, best_responses = small_game(seed)
    plain, game = (msn.loads(two_levels(leader, follower, w)).run() for w in ("", "responds"))

    told_to, found = plain.scenario(1), plain.results.findings["independence"]
    own, above = best_responses(told_to.variables["x"])
    expected = [{"F": max(above), "G": own}] * int(own > told_to.goals["G"])
    assert [told_to.goals | move.goals for move in found.gains] == expected

    stable, found = game.scenario(1), game.results.findings["independence"]
    worst = min(best_responses(stable.variables["x"])[1])
    assert [move.goals["F"] for move in found.ties] == [worst] * int(worst < stable.goals["F"])
    assert found.ties_checked
    assert found.by_priorities.goals == told_to.goals
