"""The guide as the studio serves it: its links, files, commands and the checks of its exercises."""

import re
from pathlib import Path

import msgspec
import pytest

import codemr_lang as msn
from codemr_lang.resources import DOCS
from codemr_lang.studio import lessons as actions
from codemr_lang.studio.exercises import Check
from codemr_lang.studio.lessons_child import leading_goals
from codemr_lang.studio.lessons_guide import PAGES, Command, Exercise, Listing, lessons
from codemr_lang.studio.lessons_html import as_html, pages

NUMBERED = {int(x.title.split(".")[0]): x for x in lessons().values() if x.title[0].isdigit()}

# For each check, a right answer and a wrong one. For a model, the changes that the exercise asks.
ANSWERS = {
    1: [(20 + 4 * (900 - 20 * 20) / 50, 50)],
    2: [
        (
            "there is no design, and what would repair that",
            "the best design has Profit = 500, as before",
        )
    ],
    3: [(0.84, 0.83)],  # the first whole percent with w * 150 / 900 > (1 - w) * 25 / 30
    4: [
        (3 * 5 + 2 * 20, 47.5),
        {"1: Profit\n    tolerance 0.05": "1: Hours", "2: Hours": "2: Profit"},
    ],
    5: [
        {"250\n": "250\nMinimize\n priority 1: Profit\n tolerance 0.05\n priority 2: Sales"},
        (1.1 * (650 - 460) - 176, 209),
    ],
    6: [(360 + 10 * (5 - 4), 360)],
    7: [{"supply = 80": "supply = 70"}, ("one more route", "dearer freight")],
    8: [("South to B", "South to A")],
    9: [(660 + (100 + 10 * 1) + (100 + 10 * 4), 770)],
    10: [("100%", 33.3)],
    11: [
        {
            "{A: 0.5, B: 0.8}": "{A: 2, B: 2}\n  extra[Mills] = {North: 0, South: 10}",
            "<= capacity[i]": "<= capacity[i] + extra[i]",
        },
        (f"${(430 + 2 * 10) - (60 * 2 + 30 * 4 + 40 * 5)}", 5),
    ],
    12: [(500 + 30, 560)],
    13: [(650 - (400 + 50 * 20 / 6), 50)],
    14: [("design 3 beats it on both goals", "it lies in a dent")],
    15: [{"expected(cost)": "highest(cost)"}, ("River and Port", "Hill alone")],
    16: [(1250 - (100 / 3) ** 2, 775)],
}


def parts(lesson, kind):
    return [part for part in lesson.parts if isinstance(part, kind)]


def where(number, kind, nth=0):
    lesson = NUMBERED[number]
    return {"place": lesson.place, "part": lesson.parts.index(parts(lesson, kind)[nth])}


