"""The figures, from records made by hand."""

import math
import pickle
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, groupby, product
from typing import Any
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text

from codemr_lang.diagnostics import Source, Span
from codemr_lang.model.declaration import Declaration, Group
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Flow, Goal, Limit, Model, Priority, Relaxation
from codemr_lang.model.network import Link, Network, Node
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.reporting.figures import MOST_NETWORKS, drawings, render
from codemr_lang.reporting.figures.colours import BLUE, FAINT, ORANGE, RED
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.map_wording import NO_EFFECT, map_lines
from codemr_lang.results.isom import train_map
from codemr_lang.results.request import Request
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import satisfice
from codemr_lang.solving.scenario import Design, Scenario, Stop

pytestmark = pytest.mark.filterwarnings("error")

MAIN = Group("Main", "", 1)
NOWHERE = Span(Source("", ""), 0, 0)
AWKWARD = ["$a_{", "Profit, $ and $", "</script>", "利益", "a\x00b"]


def declared(name: str, description: str = "") -> Declaration:
    return Declaration(name, "goal", description, MAIN, NOWHERE, NOWHERE)


def results_of(
    goals: dict[str, Sequence[float]],
    limits: Sequence[Limit] = (),
    relax: Sequence[Relaxation] = (),
    description: str = "",
    size: tuple[int, int] | None = None,
    **parts: Any,
) -> Results:
    """A scenario for each row of goal values; NaN stands for one without a design."""
    scenarios = []
    for at, row in enumerate(zip(*goals.values(), strict=True), start=1):
        design = None if math.isnan(row[0]) else Design({}, dict(zip(goals, row, strict=True)))
        scenarios.append(Scenario(at, "optimal", {next(iter(goals)): at / 100}, [], design))
    records = tuple(
        Goal(name, declared(name, description), MAIN, "maximize", Sum(), 1, 1, Sum())
        for name in goals
    )
    model = replace(Model("", {1: ""}, (MAIN,), [], [], [], records, ()), **parts)
    satisficing = satisfice(scenarios, limits, relax) if limits else None
    return Results(model, Request(), "", {}, scenarios, train_map(scenarios, size), satisficing)


def network_of(edges: dict[str, float | str | None], name: str = "Net") -> Network:
    """`"a1 b2": 5` carries 5 from member a1 of set A to b2 of B. "off" is not in use.
    A member in capitals is in no set."""
    links = []
    for ends, flow in edges.items():
        tail, head = (Node(member[0].upper() * member.islower(), member) for member in ends.split())
        flows = None if flow is None or isinstance(flow, str) else (Sum(None, flow),)
        links.append(Link(tail, head, Sum(None, float(flow != "off")), flows))
    nodes = dict.fromkeys(node for link in links for node in link[:2])
    return Network(declared(name), tuple(nodes), tuple(links), Sum(), uses_ri=True)


def network_figure(edges: dict[str, float | str | None]) -> Figure:
    return drawings(results_of({"G": [1]}, networks=(network_of(edges),)))["network-Net-1"]()


def texts(figure: Figure) -> list[str]:
    root = ElementTree.fromstring(render(figure, "svg"))
    return [element.text or "" for element in root.findall(".//{*}text")]


def outlines(figure: Figure, colour: str) -> list[Any]:
    """The corners of each shape with this edge colour."""
    found: list[Any] = []
    for artist in figure.findobj(PolyCollection):
        edges: Any = artist.get_edgecolor()
        for at, path in enumerate(artist.get_paths() if len(edges) else ()):
            if to_hex(edges[at % len(edges)]) == to_hex(colour):
                found.append(np.asarray(path.vertices)[:-1])
    return found


def routes(figure: Figure, colour: str) -> list[Any]:
    """The lines of this colour, without the legend's."""
    lines: list[Any] = figure.findobj(LineCollection)
    found = [s for a in lines if to_hex(a.get_color()[0]) == colour for s in a.get_segments()]
    return found[:-1]


