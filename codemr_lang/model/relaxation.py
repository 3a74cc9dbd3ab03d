"""The `relax` rule, which the scenarios and the search within the limits both follow."""

from collections.abc import Iterator, Sequence

from codemr_lang.model.model import Limit, Relaxation


def relaxation_order(
    limits: Sequence[Limit], relaxations: Sequence[Relaxation]
) -> Iterator[tuple[int, float | None]]:
    """Yield the position and the new value of each limit that may be relaxed, in turn: those in
    `relax` first, then the others, and never a critical one."""
    free = {at: limit.name for at, limit in enumerate(limits) if not limit.critical}
    for name, to in relaxations:
        yield from ((at, to) for at in free if free[at] == name)
    named = {name for name, _ in relaxations}
    yield from ((at, None) for at in free if free[at] not in named)
