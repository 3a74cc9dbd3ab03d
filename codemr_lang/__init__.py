"""msn: a language for the coupled compromise decision support problem."""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING

from codemr_lang.diagnostics import ModelError
from codemr_lang.version import __version__

# On Windows, the Fortran library that comes with SCIP would answer Ctrl-C by ending the process.
os.environ.setdefault("FOR_DISABLE_CONSOLE_CTRL_HANDLER", "1")

if TYPE_CHECKING:
    from codemr_lang.api import load, loads, open_run
else:

    def __getattr__(name: str) -> object:
        """The parser loads on first use, so that a worker or `msn --version` does without it."""
        if name not in __all__:
            raise AttributeError(f"module 'codemr_lang' has no attribute {name!r}")
        return getattr(import_module("codemr_lang.api"), name)

    def __dir__() -> list[str]:
        return __all__


def load_ipython_extension(shell: object) -> None:
    """`%load_ext codemr_lang` brings `%%msn`."""
    from codemr_lang.notebook import register

    register(shell)


__all__ = ["ModelError", "__version__", "load", "loads", "open_run"]
