"""The rewrites that depend on what the model declares. patterns.py says when each is tried.

Each returns the new text for its match, or None if it does not apply. Where the meaning is open it
returns every reading, each with the words that say when it is the right one.
"""

import re
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from codemr_lang.building.names.undeclared import with_brackets
from codemr_lang.building.textbook.draft import Draft
from codemr_lang.building.textbook.signs import (
    COMPARES,
    GE,
    HEAD,
    HEADS,
    LE,
    MINUS,
    NAME,
    NUMBER,
    PLAIN,
    SENSE,
    TIMES,
    bracket_at,
    outside,
    sense,
    words,
)
from codemr_lang.phrases import nearest
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import FUNCTIONS, RESERVED
from codemr_lang.syntax.parser_stop import FORMS

Match = re.Match[str]
Rewritten = str | dict[str, str] | None

_CLAUSES = {*RESERVED, "target", "scale", "within", "when", "robust", "integer", "binary"}
_CLAUSES |= {"shares", "beforehand", "to", "by", "critical", "maximize", "minimize", "match"}
_MULTIPLES = r"(?i)k|m|mn|bn|dozens?|hundreds?|thousands?|[mb]illions?|lakhs?|percent|times|squared"


class Place(NamedTuple):
    """Where a statement stands."""

    draft: Draft
    block: str
    subheading: str = ""


def is_built_in(name: str) -> bool:
    return name.lower() in map(str.lower, FUNCTIONS)


def comment(found: Match, place: Place) -> Rewritten:
    before, sign, rest = found.string[: found.start()], found[1], found[2].strip()
    if before and (re.fullmatch(rf"{NUMBER}|[-+*/,)].*", rest)):
        return None
    if before and rest in place.draft.names and sign in ("%", "//"):
        return None  # perhaps a remainder or a quotient
    remark = f"{'  ' * bool(before)}# {rest}"
    share = re.search(rf"(?<![\w.]){NUMBER}$", before)
    if sign == "%" and ";" not in found[0] and share and float(share[0]) <= 100:
        return {remark: "if `%` starts a comment", f" / 100{remark}": "if it means percent"}
    return remark


def remark(found: Match, place: Place) -> Rewritten:
    as_comment, inside = f"  # {found[1]}", set(words(found[1]))
    if found.string[: found.start()].split()[-1] in (*_CLAUSES, "weights", *FUNCTIONS):
        return None
    if inside and inside <= place.draft.names and found[0][-1] == ")":
        return {as_comment: "if it is a remark", f" * {found[1]}": "for a product"}
    scaled = any(re.fullmatch(_MULTIPLES, word) for word in inside - {"m"})
    return None if scaled or "target" in inside else as_comment


def prose(found: Match, place: Place) -> Rewritten:
    written = words(found[0])
    if (
        written[0].upper() in FORMS
        or written[0] in place.draft.declared
        or not _CLAUSES.isdisjoint([written[0], written[-1]])
    ):
        return None
    return {f"# {found[0]}": "if it is a remark"} if place.block != "Explore" else None


def ranked(found: Match, place: Place) -> Rewritten:
    """Sort `0.7 * Gain + 0.3 * Loss` into goals and weights. `d1-` stands for the first goal."""
    term = rf"\s*(?:({NUMBER})\s*{TIMES}?\s*)?({NAME})\s*"
    listed = re.sub(
        r"(?<![^\W\d])d\d+[-−+⁻⁺](?!\w)",
        lambda m: place.draft.unwanted.get(m[0].translate(PLAIN), "?"),
        found[2],
    )
    parts = [re.fullmatch(term, part) for part in re.split(r"[,+&]|\band\b", listed)]
    terms = [part for part in parts if part]
    if terms != parts:
        return None
    row = f"\nweights ({', '.join(term[1] or '1' for term in terms)})"
    return f"{found[1]} {', '.join(term[2] for term in terms)}" + row * any(t[1] for t in terms)


def bare_goals(found: Match, place: Place) -> Rewritten:
    goals = words(found[0])
    if not set(goals) <= place.draft.goals.keys():
        return None
    if not goals[1:]:
        return {f"priority 1: {found[0]}": "or another number, for its rank"}
    ranks = "\n".join(f"priority {number}: {goal}" for number, goal in enumerate(goals, 1))
    return {f"priority 1: {found[0]}": "to weigh them equally", ranks: "to rank them"}


