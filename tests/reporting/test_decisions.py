"""What the picture of a design says of its sites and lanes. Every value here is set by hand."""

import math
from itertools import combinations

import pytest
from matplotlib.text import Text

import codemr_lang as msn
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.reporting.figures.atlas.figure import draw_map
from codemr_lang.reporting.figures.decisions import Decisions, SharedVariables
from codemr_lang.reporting.figures.network import Picture, draw_network
from codemr_lang.resources import EXAMPLES

NUMBERED = """
Given
  set Plants = 1..2
  set Shops = 1..2
  set Weeks = 1..2
  set Modes = {rail, road}
  set Big = {p for p in Plants if p > 1}
  set Late = {t for t in Weeks if t > count(Plants) - 1}
  set Back = {(k, j) for k in Shops, j in Plants}
  network Net: Plants -> Shops when lane carrying ship
Find
  lane[Plants, Shops] binary
  ship[Plants, Shops] in 0..99
"""
PAIRS = """
Given
  set Sites = {SITES}
  set Weeks = 1..3
  set Arcs = {ARCS}
  network Net: Arcs when lane carrying ship
Find
  lane[Arcs] binary
  ship[Arcs] in 0..99
  toll[Arcs] in 0..99
  make[Sites] in 0..99
  staff[Weeks] in 0..99
"""


def picture(text, values):
    model = msn.loads(text).model
    assert values.keys() <= {variable.label for variable in model.variables}
    design = Evaluation(model, [values.get(variable.label, 0.0) for variable in model.variables])
    [network] = model.networks
    return Picture.of(network, design, SharedVariables(model, network), [1])


def decided(text, values):
    found = picture(text, values).decisions
    sites = {f"{node.set}{node.member}": lines for node, lines in found.sites.items()}
    return sites, {(a.member, b.member): lines for (a, b), lines in found.lanes.items()}


def words(figure):
    texts = figure.findobj(Text)
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    return [text.get_text() for text in texts]


def test_steel_has_its_modes_production_and_prices():
    values = {"buys[S2,M1]": 1, "serves[M1,C2]": 1, "open[M1]": 1, "make[M1]": 855}
    values |= {"sends_by[S2,M1,road]": 1, "ships_by[M1,C2,rail]": 1}
    values |= {"price[S2]": 315, "estimate[S2]": 300}
    assert decided((EXAMPLES / "steel.msn").read_text("utf-8"), values) == (
        {"PlantsM1": ["make 855", "open"], "SuppliersS2": ["estimate 300", "price 315"]},
        {("S2", "M1"): ["road"], ("M1", "C2"): ["rail"]},
    )


@pytest.mark.parametrize(
    ("head", "entry", "sites", "lanes"),
    [
        ("Plants", "2", {"Plants2": ["x 7"]}, {}),
        ("Shops", "1", {"Shops1": ["x 7"]}, {}),
        ("Weeks", "1", {}, {}),
        ("Big", "2", {"Plants2": ["x 7"]}, {}),
        ("Late", "2", {}, {}),
        ("Weeks, Plants", "1,2", {"Plants2": ["x[1] 7"]}, {}),
        ("Shops, Plants", "1,2", {}, {(2, 1): ["x 7"]}),
        ("Back", "1,2", {}, {(2, 1): ["x 7"]}),
        ("Shops, Modes, Plants", "1,road,2", {}, {(2, 1): ["x[road] 7"]}),
        ("Plants, Shops", "1,2", {}, {(2, 1): ["x 0"]}),  # the lane from 1 to 2 is not in use
        ("Plants", "1", {"Plants1": ["x 7"], "Plants2": ["x 0"]}, {}),
    ],
)
def test_a_subscript_is_known_by_its_set_and_not_by_its_members(head, entry, sites, lanes):
    values = {"lane[2,1]": 1, f"x[{entry}]": 7}
    assert decided(f"{NUMBERED}  x[{head}] in 0..9", values) == (sites, lanes)


