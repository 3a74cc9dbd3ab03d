"""Turns records into JSON values and back, and says where a saved value is at fault.

msgspec does the converting, by a record's type annotations. It is loaded only when it is needed.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Container, Iterable
from dataclasses import dataclass, is_dataclass
from typing import Any, TypeVar, get_type_hints

from codemr_lang.phrases import counted

Json = dict[str, Any]
Step = str | int
"""A key of a table, or a position in a list."""
Record = TypeVar("Record")

LARGEST = 1e150  # the product of two such numbers is still a number
_CONTROL_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_TYPES_IN_WORDS = {
    "array": "a list",
    "bool": "true or false",
    "bytes": "a file in Base64",
    "float": "a number",
    "int": "a whole number",
    "object": "a table in { }",
    "str": "text",
}


class Damage(Exception):
    """A fault in a saved value. `problem` ends a sentence about the value that `path` leads to."""

    def __init__(self, problem: str, *path: Step) -> None:
        self.problem, self.path = problem, path

    def __str__(self) -> str:
        steps = (f".{s}" if str(s).isidentifier() else f"[{shown(s)}]" for s in self.path)
        place = "".join(steps).removeprefix(".")
        return f"`{place}` {self.problem}" if place else f"it {self.problem}"


def encode(record: object) -> Any:
    """Return a record as JSON values, with a key for each field of a dataclass."""
    import msgspec

    return msgspec.to_builtins(record, enc_hook=lambda from_numpy: from_numpy.tolist())


@dataclass(slots=True)
class Saved:
    """A JSON value that anyone may have edited, and its place in the file. Each method raises
    `Damage` if the value is not as it should be."""

    value: Any
    path: tuple[Step, ...] = ()

    def __getitem__(self, step: Step) -> Saved:
        if isinstance(step, str) and step not in self._table():
            raise self.damage(f"has no {shown(step)}")
        return Saved(self.value[step], (*self.path, step))

    def get(self, key: str) -> Saved | None:
        """Return the value of a key, unless it is missing or null."""
        return None if self._table().get(key) is None else self[key]

    def having(self, **values: object) -> Saved:
        """Return this table with other values for some keys."""
        return Saved(self._table() | values, self.path)

    def _table(self) -> Json:
        if not isinstance(self.value, dict):
            raise self.unlike("a table in { }")
        return self.value

    def table(self, keys: Collection[str]) -> dict[str, Saved]:
        """Return the entries of a table that has exactly these keys, in their order."""
        entries = {key: self[key] for key in keys}
        for key in self._table():
            if key not in entries:
                raise self[key].damage("does not belong here")
        return entries

    def numbers(self, keys: Collection[str], largest: float = LARGEST) -> dict[str, float]:
        """Return a table of numbers that has exactly these keys, in their order."""
        found = self.read(dict[str, float], largest)
        return found if list(found) == list(keys) else {k: found[k] for k in self.table(keys)}

    def entries(self, count: int | None = None, least: int = 0) -> list[Saved]:
        """Return the entries of a list."""
        if not isinstance(self.value, list):
            raise self.unlike("a list")
        if (size := len(self.value)) < least:
            raise self.damage(f"should have at least {counted(least, 'entry', 'entries')}")
        if count is not None and size != count:
            raise self.damage(f"should have {counted(count, 'entry', 'entries')}, not {size:,}")
        return [self[at] for at in range(size)]

    def one_of(self, choices: Container[object], wanted: str) -> Any:
        """Return a name or a whole number that is among the choices."""
        if type(self.value) not in (str, int) or self.value not in choices:
            raise self.unlike(wanted)
        return self.value

    def keys(self, choices: Container[object], wanted: str) -> list[str]:
        """Return the keys of a table, which are all among the choices."""
        return [Saved(key, self[key].path).one_of(choices, wanted) for key in self._table()]

    def whole(self, low: int = 0, high: int = 10**15) -> int:
        """Return a whole number in this range."""
        if type(self.value) is not int or not low <= self.value <= high:
            raise self.unlike(f"a whole number from {low:,} to {high:,}")
        return self.value

    def number(self, low: float, high: float) -> float:
        """Return a number in this range."""
        if type(self.value) not in (int, float) or not low <= self.value <= high:
            raise self.unlike(f"a number from {low:g} to {high:g}")
        return float(self.value)

    def matching(self, pattern: str, wanted: str) -> str:
        """Return a text that fits the pattern, which `wanted` puts in words."""
        if not (isinstance(self.value, str) and re.fullmatch(pattern, self.value)):
            raise self.unlike(wanted)
        return self.value

    def read(
        self, kind: type[Record], largest: float = LARGEST, as_is: Container[str] = ()
    ) -> Record:
        """Return the value as a record of this type. Keys that the type lacks are passed over.
        No number may exceed `largest` and no text have control codes, except in fields `as_is`."""
        import msgspec

        try:
            record: Record = msgspec.convert(self.value, kind, str_keys=True)
        except msgspec.ValidationError as error:
            raise self._explain(str(error), kind) from None
        except (UnicodeError, OverflowError):
            _require_harmless(self.value, self.path, largest, as_is)
            raise self.damage("has a value that cannot be read") from None
        _require_harmless(record, self.path, largest, as_is)
        return record

    def read_tuple(self, kind: type[Record]) -> Record:
        """Return a named tuple that was saved as a table."""
        return kind(*(self[name].read(hint) for name, hint in get_type_hints(kind).items()))

    def damage(self, problem: str) -> Damage:
        return Damage(problem, *self.path)

    def unlike(self, wanted: str) -> Damage:
        return self.damage(f"should be {wanted}, not {shown(self.value)}")

    def _explain(self, complaint: str, kind: Any) -> Damage:
        """Return msgspec's complaint in plain words, at the value that it speaks of."""
        at, path = self, re.search(r"`\$([\w.\[\]]*)`$", complaint)
        for key, position in re.findall(r"\.(\w+)|\[(\d+|\.{3})\]", path[1] if path else ""):
            if position == "...":
                key = _faulty_key(at.value, self.value, kind, complaint)
            at = at[int(position) if position.isdigit() else key]
        if "at `key` in" in complaint:
            return at.damage("has a key of the wrong kind")
        if missing := re.match(r"Object missing required field `(\w+)`", complaint):
            return at.damage(f"has no {shown(missing[1])}")
        if expected := re.match(r"Expected `([\w |]+)`( of length \d+)?", complaint):
            kinds = (_TYPES_IN_WORDS.get(name, name) for name in expected[1].split(" | "))
            return at.unlike(" or ".join(kinds) + (expected[2] or ""))
        return at.damage(f"cannot be {shown(at.value)}")


