"""Explains bounds that stand apart from their variable, as textbooks list them under Satisfy."""

from dataclasses import replace
from typing import NamedTuple

from codemr_lang.building.textbook.draft import Draft, Line
from codemr_lang.building.textbook.mending import mend, shown
from codemr_lang.building.textbook.rewrites import Place
from codemr_lang.diagnostics import Diagnostic, Fix, Source
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import RESERVED
from codemr_lang.syntax.parser import parse


class _Said(NamedTuple):
    """What a line says of its variables. It is `bare` if it gives them no range."""

    line: Line
    variables: dict[str, ast.Variable]
    bare: bool


def explain_bounds(draft: Draft, faulty: list[Line]) -> None:
    """Join what two lines say of one variable, or note the block for which a line was meant."""
    lines = [line for line in draft.lines if not line.explained and line.block != "Minimize"]
    found = filter(
        None, (_said(line, draft) for line in lines if line in faulty or not line.broken)
    )
    homes: dict[str, _Said] = {}
    joined: set[str] = set()
    has_find = any(line.block == "Find" for line in lines)
    for said in sorted(found, key=_least_like_a_declaration):
        line, names = said.line, said.variables.keys()
        if not names & homes.keys():
            read = (any(name in o.words for o in draft.lines if o is not line) for name in names)
            if line.block == "Find" or (all(read) and not (line.block == "Given" and has_find)):
                homes |= dict.fromkeys(names, said)
                draft.variables |= names
                draft.names |= names
                line.read_as = "Find"
        elif all(name in homes and homes[name].line.group == line.group for name in names):
            limits = not said.bare and not {"in", "binary", "integer"} & set(line.words)
            if line.block == "Satisfy" and limits and not any(homes[n].bare for n in names):
                continue  # it is a constraint
            if _join(said, homes, draft):
                joined |= names
            elif limits and (
                line.block == "Given" or len(draft.variables & set(line.words)) > len(names)
            ):
                line.read_as = "Satisfy"
    for home in homes.values():
        home.line.explained |= home.bare and home.variables.keys() <= joined


def _least_like_a_declaration(said: _Said) -> tuple[bool, bool]:
    if said.line.block == "Find":
        return False, False
    lows = (variable.domain.low for variable in said.variables.values())
    return True, not all(low and low.span.text == "0" for low in lows)


def _said(line: Line, draft: Draft) -> _Said | None:
    statements, bare = line.statements, False
    if line.broken and line.words[:1] and line.words[0] not in RESERVED:
        taken = set(draft.taken)  # a trial uses up no name
        text, _, mended, _ = mend(line.span.text, Place(draft, "Find"))
        draft.taken = taken
        bare = mended is None
        statements = mended or parse(Source("", f"{text} free"), block="Find").statements
    variables = {s.head.name.id: s for s in statements if isinstance(s, ast.Variable)}
    data = any(isinstance(draft.declared.get(name), ast.Definition) for name in variables)
    if data or len(variables) != len(statements) or not variables:
        return None
    lone_word = bare and line.block != "Find" and "integer" not in line.text
    return None if lone_word else _Said(line, variables, bare)


def _join(said: _Said, homes: dict[str, _Said], draft: Draft) -> bool:
    """Offer one line for each variable, unless the lines disagree or only repeat a name."""
    texts = {}
    for home in {homes[name].line: homes[name] for name in said.variables}.values():
        both = [_joined(v, said.variables.get(n, v), draft) for n, v in home.variables.items()]
        if not all(both) or (
            said.line.block == "Find"
            and not home.bare
            and both == [_joined(v, v, draft) for v in home.variables.values()]
        ):
            return False
        texts[home.line] = "\n".join(both)
    edits = (*(line.replaced(text) for line, text in texts.items()), said.line.replaced(""))
    new = shown("\n".join(texts.values()))
    message = "All that limits the values of a variable goes in its line under Find."
    hint = f"Remove this line. In place of the declaration, write {new}."
    related = tuple((line.span, "it is declared here") for line in texts)
    fix = Fix(f"Write {new}", edits)
    draft.explain(Diagnostic(said.line.span, message, hint, related=related, fix=fix), said.line)
    return True


def _joined(first: ast.Variable, second: ast.Variable, draft: Draft) -> str:
    """Return the declaration that says what both say, or nothing if there is none."""
    a, b = first.domain, second.domain
    if _sets(first) != _sets(second) or any(v.shares or v.beforehand for v in (first, second)):
        return ""
    if (a.low and b.low and a.low != b.low) or (a.high and b.high and a.high != b.high):
        return ""
    domain = replace(a if a.kind != "continuous" else b, low=a.low or b.low, high=a.high or b.high)
    low, high = (bound.span.text if bound else "" for bound in (domain.low, domain.high))
    indexed = second.head.loop and second.head.loop != first.head.loop and "[" in b.span.text
    if a.choices or b.choices or indexed or draft.varies(f"{low} {high}"):
        return ""
    extent = f"in {low}..{high}" if low and high else f">= {low}" if low else high and f"<= {high}"
    if "binary" in (a.kind, b.kind):
        if low not in ("", "0") or high not in ("", "1"):
            return ""
        extent = "binary"
    elif domain.kind == "integer":
        extent = f"integer {extent}"
    head = first.head
    loop = f"[{head.loop.span.text}]" if head.loop else ""
    description = head.description or second.head.description
    # Only a line of the model itself can have said `free`: see `_said`.
    free = "free" * any(
        v.span.source.name != "" for v in (first, second) if "free" in v.domain.span.text
    )
    return " ".join(
        filter(
            None,
            [
                head.name.id + loop,
                description and f'"{description}"',
                extent.strip(),
                free * (not low and not high and extent != "binary"),
            ],
        )
    )


def _sets(variable: ast.Variable) -> list[object]:
    loop = variable.head.loop
    return [loop.condition, *(binder.members for binder in loop.binders)] if loop else []
