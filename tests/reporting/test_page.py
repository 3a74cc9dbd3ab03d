"""report.html, in a real browser: Playwright, and Chromium on PATH or named in MSN_CHROMIUM."""

import csv
import io
import random
import shlex
from dataclasses import replace
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import pytest
from futures_models import SHOP, SITES
from placed import PLACED, with_unsolved
from support import DATA, OUT_OF_REACH, VARIED

import codemr_lang as msn
from codemr_lang.building.blocks.limits import parse_limits
from codemr_lang.model.graph import graph_of
from codemr_lang.model.model import Limit
from codemr_lang.phrases import number, readable
from codemr_lang.questions import registry
from codemr_lang.questions.question import Question
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.document import Heading, Table, Text
from codemr_lang.reporting.figures import network_layout
from codemr_lang.reporting.page import assembly, defined, futures, page
from codemr_lang.resources import EXAMPLES
from codemr_lang.results.caveat import Caveat, Command, Weight
from codemr_lang.results.satisficing import meeting, satisfice
from codemr_lang.shell import with_double_quotes

playwright = pytest.importorskip("playwright.sync_api", reason="the page's tests need playwright")

STEEL = (EXAMPLES / "steel.msn").read_text("utf-8")
FIRST = (EXAMPLES / "first.msn").read_text("utf-8")
AWKWARD = """
Model "</script><b>$title $a_{ [/bold]"
Given
  set Towns = {"New York", "=1+1", "a, b", "<!--<script>", wood, 7}
  wood = 30
  network Roads "<img src=x>": Towns -> Towns when road
  road[i in Towns, j in Towns] = 1
Find
  x[Towns] "</td><i>" in 0..10
Satisfy
  constraint total: sum(x[t] for t in Towns) <= wood
  goal G[t in Towns] "</script>": maximize x[t] target 10
  goal Even: match x["New York"] - 2 * x[7] target -3
Minimize
  priority 1: G, Even
    weights lattice 2
Explore
  limit G["New York"] >= 12
  limit Even >= -5
  limit Even <= -1
  relax G["New York"] to 11, Even, G["New York"]
  map 4 by 6
"""
# Weights reach only the ends of the line x + y = 10. Its middle has 25% to spare at both limits.
FLAT = """
Find
  x in 0..10
  y in 0..10
Satisfy
  constraint total: x + y <= 10
  goal X: maximize x target 10
  goal Y: maximize y target 10
Minimize
  priority 1: X, Y
    weights lattice 5
Explore
  limit X >= 4
  limit Y >= 4
"""
PLANTS = """
Find
  pick[1..3] binary
Satisfy
  constraint one: sum(pick[i] for i in 1..3) = 1
  goal Cost: minimize 10 * pick[1] + 16 * pick[2] + 20 * pick[3]
  goal CO2: minimize 20 * pick[1] + 16 * pick[2] + 10 * pick[3]
"""
# Design 1 has the least Cost, with x = 2, and design 3 the most Made, with x = 4.
PARTS = """
Given
  price = 30
Find
  x in 2..4
Satisfy
  material "<b>$</b>" = price * x
  freight = 10 * x
  load[i in 1..50] "Crates" = i * x
  goal Cost: minimize material + freight + 20 target 100
  goal Made: maximize x target 4
Minimize
  priority 1: Cost, Made
    weights (1, 0), (1, 0.01), (0, 1)
"""

# As a reader would set them, but without a round trip to the browser for each.
SET_LIMITS = """limits => {
  document.getElementById("reset").click();
  for (const {name, relation, value, critical} of limits) {
    const control = [...document.querySelectorAll(".limit")].find(
      ({dataset}) => dataset.measure === name && dataset.relation === relation);
    const field = control.querySelector("[type=text]");
    field.value = value;
    field.dispatchEvent(new Event("change"));
    if (critical && !control.querySelector(".critical").checked)
      control.querySelector(".critical").click();
  }
}"""
# The same in one redraw, for many cases.
PUT_LIMITS = """limits => setLimits(firstLimits.map(first => {
  const given = limits.find(x => x.name === first.name && x.relation === first.relation);
  return given ? {...first, ...given, on: true, critical: first.critical || given.critical} : first;
}))"""
FOUND = "state.found.flatMap(design => design.scenarios).sort((a, b) => a - b)"
RELAX_FULLY = f"""() => {{
  const button = document.getElementById("relax");
  const first = {FOUND};
  while (button.getAttribute("aria-disabled") === "false") button.click();
  const nearest = state.plan?.nearest ??
    (state.found.every(isSearched) ? nearestDesigns(state.limits, weighted) : []);
  return {{
    first,
    last: {FOUND},
    steps: (state.plan?.steps ?? []).map(s => [s.action, s.after.name, s.after.value, s.left]),
    words: [...document.querySelectorAll("#steps li")].map(item => item.textContent),
    limits: active(state.limits).map(limit => [limit.name, limit.relation, limit.value]),
    obstacles: nearest[0]?.missed.map(limit => [limit.name, nearest[0].design.id]) ?? [],
  }};
}}"""


@pytest.fixture
def show(browser, tmp_path):
    """Opens a run's page from disk. Any error, console message or request fails the test."""
    faults, numbers = [], count()
    context = browser.new_context(offline=True)
    context.set_default_timeout(10_000)

    def opened(results):
        file = tmp_path / f"{next(numbers)}.html"
        file.write_text(page(results), "utf-8")
        tab = context.new_page()
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("request", lambda r: r.url == file.as_uri() or faults.append(r.url))
        tab.goto(file.as_uri())
        tab.evaluate(
            "void Object.assign(window, ...Object.values(modules))"
        )  # for the tests to call
        return tab

    yield opened
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def awkward():
    return msn.loads(AWKWARD).run(jobs=1)


def control(tab, measure, part):
    return tab.locator(f'.limit[data-measure="{measure}"] {part}')


def type_limit(tab, measure, text):
    control(tab, measure, "[type=text]").fill(text)
    tab.keyboard.press("Enter")


def cells(tab, selector):
    """The words of each row of its tables."""
    return [row.split() for row in tab.locator(f"{selector} tbody tr").all_inner_texts()]


def saved(tab, selector):
    with tab.expect_download() as download:
        tab.click(selector)
    return download.value.path().read_bytes()


def table_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def seeded_limits(results, seed):
    """On designs' own values, on either side of the tolerance, and out of reach."""
    chance = random.Random(seed)
    for goal in results.model.goals:
        sides = {"maximize": [">="], "minimize": ["<="], "match": [">=", "<="]}[goal.sense]
        for relation in sides:
            if chance.random() < 0.5:
                value = chance.choice(results.designs).design.goals[goal.name]
                tighter = chance.choice([0, 0, 0.99e-6, 1.01e-6, -0.3, 0.3]) * abs(value)
                value += tighter if relation == ">=" else -tighter
                yield Limit(goal.name, relation, value, chance.random() < 0.25)


