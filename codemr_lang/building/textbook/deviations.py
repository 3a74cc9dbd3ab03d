"""Explains the parts of a cDSP that msn writes by itself: deviation variables, and the function Z.

A student who writes them out has made one mistake, in several lines. Z tells which deviation of
each goal is unwanted, and so what kind of goal it is.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from codemr_lang.building.textbook.draft import Draft, Line
from codemr_lang.building.textbook.mending import mend, shown
from codemr_lang.building.textbook.rewrites import Place
from codemr_lang.building.textbook.signs import (
    GE,
    HEAD,
    LONGEST,
    MINUS,
    NAME,
    NUMBER,
    PLAIN,
    SENSE,
    TIMES,
    outside,
    unmasked,
    words,
)
from codemr_lang.diagnostics import Diagnostic, Fix
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast

_SIGNED = r"(?<![^\W\d])[dD]\w{0,3}(?:\^?[({][-−–+][)}]|\^?[-−–+](?![ ]*[\w(])|[⁻⁺][₀-₉]*)"
_ONE = rf"(?:{_SIGNED}|{NAME})"
_EQUATION = (
    rf"(?:(?i:goal|constraint)\b\s*)?(?:(?P<head>{HEAD})\s*:|[\w ]*:|\(\d+\))?\s*(?:{SENSE}\s+)?"
    rf"(?P<value>.+?)\s*(?:\+\s*(?P<under>{_ONE})\s*{MINUS}\s*(?P<over>{_ONE})"
    rf"|{MINUS}\s*(?P<over2>{_ONE})\s*\+\s*(?P<under2>{_ONE}))\s*==?\s*(?P<target>[^=]+)"
)
_Z = rf"(?P<heading>(?i:min(?:imi[sz]e)?)\b\s*:?\s*)?(?:{NAME}\s*[=:]\s*)?(?P<sum>.+)"
_TERM = rf"(?:([Pp]\d)\s*{TIMES}?\s*)?(?:({NUMBER}|{NAME}\b)\s*{TIMES}?\s*)??({_ONE})"
_WEIGHT = rf"([Ww]\w*?(\d+))\s*=\s*({NUMBER})"
_KINDS = {(True, False): "maximize", (False, True): "minimize", (True, True): "match"}
_WHEN = "if only falling short is bad", "if only going over is bad", "if both are"


class _Term(NamedTuple):
    """A deviation or a goal in Z, with its priority and its weight as written."""

    priority: int
    weight: str
    name: str


@dataclass
class _Equation:
    """A goal written as `value + under - over = target`."""

    line: Line
    head: str
    value: str
    target: str
    under: str
    over: str

    def goal(self, sense: str, draft: Draft) -> str:
        """Return the goal whose deviations are just those of the equation."""
        formula = f"{self.value} target {self.target} scale 1"
        share = re.fullmatch(rf"(\(.*\)|{NAME})\s*/\s*({NUMBER})", self.value)
        if share and self.target == "1" and len(outside("[(]", share[1])) <= 1:
            formula = f"{share[1].removeprefix('(').removesuffix(')')} target {share[2]}"
        return mend(unmasked(f"goal {self.head}: {sense} {formula}"), Place(draft, "Satisfy")).text


def explain_deviations(draft: Draft, faulty: list[Line]) -> None:
    """Give one message for all the lines that write out deviations, Z, or weights such as W1."""
    z = next((line for line in faulty if _is_z(line)), None)
    terms = _terms(z) if z else []
    equations = _equations(draft, faulty, z, terms)
    deviations = {name for e in equations for name in (e.under, e.over)}
    goals = draft.goals
    if z and not re.search(_SIGNED, z.text):
        others = " ".join(word for word in z.words if word not in deviations)
        if draft.varies(others) or not (goals or equations):
            z, terms = None, []  # an ordinary objective
    after_z = [
        line
        for line in faulty
        if line.block == "Minimize" or (z and line.span.start > z.span.start)
    ]
    weights = [line for line in after_z if re.fullmatch(rf"(?:{_WEIGHT}[\s,;]*)+", line.text)]
    new = _without_deviations(draft, faulty, {z, *(e.line for e in equations)}, deviations)
    if not (new or equations or z or weights):
        return

    given = {m[1]: m[3] for line in weights for m in re.finditer(_WEIGHT, line.text)}
    terms = [term._replace(weight=given.get(term.weight, term.weight)) for term in terms]
    open_ = [e for e in equations if not _sense(e, terms)]
    new |= {e.line: e.goal(_sense(e, terms), draft) for e in equations if e not in open_}
    ranking = _priorities(terms, equations, goals, draft) if z else _row(weights, goals, draft)
    if ranking:
        heading = "Minimize\n" if z and z.block != "Minimize" else ""
        new |= dict.fromkeys(weights, "") | {z or weights[0]: heading + ranking}

    lines = [*(e.line for e in equations), *filter(None, [z]), *weights, *new]
    if open_:
        lines += [line for line in after_z if re.search(_SIGNED, line.text)]
    if equations or not (z or weights):
        message = "msn gives each goal its deviation variables d⁻ and d⁺ by itself."
    else:
        message = "msn builds the deviation function Z by itself, from priorities and weights."
    fix = None
    if open_:
        hint = _which_side(open_[0], draft)
        hint += " Do the same for the other goals." * bool(equations[1:])
        hint += " Remove the other lines that have deviations." * bool(new or z)
    elif (z or weights) and not ranking:
        hint = _how_to_rank([*goals, *(words(e.head)[0] for e in equations)], draft)
    else:
        hint, fix = _rewritten(new)
    for equation in equations:
        equation.line.names |= {words(equation.head)[0], *deviations}
    draft.explain(Diagnostic(lines[0].span, message, hint, fix=fix), *lines)


def _rewritten(new: dict[Line, str]) -> tuple[str, Fix]:
    """Return the hint and the fix that give each of these lines its new text, or remove it."""
    lines = sorted(new, key=lambda line: line.span.start)
    written = shown("\n".join(new[line] for line in lines))
    gone = listed((f"line {line.span.line}" for line in lines if not new[line]), most=20)
    hint = f"Write {written}. " * bool(written) + f"Remove {gone}." * bool(gone)
    title = f"Write {written}" if written else "Remove the deviation variables"
    return hint.strip(), Fix(title, tuple(line.replaced(new[line]) for line in lines))


def _which_side(equation: _Equation, draft: Draft) -> str:
    goals = (equation.goal(kind, draft) for kind in _KINDS.values())
    readings = "; ".join(f"`{goal}` {when}" for goal, when in zip(goals, _WHEN, strict=True))
    return f"This does not say which deviation is unwanted. Write {readings}."


def _key(deviation: str) -> str:
    """Return `d1-` for each way to write it, such as `d_1^-` and `d₁⁻`."""
    if not re.fullmatch(_SIGNED, deviation):
        return deviation
    plain = deviation.translate(PLAIN)
    return re.sub(r"[\W_]", "", plain) + ("+" if "+" in plain else "-")


def _is_z(line: Line) -> bool:
    found = re.fullmatch(_Z, line.text, re.DOTALL)
    if not found or re.match(
        rf"{_WEIGHT}|(?i:w\d|weight|priority|level|tolerance|goal|constraint|p\d\s*:)", line.text
    ):
        return False
    named = found.start("sum") > 0 or bool(re.search(_SIGNED, line.text))
    heading = found["heading"] and (line.block != "Given" or "mize" in found["heading"].lower())
    return bool(heading) or (line.block == "Minimize" and named)


def _terms(z: Line) -> list[_Term]:
    """Return the terms of Z, or none if it is more than a weighted sum or a list of such."""
    found = re.fullmatch(_Z, z.text, re.DOTALL)
    assert found
    text = re.sub(_SIGNED, lambda m: _key(m[0])[:-1] + "⁻⁺"[_key(m[0])[-1] == "+"], found["sum"])
    levels = re.sub(r"^[\[{(](.*,.*|[^()]*)[\]})]$", r"\1", text).split(",")
    terms = []
    for priority, level in enumerate(levels, 1):
        # A factor before a bracket goes to each of its terms.
        level = re.sub(
            r"([^+()]*)\(([^()]*)\)",
            lambda m: "+".join(f"{m[1]} {t}" for t in m[2].split("+")),
            level,
        )
        for part in level.split("+"):
            if not (term := re.fullmatch(_TERM, part.strip())):
                return []
            terms.append(
                _Term(int(term[1][1]) if term[1] else priority, term[2] or "", _key(term[3]))
            )
    return terms


def _equations(
    draft: Draft, faulty: list[Line], z: Line | None, terms: list[_Term]
) -> list[_Equation]:
    found = []
    for line in draft.lines:
        if not (line in faulty or (terms and isinstance(line.statements[0], ast.Constraint))):
            continue
        if len(line.text) > LONGEST or not (m := re.fullmatch(_EQUATION, line.text, re.DOTALL)):
            continue
        pair = m["under"] or m["under2"], m["over"] or m["over2"]
        signed = all(re.fullmatch(_SIGNED, name) for name in pair)
        wanted = any(term.name in pair for term in terms)
        if signed or (wanted and all(_only_deviates(name, draft, {line, z}) for name in pair)):
            head = m["head"] or draft.fresh("G")
            found.append(_Equation(line, head, m["value"], m["target"].strip(), *map(_key, pair)))
    return found


def _only_deviates(name: str, draft: Draft, own: set[Line | None]) -> bool:
    """Whether all that other lines say of a name such as `dm` is that it is not negative."""
    others = (line for line in draft.lines if name in line.words and line not in own)
    return all(re.fullmatch(rf"[^=<>≤≥+*/:-]+{GE}\s*0", line.text) for line in others)


def _without_deviations(
    draft: Draft, faulty: list[Line], own: set[Line | None], deviations: set[str]
) -> dict[Line, str]:
    """Return what is left of each line that declares deviation variables or bounds them."""
    one = "|".join([_SIGNED, *(rf"\b{name}\b" for name in deviations if name.isidentifier())])
    left = {}
    for line in draft.lines:
        mentions = line in faulty or not deviations.isdisjoint(line.words)
        if mentions and line not in own and line.block != "Minimize" and re.search(one, line.text):
            # A line that ends in `d1+` has taken in the next.
            text = re.sub(rf"\s*,\s*(?:{one})|^(?:(?:{one})\s*[,\n]\s*)+", "", line.text)
            rest = words(re.sub(rf"{one}|(?:∀|\bfor\b).*", "", text.rpartition(":")[2]))
            if not rest or not re.search(one, text):
                left[line] = unmasked(text) if rest else ""
    return left


def _sense(equation: _Equation, terms: list[_Term]) -> str:
    """Return the kind of goal, or nothing if Z leaves it open or weighs its two sides apart."""
    sides = [[t[:2] for t in terms if t.name == name] for name in (equation.under, equation.over)]
    if all(sides) and sides[0] != sides[1]:
        return ""
    return _KINDS.get((bool(sides[0]), bool(sides[1])), "")


def _priorities(
    terms: list[_Term], equations: list[_Equation], goals: dict[str, str], draft: Draft
) -> str:
    """Return the lines that say what Z says, or nothing if it names what the model lacks."""
    meant = {name: name for name in goals}
    meant |= {} if equations else draft.unwanted
    meant |= {name: words(e.head)[0] for e in equations for name in (e.under, e.over)}
    levels: dict[int, dict[str, str]] = {}
    for priority, weight, name in sorted(terms, key=lambda term: term.priority):
        if name not in meant or not set(words(weight)) <= set(draft.declared):
            return ""
        levels.setdefault(priority, {})[meant[name]] = weight
    if any(isinstance(line.statements[0], ast.Priority) for line in draft.lines):
        return ""
    lines = []
    for priority, weights in levels.items():
        lines.append(f"priority {priority}: {', '.join(weights)}")
        if any(weights.values()):
            lines.append(f"weights ({', '.join(weight or '1' for weight in weights.values())})")
    return "\n".join(lines)


def _row(weights: list[Line], goals: dict[str, str], draft: Draft) -> str:
    """Return the row for `W1 = 0.7, W2 = 0.3`, if there is one weight for each goal."""
    given = [m for line in weights for m in re.finditer(_WEIGHT, line.text)]
    if not given or [int(m[2]) for m in given] != list(range(1, len(given) + 1)):
        return ""
    row = f"weights ({', '.join(m[3] for m in given)})"
    ranks = [s for line in draft.lines for s in line.statements if isinstance(s, ast.Priority)]
    if not ranks:
        return f"priority 1: {', '.join(goals)}\n{row}" if len(goals) == len(given) else ""
    above = [rank for rank in ranks if rank.span.start < weights[0].span.start]
    return row if above and len(above[-1].goals) == len(given) else ""


def _how_to_rank(goals: list[str], draft: Draft) -> str:
    if any(isinstance(line.statements[0], ast.Priority) for line in draft.lines):
        return (
            "Remove this line. Below each `priority`, a line such as `weights (0.7, 0.3)` weighs "
            "its goals."
        )
    goals = goals[:6] or ["G1", "G2"]
    ranked = shown("\n".join(f"priority {n}: {name}" for n, name in enumerate(goals, 1)))
    return (
        f"This does not settle which goal counts how much. To rank the goals, write {ranked}. "
        f"To weigh them, write `priority 1: {', '.join(goals)}`, and below it `weights` with a "
        "row in brackets."
    )
