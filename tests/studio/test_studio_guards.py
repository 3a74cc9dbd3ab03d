"""The studio lets nobody else in, and uses no file outside its folder."""

import base64
import json
import socket

import psutil
import pytest
from studio_support import finished, solve

from codemr_lang.studio import uploads
from codemr_lang.studio.actions import ACTIONS
from codemr_lang.studio.folder import Folder

READS = """Given
  set Towns = read "{}"
Find
  x[Towns] in 0..1
Satisfy
  goal G: maximize sum(x[t] for t in Towns) target 1
"""


@pytest.fixture
def outside(tmp_path):
    """A table beside the studio's folder, which must stay unread and unchanged."""
    (file := tmp_path / "private.csv").write_text("town\nHiddenville\n")
    yield file
    assert file.read_text() == "town\nHiddenville\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["private.csv", "work"]


def test_it_listens_on_the_loopback_only(studio):
    listening = [c for c in psutil.Process().net_connections() if c.status == "LISTEN"]
    assert [c.laddr.ip for c in listening if c.laddr.port == studio.port] == ["127.0.0.1"]


def test_each_action_needs_the_secret(studio):
    for action in ACTIONS:
        for headers in {}, {"X_Secret": studio.secret[:-1]}, {"X_Secret": "é"}:
            assert studio.send("POST", f"/api/{action}", "{}", **headers).status == 403
    assert studio.send("GET", "/api/files", X_Secret=studio.secret).status == 405
    assert studio.send("GET", f"/report/{studio.secret}").status == 404
    assert studio.send("GET", "/enter/guess").status == 403


def test_host_and_origin_are_checked(studio):
    def status(**headers):
        return studio.send("POST", "/api/files", "{}", X_Secret=studio.secret, **headers).status

    own = f"127.0.0.1:{studio.port}"
    assert status(Origin=f"http://{own}") == status(Host=f"localhost:{studio.port}") == 200
    for origin in "null", "http://other.invalid", "http://127.0.0.1", f"https://{own}":
        assert status(Origin=origin) == 403
    other = f"other.invalid:{studio.port}"
    assert status(Host=other) == status(Host=other, Origin=f"http://{other}") == 403
    assert studio.send("GET", "/", Host=other).status == 403


def test_the_page_holds_no_secret_and_runs_only_its_own_scripts(studio):
    page = studio.send("GET", "/")
    assert studio.secret.encode() not in page.data
    assert page.headers["Referrer-Policy"] == "no-referrer"
    policy = page.headers["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} < set(
        policy.split("; ")
    )
    (studio.folder / "mine.js").write_text("")
    for path in "/mine.js", "/../server.py", "/%2e%2e/server.py", "/../static/api.js":
        assert studio.send("GET", path).status == 404


@pytest.mark.parametrize("name", ["../a", "..\\a", "{}/a", "C:a", "sub/a", "a\0", "nul", "a" * 300])
def test_a_name_is_no_path(studio, outside, name):
    name = name.format(outside.parent)
    given = {"text": "x", "data": "eA==", "from": "a.msn", "stamp": "x"}
    for action in "open", "new", "save", "keep-draft", "drop-draft":
        assert "cannot be the name" in studio.refusal(action, name=f"{name}.msn", **given)
    for action in "upload", "tables":
        assert "cannot be the name" in studio.refusal(action, name=f"{name}.csv", **given)
    assert "cannot be the name" in studio.refusal("downloads", run=name, stamp="x")
    follow = {"command": "follow", "question": "show", "run": name, "stamp": "x"}
    for order in follow, {"command": "run", "name": name, "text": ""}:
        assert "cannot be the name" in studio.refusal("start", order=order)