@pytest.mark.parametrize(
    ("sites", "arcs", "a", "b"),
    [
        ("A, B, C", "(A, B), (B, C)", "A", "B"),
        ("1, 2, 3", "(i, j) for i in Sites, j in Sites if i < j", 1, 2),
    ],
)
def test_a_network_over_pairs(sites, arcs, a, b):
    values = {f"lane[{a},{b}]": 1, f"toll[{a},{b}]": 4, f"make[{a}]": 5, "staff[1]": 6}
    assert decided(PAIRS.replace("SITES", sites).replace("ARCS", arcs), values) == (
        {str(a): ["make 5"], str(b): ["make 0"]},
        {(a, b): ["toll 4"]},
    )


def test_choices_are_joined_and_named_where_they_could_be_confused():
    text = f"{NUMBERED}  by[Plants, Shops, Modes] binary\n"
    values = {"lane[1,2]": 1, "by[1,2,rail]": 1, "by[1,2,road]": 1, "by[2,2,road]": 1}
    assert decided(text, values) == ({}, {(1, 2): ["rail + road"]})
    text += "  runs[Plants, Shops, Weeks] binary"
    assert decided(text, values | {"runs[1,2,2]": 1})[1] == {(1, 2): ["by: rail + road", "runs: 2"]}


def test_nothing_is_summed_and_what_is_left_out_is_named():
    text = f"{NUMBERED}  price[Plants, Modes, Weeks] in 0..9\n  swap[Plants, Plants] in 0..9"
    values = {"price[1,rail,1]": 2, "price[1,rail,2]": 3, "price[1,road,1]": 4}
    assert decided(text, values)[0] == {
        "Plants1": ["price[rail,1] 2", "price[rail,2] 3", "price[road,1] 4"]
    }
    found = picture(text, values | {"price[1,road,2]": 5}).decisions
    assert not found.sites and found.left_out == (
        "Not shown, with too many entries for a site or a lane: price. "
        "Not shown, as they belong to no one site or lane: swap."
    )


def test_a_flow_is_split_by_its_further_subscript_if_that_is_short():
    text = NUMBERED.replace("ship[Plants, Shops]", "ship[Plants, Shops, Weeks]")
    text = text.replace("Weeks = 1..2", "Weeks = 1..4")
    values = {"lane[1,2]": 1, "ship[1,2,1]": 5, "ship[1,2,3]": 6}
    assert decided(text, values)[1] == {(1, 2): ["ship[1] 5", "ship[3] 6"]}
    found = picture(text, values | {"ship[1,2,2]": 1, "ship[1,2,4]": 1})
    assert [*found.flows.values()] == [13] and found.decisions == Decisions()


def fan(count, placed):
    """Return the figure of a plant that serves this many shops, each by rail."""
    turns = [2 * math.pi * n / count for n in range(count)]
    places = f"""
  x[Shops] = {[round(math.cos(turn), 3) for turn in turns]}
  y[Shops] = {[round(math.sin(turn), 3) for turn in turns]}
  u[Plants] = 0
  v[Plants] = 0
  place Shops at x, y flat
  place Plants at u, v flat"""
    text = NUMBERED.replace("Shops = 1..2", f"Shops = 1..{count}" + places * placed)
    text += '  by[Plants, Shops, Modes] "Mode" binary\n  fee[Shops] "$ a $_" in 0..999'
    values = {}
    for k in range(1, count + 1):
        values |= {f"lane[1,{k}]": 1, f"ship[1,{k}]": 50, f"by[1,{k},rail]": 1, f"fee[{k}]": k}
    return (draw_map if placed else draw_network)(picture(text, values))


@pytest.mark.parametrize("placed", [False, True])
def test_a_small_figure_has_all_decisions_and_their_key(placed):
    found = words(fan(3, placed))
    assert found.count("rail") == 3 and {"fee 1", "fee 2", "fee 3"} <= set(found)
    assert "At sites: fee ($ a $_)." in found
    assert "On lanes: by[Modes] (Mode; named where it is 1)." in found


@pytest.mark.parametrize("placed", [False, True])
def test_a_large_figure_drops_them_and_says_so(placed):
    found = words(fan(120, placed))
    assert "rail" not in found and not any("fee" in text for text in found)
    assert "No room for the decisions of sites and lanes" in " ".join(found)
