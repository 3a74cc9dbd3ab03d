"""The commands for writing models."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from codemr_lang.cli import output
from codemr_lang.diagnostics import ModelError, UsageError


def fmt(
    models: Annotated[list[Path], Argument(metavar="MODEL...", help="The .msn files.")],
    check: Annotated[bool, Option("--check", help="Only tell which files would change.")] = False,
) -> None:
    """Lay models out in the standard way."""
    from codemr_lang.data.rewriting import encoded_like, replace_whole
    from codemr_lang.data.sources import Sources
    from codemr_lang.syntax.formatter import formatted

    code = 0
    for path in models:
        try:
            source = Sources.open(path).source
            text = formatted(source)
        except ModelError as error:
            output.print_diagnostics(error.diagnostics)
            code = max(code, 2 if isinstance(error, UsageError) else 1)
            continue
        if text != source.text and check:
            output.tell(f"{path} would be changed.")
            code = max(code, 1)
        elif text != source.text:
            replace_whole(path.resolve(), encoded_like(text, path.read_bytes()))
            output.tell(f"Formatted {path}.")
    raise Exit(code)


def lsp(stdio: Annotated[bool, Option("--stdio", hidden=True)] = True) -> None:
    """Serve an editor, on standard input and output."""
    from codemr_lang.editor.server import serve

    serve()
