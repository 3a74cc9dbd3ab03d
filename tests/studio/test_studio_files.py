"""Models, drafts and data files in the studio's folder. No text is ever lost."""

import base64

import pytest

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.studio import files, tables
from codemr_lang.studio.folder import Folder
from codemr_lang.studio.studio import Studio


def save(studio, name, text, **more):
    return studio.ask("save", **{"name": name, "from": name, "text": text} | more)


def contents(studio):
    return {path.name: path.read_text() for path in studio.folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("keep", "file", "copy"), [("mine", "mine", "theirs"), ("disk", "theirs", "mine")]
)
def test_a_file_that_changed_on_disk_is_not_overwritten(studio, keep, file, copy):
    version = save(studio, "a", "first")["version"]
    version = save(studio, "a", "second", version=version)["version"]
    (studio.folder / "a.msn").write_text("theirs")
    assert save(studio, "a", "mine", version=version) == {"conflict": True}
    assert contents(studio) == {"a.msn": "theirs"}
    assert save(studio, "a", "mine", version=version, keep=keep)["copy"] == "a-2.msn"
    assert contents(studio) == {"a.msn": file, "a-2.msn": copy}


def test_save_as_hides_no_other_text(studio):
    version = save(studio, "b", "same")["version"]
    assert save(studio, "b", "other", version=version, **{"from": "a"}) == {"conflict": True}
    studio.ask("keep-draft", name="c", text="unsaved")
    assert "unsaved text of its own" in studio.refusal("save", name="c", text="", **{"from": "a"})
    assert studio.ask("new", name="b", text="new")["name"] == "b-2.msn"
    assert studio.ask("new", name="c", text="new")["name"] == "c-2.msn"
    assert studio.ask("new", name="b", text="same") == {"name": "b.msn"}


def test_a_draft_outlasts_its_studio(studio):
    version = save(studio, "z", "saved")["version"]
    save(studio, "a", "")
    studio.ask("keep-draft", name="z.msn", text="typed", version=version)
    later = Studio(studio.folder)
    assert files.listing(later, {})["first"] == "z.msn"
    opened = files.open_model(later, {"name": "z.msn"})
    assert (opened["text"], opened["saved"], opened["notice"]) == ("typed", "saved", "")
    (studio.folder / "z.msn").write_text("theirs")
    opened = studio.ask("open", name="z.msn")
    assert (opened["text"], opened["version"]) == ("typed", version)
    assert "changed on disk" in opened["notice"]
    (studio.folder / ".msn-studio/z.msn.draft").write_text("{")
    assert studio.ask("open", name="z.msn")["text"] == "theirs"


def test_a_file_keeps_its_encoding_and_its_line_ends(studio):
    (file := studio.folder / "a.msn").write_bytes("# Köln\r\n".encode("cp1252"))
    opened = studio.ask("open", name="a.msn")
    assert opened["text"] == "# Köln\n"
    assert "guessed its encoding: cp1252" in opened["notice"]
    version = save(studio, "a", "# Kölner\n", version=opened["version"])["version"]
    assert file.read_bytes() == b"# K\xf6lner\r\n"
    save(studio, "a", "# Köln ≥\n", version=version)
    assert file.read_bytes() == "# Köln ≥\r\n".encode()
    file.write_bytes((EXAMPLES / "as-kept.xlsx").read_bytes())
    assert studio.refusal("open", name="a.msn") == "`a.msn` is not a text file."


def test_an_upload_replaces_nothing_silently(studio):
    def upload(text, **more):
        data = base64.b64encode(text.encode()).decode()
        return studio.ask("upload", name="a.csv", data=data, **more)

    assert upload("1") == upload("1") == {"name": "a.csv", "copy": None}
    assert upload("2") == {"conflict": True}
    assert upload("2", keep="both")["name"] == "a-2.csv"
    assert upload("3", keep="new")["copy"] == "a-3.csv"
    assert contents(studio) == {"a.csv": "3", "a-2.csv": "2", "a-3.csv": "1"}


@pytest.mark.parametrize(
    ("table", "entry", "value"),
    [
        ("site,Cost ($),note\nA,3,new\nB,4,old\n", "cost[B]", 4),
        (",North,South\nA,1,2\nB,3,4\n", "t[B, North]", 3),
        ("from,to,km\nA,X,5\nA,Y,6\nB,X,7\n", "km[B, X] + km[B, Y]", 7),
        ("year,sum\n2024,8\n2025,9\n", "t_sum[2025]", 9),
    ],
)
def test_the_offered_lines_read_the_table(tmp_path, table, entry, value):
    (tmp_path / "t.csv").write_text(table)
    [found] = tables.described(Folder(tmp_path), "t.csv")["sheets"][0]["tables"]
    assert found["columns"] == table.partition("\n")[0].split(",")
    lines = dict.fromkeys(line for offer in found["offers"] for line in offer["lines"])
    rest = f"Find\n  x in 0..1\nSatisfy\n  goal G: maximize x target {entry}"
    model = msn.loads("\n".join(["Given", *lines, rest]), folder=tmp_path).model
    assert model.goals[0].target == value
    for offer in found["offers"]:
        assert ("default 0" in offer["lines"][-1]) == ("takes them as 0" in offer["note"])


def test_a_workbook_is_listed_by_sheet_and_a_damaged_one_is_told(tmp_path):
    sheets = tables.described(Folder(EXAMPLES), "as-kept.xlsx")["sheets"]
    assert [sheet["title"] for sheet in sheets[:3]] == ["Notes", "Suppliers", "Plants"]
    assert sheets[2]["tables"][0]["offers"][1]["lines"] == [
        'set Plant = read "as-kept.xlsx" sheet "Plants" column "Plant"',
        'plants_lat[Plant] = read "as-kept.xlsx" sheet "Plants" keys "Plant" column "Lat"',
    ]
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 and no more")
    assert "not a readable" in tables.described(Folder(tmp_path), "a.xlsx")["sheets"][0]["fault"]
