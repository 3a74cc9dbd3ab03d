"""A caveat: anything that would make a careful reader doubt a headline."""

from enum import IntEnum, auto
from typing import NamedTuple


class Weight(IntEnum):
    """How much a caveat matters. The heaviest comes first."""

    BROKEN = auto()
    """The design fails at something that it seems to do."""
    FRAGILE = auto()
    """It works as planned, but not if things go otherwise."""
    UNPROVEN = auto()
    """A better design may exist, or a number may be off."""
    REMARK = auto()


class Command(NamedTuple):
    """A command of msn that goes on from a run, such as `explore` with `--search`.

    The fields after `options` say the same for the studio, whose buttons take no command line.
    """

    name: str
    options: str = ""
    design: int | str | None = None
    future: str | None = None
    sites: bool = False

    def typed(self, run: str = "RUN") -> str:
        return f"msn {self.name} {run} {self.options}".rstrip()


class Caveat(NamedTuple):
    """`kind` is a fixed word for scripts. The `command`, if any, would settle the doubt."""

    weight: Weight
    kind: str
    text: str
    command: Command | None = None

    def as_json(self) -> dict[str, str]:
        command = {"command": self.command.typed()} if self.command else {}
        return {"kind": self.kind, "text": self.text, **command}