def test_a_saved_run_has_the_page(tmp_path):
    run = msn.loads(FIRST).run(scenario=1)
    run.save(tmp_path / "with")
    run.save(tmp_path / "without", figures=False)
    assert "Tables and chairs" in (tmp_path / "with" / "report.html").read_text("utf-8")
    assert not (tmp_path / "without" / "report.html").exists()


def test_without_a_search_it_opens_as_the_run_ended_and_goes_back_and_forth(show, steel):
    tab, ended = show(steel.results.having(within_limits=None)), steel.results.satisficing
    assert not tab.is_visible("#use-search") and not tab.locator(".searched-design").count()
    assert tab.evaluate(FOUND) == ended.scenarios
    assert f"{len(ended.scenarios)} of 169 scenarios" in tab.inner_text("#answer")
    assert "of 169" not in tab.inner_text("#verdict")
    assert limit_wording.step(ended.steps[0]) in tab.inner_text("#steps")
    assert steel.results.solver in tab.inner_text("#origin")
    numbered = tab.locator(".plot svg").first.locator("g g text").all_text_contents()
    assert set(numbered) == {f"c{steel.results.map.cell_of[s]}" for s in ended.scenarios}

    tab.click("#reset")
    assert tab.inner_text("#headline") == "No known design meets these limits"
    for obstacle in steel.explore(relax=False).obstacles:
        assert obstacle.limit.name in tab.inner_text("#verdict strong")
        assert f"Design {obstacle.scenario} " in tab.locator("#nearest li").first.inner_text()
    for step in ended.steps:
        tab.click("#relax")
        assert limit_wording.step(step) in tab.locator("#steps li").last.inner_text()
    assert tab.evaluate(FOUND) == ended.scenarios


def test_the_search_leads_and_the_scenarios_are_one_click_away(show, steel):
    tab = show(steel.results)
    assert "design A meets every limit, with 2.8%" in tab.inner_text("#answer")
    assert tab.inner_text("body").count("A meets") == 1
    assert "G2 636,991 (C)" in tab.inner_text("#findings")
    assert cells(tab, "#table")[0][4] == "0.937" and "0.937398" not in tab.inner_text("body")
    assert control(tab, "G2", "[type=text]").input_value() == "600,000"
    assert tab.inner_text("#chosen-title") == "Design A"
    assert tab.inner_text("#count").endswith(" 0 scenarios")
    assert tab.inner_text("#extent").startswith("169 scenarios")
    assert tab.locator(".network").count() == 1
    labels = tab.locator("#goal-plots .plot").first.locator(".searched-design").all_text_contents()
    assert labels[0].startswith("A") and "placed by its goals alone" in tab.inner_text("#legend")
    assert "Far from any scenario" in tab.inner_text("#legend")
    assert tab.locator(".empty-cells").first.evaluate("e => getComputedStyle(e).opacity") == "1"
    assert cells(tab, "#effects")[0][1].startswith("-")  # G1 is minimised, so its weight lowers it
    assert tab.locator(".plot svg g g text").count() == 0  # no cell is common
    tab.click("#use-scenarios")
    assert "43 of 169 scenarios are satisficing, with 2 distinct" in tab.inner_text("#headline")
    assert "Move G2 from 600,000 to 480,000: 43 satisficing" in tab.inner_text("#steps")
    assert tab.inner_text("#chosen-title") == "Design 94"
    tab.click("#use-search")
    assert tab.inner_text("#chosen-title") == "Design A" and tab.evaluate(FOUND) == []
    tab.click("#relax")
    assert len(tab.evaluate(FOUND)) == 43


def test_a_searched_design_is_listed_drawn_compared_and_saved(show):
    tab = show(msn.loads(FLAT).run(jobs=1).results)
    assert [row[:6] for row in cells(tab, "#table")[:3]] == [
        ["Design", letter, "✓", "yes", x, y] for letter, x, y in ("A55", "B64", "C46")
    ]
    assert cells(tab, "#findings")[1] == ["Design", "B", "6", "4", "X"]
    assert "Design C" in tab.locator("#parallel title").all_text_contents()
    tab.locator("#findings button").nth(1).click()
    assert "the best X" in tab.inner_text("#summaries")
    tab.click('[data-key="compare-1"]')
    assert tab.inner_text("#chosen-title") == "Design B beside Design 1"
    assert ["x", "6", "10"] in cells(tab, "#values")
    rows = table_of(saved(tab, "#save-satisficing"))
    assert [(r["design"], r["scenarios"], r["proven best"]) for r in rows] == [
        (letter, "", "true") for letter in "ABC"
    ]
    assert [float(row["x"]) for row in rows] == pytest.approx([5, 6, 4])
    for _ in range(2):
        tab.locator("#table thead").get_by_text("Design", exact=True).click()
    assert [row[1] for row in cells(tab, "#table")] == ["4", "1", "C", "B", "A"]


@pytest.mark.parametrize("name", ["X", 'X["St John\'s"]', 'X["it\'s $HOME"]'])
def test_limits_that_leave_nothing_give_the_command_that_searches(show, name):
    text = FLAT.replace("limit X", f"limit {name}")
    if name != "X":
        text = text.replace("goal X:", "goal X[s in S]:")
        text = f"Given\n  set S = {{{name[2:-1]}}}{text}"
    run = msn.loads(text).run(jobs=1)
    tab, goal = show(run.results), run.results.model.goals[0].name
    limits = [{"name": goal, "relation": ">=", "value": "7"}]
    tab.evaluate(SET_LIMITS, [*limits, {"name": "Y", "relation": ">=", "value": "2"}])
    assert "Only known designs were looked at" in tab.inner_text("#verdict")
    command = tab.inner_text("#verdict .command")
    words = [with_double_quotes(word) for word in shlex.split(command)]
    assert words[:5] == ["msn", "explore", "RUN", "--search", "--limit"]
    assert command.partition("--limit ")[2][0] == ("'" if "$" in name else '"')
    assert run.search(words[5::2], jobs=1).within_limits.best == pytest.approx({goal: 8, "Y": 3})
    assert "cannot take away" not in tab.inner_text("#verdict")
    tab.evaluate(SET_LIMITS, [limits[0] | {"value": "11"}])
    control(tab, "Y", ".on").uncheck()
    assert "cannot take away" in tab.inner_text("#verdict")


@pytest.mark.parametrize("constrained", [False, True])
def test_a_proven_conflict_opens_at_the_least_relaxation(show, constrained):
    run = msn.loads(FLAT).run(jobs=1, limits="Y >= 7", within_limits=constrained)
    tab = show(run.results)
    assert "X ≥ 4 and Y ≥ 7 cannot hold together" in tab.inner_text("#answer")
    assert "The least relaxation is to X ≥ 3." in tab.inner_text("#answer")
    assert float(control(tab, "X", "[type=text]").input_value()) == pytest.approx(3)
    assert tab.inner_text("#headline") == "At relaxed limits"
    assert ["x", "3"] in cells(tab, "#values")
    assert ("No scenario has a design" in tab.inner_text("#verdict")) == constrained
    assert not {"undefined", "NaN", "null"} & set(tab.inner_text("body").split())
    tab.click("#reset")
    assert "proved that no design meets these limits" in tab.inner_text("#verdict")
    type_limit(tab, "Y", "6")
    type_limit(tab, "X", "3.5")
    assert tab.is_visible("#verdict .command")


