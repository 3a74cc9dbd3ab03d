"""Gives each typical mistake one message, whose hint is the author's own line put right."""

import re
from dataclasses import replace
from itertools import pairwise

from codemr_lang.building.outline import HOMES, misplaced
from codemr_lang.building.textbook.bounds import explain_bounds
from codemr_lang.building.textbook.deviations import explain_deviations
from codemr_lang.building.textbook.draft import Draft, Line
from codemr_lang.building.textbook.mending import Mended, mend, shown, slip_in
from codemr_lang.building.textbook.rewrites import Place
from codemr_lang.building.textbook.signs import COMPARES, LONGEST
from codemr_lang.building.textbook.spaced_names import explain_spaced_names
from codemr_lang.diagnostics import Diagnostic, Fix, Span
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import Document

_MOST_LINES = 40  # a file with more faults than this is no model


def advised(document: Document) -> tuple[list[ast.Statement], list[Diagnostic]]:
    """Return a model's statements and syntax errors, with better messages for typical mistakes.

    A line that is explained here counts as broken, so that nothing else is said of it.
    """
    draft = Draft(document)
    faulty = [line for line in draft.lines if _is_faulty(line, draft)][:_MOST_LINES]
    if faulty:
        explain_deviations(draft, faulty)
    explain_spaced_names(draft, [line for line in faulty if not line.explained])
    explain_bounds(draft, faulty)

    statements: list[ast.Statement] = []
    block: str | None = ""  # None after what may be a misspelled heading
    for at, line in enumerate(draft.lines):
        if isinstance(line.statements[0], ast.Block | ast.Level | ast.Group):
            block = line.block
        elif not line.explained and block is not None:
            before = block
            block = _explain(draft, at, block, line in faulty)
            statements += [ast.Block(line.span, block)] if block and block != before else []
        if not (line.explained or line.broken):
            statements += line.statements
            continue
        names = line.names | _declared(line.statements)
        if isinstance(first := line.statements[0], ast.Broken) and first.name:
            names.add(first.name.id)
        statements += [ast.Broken(line.span, ast.Name(line.span, name)) for name in sorted(names)]
        statements += [ast.Broken(line.span, None)] * (not names)
    covered = [line.span for line in draft.lines if line.explained]
    others = [
        found
        for found in document.diagnostics
        if not any(found.span and span.start <= found.span.start <= span.end for span in covered)
    ]
    return statements, [*others, *_kept_apart(draft)]


def _kept_apart(draft: Draft) -> list[Diagnostic]:
    """Let a fix mend a line such as `-x + y <= 3` below it too, which would else continue it."""
    fixed = {d.span.line: at for at, d in enumerate(draft.diagnostics) if d.span and d.fix}
    found = list(draft.diagnostics)
    for above, line in reversed(list(pairwise(draft.lines))):
        if fixed and line.text[0] in "-−–" and {above.span.line, line.span.line} <= fixed.keys():
            at = fixed[above.span.line]
            own, below = found[at].fix, found[fixed[line.span.line]].fix
            assert own and below
            found[at] = replace(found[at], fix=Fix(own.title, own.edits + below.edits))
    return found


def _is_faulty(line: Line, draft: Draft) -> bool:
    short = line.span.end - line.span.start <= LONGEST
    if not short or slip_in(line.statements[0], line.block, draft) is None:
        return False
    # A line such as `-x + y <= 5` that was joined to the one above has a better message.
    return not re.search(rf"\n\s*[-−–+*](?![-*]).*{COMPARES}", line.text)


def _explain(draft: Draft, at: int, block: str, faulty: bool) -> str | None:
    """Explain a line if it is faulty or misplaced, and return the block that holds after it."""
    line = draft.lines[at]
    place = Place(draft, line.read_as or block, line.subheading)
    mended = Mended(line.span.text, [], line.statements, {})
    if (faulty or line.read_as) and slip_in(line.statements[0], place.block, draft) is not None:
        mended = mend(line.span.text, place)
    if mended.statements is None:
        _explain_open(line, mended, place)
        like_a_heading = line.text[0].isupper() and "=" not in line.text and not line.explained
        return None if like_a_heading else block

    line.names |= _declared(mended.statements)
    homes = _homes(mended.statements)
    text, after = mended.text, block
    if homes and block not in homes and (mended.steps or _only_lacks_heading(line, block)):
        text, after = f"{homes[0]}\n{text}", homes[0]
        if block and _needs(block, after, draft.lines[at + 1 :]):
            text, after = f"{text}\n{block}", block
    elif not mended.steps:
        line.explained = line.broken and faulty  # only for want of a heading that is now put in
        return block

    title = f"Write {shown(text, line.span.text)}" if text else "Remove this line"
    if mended.steps:
        hint = f"{title}. {_notes(mended)}".strip()
        found = Diagnostic(_first_slip(line, mended), mended.steps[0].pattern.message, hint)
    else:
        again = f", and `{block}` after it" * (after == block)
        hint = f"Put the heading `{homes[0]}` before it{again}."
        found = replace(misplaced(mended.statements[0], block), hint=hint)
    draft.explain(replace(found, fix=Fix(title, (line.replaced(text),))), line)
    return next((s.kind for s in reversed(mended.statements) if isinstance(s, ast.Block)), after)


def _declared(statements: list[ast.Statement]) -> set[str]:
    return {s.head.name.id for s in statements if isinstance(s, ast.Declaration)}


def _homes(statements: list[ast.Statement]) -> tuple[str, ...]:
    """Return the blocks in which the first statement may stand. A heading or a fault has none."""
    return HOMES.get(type(statements[0]), ("", ()))[1] if statements else ()


def _only_lacks_heading(line: Line, block: str) -> bool:
    """Whether a misplaced line has one meaning. `p = 5` under Find may be data or a variable."""
    if isinstance(line.statements[0], ast.Variable):
        return line.read_as == "Find" or not block
    return not (isinstance(line.statements[0], ast.Definition) and block)


def _needs(block: str, other: str, below: list[Line]) -> bool:
    """Whether a line before the next heading belongs in this block, and not in the other."""
    for line in below:
        homes = (line.read_as,) if line.read_as else _homes(line.statements)
        if not (homes or line.broken):
            break
        if block in homes and other not in homes:
            return True
    return False


def _explain_open(line: Line, mended: Mended, place: Place) -> None:
    """Explain a line for which there is no single rewrite, if a pattern knows what to say."""
    if mended.steps and (last := mended.steps[-1].pattern).rewrite == {}:
        place.draft.explain(Diagnostic(line.span, last.message, last.note), line)
    if not mended.readings:
        return
    readings = []
    for text, when in mended.readings.items():
        further = mend(text, place)
        if further.statements is None:
            return
        readings.append(f"{shown(further.text, line.span.text)} {when}")
        line.names |= _declared(further.statements)
    hint = "This can be read in more than one way. " * (len(readings) > 1)
    hint += f"Write {'; or '.join(readings)}. {_notes(mended)}"
    message = mended.steps[0].pattern.message
    place.draft.explain(Diagnostic(_first_slip(line, mended), message, hint.strip()), line)


def _notes(mended: Mended) -> str:
    return " ".join(dict.fromkeys(step.pattern.note for step in mended.steps if step.pattern.note))


def _first_slip(line: Line, mended: Mended) -> Span:
    source, start, _ = line.span
    span = Span(source, start + mended.steps[0].start, start + mended.steps[0].end)
    return span._replace(start=span.end - len(span.text.lstrip())) if span.text.strip() else span
