"""Reads the guide's Markdown as lessons, with their models, commands and exercises."""

import io
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

import msgspec

from codemr_lang import examples
from codemr_lang.resources import DOCS
from codemr_lang.studio.exercises import Check

PAGES = ("tutorial", "networks", "deciding", "recipes")
"""The guide's files, in the order of reading."""

_PART = re.compile(
    r"^```msn\n(?P<model>.*?)^```\n"
    r"|^```console\n(?P<console>.*?)^```\n"
    r"|^(?P<question>\*\*Exercise\.\*\*.*?)"
    r"^<details><summary>Answer</summary>(?P<answer>.*?)^</details>\n",
    re.DOTALL | re.MULTILINE,
)
_COMMAND = re.compile(r"^\$ msn (.*)\n((?:[^$].*\n)*)", re.MULTILINE)
_CHECK = re.compile(r"<!--(.*?)-->", re.DOTALL)


@dataclass(frozen=True)
class Listing:
    """A model as a lesson `shows` it, which may be an addition to an earlier one, and its whole
    `text` with the `data` files that it reads."""

    name: str
    text: str
    shows: str
    data: dict[str, bytes]


@dataclass(frozen=True)
class Command:
    """The `words` after `msn` in a console block, the `model` that they are about, and what the
    guide says that they print."""

    words: list[str]
    model: Listing
    prints: str

    @property
    def is_plain_run(self) -> bool:
        return self.words == ["run", self.model.name]


@dataclass(frozen=True)
class Exercise:
    question: str
    checks: list[Check]
    answer: str


Part = str | Listing | Command | Exercise
"""A piece of a lesson. Plain text is Markdown."""


@dataclass(frozen=True)
class Lesson:
    """A section of the guide, or an example. Its links start from the manual's `page`."""

    page: str
    chapter: str
    title: str
    parts: list[Part] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.page}#{anchor(self.title)}"


def anchor(heading: str) -> str:
    """Return the name by which a link finds a heading, as Git hosts make it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def lessons() -> dict[str, Lesson]:
    """Return the lessons, the recipes and the examples, in order, by their places."""
    found = [lesson for page in PAGES for lesson in _lessons_of(f"guide/{page}.md")]
    for name, title in examples.titles().items():
        found.append(Lesson("examples", "Examples", title, [_example(name)]))
    return {lesson.place: lesson for lesson in found}


def _example(name: str) -> Listing:
    text = examples.text_of(name)
    return Listing(f"{name}.msn", text, text, examples.data_of(name))


def _lessons_of(page: str) -> Iterator[Lesson]:
    text = (DOCS / page).read_text(encoding="utf-8")
    head, *sections = re.split(r"(?m)^## ", text)
    chapter, _, preface = head.removeprefix("# ").partition("\n")
    models: list[Listing] = []
    for section in sections:
        title, _, body = section.partition("\n")
        yield Lesson(page, chapter, title, list(_parts(preface + body, models)))
        preface = ""


def _parts(text: str, models: list[Listing]) -> Iterator[Part]:
    """Yield a lesson's parts, and add its models to those of the lessons before it."""
    end = 0
    for found in _PART.finditer(text):
        if prose := text[end : found.start()].strip():
            yield prose
        end = found.end()
        if found["model"]:
            models.append(_listing(found["model"], models, workbooks(text)))
            yield models[-1]
        elif found["console"]:
            yield from _commands(found["console"], models)
        else:
            stated = _CHECK.findall(found["question"])
            checks = [msgspec.toml.decode(check, type=Check) for check in stated]
            yield Exercise(_CHECK.sub("", found["question"]), checks, found["answer"])
    if prose := text[end:].strip():
        yield prose


def _listing(shows: str, models: list[Listing], data: dict[str, bytes]) -> Listing:
    heading, _, addition = shows.partition("\n")
    name = heading.split()[-1]
    if not heading.startswith("# add to "):
        return Listing(name, shows, shows, data)
    before = next(model for model in reversed(models) if model.name == name)
    gap = "" if addition.startswith(" ") else "\n"
    return Listing(name, before.text + gap + addition, shows, before.data)


def _commands(console: str, models: list[Listing]) -> Iterator[Part]:
    for line, prints in _COMMAND.findall(console):
        words = shlex.split(line)
        if words[0] == "new":
            model = _example(words[1])
            models.append(Listing(model.name, model.text, "", model.data))
            yield models[-1]
        else:
            yield Command(words, models[-1], prints)


def workbooks(text: str) -> dict[str, bytes]:
    """Return the workbook that a lesson gives as tables, if it does, by its name."""
    if not (name := re.search(r"reads the workbook `(.*?)`", text)):
        return {}
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_numbers": True}) as book:
        # With a fixed date the bytes stay the same, so a student's change can be told.
        book.set_properties({"created": datetime(2000, 1, 1)})
        for title, table in re.findall(r"Sheet `(.*)`:\n\n((?:\|.*\n)+)", text):
            sheet = book.add_worksheet(title)
            header, _rule, *rows = table.splitlines()
            for at, row in enumerate((header, *rows)):
                sheet.write_row(at, 0, row.strip("| ").split(" | "))
    return {name[1]: file.getvalue()}