def percent(found: Match, place: Place) -> Rewritten:
    following = words(found.string[found.end() :])[:1]
    factor = found[2] is not None and ("of" in found[2] or set(following) <= place.draft.names)
    return f"{Decimal(found[1]) / 100:f}{' * ' if factor else ' ' * (found[2] is not None)}"


def comma_in_number(found: Match, _: Place) -> Rewritten:
    grouped, decimal = found[0].replace(",", "_"), found[0].replace(",", ".")
    if bracket_at(found.string, found.start()):
        return None
    if not re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", found[0]):
        return decimal if decimal.count(".") == 1 else None
    if decimal.count(".") > 1 or found[0].endswith(",000"):
        return grouped
    return {grouped: "if the comma sets off thousands", decimal: "if it is a decimal comma"}


def separator(found: Match, _: Place) -> Rewritten:
    if bracket_at(found.string, found.start()):
        return ", " if ";" in found[0] and "," not in found.string else None
    sides = found.string[: found.start()], found.string[found.end() :]
    whole = all(outside(rf"{COMPARES}|\b(?:in|binary|free)\b", side) for side in sides)
    return "\n" if whole or ";" in found[0] else None


def letter_x(found: Match, place: Place) -> Rewritten:
    if found[2] in _CLAUSES:
        return None
    if found[1] not in place.draft.names:
        return " * "
    return {" * ": f"if `{found[1]}` means times", f" * {found[1]} * ": "if it is the name"}


def unit(found: Match, place: Place) -> Rewritten:
    """Drop the unit of a number that is a whole side, or a factor as in `3 hours * x`."""
    number, gap, first = found[1], found[2], words(found[3])[:1]
    if not _CLAUSES.isdisjoint(words(found[3])) or bracket_at(found.string, found.start()):
        return None
    if first and ((re.fullmatch(_MULTIPLES, first[0]) and first != ["m"]) or first[0] in FUNCTIONS):
        return None
    alone = re.search(rf"(?:{COMPARES}|target|\.\.)\s*{MINUS}?$", found.string[: found.start()])
    ends = not re.match(rf"\s*{TIMES}", found.string[found.end() :])
    if ends and not alone:
        return None
    meant = first and (first[0] in place.draft.names or nearest(first[0], place.draft.variables))
    readings = {number: f"if `{found[3]}` is its unit", f"{number} * {found[3]}": "for a product"}
    if not meant:
        like_a_variable = place.block != "Given" and re.fullmatch(r"\w\d*", found[3])
        return readings if like_a_variable else number
    if ends and gap and (len(first[0]) > 2 or not place.draft.varies(first[0])):
        if len(words(found[3])) > 1 or words(found.string)[0] == first[0]:
            return number
        return readings
    return None


def product(found: Match, place: Place) -> Rewritten:
    left, right, before = found[1], found[2], found.string[: found.start()]
    names = {*place.draft.names, *FUNCTIONS, "pi", "π"}
    if not _CLAUSES.isdisjoint([left, right]) or bracket_at(found.string, found.end()) in (
        "[",
        "{",
    ):
        return None
    if before.rstrip().endswith("/") and (left == found[0] or not re.search(r"\d/$", before)):
        return None  # `1/2x` and `x / 2 y` have two readings
    if re.fullmatch(NAME, left) and (left in place.draft.sets or words(left)[0] not in names):
        return None
    if right == "(":
        return None if is_built_in(left) else f"{left} * "
    word = words(right)[0]
    short = re.fullmatch(r"\w[\d_₀-₉]*", word) and not re.fullmatch(_MULTIPLES, word)
    known = word in names or _indexed(word, place) != word or nearest(word, place.draft.variables)
    two = any({word[:cut], word[cut:]} <= names for cut in range(len(word)))
    return f"{left} * " if known or short or two else None


def subscript(found: Match, place: Place) -> Rewritten:
    return f"{found[1]}[{found[2]}]" if found[1] in place.draft.sets else None


def spaced_member(found: Match, place: Place) -> Rewritten:
    """Return `x["New York"]` for `x[New York]`, unless the words may be subscripts or a formula."""
    name, member = found.groups()
    has_one_set = len(place.draft.sets.get(name, ())) == 1
    is_plain = not set(member.split()) & (_CLAUSES | place.draft.names)
    return f'{name}["{member}"]' if has_one_set and is_plain else None


