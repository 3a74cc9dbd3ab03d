"""Maps, and the figures of losses."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path
from matplotlib.text import Text
from placed import PLACED, with_unsolved
from pytest import approx

import codemr_lang as msn
from codemr_lang.model.network import Node, Place
from codemr_lang.reporting.figures import drawings, network_layout
from codemr_lang.reporting.figures.atlas.figure import draw_map
from codemr_lang.reporting.figures.atlas.sheet import sheet_of
from codemr_lang.reporting.figures.network import Picture

pytestmark = pytest.mark.filterwarnings("error")

# The hub starts with 30 in stock and sells 10 a week, so it lasts three weeks without its supplier.
TIMED = """
Given
  set Sup = {S}
  set Hub = {H}
  set Shop = {K}
  set Weeks = 1..6
  a[Sup, Hub] = 1
  b[Hub, Shop] = 1
  network Net: Sup -> Hub when a carrying buy, Hub -> Shop when b carrying sell
Find
  buy[Sup, Hub, Weeks] in 0..20
  sell[Hub, Shop, Weeks] in 0..10
  stock[Weeks] >= 0
Satisfy
  constraint flow[t in Weeks]:
    stock[t] = (30 if t = 1 else stock[t - 1]) + buy[S, H, t] - sell[H, K, t]
  constraint meet[t in Weeks]: sell[H, K, t] = 10
  goal Cost: minimize sum(buy[S, H, t] + 0.1 * stock[t] for t in Weeks)
Explore
  stress Net waive meet over Weeks lasting 2