def test_a_search_without_an_answer_claims_nothing(show, steel):
    found = replace(
        steel.within_limits, status="unknown", designs=[], best_design={}, notes=["time ran out"]
    )
    tab = show(steel.results.having(within_limits=found))
    assert "It is not known whether a design meets all the limits" in tab.inner_text("#answer")
    assert not tab.locator("#findings button").count() and "43 of 169" in tab.inner_text("#answer")


def test_the_designs_of_a_search_within_other_limits_stay(show):
    tab = show(msn.loads(FLAT).run(jobs=1).with_limits("X >= 5.5").results)
    assert not tab.is_visible("#use-search")
    assert tab.inner_text("#chosen-title") == "Design B"
    assert "an earlier search" in tab.inner_text("#findings")


def test_one_scenario_beside_searched_designs(show):
    run = msn.loads(FLAT).run(jobs=1, scenario=1, search=True, limits="Y >= 0")
    tab = show(run.results)
    assert ["Design", "1", "✓", "yes", "10", "0"] in [row[:6] for row in cells(tab, "#table")]
    assert tab.is_visible("#table") and tab.inner_text("#chosen-title") == "Design A"


def test_a_searched_design_has_its_losses_and_worst_values(show):
    run = msn.load(EXAMPLES / "recovery.msn").run(jobs=1, search=True, limits="Cost <= 500")
    tab = show(run.results)
    assert "Design A when the data vary" in tab.inner_text("#summaries")
    assert "when the data vary" not in tab.inner_text("#findings")
    tab.click('.network [data-node="0"]')
    assert "After recovery, 100% do." in tab.inner_text("#portraits [role=status]")
    assert "Design A" in saved(tab, ".portrait button").decode()


def test_found_targets_have_their_table(show):
    text = FLAT.replace(" target 10", "").replace("y in 0..10", "y in 0..8")
    tab = show(msn.loads(text).run(jobs=1).results)
    assert cells(tab, "#findings")[:4] == [
        ["X", "10", "0"],
        ["Y", "2", "8"],
        ["(target)", "10", "8"],
        ["(scale)", "8", "8"],
    ]
    tab = show(msn.loads(text.replace("<= 10", "<= -1")).run(jobs=1).results)
    assert "infeasible" in tab.inner_text("#answer") and "Target" not in tab.inner_text("body")


def test_a_run_of_the_first_release_still_draws(show):
    run = msn.open_run(Path(__file__).parents[1] / "data" / "run-format-1")
    tab = show(run.results)
    assert tab.evaluate(FOUND) == run.results.satisficing.scenarios
    assert tab.is_visible(".lose") and not tab.is_visible("#use-search")
    assert any(stem.startswith("stress") for stem in run.figures())


@pytest.mark.parametrize("model", ["steel", "awkward"])
def test_the_rule_is_that_of_msn_explore(show, request, model):
    run = request.getfixturevalue(model)
    tab, actions, failures = show(run.results), set(), 0
    for seed in range(25):
        limits = list(seeded_limits(run.results, seed))
        texts = [
            f"{written(x.name)} {x.relation} {x.value!r}{' critical' * x.critical}" for x in limits
        ]
        assert parse_limits(run.results.model, texts) == limits
        if seed < 2:
            tab.evaluate(SET_LIMITS, [vars(x) | {"value": repr(x.value)} for x in limits])
        else:
            tab.evaluate(PUT_LIMITS, [vars(x) for x in limits])
        shown, expected = tab.evaluate(RELAX_FULLY), run.explore(texts)
        assert shown["first"] == run.explore(texts, relax=False).scenarios, texts
        assert shown["last"] == expected.scenarios, texts
        assert shown["steps"] == [
            [s.action, s.after.name, s.after.value, s.left] for s in expected.steps
        ]
        assert [w.rpartition(":")[0] for w in shown["words"]] == [
            *map(limit_wording.step, expected.steps)
        ]
        assert shown["limits"] == [[x.name, x.relation, x.value] for x in expected.final]
        assert shown["obstacles"] == [[o.limit.name, o.scenario] for o in expected.obstacles]
        actions |= {step.action for step in expected.steps}
        failures += bool(expected.obstacles)
    assert actions == {"move", "open", "draw back"}
    assert failures


def written(name):
    goal, _, member = name.removesuffix("]").partition("[")
    member = member.strip('"')
    return name if not member or member.isdigit() else f'{goal}["{member}"]'


def test_the_answer_says_so_when_the_limits_have_moved_away_from_it(show, steel):
    tab = show(steel.results)
    assert not tab.is_visible("#moved")
    type_limit(tab, "G2", "625000")
    assert tab.is_visible("#moved")
    tab.click("#relax")
    assert tab.inner_text("#count").startswith(("Satisficing when relaxed: ", "None"))


def test_a_slider_stays_under_the_pointer_and_means_what_it_shows(show, steel):
    tab = show(steel.results)
    slider = control(tab, "G2", "[type=range]")
    slider.scroll_into_view_if_needed()
    box, seen = slider.bounding_box(), set()
    tab.mouse.move(box["x"] + 10, box["y"] + box["height"] / 2)
    tab.mouse.down()
    for share in (0.1, 0.35, 0.9):
        tab.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        limit = control(tab, "G2", "[type=text]").input_value().replace(",", "")
        expected = steel.explore(f"G2 >= {limit}", relax=False).scenarios
        assert tab.evaluate(FOUND) == expected
        assert slider.bounding_box()["y"] == pytest.approx(box["y"], abs=2)
        seen.add(len(expected))
    assert len(seen) == 3


def test_a_decimal_comma_is_refused_and_a_blank_is_no_limit(show, steel):
    tab = show(steel.results)
    tab.click("#use-scenarios")
    type_limit(tab, "G2", "900,00")
    assert "Not applied" in control(tab, "G2", "p").inner_text()
    assert tab.evaluate(FOUND) == steel.results.satisficing.scenarios
    type_limit(tab, "G2", "")
    assert "G2" not in tab.inner_text("#explore")


