"""The members of sets."""

from __future__ import annotations

from typing import NamedTuple

from codemr_lang.model.model import Member
from codemr_lang.phrases import listed, suggestion

Members = dict[Member, None]
"""A set, in its order."""


def member(value: float | str) -> Member:
    """One form for each member: 2.0 and "2" are both 2, but "02" stays text."""
    if not isinstance(value, str):
        return int(value) if abs(value) < 1e15 and value == int(value) else value
    if value[-1:].isdigit():
        try:
            if str(number := member(float(value))) == value:
                return number
        except ValueError:
            pass
    return value


class Axis(NamedTuple):
    name: str
    members: Members

    def stranger(self, value: object, otherwise: str = "") -> tuple[str, str]:
        """The message and the hint for a value that is not a member."""
        known = (
            f"Its members are {listed(self.members, most=6)}." if self.members else "It is empty."
        )
        near = suggestion(value, self.members) if isinstance(value, str) else ""
        return f"`{value}` is not a member of {self.name}.", near or f"{known} {otherwise}".strip()
