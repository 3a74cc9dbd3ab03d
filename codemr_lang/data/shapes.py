"""What a saved JSON value must look like.

A shape is a function that gives back the value, or raises `Damage`. A `record` gives back only the
keys that it names, so nothing unchecked gets past it.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from codemr_lang.phrases import counted, listed

Shape = Callable[[Any], Any]
Step = str | int


class Damage(Exception):
    """`problem` ends a sentence about the value that the keys and positions in `path` lead to."""

    def __init__(self, problem: str, *path: Step) -> None:
        self.problem, self.path = problem, path

    def __str__(self) -> str:
        steps = (f".{s}" if str(s).isidentifier() else f"[{shown(s)}]" for s in self.path)
        place = "".join(steps).removeprefix(".")
        return f"`{place}` {self.problem}" if place else f"it {self.problem}"


def shown(value: object) -> str:
    """Short, and with control codes spelled out."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    written = json.dumps(value, ensure_ascii=not str(value).isprintable())
    return written if len(written) <= 50 else f"{written[:47]}..."


def inside(step: Step, shape: Shape, value: Any) -> Any:
    """Checks a part, and adds its key or position to the path of any damage."""
    try:
        return shape(value)
    except Damage as damage:
        raise Damage(damage.problem, step, *damage.path) from None


def _unlike(wanted: str, value: object) -> Damage:
    return Damage(f"should be {wanted}, not {shown(value)}")


def such(wanted: str, holds: Callable[[Any], object]) -> Shape:
    def check(value: Any) -> Any:
        if not holds(value):
            raise _unlike(wanted, value)
        return value

    return check


def number(low: float, high: float) -> Shape:
    def check(value: Any) -> float:
        if type(value) is not float and type(value) is not int:
            raise _unlike("a number", value)
        if not low <= value <= high:
            raise _unlike(f"a number from {low:g} to {high:g}", value)
        return float(value)

    return check


def whole(low: int = 0, high: int = 10**15) -> Shape:
    wanted = f"a whole number from {low:,} to {high:,}"
    return such(wanted, lambda value: type(value) is int and low <= value <= high)


def text(wanted: str, pattern: str) -> Shape:
    fits = re.compile(pattern).fullmatch
    return such(wanted, lambda value: type(value) is str and fits(value))


def one_of(choices: Iterable[Step], wanted: str = "") -> Shape:
    known = dict.fromkeys(choices)
    wanted = wanted or listed(map(shown, known), "or")
    return such(wanted, lambda value: type(value) in (str, int) and value in known)


def maybe(shape: Shape) -> Shape:
    return lambda value: None if value is None else shape(value)


ANY = such("anything", lambda value: True)
NULL = such("null", lambda value: value is None)
FLAG = such("true or false", lambda value: type(value) is bool)
ANY_TEXT = such("text", lambda value: type(value) is str)
TEXT = text("plain text", r"[^\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]*")
NUMBER = number(-1e150, 1e150)  # the product of two is still a number
_LIST = such("a list", lambda value: type(value) is list)
_TABLE = such("a table in { }", lambda value: type(value) is dict)


def items(shape: Shape, count: int | None = None, least: int = 0) -> Shape:
    """A list of alike values."""

    def check(value: Any) -> list[Any]:
        if len(_LIST(value)) < least:
            raise Damage(f"should have at least {counted(least, 'entry', 'entries')}")
        if count is not None and len(value) != count:
            raise Damage(f"should have {counted(count, 'entry', 'entries')}, not {len(value):,}")
        return [inside(at, shape, item) for at, item in enumerate(value)]

    return check


def row(*shapes: Shape) -> Shape:
    """A list with a shape for each position."""
    sized = items(ANY, len(shapes))
    return lambda value: [inside(at, shapes[at], item) for at, item in enumerate(sized(value))]


def mapping(keys: Shape, values: Shape) -> Shape:
    """A table with any keys of one shape."""

    def key(name: str) -> Any:
        try:
            return keys(name)
        except Damage as damage:
            raise Damage(f"has a key that {damage.problem}") from None

    return lambda value: {key(k): inside(k, values, v) for k, v in _TABLE(value).items()}


def record(required: Mapping[str, Shape], **optional: Shape) -> Shape:
    """Other keys are dropped, since a later msn may have added them."""

    def check(value: Any) -> dict[str, Any]:
        _TABLE(value)
        found = {}
        for key, shape in both:
            if key in value:
                try:  # as `inside` does, without its call: a large run has a million of these
                    found[key] = shape(value[key])
                except Damage as damage:
                    raise Damage(damage.problem, key, *damage.path) from None
            elif key in required:
                raise Damage(f"has no {shown(key)}")
        return found

    both = [*required.items(), *optional.items()]
    return check


def table(keys: Iterable[str], values: Shape, /, **special: Shape) -> Shape:
    """Exactly these keys, given back in this order."""
    known = record({key: special.get(key, values) for key in keys})

    def check(value: Any) -> Any:
        if len(found := known(value)) < len(value):
            raise Damage("does not belong here", next(key for key in value if key not in found))
        return found

    return check