def test_a_cell_is_marked_everywhere_and_lists_its_scenarios(show, steel):
    tab, cell_of = show(steel.results), steel.results.map.cell_of
    plot, cell = tab.locator(".plot svg").first, cell_of[1]
    plot.locator(f'[data-cell="{cell}"]').hover()
    inside = sum(other == cell for other in cell_of.values())
    assert f"Cell {cell} holds {inside} scenario" in tab.inner_text("#cell")
    tab.click("#show-weights")
    tab.locator("#weight-plots .plot svg").first.focus()
    for key in ("ArrowRight", "ArrowRight", "ArrowUp"):
        tab.keyboard.press(key)
    cell = steel.results.map.columns + 1
    assert f"Cell {cell} " in tab.inner_text("#cell")
    marks = tab.eval_on_selector_all(".pointer", "all => all.map(p => p.getAttribute('d'))")
    assert marks == [plot.locator(f'[data-cell="{cell}"]').get_attribute("d")] * 14
    corner, above = (
        tab.locator(f'#weight-plots [data-cell="{n}"]').first.bounding_box() for n in (0, cell)
    )
    assert corner["x"] < above["x"] and corner["y"] > above["y"]


def test_sorting_choosing_and_comparing(show, steel):
    results = steel.results
    tab = show(results)
    first, second = sorted(results.designs, key=lambda d: -d.design.goals["G2"])[:2]
    for _ in range(2):
        tab.locator("#table thead").get_by_text("G2").click()
    tab.locator("#table tbody th button").first.click()
    tab.locator("#table .compare").first.click()
    assert tab.inner_text("#chosen-title") == f"Design {first.id} beside Design {second.id}"
    for card, distinct in zip(tab.locator(".portrait").all(), (first, second), strict=True):
        graph = graph_of(results.model.networks[0], results.evaluation(distinct.design))
        edges = card.locator(".used > title").all_text_contents()
        assert {edge.partition(":")[0] for edge in edges} == {
            f"{tail.member} → {head.member}" for tail, head in graph.edges
        }
        assert card.locator("[data-node]").count() == 6
        weights = card.locator(".weights tbody tr").first.locator("td").all_inner_texts()
        expected = results.scenario(distinct.id).weights.values()
        assert [*map(float, weights)] == pytest.approx([*expected])
    tab.check("#zeros")
    made = tab.locator("#values tr", has_text="make[M2]").locator("td").all_inner_texts()
    expected = [d.design.variables["make[M2]"] for d in (first, second)]
    assert [*map(float, made)] == pytest.approx(expected, rel=1e-3)
    tab.check("#only")
    assert tab.locator("#table tbody tr").count() == len(results.searched)
    opposed = results.tradeoffs.pairs[0]
    assert f"In conflict\t{opposed.first}/{opposed.second}" in tab.inner_text("#findings")
    cell = f'#correlations [title="{opposed.first} and {opposed.second}"]'
    assert tab.inner_text(cell) == f"−{-opposed.correlation:.2f}"


@pytest.mark.parametrize(
    ("model", "text"), [("steel", STEEL), ("awkward", AWKWARD)], ids=["1", "2"]
)
def test_the_explore_block_gives_the_same_answer(show, request, model, text):
    results = request.getfixturevalue(model).results
    tab = show(results)
    for seed in range(4):
        tab.evaluate(PUT_LIMITS, [vars(x) for x in seeded_limits(results, seed)])
        tab.locator(".critical").nth(3).dispatch_event("click")
        block = tab.text_content("#explore")
        pasted = msn.loads(text.partition("\nExplore")[0] + "\n" + block).model
        shown = tab.evaluate(RELAX_FULLY)
        assert meeting(pasted.limits, results.scenarios) == shown["first"]
        relaxed = satisfice(results.scenarios, pasted.limits, pasted.relaxations)
        assert [[x.name, x.relation, x.value] for x in relaxed.final] == shown["limits"]
        assert pasted.map_size == results.model.map_size


def test_files_to_take_away(show, steel):
    tab = show(steel.results)
    tab.click("#use-scenarios")
    data = saved(tab, "#save-all")
    assert data.startswith(b"\xef\xbb\xbf")
    for row, distinct in zip(table_of(data), steel.results.all_designs, strict=True):
        assert (row["scenarios"] or row["design"]).split() == [*map(str, distinct.scenarios)]
        assert {name: float(row[name]) for name in distinct.design.goals} == distinct.design.goals
        variables = distinct.design.variables
        assert {name: float(row[name]) for name in variables} == pytest.approx(variables, rel=1e-9)
    chosen = [row["design"] for row in table_of(saved(tab, "#save-satisficing"))]
    assert chosen == [str(distinct.id) for distinct in steel.results.chosen_designs]
    for button, words in [
        ('[aria-label="Save G2 as SVG"]', "G2 ≥ 480,000"),
        ("#parallel-legend + button", "Resilience index"),
        (".portrait button", "Suppliers"),
    ]:
        assert words in "".join(ElementTree.fromstring(saved(tab, button)).itertext())


def test_a_models_words_stay_text(show, awkward):
    tab = show(awkward.results)
    assert tab.inner_text("h1") == tab.title() == awkward.results.model.title
    assert tab.locator("b, i, img").count() == 0
    assert "G[<!--<script>]" in tab.inner_text("#table")
    assert "<img src=x>" in tab.inner_text("#portraits")
    assert 'x["a, b"]' in table_of(saved(tab, "#save-all"))[0]
    cells = tab.evaluate("['=1+1', '+1', '-x', '@a', -1].map(csvCell)")
    assert cells == ["'=1+1", "'+1", "'-x", "'@a", -1]


def test_planarity_is_told_of_only_where_the_model_uses_ri(show, awkward):
    assert "planar" not in show(awkward.results).inner_text("body")
    text = AWKWARD.replace("  goal Even", "  constraint linked: RI(Roads) >= 0\n  goal Even")
    tab = show(msn.loads(text).run(jobs=1, scenario=1, search=False).results)
    assert "not planar" in tab.inner_text("#answer") and "not planar" in tab.inner_text("#chosen")


def test_shares_and_robust_limits_have_sliders_and_are_exported(show):
    text = (EXAMPLES / "recovery.msn").read_text("utf-8")
    run = msn.loads(text).run(jobs=1)
    tab = show(run.results)
    assert tab.locator(".plot svg").count() == 4
    assert tab.evaluate(FOUND) == run.explore().scenarios
    assert "460\t480\t480\t<= 300 robust\t-8" in tab.inner_text("#chosen")  # (300 - 460) / 20
    type_limit(tab, "highest(Cost)", "500")
    assert tab.locator(".capability td").all_inner_texts() == ["2"]  # DCI = 40 / 20
    type_limit(tab, "recovered(Water)", "0")
    type_limit(tab, "highest(Cost)", "300")
    expected = run.explore(["recovered(Water) >= 0", "Cost <= 300"]).scenarios
    assert tab.evaluate(FOUND) == expected != run.explore().scenarios
    pasted = text.partition("\nExplore")[0] + "\n" + tab.inner_text("#explore")
    again = msn.loads(pasted).run(jobs=1)
    assert again.explore().scenarios == expected
    assert again.explore("recovered(Water) >= 0.9").scenarios == run.explore().scenarios


