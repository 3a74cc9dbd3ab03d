"""The list of all questions. A new one is a folder here, and its name in this list."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from codemr_lang.questions.question import Question
from codemr_lang.results.results import Results

FOLDERS = [
    "targets",
    "front",
    "search",
    "conflict",
    "futures",
    "robustness",
    "stress",
    "independence",
]
"""In the order in which they are asked and reported. Each has a `question.py` with a `QUESTION`."""


def questions() -> list[Question[Any]]:
    return [import_module(f"{__package__}.{folder}.question").QUESTION for folder in FOLDERS]


def answered(results: Results) -> Iterator[tuple[Question[Any], Any]]:
    """Yield each question that has a record in these results, with that record."""
    for question in questions():
        if record := results.findings.get(question.name):
            yield question, record