def test_which_figures_a_run_has() -> None:
    goals: dict[str, Sequence[float]] = {"G": [1, 2, 3, 4]}
    assert list(drawings(results_of({"G": [1, 2, 3]}))) == []
    assert list(drawings(results_of(goals, [Limit("G", ">=", 3)]))) == [
        "isom-goals",
        "isom-weights",
    ]
    relaxed = results_of(goals, [Limit("G", ">=", 9)], networks=(network_of({"a1 b1": 1}),))
    figures = drawings(relaxed)
    assert list(figures) == ["isom-goals", "isom-goals-relaxed", "isom-weights", "network-Net-4"]
    assert {"limit ≥ 9", "iSOM of 4 scenarios; none satisficing"} <= {
        *texts(figures["isom-goals"]())
    }
    assert "relaxed to ≥ 4" in texts(figures["isom-goals-relaxed"]())


def with_search(results: Results, **goals: float) -> Results:
    assert results.satisficing
    limits = results.satisficing.initial
    design = Scenario("A", "optimal", {}, [], Design({}, goals))
    found = WithinLimits("found", limits, limits, (), [design], {}, [], [], [])
    return results.having(within_limits=found)


def test_a_searched_design_has_a_network_and_a_mark_on_the_map() -> None:
    networks = (network_of({"a1 b1": 1}),)
    results = results_of({"G": [1, 2, 3, 4]}, [Limit("G", ">=", 9)], networks=networks)
    figures = drawings(with_search(results, G=10))
    assert [stem for stem in figures if "network" in stem] == ["network-Net-A", "network-Net-4"]
    assert "Design A, found by the search" in texts(figures["network-Net-A"]())
    figure = figures["isom-goals"]()
    assert {
        "iSOM of 4 scenarios; none satisficing",
        "A*",
        "Searched design, placed by its goals alone",
        "Searched and within these limits: A.",
    } <= set(texts(figure))
    for text in figure.findobj(Text):
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_a_search_is_drawn_where_no_scenario_has_a_design() -> None:
    networks = (network_of({"a1 b1": 1}),)
    results = results_of({"G": [math.nan] * 4}, [Limit("G", ">=", 9)], networks=networks)
    assert list(drawings(with_search(results, G=10))) == ["network-Net-A"]


def test_networks_are_capped() -> None:
    results = results_of({"G": range(40)}, networks=(network_of({"a1 b1": 1}),))
    assert sum(stem.startswith("network") for stem in drawings(results)) == MOST_NETWORKS


def test_few_networks_are_drawn_once_a_budget_has_run_out() -> None:
    results = results_of({"G": list(range(9))}, networks=(network_of({"a b": 1}),))
    late = [replace(s, status="feasible", stop=Stop.OUT_OF_BUDGET) for s in results.scenarios]
    drawn = drawings(replace(results, scenarios=late))
    assert sum(stem.startswith("network") for stem in drawn) == 4


def test_stems_are_safe_and_distinct() -> None:
    names = ["net", "Net", "net_2", "σ", "τ", "Zürich", "../x:y", "n" * 300, "n" * 301]
    networks = tuple(network_of({"a1 b1": 1}, name) for name in names)
    stems = list(drawings(results_of({"G": [1]}, networks=networks)))
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9_-]{1,60}", stem) for stem in stems)
    assert "network-Zurich-1" in stems


def test_outlines_follow_the_scenarios_own_values() -> None:
    limits = [Limit("A", ">=", 2), Limit("B", ">=", 3)]
    results = results_of({"A": [1, 2, 3, 4], "B": [4, 3, 2, 1]}, limits)
    assert results.map and len(set(results.map.cell_of.values())) == 4
    figure = drawings(results)["isom-goals"]()
    # Scenario 2 is common, in both plots; 3 and 4 meet only A, 1 only B. The legend has one each.
    assert len(outlines(figure, "black")) == 2 + 1
    assert len(outlines(figure, RED)) == 3 + 1