def test_no_link_leads_out(studio, outside):
    for name in "a.msn", "a.csv":
        (studio.folder / name).symlink_to(outside)
    (studio.folder / "new.msn").symlink_to(outside.with_name("absent"))
    given = {"text": "x", "data": "eA==", "from": "b.msn"}
    assert studio.ask("files")["models"] == studio.ask("files")["data"] == []
    for action, name, keep in [
        ("open", "a.msn", None),
        ("save", "a.msn", "mine"),
        ("save", "new.msn", None),
        ("upload", "a.csv", "new"),
        ("tables", "a.csv", None),
    ]:
        assert "leads out" in studio.refusal(action, name=name, keep=keep, **given)
    (studio.folder / ".msn-studio").symlink_to(outside.parent)
    assert "leads out" in studio.refusal("keep-draft", name="b.msn", text="x")


def test_read_stays_inside(studio, outside):
    (studio.folder / "link.csv").symlink_to(outside)
    (studio.folder / "up").symlink_to(outside.parent)
    ways = "../private.csv", "..\\private.csv", "../privat.csv", "link.csv", "up/private.csv"
    for way in *ways, outside.as_posix():
        request = {"name": "a.msn", "text": READS.format(way)}
        faults = studio.ask("editor.faults", **request)
        assert "outside the studio's folder" in faults[0]["text"]
        hover = studio.ask("editor.hover", offset=13, **request)
        told = json.dumps([faults, hover, studio.ask("editor.formulation", **request)])
        assert "Hiddenville" not in told
        assert "Did you mean" not in told
    [fault] = solve(studio, "a.msn", READS.format("link.csv"))["diagnostics"]
    assert (fault["line"], fault["message"]) == (2, "`link.csv` lies outside the studio's folder.")


def test_read_may_go_down_and_follow_a_link_inside(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/a.csv").write_text("a")
    (tmp_path / "b.csv").symlink_to(tmp_path / "data/a.csv")
    sources = Folder(tmp_path).sources("a.msn", "")
    assert sources.data("data/a.csv", None) == sources.data("data/../b.csv", None) == b"a"


def test_a_results_folder_is_no_way_out(studio, outside):
    (studio.folder / "towns.csv").write_text("town\nA\n")
    (studio.folder / "a-results").symlink_to(outside.parent)
    [fault] = solve(studio, "a.msn", READS.format("towns.csv"))["diagnostics"]
    assert "leads out" in fault["message"]
    (studio.folder / "b-results").mkdir()
    (studio.folder / "b-results/results.json").symlink_to(outside)
    run = {"run": "b-results", "stamp": "x"}
    assert "holds a link" in studio.refusal("downloads", name="results.json", **run)
    studio.ask("start", order={"command": "follow", "question": "show", **run})
    assert "holds a link" in finished(studio)["diagnostics"][0]["message"]


def test_an_order_is_no_command_line(studio):
    order = {"command": "follow", "question": "show", "run": "a", "stamp": "x"}
    for change in {"question": "export"}, {"command": "fmt"}, {"options": "--out .."}:
        assert "cannot use this `order`" in studio.refusal("start", order=order | change)
    for body in "", "[]", "{", b"\xff":
        assert studio.send("POST", "/api/save", body, X_Secret=studio.secret).status == 400


def test_uploads_have_limits(studio):
    assert "not a workbook" in studio.refusal("upload", name="sitecustomize.py", data="eA==")
    data = base64.b64encode(bytes(uploads.MOST + 1)).decode()
    assert "up to 25 MB" in studio.refusal("upload", name="a.csv", data=data)
    assert list(studio.folder.iterdir()) == []
    # A far larger one is refused by its heading, before any of it is read.
    with socket.create_connection(("127.0.0.1", studio.port), 30) as line:
        line.sendall(
            f"POST /api/upload HTTP/1.1\r\nHost: 127.0.0.1:{studio.port}\r\n"
            f"X-Secret: {studio.secret}\r\nContent-Length: {10**10}\r\n\r\n".encode()
        )
        assert line.recv(12) == b"HTTP/1.1 413"
