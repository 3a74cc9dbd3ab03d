"""The members of sets, and the labels of entries, such as `coal[S2,M2]`."""

from typing import Any, NamedTuple

from codemr_lang.phrases import listed, suggestion

Member = str | int | float
Key = tuple[Member, ...]
Members = dict[Any, None]
"""A set, in its order: of members, or of tuples of them."""


def member(value: float | str) -> Member:
    """Return the one form of a member: 2.0 and "2" are both 2, but "02" stays text."""
    if not isinstance(value, str):
        return int(value) if abs(value) < 1e15 and value == int(value) else value
    if value[-1:].isdigit():
        try:
            if str(number := member(float(value))) == value:
                return number
        except ValueError:
            pass
    return value


def label(name: str, key: Key) -> str:
    """Return an entry's label. A member is quoted only where two labels could otherwise be
    equal."""
    if not key:
        return name
    members = (f'"{m}"' if isinstance(m, str) and "," in m else str(m) for m in key)
    return f"{name}[{','.join(members)}]"


def written(value: Member | Key) -> str:
    """Return a member or a tuple as a model writes it."""
    return f"({', '.join(map(str, value))})" if isinstance(value, tuple) else str(value)


class Axis(NamedTuple):
    """The set that a subscript runs over, or that `width` subscripts run over together."""

    name: str
    members: Members
    width: int = 1

    def not_a_member(self, value: Member | Key, otherwise: str = "") -> tuple[str, str]:
        """Return the message and the hint for a value that this set lacks."""
        known = (
            f"Its members are {listed(map(written, self.members), most=6)}."
            if self.members
            else "It is empty."
        )
        near = ""
        if isinstance(value, str):  # all dates are spelled nearly alike
            dated = value[:4].isdigit() and value[4:5] == "-"
            near = suggestion(
                value, (m for m in self.members if not dated or str(m).startswith(value))
            )
        return (
            f"`{written(value)}` is not a member of {self.name}.",
            near or f"{known} {otherwise}".strip(),
        )
