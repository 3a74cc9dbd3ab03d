"""A function need have no value where it is switched off."""

from codemr_lang.compiler.passes.base import Draft, Pass


class Switching(Pass[Draft]):
    optional = False

    def apply(self) -> Draft:
        return self.before
