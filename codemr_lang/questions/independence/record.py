"""What is known of a design once each group may decide for itself."""

from dataclasses import dataclass, field

from codemr_lang.model.model import Limit
from codemr_lang.solving.scenario import Id, Status


@dataclass(frozen=True)
class Move:
    """What would come of it if these `groups` set their own variables otherwise."""

    groups: list[str]
    goals: dict[str, float]
    """The new value of each goal that changes."""
    breaks: list[str]
    """The other groups' constraints that would no longer hold."""
    proven: bool = True
    """Whether it is the very best, or the very worst, of its kind."""
    endless: bool = False
    """Whether it is just one step on a way that has no end."""


@dataclass(frozen=True)
class ByPriorities:
    """The goals of a game, beside those that the same model has without `responds`."""

    scenario: Id | None
    """Whose weights both have. For a front it is None, and each goal has its best value alone."""
    status: Status
    """That of the solves without `responds`."""
    responding: dict[str, float]
    goals: dict[str, float]
    held: list[Limit] = field(default_factory=list)
    """The limits that were constraints in those solves."""


@dataclass(frozen=True)
class StableAt:
    """The responding level's weights at which a design without weights of its own is stable."""

    design: Id
    weights: list[dict[str, float]]
    complete: bool
    """Whether all the other weights are ruled out."""


@dataclass(frozen=True)
class Independence:
    """The findings about one `design`, which led when they were made."""

    design: Id
    gains: list[Move] = field(default_factory=list)
    """A better response of each lower group that has one, and does not respond."""
    unchecked: list[str] = field(default_factory=list)
    """The lower groups of which it is not known whether they have one."""
    ties: list[Move] = field(default_factory=list)
    """Responses that are as good for a responding group, and worse for the levels above."""
    rival: Move | None = None
    """Another stable design, with the same decisions of the levels above."""
    ties_checked: bool = True
    """Whether the search for ties and for a rival was finished."""
    by_priorities: ByPriorities | None = None
    stable_at: list[StableAt] = field(default_factory=list)
