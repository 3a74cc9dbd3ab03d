"""One town, two mills. North costs 100 to open and 1 a board; South 10 and 3. Each makes 60."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.cli.options import run_and_design
from codemr_lang.diagnostics import UsageError
from codemr_lang.model.what_if import sentences

MODEL = """
Given
  set Mills = {North, South}
  set Towns = {Town}
  demand[Towns] = 40
  rent[m in Mills] = 100 if m = North else 10
  rate[m in Mills] = 1 if m = North else 3
  size = 60
  network Chain: Mills -> Towns when used carrying ship
Find
  open[Mills] binary
  used[Mills, Towns] binary
  ship[Mills, Towns] in 0..size
Satisfy
  constraint deliver[t in Towns]: sum(ship[m, t] for m in Mills) = demand[t]
  constraint lane[m in Mills, t in Towns]: ship[m, t] <= size * used[m, t]
  constraint site[m in Mills, t in Towns]: used[m, t] <= open[m]
  goal Cost: minimize sum(rent[m] * open[m] + rate[m] * ship[m, Town] for m in Mills) target 1
"""
MORE = {"demand": "demand*1.25"}


@pytest.fixture(scope="module")
def base():
    """South alone: 10 + 3 * 40 = 130, against 140 for North."""
    return msn.loads(MODEL).run()


def refusal(call):
    with pytest.raises(UsageError) as raised:
        call()
    return " ".join(str(raised.value).split())


def test_the_rest_is_planned_anew(base):
    study = msn.loads(MODEL, MORE)
    assert study.keep("open", base).run().scenario(1).goals == approx({"Cost": 10 + 3 * 50})
    assert study.run().scenario(1).goals == approx({"Cost": 100 + 50})
    one = study.keep("open[South]", base, 1).run()
    assert one.scenario(1).goals == approx({"Cost": 160})


def test_a_letter_and_a_front():
    text = MODEL + "  goal Far: minimize ship[South, Town] target 0\n"
    searched = msn.loads(text).run(limits=["Far <= 0"], search=True)
    front = msn.loads(text, MORE).keep(["open"], searched, "a").front()
    assert [s.goals for s in front.scenarios] == [approx({"Cost": 150, "Far": 0})]
    assert sentences(front.results.model)[1] == 'Kept as in design A of "model": open.'


@pytest.mark.parametrize(
    "names, changes, expected",
    [
        ("opn", {}, "Did you mean `open`?"),
        ("demand", {}, "no variable `demand`"),
        (" , ", {}, "No variable is named"),
        ("open[Sooth]", {}, "Did you mean `open[South]`?"),
        ("open", {"Mills": "{North, South, West}"}, "no value for open[West] in design 1"),
        ("open", {"Mills": "{North, West}"}, "no value for open[West]"),
        ("open", {"Mills": "{North}"}, "lacks open[South], which design 1"),
        (
            "ship",
            {"size": 30},
            "ship[South,Town] cannot be kept at 40, since it must now be at most 30",
        ),
    ],
)
def test_what_does_not_match(base, names, changes, expected):
    assert expected in refusal(lambda: msn.loads(MODEL, changes).keep(names, base))


def test_a_design_that_is_not_there(base):
    assert "has no scenario 7" in refusal(lambda: msn.loads(MODEL).keep("open", base, 7))
    none = msn.loads(MODEL, {"demand": 500}).run()
    assert "has no design" in refusal(lambda: base.compare(none))


def test_the_conflict_names_what_is_kept(base, tmp_path):
    msn.loads(MODEL, {"demand": 70}).keep("open", base).run(out=tmp_path, figures=False)
    conflict = msn.open_run(tmp_path).results.conflict
    assert conflict.kept == ["open"]
    assert [p.name for p in conflict.parts if "kept" in p.name] == ["open[North] is kept at 0"]


def test_kept_values_are_not_blamed_for_another_conflict(base):
    study = msn.loads(MODEL + "  constraint much: ship[South, Town] >= 61\n")
    conflict = study.keep("ship", base).run().results.conflict
    assert conflict.kept == []


def test_runs_with_other_overrides_share_no_journal(base):
    from codemr_lang.questions.work import Work
    from codemr_lang.results.request import Request, Setup

    study, other = msn.loads(MODEL), msn.loads(MODEL, MORE)
    kept = [study.keep("open", base), study.keep("used", base), study.keep("open", other.run())]
    assert (
        len({Work(Request(), Setup()).fingerprint(s.sources) for s in [study, other, *kept]}) == 5
    )


def test_compare(base):
    found = base.compare(msn.loads(MODEL, MORE).run())
    [demand], [cost], [chain], [opened] = found.data, found.goals, found.networks, found.choices
    assert [(c.name, c.first, c.second) for c in demand.changes] == [("demand[Town]", 40, 50)]
    assert (cost.first, cost.second, cost.verdict) == (approx(130), approx(150), "worse")
    assert (chain.sites.added, chain.sites.removed) == (["North"], ["South"])
    assert (chain.links.added, chain.links.removed) == (["North -> Town"], ["South -> Town"])
    assert [(c.name, c.amount) for c in chain.flows] == [
        ("North -> Town", approx(50)),
        ("South -> Town", approx(-40)),
    ]
    assert (opened.added, opened.removed) == (["open[North]"], ["open[South]"])
    assert (found.formulas, found.sets, found.settings) == ([], [], False)


def test_compare_shows_parts_and_what_is_no_flow(cli):
    text = """
    Given
      set Mills = {North}
      set Towns = {Ash}
      used[Mills, Towns] = 1
      need = 10
      network Chain: Mills -> Towns when used carrying ship
    Find
      ship[Mills, Towns] in 0..50
      overtime in 0..50
    Satisfy
      constraint deliver: need <= ship[North, Ash] <= 8 + overtime
      freight = 3 * ship[North, Ash]
      wages = 7 * overtime
      goal Cost: minimize freight + wages target 1
    """
    for need in 10, 12:
        msn.loads(text, {"need": need}).run(jobs=1, out=str(need), figures=False)
    lines = [line.split()[:4] for line in cli("compare", 10, 12).stdout.splitlines()]
    for row in "freight 30 36 +6", "wages 14 28 +14", "overtime 2 4 +2":
        assert row.split() in lines


TWO = (
    MODEL
    + """  goal Far: minimize ship[South, Town] target 0
