"""Tells how a design fares in each future. The plans themselves are a part of each design."""

from codemr_lang.questions.futures.saving import SAVING
from codemr_lang.questions.question import Question
from codemr_lang.questions.work import Work
from codemr_lang.results.results import Results


def ask(work: Work, results: Results) -> Results:
    return results.having(futures=True) if results.model.futures else results


QUESTION = Question("futures", bool, ask, saving=SAVING)