def test_ternary_plots_follow_the_limits_and_the_held_row(show):
    tab = show(msn.loads((DATA / "triangle.msn").read_text("utf-8")).run(jobs=1).results)
    together = tab.locator("#ternary .card").last
    assert tab.input_value(".held select") == "1"
    assert "Met by 2 of the 3" in together.inner_text()
    type_limit(tab, "X", "6")
    assert "Met by 1 of the 3" in together.inner_text()
    together.locator("circle").last.click(force=True)
    assert "Scenario 6, row 3: (0.1, 0.3, 0.6). Design 6: X = 0, Y = 5, Z = 10" in tab.inner_text(
        "#ternary"
    )
    assert tab.evaluate("state.chosen.id") == 6
    tab.select_option(".held select", "0")
    assert "Met by 0 of the 3" in together.inner_text()
    assert "Priority 1 is held at row 1" in saved(tab, "#ternary button >> nth=0").decode()


def test_first_order_stands_beside_the_true_worst_value(show):
    text = "Given\n vary x by 3\nFind\n x in 0..9\nSatisfy\n constraint c: x^2 <= 16 robust\n"
    tab = show(msn.loads(text + " goal G: maximize x target 9").run(jobs=1).results)
    rows = [" ".join(row) for row in cells(tab, "#chosen")]
    assert "c 4 16 25 estimate <= 16 missed" in rows  # x² + 6x = 16 at x = 2
    assert "not met at the true worst value: c." in tab.inner_text("#answer")


def test_a_click_shows_a_loss_and_its_recovery(show):
    tab = show(msn.load(EXAMPLES / "recovery.msn").run(jobs=1).results)
    tab.click('.network [data-node="0"]')
    story = tab.inner_text("#portraits [role=status]")
    assert (
        "Without Lake. At once, 0% of the planned deliveries arrive. After recovery, 100% do."
        in story
    )
    assert "460\t500" in story  # all 10 are pumped from Hill, at 14 in place of 10
    assert "Undelivered of 10 planned\t0\t0" in story
    assert "Hill → East: 6" in tab.text_content(".network")
    assert tab.locator(".network .lost").count() == 1
    tab.locator('.network [data-edge="1"] path').last.dispatch_event("click")
    assert "Without Lake → West. At once, 60%" in tab.inner_text("#portraits [role=status]")
    tab.select_option(".lose select", "")
    assert tab.locator(".network .lost").count() == 0


def test_a_map_shows_a_sites_loss_by_click_or_key_and_tells_how_to_get_a_lanes(show):
    tab = show(msn.loads(PLACED).run(jobs=1).results)
    story = tab.locator("#portraits [role=status]")
    assert tab.locator(".network .land").count() == 1 and " km" in tab.text_content(".network")
    assert sorted(tab.locator(".names text").all_text_contents()) == ["Lyon", "Nice", "Paris"]
    assert tab.inner_text("body").count("The worst losses") == 1
    assert tab.locator(".lose option").all_inner_texts()[1:] == ["Depots[Paris]", "Depots[Lyon]"]
    tab.click('[data-node="0"]')  # through the town that stands in it
    # Lyon then sends 30 to Paris, at 4 each in place of 1.
    assert "Without Depots[Paris]. At once, 50%" in story.inner_text()
    assert "Worst goal: Cost +112%. It misses Cost <= 100." in story.inner_text()
    assert "Depots[Lyon] → Towns[Paris]: 30" in tab.text_content(".network")
    tab.focus('[data-node="1"]')
    tab.keyboard.press("Enter")
    assert "Without Depots[Lyon]." in story.inner_text()
    tab.keyboard.press("Space")
    assert tab.locator(".lost").count() == 0
    tab.locator('[data-edge="5"]').dispatch_event("click")
    assert "msn stress RUN --scenario 1" in story.inner_text()


def test_a_loss_that_was_not_solved_claims_nothing(show):
    tab = show(with_unsolved(msn.loads(PLACED).run(jobs=1).results))
    tab.click('[data-node="0"]')
    story = tab.inner_text("#portraits [role=status]")
    assert "it is not known" in story and "After recovery" not in story and "no plan" not in story


def test_a_large_network_shows_what_works_and_what_a_recovery_brings_in(show, monkeypatch):
    monkeypatch.setattr(network_layout, "_MANY_PAIRS", 5)
    tab = show(msn.loads(PLACED.replace("place ", "# ")).run(jobs=1).results)
    assert tab.locator("[data-edge]").count() == 3
    assert "Left out: 3 edges in use with no flow" in tab.inner_text("#portraits")
    tab.click('[data-node="0"]')
    assert "Depots[Lyon] → Towns[Paris]: 30" in tab.text_content(".network")


@pytest.mark.parametrize("drawn", [True, False])
def test_a_network_over_pairs(show, monkeypatch, drawn):
    monkeypatch.setattr(network_layout, "_MOST_NODES", 6 if drawn else 5)
    text = (DATA / "lanes.msn").read_text("utf-8") + "Explore\n limit recovered(Chain) >= 0"
    tab = show(msn.loads(text).run(jobs=1).results)
    assert tab.locator(".network [data-node]").count() == 6 * drawn
    assert ("too large to draw" in tab.inner_text("#portraits")) != drawn
    tab.select_option(".lose select", label="H2")
    assert "Cut off: C2." in tab.inner_text("#portraits [role=status]")


def test_a_run_without_limits_can_be_given_one(show):
    run = msn.loads(FIRST.partition("\nExplore")[0]).run(jobs=1)
    tab = show(run.results)
    assert tab.inner_text("#count") == "No limits"
    control(tab, "Hours", "[type=range]").press("Home")
    control(tab, "Hours", ".critical").check()
    limit = tab.inner_text("#explore").split("limit")[1].strip()
    assert limit.endswith("critical")
    assert tab.evaluate(FOUND) == run.explore(limit).scenarios != [s.id for s in run.scenarios]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (FIRST.partition("\nExplore")[0], {"scenario": 4}, "Profit = 560"),
        (FIRST, {"limits": "Profit >= 9000", "relax": False}, "Relax loosens"),
        (FIRST, {"limits": "Profit >= 9000 critical"}, "even after relaxation"),
        (FIRST.replace("<= wood", "<= -wood"), {}, "These cannot all hold"),
        ("Find\n x in 1..2\nSatisfy\n constraint c: x >= 2", {}, "meets all constraints"),
    ],
    ids=["one scenario", "not relaxed", "out of reach", "infeasible", "no goals"],
)
def test_small_and_failed_runs(show, text, options, words):
    tab = show(msn.loads(text).run(jobs=1, **options).results)
    assert words in tab.inner_text("main")
    assert not {"undefined", "NaN", "null"} & set(tab.inner_text("body").split())


def test_scenarios_without_a_proven_design_are_told_of(show, steel):
    scenarios = list(steel.scenarios)
    scenarios[0] = replace(scenarios[0], status="unsolved", design=None, note="time ran out")
    scenarios[1] = replace(scenarios[1], status="feasible", gap=0.1, note="time ran out")
    cell_of = {s: cell for s, cell in steel.results.map.cell_of.items() if s != 1}
    goal_map = replace(steel.results.map, cell_of=cell_of)
    results = replace(steel.results, scenarios=scenarios, map=goal_map)
    caveats = show(results).locator("#answer h2 ~ .caveat").all_inner_texts()
    assert caveats == [f"Caveat: {c.text}".replace(">=", "≥") for c in answer(results).caveats]
    assert len(caveats) == len(answer(steel.results).caveats) + 2