def _faulty_key(table: Json, whole: Any, kind: Any, complaint: str) -> str:
    """msgspec does not name a table's key, so leave each entry alone in the table, and try it."""
    import msgspec

    for key, entry in list(table.items()):
        table.clear()
        table[key] = entry
        try:
            msgspec.convert(whole, kind, str_keys=True)
        except (msgspec.ValidationError, UnicodeError, OverflowError) as error:
            if str(error) == complaint:
                break
    return key


def _require_harmless(
    value: Any, path: tuple[Step, ...], largest: float, as_is: Container[str]
) -> None:
    """Refuse what types cannot: NaN, numbers that would overflow, and codes for the terminal."""
    parts: Iterable[tuple[Step, Any]] = ()
    if isinstance(value, str):
        if _CONTROL_CODE.search(value):
            raise Saved(value, path).unlike("plain text")
    elif isinstance(value, dict):
        parts = zip(map(str, value), value.values(), strict=True)
        if key := next(filter(_CONTROL_CODE.search, map(str, value)), None):
            raise Damage(f"has a key that should be plain text, not {shown(key)}", *path)
    elif isinstance(value, list | tuple):
        parts = enumerate(value)
    elif type(value) in (int, float):
        Saved(value, path).number(-largest, largest)
    elif is_dataclass(value):
        parts = ((n, getattr(value, n)) for n in value.__dataclass_fields__ if n not in as_is)
    for step, part in parts:
        if part and not (type(part) in (float, int) and -largest <= part <= largest):
            _require_harmless(part, (*path, step), largest, as_is)


def shown(value: object) -> str:
    """Return a value for a message: short, and with control codes spelled out."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    written = json.dumps(value, ensure_ascii=not str(value).isprintable())
    return written if len(written) <= 50 else f"{written[:47]}..."
