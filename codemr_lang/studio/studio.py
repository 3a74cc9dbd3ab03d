"""What the actions of one studio share."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import msgspec

from codemr_lang.diagnostics import misuse
from codemr_lang.studio.children import Children
from codemr_lang.studio.folder import Folder

T = TypeVar("T")
Request = dict[str, Any]


def part(request: Request, key: str, kind: Any) -> Any:
    """Return a part of a request, if it is of this type. Bytes come as base64."""
    try:
        return msgspec.convert(request.get(key), kind)
    except msgspec.ValidationError as error:
        raise misuse(f"The studio cannot use this `{key}`: {error}.") from None


class Studio:
    """One start of `msn studio`: its folder, its processes, and what its modules remember."""

    def __init__(self, root: Path, first: str | None = None) -> None:
        self.folder = Folder(root.resolve())
        self.children = Children(self.folder.root)
        self.first = first
        """The model that the command named."""
        self.ticket: str | None = secrets.token_urlsafe(24)
        """A word that lets one browser in, once."""
        self._states: dict[object, object] = {}

    def state(self, make: Callable[[], T]) -> T:
        """Return what a module keeps between requests. `make` is called the first time."""
        if make not in self._states:
            self._states[make] = make()
        return cast(T, self._states[make])

    async def close(self) -> None:
        """End all processes. A state that has its own ends them in an async `close`."""
        for state in list(self._states.values()):
            if close := getattr(state, "close", None):
                await close()
        await self.children.close()


Action = Callable[[Studio, Request], Any]
"""Answers a request with JSON. A plain function runs in a thread, an async one in the loop.

A `ModelError` reaches the browser as a refusal in words.
"""
