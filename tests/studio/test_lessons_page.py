"""The lessons, in Chromium."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def turn_to(tab, title):
    tab.get_by_label("Lesson or example").select_option(label=title)
    tab.locator("#lessons h2", has_text=title).wait_for()


def press(tab, name):
    tab.locator("#lessons").get_by_role("button", name=name, exact=True).click()


def tab_to(tab, words):
    """Press Tab until the focus is on the control with these words."""
    for _ in range(40):
        tab.keyboard.press("Tab")
        if tab.evaluate("document.activeElement.textContent") == words:
            return
    pytest.fail(f"Tab never reaches {words}")


def test_lesson_1_by_keyboard_and_after_a_reload(tab):
    tab.locator("#lessons h2").wait_for()
    tab.focus("#tab-lessons")
    tab_to(tab, "Run one.msn")
    tab.keyboard.press("Enter")
    tab.frame_locator("#report").get_by_text("The best design has Profit = 650").first.wait_for()
    for part in "#lessons", "#editor", "#report":
        assert tab.locator(part).bounding_box()["width"] > 400
    tab_to(tab, "Run my model")
    tab.keyboard.press("Tab")
    tab.keyboard.type("50\n")
    tab.get_by_text("50 is too low.").wait_for()
    tab.keyboard.press("Control+a")
    tab.keyboard.type("60\n")
    tab.get_by_text("Right.", exact=True).wait_for()
    expect(tab.get_by_text("It takes 60.")).to_be_hidden()
    tab_to(tab, "Answer")
    tab.keyboard.press("Enter")
    expect(tab.get_by_text("It takes 60.")).to_be_visible()
    tab_to(tab, "Next: 2. Two goals in conflict")
    with tab.expect_response("**/lessons.remember"):
        tab.keyboard.press("Enter")
    tab.reload()
    expect(tab.locator("#lessons h2")).to_have_text("2. Two goals in conflict")
    expect(tab.locator("#lessons option[value$=one-goal]")).to_have_text("1. One goal ✓")


def test_the_workbook_lesson_stands_alone_and_spares_a_changed_model(tab, studio):
    (mine := studio.folder / "months.msn").write_text("# mine\n")
    turn_to(tab, "11. A workbook with lanes and periods")
    press(tab, "Open months.msn")
    expect(tab.locator("#name")).to_have_text("months-2.msn")
    press(tab, "Check my model")
    tab.get_by_text("Your model has Cost = 435, but Cost should be higher.").wait_for()
    editor = tab.locator("#editor textarea")
    text = editor.input_value().replace("{A: 0.5, B: 0.8}", "2")
    editor.fill(text.replace("<= capacity[i]", "<= capacity[i] + (10 if i = South else 0)"))
    press(tab, "Check my model")
    tab.get_by_text("Right. Your model has Cost = 440.").wait_for()
    assert mine.read_text() == "# mine\n"


def test_a_link_leads_into_the_manual_and_back(tab):
    turn_to(tab, "11. A workbook with lanes and periods")
    tab.locator("#lessons").get_by_role("link", name="Results").click()
    expect(tab.locator("[data-anchor=the-workbook]")).to_be_in_viewport()
    press(tab, "Back")
    expect(tab.locator("#lessons").get_by_role("link", name="Results")).to_be_in_viewport()
