"""Explains a name of several words, once, however many lines have it."""

import re

from codemr_lang.building.textbook.draft import Draft, Line
from codemr_lang.building.textbook.signs import COMPARES, NAME, TEXT, words
from codemr_lang.diagnostics import Diagnostic, Edit, Fix, Span
from codemr_lang.syntax.keywords import RESERVED

_NOT_A_NAME = r"(?i)is|are|must|be|from|between|let|var|param|int|integer|binary|free|m..imi.e"
_WORDS = rf"{NAME}(?:(?: +|-)(?!(?:in|integer|binary|free)\b)\w+)+\b"
_DECLARES = {
    "Given": rf"(?:set )?({_WORDS})\s*(?:\[.*?\])?\s*{TEXT}?\s*=",
    "Find": rf"({_WORDS})\s*(?:\[.*?\])?\s*{TEXT}?\s*(?:{COMPARES}|(?:in|integer|binary|free)\b)",
    "Satisfy": rf"(?:constraint|goal) +({_WORDS})\s*(?:\[.*?\])?\s*{TEXT}?\s*:",
}


def explain_spaced_names(draft: Draft, faulty: list[Line]) -> None:
    """Offer one word for each such name, in its declaration and wherever it is used."""
    for line in faulty:
        found = line.block in _DECLARES and re.match(_DECLARES[line.block], line.text)
        if not found or not line.broken:
            continue
        parts = re.split("[ -]+", phrase := found[1])
        if parts[0] in RESERVED or any(re.fullmatch(_NOT_A_NAME, part) for part in parts):
            continue
        formula = line.block != "Satisfy" and set(parts) <= draft.declared.keys()
        objective = (
            parts[0].lower() in ("max", "min") and line.block == "Given" and draft.varies(line.text)
        )
        if parts[0].lower() in ("given", "find") or formula or objective:
            continue
        places = [
            (
                other,
                Span(line.span.source, other.span.start + m.start(), other.span.start + m.end()),
            )
            for other in draft.lines
            for m in re.finditer(rf"(?<!\w){re.escape(phrase)}(?!\w)", other.text)
            if line.block != "Satisfy" or other is line or other.block in ("Minimize", "Explore")
        ]
        elsewhere = {
            w for o in draft.lines if o is not line for w in words(o.text.replace(phrase, ""))
        }
        used = [part for part in parts if part in elsewhere and part not in draft.declared]
        name, message = "_".join(parts), "A name is one word, without spaces or dashes."
        if line.block == "Find" and used == parts and not places[1:]:
            name, message = ", ".join(parts), "Variables are listed with commas."
        elif len(used) == 1 and not places[1:] and line.block != "Satisfy":
            name = used[0]  # the other lines tell which word is the name
        edits = tuple(Edit(span, name) for _, span in places)
        hint = f"Write `{line.span.text.splitlines()[0].replace(phrase, name, 1)}`"
        hint += f", and `{name}` wherever it is used." if places[1:] else "."
        line.names = {*parts, name}
        span = next(span for other, span in places if other is line)
        draft.explain(
            Diagnostic(span, message, hint, fix=Fix(f"Write `{name}`", edits)),
            *(other for other, _ in places),
        )
