"""What a run changed in its model, for the head of every report."""

from rich.console import Console

from codemr_lang.exploration.results import Results
from codemr_lang.reporting import wording
from codemr_lang.reporting.terminal.layout import heading, say


def what_if(console: Console, results: Results) -> None:
    if sentences := wording.overrides(results):
        heading(console, "What if")
        for sentence in sentences:
            say(console, sentence)