def test_a_page_without_room_says_what_it_left_out(show, steel, monkeypatch):
    monkeypatch.setattr(defined, "MOST_DESIGNS", 1)  # or the definitions would give way first
    most = len(page(steel.results).encode()) - 2_000
    monkeypatch.setattr(assembly, "MOST_BYTES", most)
    assert len(page(steel.results).encode()) <= most
    tab = show(steel.results)
    assert tab.is_visible("#left-out") and "leaves out" in tab.inner_text("#left-out")
    assert tab.locator(".network").count() == 1  # a satisficing design keeps its place
    rows = table_of(saved(tab, "#save-all"))
    assert all(row["G1"] for row in rows)
    bare = [row for row in rows if not row["make[M1]"]]
    assert f" {len(bare)} of the {len(rows)} designs" in tab.inner_text("#left-out")
    assert not {row["design"] for row in bare} & {str(d.id) for d in steel.results.chosen_designs}
    tab.click("#use-scenarios")
    for _ in range(2):
        tab.click("#next")
    tab.locator("#table tbody th button").last.click()
    assert tab.locator(".network").count() == 0


def test_a_narrow_window_does_not_scroll_sideways(show, steel):
    tab = show(steel.results)
    tab.set_viewport_size({"width": 360, "height": 700})
    tab.locator("#table .compare").first.click()
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_front_has_designs_and_no_scenarios(show):
    tab = show(msn.loads(PLANTS).front(jobs=1).results)
    assert "complete, with 3 designs" in tab.inner_text("#answer")
    second = tab.locator("#table tbody tr").nth(1).locator("td").all_inner_texts()
    assert second[1:5] == ["16", "16", "1.5", "yes"]
    type_limit(tab, "Cost", "19")
    type_limit(tab, "CO2", "19")
    assert tab.inner_text("#headline") == "1 of 3 designs is satisficing"
    tab.click('#plane path[data-design="1"]')
    tab.click('[data-key="compare-3"]')
    assert tab.inner_text("#chosen-title") == "Design 2 beside Design 3"
    type_limit(tab, "Cost", "11")
    tab.click("#relax")
    words = tab.inner_text("body").lower()
    assert not [word for word in ("scenario", "weights", "map", "target") if word in words]


def test_a_complete_front_rules_out_only_what_it_covers(show):
    # The fourth plant is not on the front, as the second beats it. It alone has 9 jobs.
    text = PLANTS.replace("1..3", "1..4").replace("* pick[3]", "* pick[3] + 17 * pick[4]")
    study = msn.loads(text + "  goal Jobs: maximize 1 + 8 * pick[4]")

    def is_ruled_out(tab, **limits):
        for name, value in limits.items():
            type_limit(tab, name, str(value))
        assert tab.inner_text("#count") == "None satisficing"
        words = tab.inner_text("#verdict")
        assert ("no design at all" in words) != ("others may meet" in words)
        return "no design at all" in words

    tab = show(study.front("Cost,CO2", jobs=1).results)
    assert is_ruled_out(tab, Cost=15, CO2=15)
    assert is_ruled_out(tab, Jobs=5)
    assert not is_ruled_out(tab, Cost=18, CO2=18)
    tab = show(study.front("Cost,CO2", limits="Jobs >= 5", jobs=1).results)
    assert is_ruled_out(tab, Cost=16)
    assert not is_ruled_out(tab, Jobs=1)
    tab = show(study.front("Cost,CO2", points=2, jobs=1).results)
    assert not is_ruled_out(tab, Cost=18, CO2=18)


def test_goals_have_their_parts_and_definitions_their_values(show):
    tab = show(msn.loads(PARTS).run(jobs=1).results)
    assert not tab.is_visible("#overrides") and not tab.is_visible(".omission")
    tab.click('[data-key="compare-3"]')
    assert cells(tab, "#parts") == [
        ["Cost", "100", "180"],
        ["material", "<b>$</b>", "60", "60%", "120", "66.7%"],
        ["freight", "20", "20%", "40", "22.2%"],
        ["the", "rest", "20", "20%", "20", "11.1%"],
    ]
    assert ["freight", "20", "40"] in cells(tab, "#variables")
    tab.fill("#filter", "crates 37")
    assert cells(tab, "#variables") == [["load[37]", "74", "148"]]


def test_a_definition_without_a_value_says_so(show):
    text = PARTS.replace("  freight =", "  spare = sqrt(x - 3)\n  freight =")
    assert ["spare", "undefined"] in cells(show(msn.loads(text).run(jobs=1).results), "#variables")


def test_definitions_that_are_left_out_are_named(show, monkeypatch):
    results = msn.loads(PARTS.replace("1..50", "1..500")).run(jobs=1).results
    monkeypatch.setattr(defined, "MOST_DESIGNS", 1)
    monkeypatch.setattr(assembly, "MOST_BYTES", len(page(results).encode()))
    tab = show(results)
    assert "leaves out the definition load." in tab.inner_text("#left-out")
    assert ["freight", "20"] in cells(tab, "#variables")
    tab.click('[data-key="choose-3"]')
    assert "msn show RUN 3" in tab.inner_text(".omission")
    assert cells(tab, "#variables") == [["x", "4"]] and not tab.locator("#parts").count()


def test_the_head_of_the_page_names_the_overrides(show, tmp_path):
    msn.loads(PARTS).run(jobs=1, out=tmp_path / "base", figures=False)
    study = msn.loads(PARTS, {"price": "price*2"}).keep("x", tmp_path / "base", 3)
    tab = show(study.run(jobs=1).results)
    assert tab.inner_text("header #overrides") == (
        "What if. Changed with --set: price=price*2. Kept as in design 3 of base: x."
    )
    assert ["material", "<b>$</b>", "240", "80%"] in cells(tab, "#parts")


def test_the_goals_of_the_dots_can_be_chosen(show):
    tab = show(msn.loads(FLAT).run(jobs=1, search=False).results)
    places = "[...document.querySelectorAll('#plane [data-design]')].map(d => d.getBBox())"

    def rises():
        left, *_, right = sorted(tab.evaluate(f"{places}.map(({{x, y}}) => [x, y])"))
        return right[1] < left[1]

    assert not rises()  # x + y = 10
    tab.select_option("#plane-across", "X")
    assert rises()


def test_the_first_screen_has_the_recommended_design(show):
    run = msn.loads(FLAT.replace("goal X:", 'goal X "Tables made":')).run(jobs=1)
    tab = show(run.results)
    tab.set_viewport_size({"width": 1366, "height": 768})
    box = tab.locator("main > :visible").first.bounding_box()
    assert box == tab.locator("#answer").bounding_box() and box["y"] + box["height"] < 768
    assert tab.inner_text("#answer h2").startswith("Recommended: design A")
    assert " ".join(cells(tab, "#answer")[0]) == "X Tables made 5 at least 4 25%"


