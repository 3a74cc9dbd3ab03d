"""What a limit can apply to: a goal, its extreme under `vary`, or a network's share after a
loss."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, cast

Kind = Literal["goal", "lowest", "highest", "immediate", "recovered"]
SHARES: tuple[Kind, ...] = ("immediate", "recovered")
EXTREMES: tuple[Kind, ...] = ("lowest", "highest")


class Measure(NamedTuple):
    """A number that each design has. The `subject` is a goal's name, or for a share a network's."""

    kind: Kind
    subject: str

    @classmethod
    def named(cls, name: str) -> "Measure":
        """Return the measure that has this `name`. No goal's name ends in a round bracket."""
        kind, _, subject = name.removesuffix(")").partition("(")
        return cls(cast(Kind, kind), subject) if name.endswith(")") else cls("goal", name)

    @property
    def name(self) -> str:
        """The name under which a model writes it and a run saves it: `Cost`, `recovered(Net)`."""
        return self.subject if self.kind == "goal" else f"{self.kind}({self.subject})"

    @property
    def is_share(self) -> bool:
        return self.kind in SHARES

    @property
    def description(self) -> str:
        """What it means, in a reader's words. A goal has a description of its own."""
        return {
            "goal": "",
            "immediate": "Share still delivered just after the worst loss",
            "recovered": "Share delivered after the worst loss, once planned anew",
        }.get(self.kind, f"The {self.kind} that {self.subject} can be as the data vary")


def shares_among(names: Iterable[str]) -> list[str]:
    """Return those of the names that are shares, such as `recovered(Net)`."""
    return [name for name in names if Measure.named(name).is_share]