"""


def words(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def shown(results, stem):
    return drawings(results)[stem].args[0]


def is_land(sheet, spot):
    return sum(Path(outline).contains_point(spot) for outline in sheet.land) % 2 == 1


@pytest.mark.parametrize(
    ("land", "sea"),
    [
        ((2.35, 48.86), (-5, 45.5)),  # Paris, and the Bay of Biscay
        ((178, -17.8), (-175, -17)),  # Fiji, and across the date line
        ((-175, 67), (178, 60)),  # Chukotka, and the Bering Sea
        ((-64, -31), (-50, -40)),
        ((36.8, -1.3), (45, -3)),
        ((105, 30), (-150, 10)),
        ((0, -80), (0, -60)),
    ],
)
def test_land_and_sea_are_where_they_belong(land, sea):
    sheet = sheet_of((Place(*land), Place(*sea)), False)
    assert [is_land(sheet, spot) for spot in sheet.spots] == [True, False]
    corner = np.array([sheet.width, sheet.height])
    assert all((abs(2 * x - corner) < corner + 1).all() for x in [*sheet.land, *sheet.borders])


@pytest.mark.parametrize(
    ("west", "east", "km"),
    [
        ((-0.13, 51.51), (2.35, 48.86), 344),  # London and Paris
        ((-118.24, 34.05), (-74.01, 40.71), 3936),  # Los Angeles and New York
        ((179, 0), (-179, 0), 222.4),
        ((115.86, -31.95), (151.21, -33.87), 3290),  # Perth and Sydney
    ],
)
def test_the_scale_bar_measures_distances(west, east, km):
    sheet = sheet_of((Place(*west), Place(*east)), False)
    length = float(sheet.scale.removesuffix(" km").replace(",", ""))
    assert math.dist(*sheet.spots) / sheet.bar * length == approx(km, rel=0.01)
    assert sheet.spots[0, 0] < sheet.spots[1, 0]
    assert (sheet.spots[0, 1] < sheet.spots[1, 1]) == (west[1] > east[1])


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("place", [(2.35, 48.86), (0, 0), (180, 90)])
def test_a_single_point_is_in_the_middle(place, flat):
    sheet = sheet_of((Place(*place),) * 2, flat)
    assert tuple(sheet.spots[0]) == approx((sheet.width / 2, sheet.height / 2))
    assert 0 < sheet.bar < sheet.width and not (flat and sheet.land)


def test_names_keep_apart_and_the_rest_are_counted():
    nodes = tuple(Node("Towns", f"Town{n}") for n in range(300))
    places = tuple(Place(*x) for x in np.random.default_rng(1).normal(size=(300, 2)))
    flows = {(nodes[0], node): 1.0 for node in nodes[1:]}
    figure = draw_map(Picture("", "", "", nodes, list(flows), flows, "", places, True))
    names = [x for x in figure.findobj(Text) if re.fullmatch(r"Town\d+", x.get_text())]
    boxes = [name.get_window_extent() for name in names]
    assert len(boxes) > 50 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert f"No room for {300 - len(boxes)} names." in " ".join(words(figure))


def test_namesakes_at_one_place_share_a_label():
    found = words(msn.loads(PLACED).run(jobs=1).figures()["network-Net-1"])
    assert [found.count(name) for name in ("Paris", "Lyon", "Nice")] == [1, 1, 1]
    assert "throughput, up to 30" in " ".join(found) and "Natural Earth" in " ".join(found)


def test_a_large_network_leaves_out_what_is_idle(monkeypatch):
    monkeypatch.setattr(network_layout, "_MANY_PAIRS", 5)
    text = PLACED.replace("place ", "# ").replace("[4, 1, 2]", "[5, 5, 5]")
    found = words(msn.loads(text).run(jobs=1).figures()["network-Net-1"])
    assert "Left out: 1 unused site, 3 edges in use with no flow" in " ".join(found)
    assert (found.count("Paris"), found.count("Lyon")) == (2, 1)


def test_losses_are_ranked_by_their_harm_and_an_unsolved_one_is_not_known():
    results = msn.loads(PLACED.replace("Paris: 30", "Paris: 10")).run(jobs=1).results

    def rows(results):
        grid = shown(results, "stress-Net")
        columns = ([cell.text for cell in column] for [column] in grid.panels.values())
        return list(zip(grid.losses, *columns, strict=True))

    # The cost of 60 becomes 130 without Lyon, and 90 without Paris.
    assert rows(results) == [
        ("Depots[Lyon]", "25", "100", "0", "Cost +117%*"),
        ("Depots[Paris]", "75", "100", "0", "Cost +50%"),
    ]
    assert rows(with_unsolved(results))[1] == ("Depots[Paris]", "75", "?", "not known", "?")


def test_a_recovery_that_needs_a_new_depot_shows_the_share_as_built():
    text = PLACED.replace("Find", "Find\n  open[Depots] binary").replace(
        "  goal Cost: minimize",
        "  constraint shut[d in Depots, t in Towns]: ship[d, t] <= 30 * open[d]\n"
        "  goal Cost: minimize 500 * open[Paris] + 400 * open[Lyon] +",
    )
    grid = shown(msn.loads(text.replace("<= 100", "<= 9999")).run(jobs=1).results, "stress-Net")
    first = {title: column[0].text for title, [column] in grid.panels.items()}
    assert grid.losses[0] == "Depots[Lyon]" and first["Decisions changed"] == "open[Paris]"
    assert (first["After recovery"], first["As built"]) == ("100", "0")


@pytest.mark.parametrize(
    ("stock", "lasting", "supplier"),
    [(30, 2, ("3", False)), (30, 4, ("3", True)), (60, 9, ("all 6", False))],
)
def test_sites_that_cannot_last_stand_out(stock, lasting, supplier):
    text = TIMED.replace("30", str(stock)).replace("lasting 2", f"lasting {lasting}")
    run = msn.loads(text).run(jobs=1)
    sites = shown(run.results, "stress-Net-times").sites
    found = [(site.name, (site.texts[0], site.falls_short)) for site in sites]
    assert found == [("H", ("0", True)), ("S", supplier)]
    assert supplier[0] in words(run.figures()["stress-Net-times"])
