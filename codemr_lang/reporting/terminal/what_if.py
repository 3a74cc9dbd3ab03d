"""What a command changed in its model, for the head of every report."""

from rich.console import Console

from codemr_lang.model.model import Model
from codemr_lang.model.what_if import sentences
from codemr_lang.reporting.terminal.layout import heading, say


def what_if(console: Console, model: Model) -> None:
    if changes := sentences(model):
        heading(console, "What if")
        for sentence in changes:
            say(console, sentence)
