"""The studio's editor: its actions, and then its use in Chromium."""

import re
from concurrent.futures import ThreadPoolExecutor
from queue import Queue

import pytest

from codemr_lang.editor.checks import Checker

MODEL = """\
Given
  capacity "😀 <img src=x> room" = 10

Find
  width "😀" in 0..capacity

Satisfy
  goal Wide: maximize width target 8
"""
MISSPELLED = MODEL.replace("..capacity", "..capacty")
SLOW = MODEL + "Given\n  slow = sum(sin(a * b) for a in 1..5000, b in 1..5000)\n"


def units(text):
    return len(text.encode("utf-16-le")) // 2


def about(studio, action, text, **more):
    return studio.ask(f"editor.{action}", name="model.msn", text=text, **more)


def test_each_unit_of_the_text_has_a_colour(studio):
    assert about(studio, "colours", 'Find\n x "😀" in 0..abs(y) # a\u2028') == (
        "hhhh  n ssss kk d  fff n  ccc "
    )
    assert about(studio, "colours", "Find " * 70_000) == " " * 350_000


def test_read_stays_in_the_folder(studio, monkeypatch):
    monkeypatch.setattr("codemr_lang.studio.language._PATIENCE", 60)
    text = 'Given\n  set S = {a}\n  size[S] = read "@"\nFind\n  x in 0..size[a]\n'
    text += "Satisfy\n  goal G: maximize x target 1\n"
    for folder in (studio.folder, studio.folder.parent):
        (folder / "size.csv").write_text("member,size\na,4711\n")
    (studio.folder / "link.csv").symlink_to(studio.folder.parent / "size.csv")
    for path in ("size.csv", "../size.csv", "link.csv", str(studio.folder.parent / "size.csv")):
        model, inside = text.replace("@", path), path == "size.csv"
        refusals = [f for f in about(studio, "faults", model) if "outside" in f["text"]]
        assert len(refusals) == (not inside)
        assert bool(about(studio, "formulation", model)) == inside
        said = str(about(studio, "hover", model, offset=text.index("size")))
        assert "definition over S" in said and ("4,711" in said) == inside


def test_a_slow_check_holds_nothing_up_and_gives_way(studio, monkeypatch):
    about(studio, "faults", MODEL)
    check, started = Checker.check, Queue()

    def noting(checker, sources):
        started.put(made := check(checker, sources))
        return made

    monkeypatch.setattr(Checker, "check", noting)
    with ThreadPoolExecutor() as threads:
        slow = threads.submit(about, studio, "faults", SLOW)
        started.get(timeout=30)
        offered = about(studio, "completions", SLOW, offset=units(SLOW.partition("dth t")[0]))
        assert "width" in [item["word"] for item in offered]
        assert not slow.done()
        assert about(studio, "faults", MODEL) == []
        assert slow.result() is None


class Editor:
    """The editor of a tab."""

    def __init__(self, tab):
        self.tab, self.area = tab, tab.locator("#editor textarea")
        self.expect = pytest.importorskip("playwright.sync_api").expect
        self.expect.set_options(timeout=30_000)
        tab.click("#tab-formulation")

    def write(self, text, summary):
        self.area.fill(text)
        self.shows(".editor-summary", summary)

    def shows(self, selector, words):
        self.expect(self.tab.locator(f"{selector}:visible").first).to_contain_text(words)

    def holds(self, text):
        self.expect(self.area).to_have_value(text)

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)

    def selected(self):
        return self.area.evaluate("a => a.value.slice(a.selectionStart, a.selectionEnd)")


@pytest.fixture
def editor(tab):
    return Editor(tab)


def test_by_keyboard_alone(editor):
    editor.write(MISSPELLED, "1 error")
    editor.press("F8")
    assert editor.selected() == "capacty"
    editor.shows(".editor-hover", "capacty is not declared")
    editor.press("Control+.")
    editor.holds(MODEL)
    editor.shows(".editor-summary", "No faults")
    editor.press("Control+i")
    editor.shows(".editor-hover", "😀 <img src=x> room")

    editor.press("Enter")
    editor.tab.keyboard.type("y<=ca")
    editor.shows("[role=option]", "capacity")
    editor.press("Tab")
    editor.holds(completed := MODEL.replace("..capacity", "..capacity\n  y<=capacity"))
    editor.press("Shift+Alt+F")
    editor.holds(formatted := completed.replace("<=", " <= "))
    editor.press("Control+z")
    editor.holds(completed)
    editor.press("Control+z")
    editor.holds(completed.replace("<=capacity", "<=ca"))
    for _ in range(7):  # a pause between two keys starts a new step
        if editor.area.input_value() != MODEL:
            editor.press("Control+z")
    editor.press("Control+z")
    editor.holds(MISSPELLED)
    editor.press(*["Control+y"] * 10)
    editor.holds(formatted)

    editor.press("Control+End")
    editor.tab.keyboard.type("Exp")
    editor.shows("[role=option]", "Explore")
    editor.press("Enter", "Control+Space")  # Enter takes no word that was not asked for
    editor.shows("[role=option]", "constraint")
    editor.press("ArrowDown", "Enter")
    editor.holds(f"{formatted}Exp\ngoal")
    editor.press("Shift+Alt+F")
    editor.shows(".editor-notice", "The file is not formatted. Line 10: ")
    editor.press("Tab")
    editor.shows(":focus", "Undo")


