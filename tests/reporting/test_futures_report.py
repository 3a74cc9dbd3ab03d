"""The reports on a design's futures. All values are worked out by hand."""

import io
import json
from pathlib import Path

import openpyxl
import pytest
from futures_models import SHOP, SITES
from support import printed, told

import codemr_lang as msn
from codemr_lang.diagnostics import UsageError
from codemr_lang.questions.futures.spread import realised
from codemr_lang.reporting import one_design
from codemr_lang.reporting.figures.spreads import Spreads
from codemr_lang.reporting.report import for_terminal
from codemr_lang.reporting.workbook import workbook
from codemr_lang.storage.document import one_scenario

# With size 0, the cost in Sample[k] is k. A unit of size costs 5, and saves 1 at most.
SAMPLED = """
Given
  demand = 7
  future Sample[k in 1..100]: demand = k
Find
  size >= 0 beforehand
  buy >= 0
Satisfy
  constraint meet: size + buy >= demand
  cost = 5 * size + buy
  goal Cost: minimize expected(cost)
"""
# A demand of d leaves a size from d to d + 4.
CLASH = """
Given
  demand = 5
  future Low chance 0.2: demand = 2
  future High chance 0.2: demand = 9
Find
  size >= 0 beforehand
  spare in 0..4
Satisfy
  constraint meet: size = demand + spare
  goal Cost: minimize expected(size + spare)
"""


def run(text, **options):
    return msn.loads(text).run(jobs=1, **options)


def shown(done, **options):
    blocks = one_design.show(done.results, done.scenarios[0], lambda _: True, **options)
    return " ".join(printed(blocks).split())


def kinds(done):
    return [caveat.kind for caveat in done.answer.caveats]


@pytest.fixture(scope="module")
def shop():
    return run(SHOP)


@pytest.fixture(scope="module")
def sites():
    return run(SITES)


def test_the_answer_leads_with_the_decisions_and_tells_of_the_worst_future(shop):
    assert shop.answer.lines == [
        "The best design has Cost = 19. It decides beforehand: size = 10.",
        "`buy <= 0` holds with a chance of 90%. It fails in Rush.",
    ]
    assert [caveat.text for caveat in shop.answer.caveats] == [
        "A mean of 19 hides a far worse future: `cost` is 100 in Rush (chance 10%)."
    ]


def test_a_limit_on_a_mean_says_how_likely_it_is_passed():
    words = told(run(SHOP, limits=["Cost <= 20"]).results)
    assert "Cost <= 20 holds only on average. `cost` is past that with a chance of 10%" in words
    assert "only on average" not in told(run(SHOP, limits=["Cost <= 100"]).results)


def test_a_goal_on_the_worst_future_hides_none():
    done = run(SHOP.replace("minimize expected(cost)", "minimize highest(cost)"))
    assert done.scenarios[0].variables["size"] == 40 and kinds(done) == []


def test_the_worst_future_of_a_gain_is_its_lowest():
    done = run(SHOP.replace("minimize expected(cost)", "maximize expected(900 - cost)"))
    assert "is 881 on average, 890 at best, and 800 at worst, in Rush" in done.answer.lines[1]


def test_a_future_without_a_chance_is_never_the_worst():
    done = run(SHOP.replace("Find", "  future Never chance 0: demand = 1000\nFind"))
    assert "is 100 in Rush" in done.answer.caveats[0].text
    assert done.future("Never")["values"]["cost"] == 10 + 3 * 990


def test_a_model_that_is_blind_to_its_futures_says_so():
    assert "plan-only" in kinds(run(SHOP.replace("minimize expected(cost)", "minimize cost")))
    assert "foresight" in kinds(run(SHOP.replace(" beforehand", "")))


def test_show_starts_with_the_decisions_and_names_the_plan(shop):
    words = shown(shop)
    assert words.index("Decided beforehand size 10") < words.index("Goals")
    assert "cost 10 19 10 100" in words and "Rush A run on the shop 10% 100 fails" in words
    assert "Variables in the plan buy 0" in words and "mean 19" in words


def test_a_constraint_over_all_futures_is_reported(shop):
    assert "Constraint service, over all futures service 0.9 >= 0.9 active" in shown(
        shop, names=["service"]
    )
    assert "service" in one_scenario(shop.results, shop.scenarios[0])["binding"]


def test_the_futures_as_data(shop):
    found = [(x["name"], x["chance"], x["values"]) for x in shop.futures()]
    assert found == [
        ("the plan", pytest.approx(0.6), pytest.approx({"cost": 10, "mean": 19, "over": -9})),
        ("Slow", 0.3, pytest.approx({"cost": 10, "mean": 19, "over": -9})),
        ("Rush", 0.1, pytest.approx({"cost": 100, "mean": 19, "over": -9})),
    ]


def test_one_future_in_full(shop):
    rush = shop.future("Rush")
    assert rush["variables"] == {"size": 10, "buy": 30}
    assert rush["definitions"] == pytest.approx({"cost": 100, "mean": 19, "over": -9})
    assert rush["goals"] == pytest.approx({"Cost": 19}) and rush["binding"] == ["meet"]
    assert shop.future("Slow")["binding"] == []
    assert shop.future("plan")["variables"] == {"size": 10, "buy": 0}
    assert "Variables in Rush buy 30" in shown(shop, future="Rush")
    assert "Constraint meet in Slow meet 10 >= 4" in shown(shop, future="Slow", names=["meet"])


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("Fire[Nort]", "Did you mean `Fire[North]`?"),
        ("Fire", "Name one of them: Fire[North] or Fire[South]."),
        ("x", "It has Fire[North] and Fire[South]."),
    ],
)
def test_a_wrong_name_gets_a_hint(sites, name, hint):
    with pytest.raises(UsageError) as raised:
        sites.future(name)
    assert raised.value.diagnostics[0].hint == hint


