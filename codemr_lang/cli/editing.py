"""The commands for writing models."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from codemr_lang.cli import output
from codemr_lang.diagnostics import ModelError, UsageError, misuse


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


def vscode(
    program: Annotated[
        str | None,
        Option(metavar="PATH", help="The editor's command, such as codium, or its full path."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.vsix", help="Only write the extension to this file.")
    ] = None,
) -> None:
    """Set up VS Code for models: colours, faults as you type, and more."""
    from codemr_lang.cli import extension

    if out and program:
        raise misuse("`--out` installs nothing, so it cannot go with `--program`.")
    if out and out.suffix != ".vsix":
        raise misuse("VS Code takes only a file whose name ends in `.vsix`.", "Try `msn.vsix`.")
    if not out and (editor := extension.find_editor(program)):
        extension.install(editor)
        output.tell(f"Installed the msn extension with {editor}.")
        output.tell("Open a .msn file in the editor. If the editor is running, restart it first.")
        return
    file = (out or Path(extension.FILE_NAME)).absolute()
    extension.pack(file)
    output.tell(f"Wrote {file}." if out else f"VS Code was not found, so msn wrote {file}.")
    output.tell("To install it, open the Extensions view in VS Code (View > Extensions).")
    output.tell('In the "..." menu at its top, choose "Install from VSIX", and pick that file.')


def lsp(stdio: Annotated[bool, Option("--stdio", hidden=True)] = True) -> None:
    """Serve an editor, on standard input and output."""
    from codemr_lang.editor.server import serve

    serve()
