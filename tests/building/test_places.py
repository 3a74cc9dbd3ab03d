"""The `place` statement."""

import pytest
from placed import PLACED
from support import errors

import codemr_lang as msn
from codemr_lang.diagnostics import Source
from codemr_lang.syntax.formatter import formatted

LINE = "place Towns at lat, lon"
PAIRS = PLACED.replace("Depots -> Towns", "Lanes").replace(
    "Given", "Given\n  set Lanes = {(Paris, Nice), (Lyon, Nice)}"
)


def places(text, **overrides):
    [network] = msn.loads(text, overrides).model.networks
    return dict(zip(map(network.node_name, network.nodes), network.places, strict=True))


def test_each_node_has_its_place_also_over_pairs():
    assert not msn.loads(PLACED).warnings
    assert places(PLACED)["Depots[Lyon]"] == places(PLACED)["Towns[Lyon]"] == (4.84, 45.76)
    assert places(PLACED.replace("lat, lon", "lat, lon flat"))["Nice"] == (43.7, 7.27)
    assert places(PAIRS) == {"Paris": (2.35, 48.86), "Nice": (7.27, 43.7), "Lyon": (4.84, 45.76)}


def test_a_place_can_be_set_and_is_saved(tmp_path):
    study = msn.loads(PLACED, {"lat[Nice]": 40})
    assert not study.warnings
    study.run(jobs=1, out=tmp_path, figures=False)
    assert msn.open_run(tmp_path).results.model.networks[0].places[-1] == (7.27, 40)


@pytest.mark.parametrize(
    ("old", "new", "at", "words"),
    [
        ("43.70", "143.7", "lat", "lat[Nice] is 143.7, but a latitude"),
        ("7.27", "727", "lon", "lon[Nice] is 727, but a longitude"),
        ("43.70", '"43N"', "lat", "lat[Nice] is text"),
        (LINE, "place Towns at lon, lat", "lon, lat", "are swapped"),
        (LINE, "place Towns at lat, lat", "lat", "given twice"),
        (LINE, "place Towns at lat, rate", "rate", "a table with one index"),
        (LINE, "place Towns at lat, ship", "ship", "is a variable"),
        (LINE, "place Town at lat, lon", "Town", "not declared"),
        (LINE, "place Towns at lat", "", "ends too early"),
        (LINE, "x[Depots] = 1\n place Towns at lat, x", "x", "over Depots, and has no entry for"),
        (LINE, "x[t in Towns if t != Nice] = 1\n place Towns at x, lon", "x", "no entry for Nice"),
        (LINE, "x[t in Towns] = ship[Lyon, t]\n place Towns at x, lon", "x", "on a variable"),
        (LINE, "set P = {(a, b)}\n place P at lat, lon", "P", "has no places"),
        (LINE, f"{LINE}\n {LINE}", LINE, "placed twice"),
        (LINE, f"{LINE} flat", f"{LINE} flat", "some nodes in degrees"),
        ("Explore", f"Explore\n {LINE}", LINE, "belongs under Given"),
    ],
)
def test_a_fault_is_located(old, new, at, words):
    found = errors(PLACED.replace(old, new))
    assert any(words in fault.message and fault.span.text == at for fault in found), found


def test_one_node_cannot_have_two_places():
    [fault] = errors(PAIRS.replace(LINE, "place Towns at need, lon"))
    assert "`Paris` is one node of Net, but has two places" in fault.message


def test_places_that_are_not_drawn_are_warned_of():
    study = msn.loads(PLACED.replace(LINE, "set Spare = {Nice}\n place Spare at lat, lon"))
    assert [warning.message for warning in study.warnings] == [
        "No network has nodes from `Spare`, so these places are never drawn.",
        "`Net` is not drawn as a map, as there is no place for Towns.",
    ]
    assert not study.model.networks[0].places


def test_its_words_are_still_names():
    text = PLACED.replace("Towns", "place").replace("lat", "at").replace("lon", "flat")
    assert places(text)["Nice"] == (7.27, 43.7)


def test_it_is_formatted_and_explained(cli, tmp_path):
    text = formatted(Source("m", "Given\nPLACE  A AT x ,y  Flat"))
    assert text == "Given\n  place A at x, y flat\n"
    (path := tmp_path / "m.msn").write_text(PLACED)
    assert "Each member of Towns lies at the latitude lat" in cli("explain", str(path)).stdout
