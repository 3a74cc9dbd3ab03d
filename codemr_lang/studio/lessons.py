"""The studio's actions for lessons. The browser names a part of the guide, never a command."""

import asyncio
import shlex
from contextlib import aclosing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import msgspec

from codemr_lang.diagnostics import misuse
from codemr_lang.resources import DOCS
from codemr_lang.studio.drafts import Drafts
from codemr_lang.studio.exercises import Verdict
from codemr_lang.studio.lessons_guide import Command, Exercise, Listing, Part, lessons
from codemr_lang.studio.lessons_html import as_html, coloured, pages
from codemr_lang.studio.studio import Request, Studio, part

TIME_LIMIT = 60
"""The seconds that a check or a command may take."""

P = TypeVar("P", Listing, Command, Exercise)


class Memory(msgspec.Struct):
    """The open lesson, whether it stays in view, and the answers that passed, by lesson."""

    place: str = ""
    docked: bool | None = None
    passed: dict[str, dict[str, str | bool]] = {}


def remember(studio: Studio, request: Request) -> None:
    memory = msgspec.json.encode(part(request, "memory", Memory))
    Drafts(studio.folder).note("lessons", memory.decode())


def contents(studio: Studio, request: Request) -> object:
    """List the lessons in order, each with the number of its checks, and give the memory."""
    memory = Memory()
    with suppress(msgspec.DecodeError):
        memory = msgspec.json.decode(Drafts(studio.folder).noted("lessons") or "{}", type=Memory)
    entries = [
        {
            "place": place,
            "chapter": lesson.chapter,
            "title": lesson.title,
            "checks": sum(len(p.checks) for p in lesson.parts if isinstance(p, Exercise)),
        }
        for place, lesson in lessons().items()
    ]
    return {"contents": entries, "memory": msgspec.to_builtins(memory)}


def read(studio: Studio, request: Request) -> object:
    """Return what a link's `place` leads to: a lesson, or a whole page of the manual."""
    place = str(request.get("place"))
    page = place.partition("#")[0]
    first = next((lesson for lesson in lessons().values() if lesson.page == page), None)
    if lesson := lessons().get(place, first):
        parts = [_shown(part, lesson.page) for part in lesson.parts]
        return {"place": lesson.place, "title": lesson.title, "parts": parts}
    if page not in pages():
        raise misuse(f"The manual has no page `{page}`.")
    text = (DOCS / page).read_text(encoding="utf-8")
    return {"place": place, "title": "", "parts": [_shown(text, page)]}


def _shown(part: Part, page: str) -> dict[str, object]:
    match part:
        case str():
            return {"kind": "prose", "html": as_html(part, page)}
        case Listing():
            html = coloured(part.shows) if part.shows else ""
            return {"kind": "model", "name": part.name, "html": html, "data": list(part.data)}
        case Command():
            return {
                "kind": "run" if part.is_plain_run else "command",
                "name": part.model.name,
                "line": shlex.join(["msn", *part.words]).replace("'", '"'),
                "prints": part.prints,
            }
        case Exercise():
            checks = [{"kind": c.kind, "ask": c.ask, "choices": c.choices} for c in part.checks]
            return {
                "kind": "exercise",
                "html": as_html(part.question, page),
                "checks": checks,
                "answer": as_html(part.answer, page),
            }


def _part(request: Request, kind: type[P]) -> P:
    lesson = lessons().get(str(request.get("place")))
    for at, found in enumerate(lesson.parts if lesson else ()):
        if at == request.get("part") and isinstance(found, kind):
            return found
    raise misuse("The guide has no such part.", "Load the page again.")


def model(studio: Studio, request: Request) -> object:
    """Return the model that a part shows or would `run`, and put its data files into the folder.
    Those that are there already stay, and `changed` names the ones that differ."""
    listing = _part(request, Command).model if request.get("run") else _part(request, Listing)
    changed = []
    for name, data in listing.data.items():
        try:
            studio.folder.add(name, data)
        except FileExistsError:
            path = studio.folder.path(name)
            if path.stat().st_size != len(data) or path.read_bytes() != data:
                changed.append(name)
    return {"name": listing.name, "text": listing.text, "changed": changed}


async def output(studio: Studio, request: Request) -> object:
    """Return all that a command of the guide prints for the lesson's own model. It works in a
    folder of its own, so it touches none of the student's files."""
    command = _part(request, Command)
    listing, commands = command.model, [command.words]
    if listing.name not in command.words:
        commands.insert(0, ["run", listing.name, "--no-figures"])
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, data in {listing.name: listing.text.encode(), **listing.data}.items():
            Path(folder, name).write_bytes(data)
        found = await _solved(studio, {"commands": commands, "folder": folder})
    if "fault" in found:
        raise misuse(found["fault"])
    return found


async def check(studio: Studio, request: Request) -> object:
    """Judge the `answer` to one `check` of an exercise: a number, a choice or a model's text."""
    checks = dict(enumerate(_part(request, Exercise).checks))
    if (asked := checks.get(request.get("check", 0))) is None:
        raise misuse("The exercise has no such question.", "Load the page again.")
    answer = str(request.get("answer", ""))
    if not asked.goals:
        return asked.of_answer(answer)._asdict()
    found = await _solved(studio, {"text": answer})
    verdict = Verdict(False, found["fault"]) if "fault" in found else asked.of_goals(found["goals"])
    return verdict._asdict()


async def _solved(studio: Studio, request: object) -> dict[str, Any]:
    answers = studio.children.answers("codemr_lang.studio.lessons_child", request)
    try:
        async with asyncio.timeout(TIME_LIMIT), aclosing(answers):
            return await anext(answers, {"fault": "The solver stopped without an answer."})
    except TimeoutError:
        return {"fault": f"This was not solved within {TIME_LIMIT} seconds, so it was stopped."}