def test_a_network_in_a_future(sites):
    words = shown(sites, future='Fire[ "North" ]')
    assert "This future stops flows on North -> Town." in words
    assert sites.future("Fire[North]")["variables"]["ship[South,Town]"] == 4
    [figure] = sites.networks_in("Fire[North]").values()
    texts = [artist.get_text() for artist in figure.artists if hasattr(artist, "get_text")]
    assert "Design 1, in Fire[North] (chance 20%)" in texts
    assert {"futures", "network-Net-1-worst-future"} <= sites.figures().keys()


def test_a_future_that_changes_a_network_keeps_its_map():
    further = """  road[p in Plants] = 1
  x[Plants] = [0, 1]
  y[Plants] = [0, 2]
  east[Towns] = [5]
  north[Towns] = [6]
  place Plants at x, y flat
  place Towns at east, north flat
  future Slide chance 0.1: road[North] = 0
Find"""
    done = run(SITES.replace("= open[p]\n", "= road[p] * open[p]\n", 1).replace("Find", further))
    [network] = realised(done.results.model, done.scenarios[0].design, 3).model.networks
    assert len(network.links) == 1 and network.places == ((0, 0), (1, 2), (5, 6))


def test_many_futures_get_their_tenths_and_a_histogram():
    done = run(SAMPLED)
    words = shown(done)
    assert "cost 7 50.5 1 10 50 90 100" in words and "92 more futures" in words
    assert "unlikely-plan" in kinds(done) and len(done.futures()) == 100
    [panel] = Spreads.of(done.results.model, done.results.leading.design).panels
    assert sum(bar.chance for bar in panel.bars) == pytest.approx(1)
    assert [bar.value for bar in panel.bars if bar.is_worst] == [pytest.approx(100 - 99 / 60)]


def test_the_workbook_has_a_row_for_each_future(shop):
    book = openpyxl.load_workbook(io.BytesIO(workbook(shop.results)))
    header, *rows = book["Futures"].values
    assert header == (
        "Design",
        "Future",
        "Description",
        "Chance",
        "cost",
        "buy <= 0",
        "mean",
        "over",
    )
    assert rows[2][:6] == (1, "Rush", "A run on the shop", 0.1, 100, "no")
    titles = [row[0] for row in book["Summary"].values]
    assert titles.index("Beforehand, design 1") < titles.index("In the plan, design 1")


def test_the_commands(cli):
    Path("m.msn").write_text(SHOP)
    assert "2, and the plan, which has a chance of 60%" in cli("check", "m.msn").stdout
    cli("run", "m.msn", "--no-figures")
    futures = json.loads(cli("show", "m-results", "--json").stdout)["futures"]
    assert [future["values"]["cost"] for future in futures] == [10, 10, 100]
    rush = json.loads(cli("show", "m-results", "1", "--future", "Rush", "--json").stdout)
    assert (rush["name"], rush["variables"]["buy"]) == ("Rush", 30)


def test_kept_decisions_are_tried_in_every_future(shop):
    dearer = msn.loads(SHOP, overrides={"price": 6}).keep("size", shop).run(jobs=1)
    assert dearer.scenarios[0].goals["Cost"] == pytest.approx(10 + 0.1 * 6 * 30)
    scarce = msn.loads(SHOP.replace("0..1000", "0..20"))
    stuck = scarce.keep("size", shop).run(jobs=1)
    assert stuck.answer.lines[0].endswith("The future Rush has no plan.")
    assert "size is kept at 10" in printed(for_terminal(stuck.results, None, None))


def conflict(text):
    done = run(text)
    found = done.results.conflict
    return done.answer.lines[0], {(part.name, part.line) for part in found.parts}, found


def test_a_future_without_a_plan_is_named():
    headline, parts, found = conflict(SITES.replace("lose p", "lose North, lose South"))
    [future] = found.futures
    assert headline.endswith(f"The future {future} has no plan.")
    assert parts == {
        (f"meet in {future}", 13),
        (f"the loss of (North, Town) in {future}", 8),
        (f"the loss of (South, Town) in {future}", 8),
    }
    assert [repair.name for repair in found.repairs] == [f"meet in {future}"]


def test_two_futures_clash_through_a_decision():
    headline, parts, _ = conflict(CLASH)
    assert headline.endswith(
        "No choice of size, which is made beforehand, suits both Low and High."
    )
    assert parts == {
        *(("meet in Low", 10), ("meet in High", 10)),
        *(("spare in Low <= 4", 8), ("spare in High >= 0", 8)),
    }


def test_a_bound_that_a_future_gives_to_a_decision_is_named():
    text = CLASH.replace("size >= 0", "size in 0..(4 * demand)").replace("0..4\n", "0..40\n")
    headline, parts, _ = conflict(text)
    assert parts == {("meet in High", 10), ("size <= 8 in Low", 7), ("spare in High >= 0", 8)}
    assert headline.endswith("suits both High and Low.")


def test_the_futures_that_clash_are_found_among_many():
    many = "future High[k in 1..30] chance 0.01: demand = max(5, 7 - 2 * abs(k - 27))"
    _, _, found = conflict(CLASH.replace("future High chance 0.2: demand = 9", many))
    assert found.futures == ["Low", "High[27]"] and not found.alone


def test_a_chance_that_cannot_be_reached_is_blamed():
    text = SHOP.replace("size in 0..50", "size in 0..20")
    headline, _, found = conflict(text.replace(">= 0.9", ">= 0.95"))
    assert headline.endswith("What is possible in Rush is not enough for service.")
    assert [repair.change for repair in found.repairs] == [pytest.approx(-0.05, abs=1e-5)]
