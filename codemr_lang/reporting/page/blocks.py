"""The report's blocks as data, which `scripts/blocks.js` renders."""

from collections.abc import Iterable
from typing import Any

from codemr_lang.questions.question import Question
from codemr_lang.questions.registry import answered
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.document import Block, Heading, Table, Text, caveat_blocks, text_of
from codemr_lang.reporting.report import findings, leading_design, over_all_designs
from codemr_lang.results.caveat import Command
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct

Data = dict[str, Any]
Section = list[Data]

_MOST_REPEATED = 30  # the run's report tells of no more designs one by one


def worded(results: Results) -> Data:
    """Return the parts of the page that do not follow its sliders."""
    found, asked = answer(results), list(answered(results))
    # The page shows a design's own sections when it is chosen, so the run's need not repeat them.
    told = results.chosen_designs[:_MOST_REPEATED]
    told += [results.leading.design] if results.leading else []
    own = [section for design in told for section in of_design(results, asked, design)]
    rest = [s for s in _sections(findings(results)) if all(s[: len(x)] != x for x in own)]
    return {
        "answer": {
            "design": found.design,
            "standing": found.standing,
            "words": _without_headings(found.blocks()),
            "table": _without_headings(leading_design(results)),
        },
        "findings": rest + ([] if results.front else _sections(over_all_designs(results))),
    }


def of_design(
    results: Results, asked: list[tuple[Question[Any], Any]], design: Distinct
) -> list[Section]:
    """Return what the questions tell of a design. The answer has the leading one's caveats."""
    blocks = [b for question, found in asked for b in question.of_design(results, found, design)]
    if results.leading and design != results.leading.design:
        caveats = [
            caveat
            for question, found in asked
            for caveat in question.caveats(results, found, [design])
            if caveat not in question.caveats(results, found, [])  # those are the whole run's
        ]
        blocks += [Heading("Before you choose it"), *caveat_blocks(caveats)] if caveats else []
    return _sections(blocks)


def _without_headings(blocks: Iterable[Block]) -> Section:
    return [packed(block) for block in blocks if not isinstance(block, Heading)]


def _sections(blocks: Iterable[Block]) -> list[Section]:
    """Return the blocks in a list for each heading that has a text."""
    found: list[Section] = []
    for block in blocks:
        if not found or (isinstance(block, Heading) and block.text):
            found.append([])
        found[-1].append(packed(block))
    return found


def packed(block: Block) -> Data:
    """Return a block as the scripts of the page and of the studio read it."""
    match block:
        case Table(columns, rows, align):
            shown = block.shown()
            return {
                "kind": "table",
                "columns": [columns[n] for n in shown],
                "align": [align[n] for n in shown],
                "rows": [[text_of(row[n]) for n in shown] for row in rows],
            }
        case Command(name, _, design, future, sites):
            order = {"question": name, "design": design, "future": future, "sites": sites}
            return {"kind": "command", "text": block.typed(), "order": order}
        case Text(text, tone):
            return {"kind": "text", "text": text, "tone": tone}
    return {"kind": "heading", "text": block.text}