@pytest.mark.parametrize(("rows", "columns"), [(11, 7), (4, 4)])
def test_drawn_cells_touch_where_trained_cells_are_neighbours(rows: int, columns: int) -> None:
    results = results_of({"G": range(30)}, size=(rows, columns))
    assert results.map
    hexagons = outlines(drawings(results)["isom-goals"](), "white")
    assert len(hexagons) == rows * columns
    for a, b in combinations(range(rows * columns), 2):
        shared = (np.abs(hexagons[a][:, None] - hexagons[b]).max(axis=2) < 1e-6).sum()
        apart = math.dist(results.map.positions[a], results.map.positions[b])
        assert shared == (2 if math.isclose(apart, 1) else 0)


@pytest.mark.parametrize(("goals", "size"), [(1, (1, 1)), (2, (1, 9)), (4, (9, 1)), (20, None)])
def test_map_text_stays_on_the_page(goals: int, size: tuple[int, int] | None) -> None:
    names = [f"{'Long' * 30}{at}" for at in range(goals)]
    values: dict[str, Sequence[float]] = {name: [math.nan, 1, 2, 3, 4e12] for name in names}
    results = results_of(values, [Limit(names[0], "<=", 2)], description="word " * 50, size=size)
    figure = drawings(results)["isom-goals"]()
    for text in figure.findobj(Text):
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_empty_cells_shrink_and_the_key_says_why() -> None:
    results = results_of({"G": [1, 2, 3, 4]}, size=(1, 9))
    assert results.map
    results = replace(results, map=replace(results.map, cell_of=dict.fromkeys([1, 2, 3, 4], 0)))
    figure = drawings(results)["isom-goals"]()
    painted = figure.findobj(PolyCollection)[1].get_paths()
    held, beside, *far = (path.get_extents().width for path in painted)
    assert held > beside > 2 * max(far)
    assert {"No scenario, but one next door", "Far from any scenario: a guess"} <= {*texts(figure)}


def test_the_report_warns_where_the_weights_predict_a_goal_poorly() -> None:
    goals: dict[str, Sequence[float]] = {"G": range(20), "Zigzag": [0, 1] * 10}
    results = results_of(goals, priorities=(Priority(1, (0,), ((1.0,),)),))
    lines = [line.text for line in map_lines(results)]
    assert any(line.startswith("The weights predict G and Zigzag poorly") for line in lines)
    assert NO_EFFECT in lines  # a weight that is alone in its priority decides nothing


def test_a_constant_goal_has_one_colour_and_says_so() -> None:
    figure = drawings(results_of({"G": [0, 0, 0, 0]}))["isom-goals"]()
    assert {"always 0", "R² 1.00"} <= set(texts(figure))
    assert len(np.unique(figure.findobj(PolyCollection)[1].get_facecolor(), axis=0)) == 1


def test_a_weight_that_the_map_does_not_show_has_no_fit() -> None:
    figure = drawings(results_of({"G": [1, 2, 3, 4]}, size=(1, 1)))["isom-weights"]()
    assert {"Weight of G", "R² 0.00", "0.01", "0.04"} <= set(texts(figure))


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text(text: str) -> None:
    other = Group("Other", text, 2)
    results = results_of({"G": [1, 2, 3, 4]}, description=text, groups=(MAIN, other), title=text)
    for draw in drawings(results).values():
        figure = draw()
        assert any(text.replace("\x00", " ") in line for line in texts(figure))
        assert render(figure, "png").startswith(b"\x89PNG")


def test_files_are_the_same_after_pickling_and_under_other_settings() -> None:
    networks, groups = (network_of({"a1 b1": 1}),), (MAIN, Group("Other", "", 2))
    results = results_of(
        {"G": [1, 2, 3, 4]}, [Limit("G", ">=", 4)], networks=networks, groups=groups
    )
    before = matplotlib.rcParams.copy()
    for draw in drawings(results).values():
        files = render(draw(), "png"), render(draw(), "svg")
        with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
            figure = pickle.loads(pickle.dumps(draw))()
            assert (render(figure, "png"), render(figure, "svg")) == files
    assert matplotlib.rcParams.copy() == before