def sum_of_products(found: Match, place: Place) -> Rewritten:
    """Return `sum(a[i] * b[i] for i in S)` for `SUMPRODUCT(a, b)`, if both are tables over S."""
    tables = words(found[1] or found[2])
    sets = {tuple(place.draft.sets.get(name, ())) for name in tables}
    if len(sets) > 1 or len(over := sets.pop()) != 1 or not re.fullmatch(NAME, over[0]):
        return None
    taken = place.draft.names | set(words(found.string))
    index = next((letter for letter in "ijk" if letter not in taken), None)
    product = " * ".join(f"{name}[{index}]" for name in tables)
    return index and f"sum({product} for {index} in {over[0]})"


def _indexed(text: str, place: Place) -> str:
    """Return the text with `x[i]` for `x_i`, `x_{i}` and `x(i)`."""
    arities = {name: len(sets) for name, sets in place.draft.sets.items()}
    text = re.sub(
        rf"\b({NAME}?)_?[({{]([\w\s,]+)[)}}]", lambda m: f"{subscript(m, place) or m[0]}", text
    )
    return re.sub(
        NAME, lambda m: m[0] if m[0] in place.draft.names else with_brackets(m[0], arities), text
    )


def _indices(text: str, place: Place) -> dict[str, set[str]]:
    """Return each subscript of one letter, with the sets that the declarations give it."""
    found: dict[str, set[str]] = {}
    for name, inside in re.findall(rf"({NAME})\[([^\[\]]*)\]", text):
        for index, members in zip(inside.split(","), place.draft.sets.get(name, ()), strict=False):
            if re.fullmatch(r"\s*[a-z]\s*", index) and index.strip() not in place.draft.names:
                found.setdefault(index.strip(), set()).add(members)
    return found


def _loop(written: str, body: str, place: Place) -> str | None:
    """Return `i in S, j in T` for `i ∈ S, j`. The set of a bare index comes from its use."""
    written = re.sub(r"\s*,?\s*(?:\.\.\.|…)\s*,?\s*|\s+to\s+", "..", written.strip())
    written = re.sub(
        rf"^({NAME})\s*=\s*(?=\w+\.\.)", r"\1 in ", re.sub(r"\s*∈\s*", " in ", written)
    )
    if " in " in written:
        return written
    sets = _indices(body, place)
    indices = [index.strip() for index in written.split(",")]
    if any(len(sets.get(index, ())) != 1 for index in indices):
        return None
    return ", ".join(f"{index} in {min(sets[index])}" for index in indices)


def for_all(found: Match, place: Place) -> Rewritten:
    start, body = found[1] or "", _indexed(found[2], place)
    loop = None if bracket_at(found.string, found.start(3)) else _loop(found[3], body, place)
    if loop and start:
        return re.sub(rf"^(\w+\s+{NAME})", lambda m: f"{m[0]}[{loop}]", start) + body
    indices = ",".join(re.findall(rf"({NAME}) in ", loop or ""))
    heads = [m for m in re.finditer(r"\[([^\]]*)\]", body) if m[1].replace(" ", "") == indices]
    if not heads or place.block == "Satisfy":
        return None
    return f"{body[: heads[0].start()]}[{loop}]{body[heads[0].end() :]}"


def summation(found: Match, place: Place) -> Rewritten:
    """Write `sum(...)` round the term that follows the sign."""
    written = next(filter(None, found.groups()[:-1]), "")
    rest = _indexed(found["rest"], place)
    ends = outside(rf"\s*(?:[-−–+,)∀]|{COMPARES}|\b(?:target|for|forall)\b|$)", rest)
    term, rest = rest[: ends[0].start()] if ends else "", rest[ends[0].start() :] if ends else ""
    if not written:
        around = found.string[: found.start()] + rest
        bound = re.findall(r"\b([a-z])\s*(?:in\b|∈)|(?:all|each|every|∀)\s*([a-z])\b", around)
        free = (
            _indices(term, place).keys() - _indices(around, place).keys() - {*map("".join, bound)}
        )
        written = ", ".join(sorted(free))
    loop = _loop(written, term, place)
    if loop and term.startswith("(") and len(outside(r"[^(]|\(", term)) == 1:
        term = term[1:-1]
    return f"sum({term} for {loop}){rest}" if loop and term else None