@pytest.mark.parametrize(
    ("text", "options", "later", "margin"),
    [
        (FLAT, {"limits": "Y >= 7"}, [], "-25% missed"),  # x = 3, not 4
        (FLAT, {"search": False, "relax": False}, [], "-100% missed"),
        (FLAT.partition("Explore")[0], {}, [], "X 10"),
        (FLAT.replace(">= 4", ">= 0"), {"search": False}, [], "at least 0 0%"),
        (FLAT, {}, ["X >= 8", "Y >= 5"], "missed"),
        (OUT_OF_REACH, {"search": False}, [], "missed"),
        (OUT_OF_REACH, {}, [], "missed"),
    ],
    ids=["relaxed", "missed", "no limits", "several", "later limits", "critical", "impossible"],
)
def test_the_page_opens_with_the_answer_and_its_design(show, text, options, later, margin):
    run = msn.loads(text).run(jobs=1, **options)
    results = (run.with_limits(later) if later else run).results
    tab, expected = show(results), answer(results)
    shown = tab.inner_text("#answer").replace("≥", ">=").replace("≤", "<=")
    told = [expected.lines[0], *(caveat.text for caveat in expected.caveats), *expected.lines[1:]]
    places = [shown.index(line.replace("`", "")) for line in told]
    assert places == sorted(places) and margin in " ".join(shown.split())
    assert tab.inner_text("#chosen-title") == f"Design {expected.design}"
    assert f"Design {expected.design}" in tab.inner_text("#verdict") or not results.first_limits
    if expected.standing == "missed":
        assert tab.locator("#nearest button").first.inner_text() == f"Design {expected.design}"
    else:
        assert tab.evaluate("isSatisficing(leading)")


def test_a_tiny_limit_has_its_margin(show):
    text = "Find\n x in 0..1\nSatisfy\n goal Risk: minimize 2e-7 + 1e-6 * x target 1e-7\n"
    tab = show(msn.loads(text + "Explore\n limit Risk <= 1e-6").run(jobs=1).results)
    assert cells(tab, "#answer")[0][-1] == "80%"


def test_a_new_question_appears_with_no_change_to_the_page(show, monkeypatch):
    question = Question(
        "trial",
        str,
        lines=lambda results, word: [f"Line {word}"],
        caveats=lambda results, word, designs: [
            Caveat(Weight.FRAGILE, "trial", f"Doubt {word} {d.id}", Command("show", word))
            for d in designs[:1]
        ],
        section=lambda results, word: [Heading(word), Table([word, "n"], [[word, "7"]], "lr")],
        of_design=lambda results, word, design: [Heading("Own"), Text(f"{word} {design.id}")],
    )
    results, known = msn.loads(FLAT).run(jobs=1).results, registry.questions()
    monkeypatch.setattr(registry, "questions", lambda: [*known, question])
    tab = show(results.having(trial="<i>"))
    assert tab.inner_text("#answer h2 + .caveat") == "Caveat: Doubt <i> A"
    assert tab.inner_text("#answer .command") == "msn show RUN <i>"
    assert "Line <i>" in tab.inner_text("#answer") and ["<i>", "7"] in cells(tab, "#findings")
    assert "<i> A" in tab.inner_text("#chosen") and "Doubt" not in tab.inner_text("#chosen")
    tab.click('[data-key="choose-B"]')
    assert "Doubt <i> B" in tab.inner_text("#chosen") and not tab.locator("i").count()


def test_it_works_in_a_notebooks_frame(show):
    run = msn.loads(FLAT).run(jobs=1)
    tab = show(run.results).context.new_page()
    tab.set_content(run._repr_html_())
    frame = tab.frame_locator("iframe")
    frame.locator("#findings button").last.click()
    assert frame.locator("#chosen-title").inner_text() == "Design C"


def test_numbers_are_written_as_python_writes_them(show, steel):
    chance = random.Random(0)
    values = [chance.uniform(-1, 1) * 10 ** chance.randint(-1, 9) for _ in range(300)]
    values += [round(value, 2) for value in values] + [0.99999, 0.9999991, 999.96123, 1234.5]
    shown = show(steel.results).evaluate("all => all.map(x => [readable(x), number(x)])", values)
    assert shown == [[readable(value), number(value)] for value in values]


def test_values_that_differ_read_differently(show):
    text = PARTS.replace("x in 2..4", "x in 2.00012345..2.00032345")
    tab = show(msn.loads(text).run(jobs=1).results)
    assert ["x", "2.000"] in cells(tab, "#variables")
    tab.click('[data-key="compare-3"]')
    assert ["x", "2.00012", "2.00032"] in cells(tab, "#variables")


def test_a_field_takes_numbers_as_the_page_prints_them(show, steel):
    tab = show(steel.results)
    type_limit(tab, "G2", "616,872.5")
    assert "G2 >= 616_872.5" in tab.inner_text("#explore")
    good = {"-1,250": -1250, "12,000,000": 12e6, "1_000": 1000, "1.5e-7": 1.5e-7}
    assert tab.evaluate("texts => texts.map(parsed)", [*good]) == [*good.values()]
    bad = ["0,500", "1,25", "1234,567", "1.000,5", "1,0000", ",100"]
    assert tab.evaluate("texts => texts.map(parsed).every(Number.isNaN)", bad)
    bars = [plot.text_content() for plot in tab.locator("#goal-plots .plot svg").all()]
    for goal, bar in zip(steel.results.model.goals, bars, strict=True):
        assert {"minimize": "← better", "maximize": "better →"}[goal.sense] in bar


def test_variables_fold_and_can_be_filtered(show):
    text = """
    Find
      x[i in 1..50] "Crates" in 0..i
    Satisfy
      goal G: maximize sum(x[i] for i in 1..50) target 2000
    """
    tab = show(msn.loads(text).run(jobs=1).results)
    assert "50 values" in tab.inner_text("#variables summary") and not cells(tab, "#variables")
    tab.click("#variables summary")
    tab.locator("#variables tbody tr").last.scroll_into_view_if_needed()
    box, heading = (tab.locator(f"#variables {x}").bounding_box() for x in (".rows", "thead"))
    assert heading["y"] == pytest.approx(box["y"], abs=2)
    tab.fill("#filter", "crates 37")
    assert cells(tab, "#variables") == [["x[37]", "37"]]
    tab.fill("#filter", "barrels")
    assert "Nothing matches" in tab.inner_text("#variables")


