"""Explains syntax errors in a `future` line, and in lines that were meant as one."""

from codemr_lang.diagnostics import Diagnostic
from codemr_lang.phrases import suggestion
from codemr_lang.syntax.keywords import is_word
from codemr_lang.syntax.parser_stop import FORMS, ParserStop

_CHANGES = "A change is written `demand = demand * 1.3`, or `lose Port`."
_FOR_FUTURE = ("scenario", "case", "event", "outcome")
_FOR_CHANCE = ("probability", "prob", "p", "likelihood", "weight", "with", "at")
_PARTS = ("COLON", "EQUAL", "LOSE")
_FOR_DURING = ("in", "for", "over", "from", "at", "when", "lasting")


def explain(stop: ParserStop) -> Diagnostic | None:
    if stop.tokens[0].type != "FUTURE":
        return _meant_as_future(stop)
    depth = sum(
        t.type.startswith("OPEN") - t.type.startswith("CLOSE") for t in stop.tokens[: stop.at]
    )
    if depth:
        return None
    return _head(stop) if stop.after("COLON") is None else _change(stop)


def _meant_as_future(stop: ParserStop) -> Diagnostic | None:
    first = stop.tokens[0]
    if stop.at != 1 or stop.block != "Given" or not stop.kind():
        return None
    if first.lower() in _FOR_FUTURE and is_word(stop.token):
        hint = f"Write it as in `{FORMS['FUTURE']}`."
        return stop.says("What may happen is called a `future`.", hint, first)
    if first.lower() == "lose":
        hint = "If this goes on from a `future` line, end the line above with a comma."
        return stop.says("`lose` belongs to a future.", hint, first)
    return None


def _head(stop: ParserStop) -> Diagnostic | None:
    if stop.at == 1 or (stop.tokens[1].lower(), stop.kind()) == ("chance", "NUMBER"):
        return stop.says(
            "This future needs a name.", None, stop.tokens[min(1, len(stop.tokens) - 1)]
        )
    if "CHANCE" in stop.expected:
        if stop.kind() == "OPEN":
            return stop.says("Indices go in square brackets.", "Write `Fire[p in Plants]`.")
        nearly = suggestion(stop.word, ["chance"])
        if stop.kind(1) not in ("COLON", "") and (nearly or stop.word in _FOR_CHANCE):
            return stop.says(f"A future takes `chance`, not `{stop.token}`.", "Write `chance 0.2`.")
        if stop.kind() == "NUMBER":
            return stop.says("The word `chance` is missing here.", "Write `chance 0.2`.")
    if stop.kind(-1) == "CHANCE" and stop.kind() in ("EQUAL", "COLON"):
        return stop.says("The number comes right after `chance`.")
    if "COLON" not in stop.expected:
        return None
    if not stop.kind():
        return stop.says("This future needs `:`, and then what it changes.")
    if is_word(stop.token) and all(token.type != "COLON" for token in stop.tokens):
        return stop.says("A `:` is missing before what this future changes.")
    return None


def _change(stop: ParserStop) -> Diagnostic | None:
    if "LOSE" in stop.expected:
        return stop.says("A change is missing here.", _CHANGES)
    word = stop.tokens[stop.at - 1]
    last = next(t.type for t in stop.tokens[stop.at - 1 :: -1] if t.type in _PARTS)
    if stop.kind(-2) in ("COLON", "COMMA") and "EQUAL" in stop.expected:
        if word.lower() == "chance":
            return stop.says("A future's chance goes before the `:`.", None, word)
        if last == "LOSE" and stop.kind() in ("", "COMMA"):
            return stop.says(
                "Each part that is lost needs its own `lose`.", f"Write `lose {word}`.", word
            )
        if stop.kind() and (is_word(stop.token) or stop.kind() == "OPEN"):
            return stop.says(
                f"`{word}` does not start a change.", suggestion(word, ["lose"], _CHANGES), word
            )
    if "EQUAL" in stop.expected:
        return stop.says("This change needs `=` and the new value.", _CHANGES)
    if (
        stop.kind(-2) == "COMMA"
        and stop.after("READ")
        and stop.kind() in ("EQUAL", "NAME", "OPEN_SQUARE")
    ):
        return stop.says(
            f"`{word}` is taken as one more column.", "Put the change with `read` last.", word
        )
    if stop.kind() == "AND" and "COMMA" in stop.expected:
        return stop.says("Changes are joined by commas.", "Write `lose Port, lose Hub, rate = 2`.")
    if "DURING" in stop.expected and stop.kind() == "ARROW":
        return stop.says("A lane takes no arrow here.", "Write `lose (Port, Hub)`.")
    if "DURING" in stop.expected and (
        stop.word in _FOR_DURING or suggestion(stop.word, ["during"])
    ):
        return stop.says(
            "The periods of a loss follow `during`.", "Write `lose Port during {W3, W4}`."
        )
    return None
