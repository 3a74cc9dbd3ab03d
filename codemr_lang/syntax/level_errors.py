"""Explains a `responds` that stands in the wrong place, or is written as another word."""

from codemr_lang.diagnostics import Diagnostic
from codemr_lang.phrases import suggestion
from codemr_lang.syntax.parser_stop import ParserStop

_FORM = '`Level 2 "Title" responds`'
_FOR_RESPONDS = ("follow", "follows", "follower", "followers", "react", "reacts", "responding")


def explain(stop: ParserStop) -> Diagnostic | None:
    first = stop.tokens[0]
    said = next((t for t in stop.tokens[max(0, stop.at - 1) :] if _means_responds(t)), None)
    if first.type == "LEVEL" and stop.word in ("leads", "leader"):
        hint = f"Remove `{stop.token}`. If the last level decides for itself, write {_FORM}."
        return stop.says("A level that leads needs no word for it.", hint)
    if said is None:
        return None
    if first.type == "GROUP" and said is stop.token and stop.at > 1 and stop.kind():
        hint = f"Move it to the heading of this group's level: {_FORM}."
        return stop.says("A whole level responds, not a single group.", hint)
    if stop.tokens == [said] and not (stop.block == "Find" and first.islower()):
        return stop.says("`responds` belongs on the line of its level.", f"Write {_FORM}.", said)
    if first.type != "LEVEL" or not any(token.type == "NUMBER" for token in stop.tokens):
        return None
    if said.lower() == "responds":
        return stop.says("`responds` is the last word of its heading.", f"Write {_FORM}.", said)
    if said is stop.token and stop.kind(1) in ("", "COLON", "STRING", "TO"):
        hint = f"If this level's groups decide for themselves, write {_FORM}."
        return stop.says(f"`{said}` is not understood here.", hint)
    return None


def _means_responds(word: str) -> bool:
    word = word.lower()
    return word in ("responds", *_FOR_RESPONDS) or (
        word.isalpha() and bool(suggestion(word, ["responds"]))
    )