def test_by_mouse_and_the_formulation_follows(editor):
    tab = editor.tab
    editor.write(MODEL, "No faults")
    editor.shows(".formulation", "0 ≤ width ≤ capacity")
    editor.shows(".formulation", "capacity, 😀 <img src=x> room:")
    assert tab.locator(".formulation .fraction > *").all_inner_texts() == ["Wide", "8"]
    assert tab.locator("#editor img, .formulation img").count() == 0
    editor.shows("[data-colour=h]", "Given")
    name = tab.locator("[data-number='8'] [data-colour=n]").last.bounding_box()
    tab.mouse.move(name["x"] + 5, name["y"] + 5)
    editor.shows(".editor-hover", 'width "😀" in 0..capacity')

    editor.write(MISSPELLED.replace("target 8", "target 7"), "1 error")
    editor.shows(".editor-faults", re.compile("line 5: capacty .*Did you mean capacity"))
    editor.shows(".formulation-notice", "Out of date: the model has errors")
    editor.shows(".formulation", "with the target 8")
    assert tab.locator("span[data-mark=e]").all_inner_texts() == ["capacty"]
    tab.click(".editor-place")
    assert editor.selected() == "capacty"
    tab.click(".editor-fix")
    editor.shows(".formulation:not(.outdated)", "with the target 7")
    tab.click(".editor-bar >> text=Undo")
    editor.shows(".editor-summary", "1 error")


def test_a_hint_that_its_button_repeats_is_shown_once(editor):
    editor.write("Find\n  x in 0..1\nSatisfy\n  goal G: maximize 4x target 4\n", "1 error")
    editor.shows(".editor-fix", "maximize 4 * x")
    assert editor.tab.locator(".editor-faults").inner_text().count("4 * x") == 1


def test_a_long_model_with_long_lines(editor):
    notes = f"# {'a long note ' * 30}\n\t# {'x' * 300}\n" + "# short\n" * 1998
    editor.area.evaluate(
        "(a, text) => { a.value = text; a.dispatchEvent(new InputEvent('input')); }",
        notes + MISSPELLED,
    )
    editor.shows(".editor-faults", "line 2005")
    editor.area.press("F8")
    mark = editor.tab.locator("[data-number='2005'] span[data-mark=e]")
    editor.expect(mark).to_be_in_viewport()
    # The textarea has the word at the very place where the layer shows it.
    editor.press("Control+ArrowLeft", "Escape")
    box = mark.bounding_box()
    editor.tab.mouse.dblclick(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert editor.selected().strip() == "capacty"


def test_an_input_method_makes_one_step(editor):
    editor.area.fill("# ")
    chromium = editor.tab.context.new_cdp_session(editor.tab)
    for typed in ("k", "か", "かん"):
        composed = {"text": typed, "selectionStart": 1, "selectionEnd": 1}
        chromium.send("Input.imeSetComposition", composed)
    editor.shows(".editor-layer", "# かん")
    chromium.send("Input.insertText", {"text": "缶"})
    editor.holds("# 缶")
    editor.press("Control+z")
    editor.holds("# ")


def test_line_ends_are_kept_and_late_answers_dropped(tab):
    seen = tab.evaluate("""async () => {
      const { createEditor } = await import("./editor.js");
      const [element, waiting] = [document.createElement("div"), {}];
      const ask = (name) => new Promise((answer) => { waiting[name] = answer; });
      const editor = createEditor(element, { ask, onChange() {}, onFormulation() {} });
      editor.open("a.msn", "a\\r\\nb\\r\\n");
      const late = [editor.format(), editor.recheck()];
      editor.setText("c\\na\\nb\\n");
      waiting["editor.format"]("formatted");
      waiting["editor.faults"]([{ start: 0, end: 1, severity: "error", text: "", related: [] }]);
      await Promise.all(late);
      return [editor.text(), element.querySelectorAll(".editor-faults li").length];
    }""")
    assert seen == ["c\r\na\r\nb\r\n", 0]
