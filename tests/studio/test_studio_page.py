"""The shell of the studio, in Chromium."""

import zipfile

import pytest
from studio_support import finished, solve

import codemr_lang as msn

expect = pytest.importorskip("playwright.sync_api", reason="this needs playwright").expect
expect.set_options(timeout=30_000)

# The weights reach only the ends of the line x + y = 10.
LINE = """Model "<img src=x>"
Find
  x integer in 0..10
  y integer in 0..10
Satisfy
  constraint total: x + y <= 10
  goal X: maximize x target 10
  goal Y: maximize y target 10
Minimize
  priority 1: X, Y
    weights (1, 0), (0, 1)
"""
SUPPLY = """Given
  set Plants = {A, B}
  set Towns = {T}
  road[i in Plants, j in Towns] = 1
  network Roads: Plants -> Towns when road carrying ship
  demand = 10
  future Boom "<b>good" chance 0.5: demand = 14
Find
  ship[Plants, Towns] in 0..8
Satisfy
  constraint enough: ship[A, T] + ship[B, T] >= demand
  goal Cost: minimize ship[A, T] + 2 * ship[B, T] target 10
"""


def area(tab):
    return tab.locator("#editor textarea")


def press_button(tab, words, within=None):
    """Reach a button with the Tab key alone, and press it."""
    target = (within or tab).get_by_role("button", name=words, exact=True).first
    target.wait_for()
    for _ in range(60):
        if target.evaluate("(it) => it === document.activeElement && document.hasFocus()"):
            return tab.keyboard.press("Enter")
        tab.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {words}")


def test_a_model_from_a_table_by_keyboard_alone(tab, studio):
    keys = tab.keyboard
    press_button(tab, "New")
    expect(tab.get_by_label("Name")).to_be_focused()
    keys.type("farm\n")
    expect(tab.locator("#name")).to_have_text("farm.msn")
    expect(area(tab)).to_be_focused()
    keys.press("Control+a")
    keys.insert_text(
        "Find\n  x[Crop] in 0..2\nSatisfy\n"
        "  goal G: maximize sum(price[c] * x[c] for c in Crop) target 20\n"
    )
    while not tab.evaluate("document.activeElement.role === 'tab'"):
        keys.press("Tab")
    keys.press("End")
    keys.press("ArrowLeft")
    with tab.expect_file_chooser() as chooser:
        press_button(tab, "Add a file…")
    table = b"crop,price\n<img src=x>,3\nrye,4\n"
    chooser.value.set_files({"name": "crops.csv", "mimeType": "text/csv", "buffer": table})
    expect(tab.locator("#data td").first).to_have_text("<img src=x>")
    press_button(tab, "Insert price")
    keys.press("Control+s")
    expect(tab.locator("#saved")).to_have_text("Saved")
    assert (studio.folder / "farm.msn").read_text().startswith('Given\n  set Crop = read "crops')

    keys.press("Control+Enter")
    report = tab.frame_locator("#report")
    expect(report.locator("#answer-table")).to_contain_text("14")  # 2 * 3 + 2 * 4
    press_button(tab, "Download…")
    with tab.expect_download() as download:
        press_button(tab, "designs.xlsx")
    assert (
        download.value.path().read_bytes()
        == (studio.folder / "farm-results/designs.xlsx").read_bytes()
    )
    assert "xl/workbook.xml" in zipfile.ZipFile(download.value.path()).namelist()
    press_button(tab, "Download…")
    with tab.expect_download() as download:
        press_button(tab, "tables.md")
    assert "**Table 2.** Weights and goal values" in download.value.path().read_text("utf-8")
    assert tab.locator("img").count() == 0

    tab.reload()
    expect(report.locator("#answer-table")).to_contain_text("14")
    expect(area(tab)).to_be_focused()
    keys.insert_text("? ")
    expect(tab.locator("#stale")).to_contain_text("since this run. Press Run for new results.")
    keys.press("Control+Enter")
    expect(tab.locator("#messages")).to_contain_text("Error in line")
    expect(tab.locator("#report")).to_be_hidden()