Minimize
  priority 1: Cost, Far
    weights (1, 0), (0, 1)
"""
)


@pytest.mark.parametrize(
    "limit, options, design, why",
    [
        ((), {}, 1, "the first of its 2 designs, as it has no limits"),
        ("Cost <= 200", {}, 1, "the first of 2 designs that meet its limits"),
        ("Cost <= 200", {"search": True}, "A", "its recommended design"),
        ("Far <= 10", {}, 2, "its recommended design"),
        ("Cost <= 100", {"search": False}, 1, "which meets its limits only once they are relaxed"),
        ("Cost <= 100", {}, "A", "which meets its limits only once they are relaxed"),
        (
            "Cost <= 100",
            {"relax": False},
            1,
            "which misses its limits, as all of them do",
        ),
    ],
)
def test_why_a_design_was_taken(limit, options, design, why):
    """Design 1 is South at 130, and design 2 is North at 140."""
    run = msn.loads(TWO).run(limits=limit, jobs=1, **options)
    side = run.compare(run).first
    assert (side.design, side.chosen) == (design, why)


def test_show_tells_a_relaxed_limit_from_one_that_is_met(cli):
    msn.loads(TWO).run(limits="Cost <= 100", jobs=1, out="two", figures=False)
    other, leading = (" ".join(cli("show", "two", design).stdout.split()) for design in (1, "A"))
    assert "misses Cost <= 100. It is satisficing only with the limits relaxed to" in other
    assert "relaxation is to Cost <= 130." in leading and "It misses Cost <= 100." in leading


def test_show_says_which_design_it_took(cli):
    msn.loads(TWO).run(limits="Cost <= 200", jobs=1, out="two", figures=False)
    assert "design 1 of two, the first of 2 designs" in cli("show", "two").stderr


def test_compare_other_models(base):
    text = MODEL.replace("= demand[t]", ">= demand[t]").replace("goal Cost", "goal Bill")
    changes = {"Mills": "Mills except {North}", "rent": "rent*2"}
    found = base.compare(msn.loads(text, changes).run())
    assert found.formulas == ["deliver", "Cost", "Bill"]
    assert [(s.name, s.removed) for s in found.sets] == [("Mills", ["North"])]
    assert [(g.name, g.first, g.second) for g in found.goals] == [
        ("Cost", approx(130), None),
        ("Bill", None, approx(140)),
    ]
    [rent] = base.compare(msn.loads(MODEL, {"rent": "rent*1.1"}).run()).data
    assert (rent.count, rent.factor) == (2, 1.1)


@pytest.mark.parametrize(
    "text, path, design",
    [
        ("base", "base", None),
        ("base:97", "base", "97"),
        ("b:A", "b", "A"),
        (r"C:\runs\base", r"C:\runs\base", None),
        (r"C:\runs\base:A", r"C:\runs\base", "A"),
        ("C:/runs/base:97", "C:/runs/base", "97"),
        ("C:base", "C:base", None),
    ],
)
def test_run_and_design(text, path, design):
    assert run_and_design(text) == (Path(path), design)


def test_the_commands(cli, base):
    Path("m.msn").write_text(MODEL)
    base.save("m-results", figures=False)
    what_if = ["run", "m.msn", "--no-figures", "--from", "m-results", "--keep", "open,used"]
    named = (
        "Changed with --set: demand=demand*1.25.\n"
        "  Kept as in design 1 of m-results: open and used."
    )
    done = cli(*what_if, "--set", "demand=demand*1.25")
    assert named in done.stdout
    assert "design 1 of m-results, its only design" in done.stderr
    assert "holds the run" in cli(*what_if, "--out", "m-results", code=2).stderr
    assert "--from" in cli("run", "m.msn", "--keep", "open", code=2).stderr
    failed = cli(*what_if, "--set", "demand=70", "--out", "short", code=3).stdout
    assert "kept as in design 1 of m-results. Keep less" in " ".join(failed.split())

    found = json.loads(cli("compare", "m-results:1", "m-what-if", "--json").stdout)
    assert [(g["first"], g["second"]) for g in found["goals"]] == [(130, 160)]
    assert (found["first"]["chosen"], found["second"]["chosen"]) == ("", "its only design")

    shutil.rmtree("m-results")
    assert named in cli("explore", "m-what-if").stdout
    assert named in cli("stress", "m-what-if", "--no-figures").stdout


@pytest.mark.parametrize("command", ["stress", "show", "explore"])
def test_the_json_of_a_saved_run_names_its_changes(cli, base, command):
    msn.loads(MODEL, MORE).keep("open", base).run(jobs=1, out="run", figures=False)
    documents = [cli(command, "run", "--json", *["--no-figures"] * (command == "stress")).stdout]
    documents += [path.read_text() for path in Path("run").glob("[rs]*.json")]
    assert len(documents) == 2 + (command == "stress")
    for found in map(json.loads, documents):
        assert found["overrides"] == ["demand=demand*1.25"]
        assert found["kept"] == {"run": '"model"', "design": 1, "names": ["open"]}


@pytest.mark.parametrize("command", ["check m.msn", "evaluate m.msn x.csv", "export m.msn"])
def test_commands_on_a_model_name_its_changes(cli, command):
    Path("m.msn").write_text(
        "Given\n a = 1\nFind\n x in 0..a\nSatisfy\n goal G: maximize x target 5"
    )
    Path("x.csv").write_text("x\n1\n")
    arguments = *command.split(), "--set", "a=2"
    assert "Changed with --set: a=2." in cli(*arguments).stdout
    if "export" not in command:
        assert json.loads(cli(*arguments, "--json").stdout)["overrides"] == ["a=2"]
