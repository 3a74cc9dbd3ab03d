"""What a run was asked to do. It is saved with the run, and whatever goes on from there uses it."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike

from codemr_lang.model.model import Limit


@dataclass(frozen=True)
class Request:
    """Every option that can change a result."""

    limits: tuple[Limit, ...] | None = None
    """The model's and the command's together. None in a run that was saved without its request."""
    relax: bool = True
    search: bool | None = None
    """None means: if no scenario meets the limits."""
    within_limits: bool = False
    """Whether the limits are constraints in every scenario, or all along the front."""
    scenario: int | None = None
    """The only one to solve."""
    front: tuple[str, ...] = ()
    """The goals whose front is wanted, in place of the scenarios. A share may be one."""
    points: int | None = None
    """The most designs on that front."""
    solver: str | None = None
    time_limit: float | None = None
    """The seconds for each solve."""
    budget: float | None = None
    """The seconds for all solves together."""
    gap: float = 0.0
    reuse: bool = True
    verify: bool = False
    stress: bool = True
    """Whether to try the leading design against the loss of each site."""


def quiet(*_: object) -> None:
    pass


@dataclass(frozen=True)
class Setup:
    """Where the work is done, where it is saved, and who hears of it. None of this is saved."""

    jobs: int | None = None
    cluster: str | None = None
    out: str | PathLike[str] | None = None
    figures: bool = True
    progress: Callable[[str, int, int], object] = quiet
    tell: Callable[[str], object] = quiet