def test_network_tells_its_edges_apart() -> None:
    figure = network_figure({"a1 b1": 1250, "a1 b2": 0, "a2 b1": "off", "a2 b2": 7.5})
    assert {"Scenario 1", "RI = 0.500, 3 edges in use", "1,250", "7.5"} <= set(texts(figure))
    assert [len(routes(figure, colour)) for colour in (BLUE, ORANGE, FAINT)] == [2, 1, 1]


def test_network_says_when_it_is_not_planar() -> None:
    figure = network_figure({f"a{i} b{j}": None for i, j in product(range(3), repeat=2)})
    assert "RI = 0.750, 9 edges in use; not planar, though RI assumes so" in texts(figure)


@pytest.mark.parametrize(
    "edges",
    [
        ["a1 b1", "b1 c1", "a1 c1", "c1 a1"],
        ["a1 b1", "a1 b2", "a1 b3", "b1 b3", "b3 b1", "b2 a1"],
        [f"a{i} a{j}" for i, j in product(range(8), repeat=2) if i != j],
        ["A B", "B C", "A C", "C B", "C D", "D A"],
        ["P A", "P B", "P C", "A C", "C B", "B A", "A x1", "P x1"],
        [f"A{i} A{j}" for i, j in product(range(5), repeat=2) if i != j],
    ],
)
def test_edges_go_round_nodes(edges: list[str]) -> None:
    figure = network_figure(dict.fromkeys(edges))
    lines = routes(figure, BLUE)
    assert len(lines) == len(edges)
    for corners, line in product(outlines(figure, BLUE), lines):
        inside = corners + 0.02 * (corners.mean(axis=0) - corners)
        assert not Path(line).intersects_path(Path([*inside, inside[0]]), filled=False)


@pytest.mark.parametrize(
    ("edges", "columns"),
    [
        ("H C, P H, P C, Q H", "P Q, H, C"),
        ("P A, P B, A B, B A, B C", "P, A B, C"),
        ("P A, A B, B C, C A", "P, A, B, C"),
        ("A B, B A, B C, C B, A D, D A", "A, B D, C"),
        ("Q X, P Y, P Z, Q W", "Q P, X W Y Z"),
    ],
)
def test_nodes_without_a_set_stand_in_tiers(edges: str, columns: str) -> None:
    figure = network_figure(dict.fromkeys(edges.split(", ")))
    places = sorted((*t.get_position(), t.get_text()) for t in figure.findobj(Text))
    found = groupby((place for place in places if len(place[2]) == 1), key=lambda place: place[0])
    assert ", ".join(" ".join(name for *_, name in column) for _, column in found) == columns


@pytest.mark.parametrize(("form", "count"), [("A B{}", 1999), ("a1 b{}", 1999), ("A{} A{}", 99)])
def test_a_network_that_is_too_large_says_so(form: str, count: int) -> None:
    figure = network_figure({form.format(n, n + 1): 1 for n in range(count)})
    size = f"{count + 1:,} nodes and {count:,} possible edges"
    assert f"With {size}, this network is too large to draw." in texts(figure)


def test_information_flow_points_from_source_to_reader() -> None:
    peer, middle, last = Group("Peer", "", 1), Group("Middle", "", 2), Group("Last", "", 5)
    flows = (
        Flow(MAIN, peer, "x", "variable"),
        Flow(MAIN, peer, "cost", "data"),
        Flow(last, MAIN, "price", "shared variable"),
    )
    results = results_of({"G": [1]}, groups=(MAIN, peer, middle, last), flows=flows)
    figure = drawings(results)["information-flow"]()
    assert {"x, cost", "price", "Level 1", "Level 2", "Level 5", "G"} <= set(texts(figure))
    main, *_, lowest = outlines(figure, BLUE)
    (shared,) = routes(figure, ORANGE)
    assert shared[0, 1] == pytest.approx(lowest[:, 1].min())
    assert shared[-1, 1] == pytest.approx(main[:, 1].max(), abs=7)


def test_long_text_is_wrapped_or_cut_in_the_middle() -> None:
    assert wrapped("one two three", width_of("one two", 8), 8, 3) == ["one two", "three"]
    assert re.fullmatch(r"Warehouse.*….* 17", shortened("Warehouse " * 9 + "17", 90, 8))