def objective(found: Match, place: Place) -> Rewritten:
    """Make a goal of `max z = ...`, of `Profit: max ...`, or of `Z = ...` under Minimize."""
    word, formula = found["sense"], found["formula"]
    data = set(words(formula)) <= place.draft.names and not place.draft.varies(formula)
    if data or (not word and place.block != "Minimize"):
        return None
    if len(word or "") <= len("max") and outside(COMPARES, formula):
        return None  # as in `min(x, y) <= 4`
    if not word and not place.draft.varies(formula) and not found["name"]:
        return None
    name = found["name"] or found["label"]
    if not name or name in place.draft.declared or name.lower() in ("goal", "objective"):
        name = place.draft.fresh("G")
    return f"goal {name}: {sense(word or 'min')} {formula}"


def unnamed(found: Match, place: Place) -> Rewritten:
    """Start a bare comparison with `constraint` or `goal`, and a name."""
    label, body = (found["label"] or "").strip(), found["body"]
    signs = outside(COMPARES, body)
    if not signs or place.block in ("Minimize", "Explore") or body.split()[0] in RESERVED:
        return None
    left = body[: signs[0].start()].strip()
    plain = re.fullmatch(rf"{HEADS}|{NAME}\([\w\s,]*\)|{MINUS}?{NUMBER}", left)
    defines = plain and signs[0][0] == "=" and words(left) and not label
    if defines and words(left)[0] not in place.draft.variables:
        if not signs[1:] or outside(r"[,;%]|//|\bif\b", body) or not place.draft.varies(body):
            return None
        label, body = left, body[signs[0].end() :].lstrip()
    elif place.block != "Satisfy" and ((plain and not label) or not place.draft.varies(body)):
        return None
    aims = "goals" in place.subheading or re.fullmatch(r"(?i)g(oal)?\s*\d+", label)
    name = re.sub(r"(?<=\w)\s+(?=\w)", "_", label) if "[" not in label else label
    if not re.fullmatch(HEAD, name) or name in place.draft.declared:
        name = place.draft.fresh("G" if aims else "c")
    return f"{'goal' if aims else 'constraint'} {name}: {body}"


def named(found: Match, place: Place) -> Rewritten:
    """Give a constraint or a goal the name and the colon that it lacks."""
    word, head, rest = found[1].lower(), found[2], found[3]
    stem = "G" if word == "goal" else "c"
    if head and (place.draft.varies(words(head)[0]) or re.fullmatch(SENSE, head)):
        head, rest = None, found.string[found.end(1) :].strip()
    return f"{word} {head or place.draft.fresh(stem)}: {rest}"


def each_by_itself(found: Match, place: Place) -> Rewritten:
    if place.block != "Satisfy":
        return None
    cuts = [-1, *(comma.start() for comma in outside(",", found[1])), len(found[1])]
    names = (found[1][a + 1 : b].strip() for a, b in pairwise(cuts))
    return "\n".join(f"constraint {place.draft.fresh('c')}: {name} {found[2]}" for name in names)


def aim(found: Match, place: Place) -> Rewritten:
    """Turn the comparison of a goal into a sense and a target."""
    start, said, body = found[1], found[2], found[3]
    signs = outside(COMPARES, body)
    if not signs and not said:
        return {
            f"{start} maximize {body}": "if more is better",
            f"{start} minimize {body}": "if less is better",
        } | ({f"{start} match {body}": "to hit the target"} if "target" in words(body) else {})
    if len(signs) != 1 or outside(r"\b(?:if|target)\b", body):
        return None
    value, target = body[: signs[0].start()].strip(), body[signs[0].end() :].strip()
    senses = {"maximize": rf"{GE}|=>|[>≧]", "minimize": rf"{LE}|=<|[<≦]", "match": "==?"}
    meant = next(word for word, sign in senses.items() if re.fullmatch(sign, signs[0][0]))
    if place.draft.varies(target):
        if place.draft.varies(value):
            return None
        value, target = target, value
        meant = {"maximize": "minimize", "minimize": "maximize"}.get(meant, meant)
    if said and meant not in ("match", sense(said)):
        return None
    return f"{start} {said or meant} {value} target {target}"


def strict(found: Match, place: Place) -> Rewritten:
    signs = outside(r"(?<![-=<>])[<>](?![=<>])", found[0])
    if not signs or outside(r"\bif\b", found[0]):
        return None
    text = found[0]
    for sign in reversed(signs):
        text = f"{text[: sign.end()]}={text[sign.end() :]}"
    statements = [place.draft.declared.get(word) for word in place.draft.reads(text)]
    domains = [s.domain for s in statements if isinstance(s, ast.Variable)]
    whole = "integer" in words(text) or any(d.kind != "continuous" or d.choices for d in domains)
    return {text: "if the bound itself is allowed, or else move the bound by 1"} if whole else text