@pytest.mark.parametrize("number", NUMBERED)
def test_a_right_answer_passes_and_a_wrong_one_fails(number, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [exercise] = parts(NUMBERED[number], Exercise)
    for check, answers in zip(exercise.checks, ANSWERS[number], strict=True):
        if check.goals:
            model = parts(NUMBERED[number], Listing)[-1]
            for name, data in model.data.items():
                Path(name).write_bytes(data)
            text = model.text
            for old, new in answers.items():
                text = text.replace(old, new)
            right, wrong = (check.of_goals(leading_goals(t)["goals"]) for t in (text, model.text))
        else:
            right, wrong = (check.of_answer(str(answer)) for answer in answers)
        assert (right.passed, wrong.passed) == (True, False), (right, wrong)
        assert wrong.text.endswith(check.hint)


def test_what_a_check_says():
    typed = Check("Cost", "Think.", number=1250)
    assert [typed.of_answer(text).passed for text in ("1,250", " $1250.0 ")] == [True, True]
    assert typed.of_answer("1.250").text == "1.250 is too low. Think."
    for text in "", "12,5", "nan", "1250 or 3":
        assert typed.of_answer(text).text.startswith("Type one number")
    model = Check("Model", "Think.", goals={"Cost": 5})
    assert model.of_goals({"Cost": 7}) == (
        False,
        "Your model has Cost = 7, but Cost should be lower. Think.",
    )
    assert model.of_goals({"Costs": 5}).text == "Your model has no goal Cost. Did you mean `Costs`?"
    assert model.of_goals({}).text.startswith("Your model has no design")
    with pytest.raises(msgspec.ValidationError, match="needs one of"):
        msgspec.toml.decode('ask = "Nothing"\nhint = ""', type=Check)


def test_every_model_stands_alone(tmp_path):
    assert {f"guide/{name}.md" for name in PAGES} == {p for p in pages() if "/" in p}
    guide = [lesson for lesson in lessons().values() if lesson.page in pages()]
    for model in (model for lesson in guide for model in parts(lesson, Listing)):
        for name, data in model.data.items():
            (tmp_path / name).write_bytes(data)
        assert msn.loads(model.text, folder=tmp_path).warnings == []
    for command in (command for lesson in guide for command in parts(lesson, Command)):
        stem = command.model.name.removesuffix(".msn")
        assert command.words[1] in (command.model.name, f"{stem}-results")


def test_every_link_leads_to_a_heading():
    whole = {page: as_html((DOCS / page).read_text("utf-8"), page) for page in pages()}
    links = {link for html in whole.values() for link in re.findall('data-place="(.*?)"', html)}
    assert "guide/deciding.md#16-a-rival-who-decides-for-itself" in links & set(lessons())
    for page, _, heading in (link.partition("#") for link in links):
        assert not heading or f'data-anchor="{heading}"' in whole[page], (page, heading)
    assert '<img src="data:image/svg+xml;base64,' in whole["method.md"]


def test_markup_and_links_that_lead_out_stay_text():
    html = as_html("[a](../README.md) [b](https://example.org) <b>c</b> [d](page.md)", "terms.md")
    assert html == '<p>a b &lt;b&gt;c&lt;/b&gt; <a href="#" data-place="page.md">d</a></p>\n'


def test_only_the_manual_and_its_commands_can_be_asked_for(studio):
    assert "no page" in studio.refusal("lessons.read", place="../README.md")
    assert "no such part" in studio.refusal("lessons.output", **where(2, Listing), words=["new"])
    assert "no such question" in studio.refusal("lessons.check", **where(1, Exercise), check=1)
    shown = studio.ask("lessons.read", place=NUMBERED[1].place)
    assert "number = " not in str(shown)


def test_a_changed_data_file_stays(studio):
    request, book = where(11, Listing), studio.folder / "mills.xlsx"
    assert [studio.ask("lessons.model", **request)["changed"] for _ in range(2)] == [[], []]
    book.write_bytes(b"mine")
    assert studio.ask("lessons.model", **request)["changed"] == ["mills.xlsx"]
    assert book.read_bytes() == b"mine"


def test_an_example_brings_its_data(studio):
    model = studio.ask("lessons.model", place="examples#sunoil-plants-and-markets", part=0)
    assert len(msn.loads(model["text"], folder=studio.folder).sources.files) == 3


def test_a_command_is_shown_in_full_and_leaves_no_files(studio):
    printed = studio.ask("lessons.output", **where(2, Command, 1))["printed"]
    assert "Profit     0.5     900    500  0.444   0" in printed and "tables" in printed
    assert list(studio.folder.iterdir()) == []


def test_a_checked_model_stays_in_the_folder_and_in_time(studio, monkeypatch):
    (studio.folder.parent / "out.csv").write_text("x\n440\n")
    text = 'Given\n set S = read "../out.csv" column "x"\n'
    text += "Find\n y in 0..1\nSatisfy\n goal Cost: minimize y"
    verdict = studio.ask("lessons.check", **where(11, Exercise), answer=text)
    assert not verdict["passed"] and verdict["text"].startswith("Your model has a fault in line 2.")
    monkeypatch.setattr(actions, "TIME_LIMIT", 0)
    verdict = studio.ask("lessons.check", **where(11, Exercise), answer=text)
    assert not verdict["passed"] and "was stopped" in verdict["text"]
