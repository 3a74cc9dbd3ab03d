"""The commands for writing models."""

import os
import shutil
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
            _rewrite(path.resolve(), text)
            output.tell(f"Formatted {path}.")
    raise Exit(code)


def _rewrite(path: Path, text: str) -> None:
    """Replace a file whole or not at all, and keep its line ends and its guessed code page."""
    from codemr_lang.syntax.text import decode

    old = path.read_bytes()
    if b"\r\n" in old.replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        temporary.write_bytes(text.encode(decode(old)[1] or "utf-8"))
        shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def lsp(stdio: Annotated[bool, Option("--stdio", hidden=True)] = True) -> None:
    """Serve an editor, on standard input and output."""
    from codemr_lang.editor.server import serve

    serve()
