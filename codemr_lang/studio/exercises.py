"""The checks that the guide states for its exercises, and what they say of a student's answer."""

import math
import re
from typing import NamedTuple

import msgspec

from codemr_lang.phrases import listed, number, suggestion

_NUMBER = re.compile(r"\$?\s*(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|-?\.\d+)\s*%?")


class Verdict(NamedTuple):
    passed: bool
    text: str


class Check(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One question of an exercise. Its answer is a `number`, give or take `within`; or the `right`
    choice among `wrong` ones; or a model whose leading design has these `goals`."""

    ask: str
    hint: str
    number: float | None = None
    within: float = 0.0
    right: str = ""
    wrong: tuple[str, ...] = ()
    goals: dict[str, float] = {}

    def __post_init__(self) -> None:
        if (self.number is not None) + bool(self.right and self.wrong) + bool(self.goals) != 1:
            raise ValueError("A check needs one of `number`, `right` with `wrong`, and `goals`")

    @property
    def kind(self) -> str:
        return "model" if self.goals else "choice" if self.right else "number"

    @property
    def choices(self) -> list[str]:
        """The choices in alphabetical order, so that their order gives nothing away."""
        return sorted((self.right, *self.wrong)) if self.right else []

    def of_answer(self, answer: str) -> Verdict:
        """Judge a typed number or a choice."""
        if self.number is None:
            if answer not in self.choices:
                return Verdict(False, "Choose one of the answers.")
            return Verdict(True, "Right.") if answer == self.right else self._missed("Not that one")
        if not (typed := _NUMBER.fullmatch(answer.strip())):
            return Verdict(False, "Type one number, with a point for decimals, as in 12.5.")
        value = float(typed[1].replace(",", ""))
        if self._near(value, self.number):
            return Verdict(True, "Right.")
        return self._missed(f"{typed[1]} is too {'low' if value < self.number else 'high'}")

    def of_goals(self, found: dict[str, float]) -> Verdict:
        """Judge the goals of the leading design of a student's model, which may have none."""
        if not found:
            return self._missed("Your model has no design. Run it to see why")
        if lacking := [name for name in self.goals if name not in found]:
            advice = suggestion(lacking[0], found, "Is this lesson's model in the editor?")
            return Verdict(False, f"Your model has no goal {listed(lacking, 'or')}. {advice}")
        has = f"Your model has {listed(f'{name} = {number(found[name])}' for name in self.goals)}"
        misses = [
            f"{name} should be {'higher' if found[name] < wanted else 'lower'}"
            for name, wanted in self.goals.items()
            if not self._near(found[name], wanted)
        ]
        if misses:
            return self._missed(f"{has}, but {listed(misses)}")
        return Verdict(True, f"Right. {has}.")

    def _near(self, value: float, wanted: float) -> bool:
        return math.isclose(value, wanted, rel_tol=1e-6, abs_tol=self.within)

    def _missed(self, finding: str) -> Verdict:
        return Verdict(False, f"{finding}. {self.hint}")
