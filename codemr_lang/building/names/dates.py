"""The dates of a model, so that they match and compare by the calendar.

A member keeps the spelling that its set gave it, since results are labelled with that. So where two
spellings meet, the day that each stands for is looked up here.
"""

from collections.abc import Callable, Container, Iterable
from datetime import datetime
from itertools import product
from typing import Any, TypeVar

from codemr_lang.data import dates, labels
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, fault, warning

T = TypeVar("T")

Reading = dict[Any, datetime]


class Spellings:
    """Knows the day that each date in a model stands for, and all spellings of each day."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        self.readings: tuple[Reading, Reading] = {}, {}
        """With the day first, and with the month first. They differ only where nothing tells."""
        self._texts: dict[datetime, dict[str, None]] = {}
        self._origins: dict[str, Callable[[str], Span]] = {}
        self._disputed: set[str] = set()
        self._diagnostics = diagnostics

    def __bool__(self) -> bool:
        return bool(self._texts)

    def __contains__(self, member: object) -> bool:
        return member in self.readings[0]

    def learn(self, column: Iterable[Any], origin: Callable[[str], Span]) -> None:
        """Note the dates among members that were written together, and so are written alike."""
        found = dates.readings(list(column))
        for text in map(str, found[0]):
            days = found[0][text], found[-1][text]
            if text in self and not self.is_open(text):
                if days[0] != days[1] or days[0] == self.readings[0][text]:
                    continue
                self._dispute(text, days[0], origin)
                days = dates.moment(text, True) or days[0], dates.moment(text, False) or days[1]
            elif text in self and (days[0] != days[1] or text in self._disputed):
                continue
            self._origins[text] = origin
            for reading, day in zip(self.readings, days, strict=True):
                reading[text] = day
                self._texts.setdefault(day, {})[text] = None

    def is_open(self, member: object) -> bool:
        """Tell whether a member is a date of which nothing tells the day from the month."""
        return self.readings[0].get(member) != self.readings[1].get(member)

    def _dispute(self, text: str, day: datetime, origin: Callable[[str], Span]) -> None:
        if not self._disputed:
            other = self.readings[0][text]
            message = f"`{text}` is {day.date()} here, but {other.date()} in another set."
            self._diagnostics.append(warning(origin(text), message, labels.WRITE_YEAR_FIRST))
        self._disputed.add(text)

    def settled(self, ask: Callable[[Reading], T], members: Iterable[Any], span: Span) -> T:
        """Answer a question about dates, on which day first and month first must agree."""
        first, second = map(ask, self.readings)
        if first != second:
            raise self.swappable(members, span)
        return first

    def swappable(self, members: Iterable[Any], span: Span) -> ModelError:
        """Make the fault for members of which some may have the day or the month first."""
        text = next(part for item in members for part in parts(item) if self.is_open(part))
        one, other = (reading[text].date() for reading in self.readings)
        message = f"`{text}` may be {one} or {other}: {labels.SWAPPABLE}"
        origin = self._origins[text](text)
        return fault(span, message, labels.WRITE_YEAR_FIRST, (origin, "it is written here"))

    def others(self, item: Any) -> list[Any]:
        """Return all spellings of this member or tuple, or none if it has just its own."""
        if isinstance(item, tuple):
            ways = [self.others(part) or [part] for part in item]
            return list(product(*ways)) if any(way[1:] for way in ways) else []
        if item not in self:
            return []
        found = self._texts[self.readings[0][item]] | self._texts[self.readings[1][item]]
        return list(found) if len(found) > 1 else []

    def among(self, item: T, members: Container[Any], span: Span) -> T:
        """Return a member or a tuple as this set spells it, or as it is if the set lacks it."""
        if not self._texts or item in members:
            return item
        if not (held := [other for other in self.others(item) if other in members]):
            return item

        def same(reading: Reading) -> T:
            return next((o for o in held if days(o, reading) == days(item, reading)), item)

        return self.settled(same, [item, *held], span)


def parts(item: Any) -> tuple[Any, ...]:
    """Return the parts of a tuple. A single member is its own only part."""
    return item if isinstance(item, tuple) else (item,)


def days(item: Any, reading: Reading) -> tuple[Any, ...]:
    """Return the parts of a member or a tuple, with each date as the moment that it stands for."""
    return tuple(reading.get(part, part) for part in parts(item))