FAN = """
Given
  set Depots = {North, South}
  set Shops = 1..24
  network Chain: Depots -> Shops when used carrying ship
Find
  used[Depots, Shops] binary
  ship[Depots, s in Shops] in 0..100 + s
Satisfy
  constraint lane[d in Depots, s in Shops]: ship[d, s] <= 200 * used[d, s]
  goal G: maximize sum(ship[North, s] - 2 * used[North, s] for s in 1..23)
    + ship[South, 24] - sum(used[South, s] for s in Shops) - 200 * used[North, 24]
    - sum(ship[South, s] for s in 1..23) target 9000
"""
# Each flow's number, with the name of the shop that is nearest to it in height.
BESIDE = """() => {
  const y = (text) => Number(text.getAttribute("y"));
  const shops = [...document.querySelectorAll("[data-node] text")].slice(2);
  return Object.fromEntries([...document.querySelectorAll(".flows text")].map((flow) => [
    flow.textContent,
    shops.sort((a, b) => Math.abs(y(a) - y(flow)) - Math.abs(y(b) - y(flow)))[0].textContent,
  ]));
}"""


def test_a_flow_is_written_beside_its_own_node_and_a_node_can_be_singled_out(show):
    tab = show(msn.loads(FAN).run(jobs=1).results)
    assert tab.evaluate(BESIDE) == {str(100 + shop): str(shop) for shop in range(1, 25)}
    tab.hover('[data-node="1"]')
    assert tab.evaluate(BESIDE) == {"124": "24"} and tab.locator(".faded").count() == 24
    tab.mouse.move(0, 0)
    tab.set_viewport_size({"width": 160, "height": 768})  # no room for all the numbers
    playwright.expect(tab.locator(".flows text")).to_have_count(0)
    tab.hover('[data-node="0"]')
    assert tab.evaluate(BESIDE) == {str(100 + shop): str(shop) for shop in range(1, 24)}


def test_a_phone_shows_every_dot_and_every_number_of_the_table(show):
    tab = show(msn.loads(FLAT).run(jobs=1).results)
    tab.set_viewport_size({"width": 390, "height": 768})
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    for plot in ("#plane", "#parallel"):
        assert tab.eval_on_selector(plot, "box => box.scrollWidth <= box.clientWidth")
    boxes = [cell.bounding_box() for cell in tab.locator("#table tbody tr > *").all()]
    assert boxes and all(0 <= box["x"] <= 390 - box["width"] for box in boxes)
    label = "cell => getComputedStyle(cell, '::before').content"
    assert tab.eval_on_selector("#table tbody td:nth-child(3)", label) == '"X"'


@pytest.mark.parametrize("width", [390, 1366])
def test_a_network_fills_its_space_and_keeps_its_letters(show, steel, width):
    tab = show(steel.results)
    tab.set_viewport_size({"width": width, "height": 768})
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    card, picture = (tab.locator(x).bounding_box() for x in (".portrait", ".network"))
    assert 0.9 * card["width"] < picture["width"] <= card["width"]
    assert tab.locator("[data-node] text").first.bounding_box()["height"] >= 10


def test_the_page_allows_for_rounding_and_rounds_limits_outward(show):
    """Break-even is at x = 81,822.870008, which is tidied to a profit of -0.002."""
    text = """
    Find
      x in 0..2_000_000
    Satisfy
      goal Profit: maximize 255.4 * x - 20_897_561
      goal CO2: minimize 1.7 * x
    Minimize
      priority 1: CO2
      priority 2: Profit
    Explore
      limit Profit >= 0 critical
      limit CO2 <= 1000
    """
    tab = show(msn.loads(text).run(jobs=1).results)
    assert tab.inner_text("#count") == "Satisficing when relaxed: 1 design · 0 scenarios"
    for value in 10 / 7, -10 / 7, 0.1 + 0.2, 1.4285714, 123_456_789.25, 2e5 / 3:
        for relation in "<=", ">=":
            written = tab.evaluate("bound", {"relation": relation, "value": value})
            assert written == limit_wording.bound(Limit("G", relation, value))


def test_dci_is_against_the_limit_that_was_given(show):
    results = msn.loads(VARIED).run(jobs=1, search=False).results
    tab, design = show(results), results.leading.design
    assert "20\t16\t16\t>= 60\t-10" in tab.inner_text("#chosen")
    assert not tab.locator(".capability").count()
    chance = random.Random(0)
    for _ in range(12):
        cost, output = (
            Limit("Cost", "<=", chance.uniform(1, 3)),
            Limit("Output", ">=", chance.uniform(5, 40)),
        )
        tab.evaluate(PUT_LIMITS, [vars(cost), vars(output)])
        tab.evaluate(RELAX_FULLY)
        unmoved, index = (
            results.robustness[design.id].capability(x, design.design) for x in (cost, output)
        )
        expected = [number(index, 3), "safe" if unmoved > 0 else "missed"]
        assert tab.locator(".capability td").all_inner_texts() == expected


def test_a_reader_chooses_a_future_to_see_its_plan_and_network(show):
    tab = show(msn.loads(SITES).run(jobs=1).results)
    assert "Decided beforehand: open = 1 for North and South" in tab.inner_text(".futures")
    assert "Network Net in the plan" in tab.inner_text(".future")
    tab.select_option(".futures > label select", index=1)
    assert "Network Net in Fire[North]" in tab.inner_text(".future")
    assert tab.locator(".future .lost").count() == 1
    assert cells(tab, ".future-values") == [
        ["cost", "10", "6"],
        ["ship[North,Town]", "0", "4"],
        ["ship[South,Town]", "4", "0"],
    ]
    assert tab.locator("#variables h3").all_inner_texts() == [
        *("Decided beforehand", "Variables of Main in the plan", "Definitions in the plan"),
    ]


def test_the_page_says_where_it_leaves_futures_out(show, monkeypatch):
    monkeypatch.setattr(futures, "MOST_FUTURES", 1)
    tab = show(msn.loads(SHOP).run(jobs=1).results)
    options = tab.locator(".futures option").all_inner_texts()
    assert options == ["the plan", "Rush (A run on the shop, chance 10%)"]
    assert "only the first 1 of this design's 2 futures" in tab.inner_text(".futures .omission")
    assert "msn show RUN 1 --future Rush" in tab.inner_text(".futures .omission")


@pytest.mark.parametrize("placed", [False, True])
def test_decisions_are_shown_for_the_design_and_not_for_a_recovery(show, placed):
    more = 'Find\n  fee[Depots] "<b>$" in 7..7\n  by[Depots, Towns, {rail}] binary\n'
    rule = "Satisfy\n  constraint go[d in Depots, t in Towns]: by[d, t, rail] = 1\n"
    text = PLACED.replace("Find\n", more).replace("Satisfy\n", rule)
    tab = show(msn.loads(text if placed else text.replace("place ", "# ")).run(jobs=1).results)
    told = tab.locator(".network title").all_text_contents()
    assert sum("\nfee 7" in x for x in told) >= 2 and sum("\nrail" in x for x in told) >= 3
    assert ("fee 7" in tab.locator(".network text").all_text_contents()) != placed
    assert tab.locator("p.key").first.text_content() == "At sites: fee (<b>$)."
    tab.select_option(".lose select", "0")
    assert "fee" not in tab.locator(".network").text_content()