def test_no_text_is_lost(tab, studio):
    tab.on("dialog", lambda dialog: dialog.accept())
    area(tab).fill("# one")
    tab.click("#save")
    expect(tab.locator("#saved")).to_have_text("Saved")
    tab.route("**/api/keep-draft", lambda route: route.abort())
    area(tab).fill("# two")
    expect(tab.locator("#notice")).to_contain_text("only in this tab")
    tab.unroute("**/api/keep-draft")
    tab.reload()
    expect(area(tab)).to_have_value("# two")

    other = tab.context.new_page()  # which shares nothing with the first, as after a crash
    other.goto(studio.address)
    expect(area(other)).to_have_value("# two")
    other.close()

    (file := studio.folder / "first.msn").write_text("# theirs")
    tab.click("#save")
    tab.get_by_role("button", name="The one on disk").click()
    expect(tab.locator("#notice")).to_contain_text("Your text is kept as first-2.msn.")
    expect(area(tab)).to_have_value("# theirs")
    file.write_text("# newer")
    tab.evaluate("dispatchEvent(new Event('focus'))")
    expect(area(tab)).to_have_value("# newer")

    area(tab).fill("# a mistake")
    tab.click("#open")
    tab.get_by_role("button", name="Discard unsaved first.msn").click()
    tab.get_by_role("button", name="Discard", exact=True).click()
    expect(area(tab)).to_have_value("# newer")
    tab.evaluate("""() => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["# dropped"], "first.msn"));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }""")
    tab.get_by_role("button", name="Keep both").click()
    expect(area(tab)).to_have_value("# dropped")
    texts = [path.read_text() for path in sorted(studio.folder.glob("*.msn"))]
    assert texts == ["# two", "# dropped", "# newer"]


def test_the_report_has_buttons_and_no_way_to_the_server(tab, studio):
    area(tab).fill(LINE + "Explore\n  limit X >= 0\n  limit Y >= 0\n")
    tab.click("#run")
    report = tab.frame_locator("#report")
    expect(report.locator("h1")).to_have_text("<img src=x>")
    frame = tab.frames[1]
    assert frame.evaluate("origin") == "null"
    for way_out in "parent.sessionStorage.secret", "sessionStorage.secret":
        assert frame.evaluate(f"() => {{ try {{ {way_out} }} catch (e) {{ return e.name }} }}")
    alone = studio.send("GET", frame.evaluate("location.pathname"))
    assert "sandbox allow-scripts allow-downloads;" in alone.headers["Content-Security-Policy"]
    assert "connect-src 'none'" in alone.headers["Content-Security-Policy"]
    assert studio.secret not in frame.url + frame.evaluate("document.referrer")

    frame.evaluate("""() => {
        const { state, setLimits } = modules.state;
        setLimits(state.limits.map((limit) => ({ ...limit, value: 5 })));
    }""")
    assert report.locator("pre.command").count() == 0
    report.get_by_role("button", name="Search within these limits").click()
    expect(report.locator("#answer h2")).to_contain_text("design A meets every limit")
    finished(studio)
    assert msn.open_run(studio.folder / "first-search").scenario("A").variables == {"x": 5, "y": 5}

    tab.get_by_role("button", name="Find the front").click()
    expect(report.locator("#extent")).to_contain_text("Front · 11 designs")
    expect(tab.get_by_role("button", name="Run", exact=True)).to_have_count(1)
    tab.locator("#result-bar").get_by_role("button", name="Scenarios").click()
    expect(report.locator("#extent")).to_contain_text("2 scenarios · 2 distinct designs · 2 goals")


def test_stress_and_futures_go_on_from_the_run_that_is_shown(tab, studio):
    [report] = solve(studio, "a.msn", SUPPLY)["reports"].values()
    assert report["questions"] == ["stress", "futures"]
    tab.reload()
    tab.click("#tab-results")
    expect(tab.locator("#stale")).to_contain_text("These results are of a.msn")
    words, bar = tab.locator("#words"), tab.locator("#result-bar")
    bar.get_by_role("button", name="Stress").click()
    expect(words).to_contain_text("A -> T")
    bar.get_by_role("button", name="Back to the report").click()
    bar.get_by_role("button", name="Weigh the futures").click()
    expect(words).to_contain_text("Boom")
    bar.get_by_role("button", name="Back to the report").click()
    tab.frame_locator("#report").get_by_role("button", name="in the future").first.click()
    expect(words).to_contain_text("The future Boom (<b>good) has a chance of 50%.")
    bar.get_by_role("button", name="Back to the report").click()
    tab.frames[1].evaluate("modules.commands.withCommands('See `msn show`.')[1].click()")
    expect(words).to_contain_text("a: scenario 1 (optimal)")

    bar.get_by_role("button", name="Back to the report").click()
    (studio.folder / "a-results/results.json").write_text("{}")
    bar.get_by_role("button", name="Download…").click()
    expect(tab.locator("#notice")).to_contain_text("no longer holds the run that this page shows")
