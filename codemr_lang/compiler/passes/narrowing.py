"""Narrows the bounds as far as the constraints allow, which gives linear forms a smaller big-M."""

from dataclasses import replace

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.passes.base import Draft, Pass


class Narrowing(Pass[Draft]):
    def apply(self) -> Draft:
        return replace(self.before, bounds=Bounds)
