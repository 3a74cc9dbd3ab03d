"""Packing the VS Code extension as a .vsix file, and installing it with an editor's command."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from codemr_lang.diagnostics import misuse
from codemr_lang.resources import EXTENSION
from codemr_lang.version import __version__

FILE_NAME = "msn.vsix"

# Each editor's command, with the name of its application on macOS and of its folder on Windows.
_EDITORS = {
    "code": ("Visual Studio Code", "Microsoft VS Code"),
    "code-insiders": ("Visual Studio Code - Insiders", "Microsoft VS Code Insiders"),
    "codium": ("VSCodium", "VSCodium"),
    "code-server": None,
}
_BY_HAND = f"`msn vscode --out {FILE_NAME}` writes a file that you can install by hand."
_MANIFEST = """<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"/>
    <DisplayName>{displayName}</DisplayName>
    <Description>{description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json"/>
  </Assets>
</PackageManifest>
"""
_CONTENT_TYPES = """<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".js" ContentType="application/javascript"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".md" ContentType="text/markdown"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"""


def pack(file: Path) -> None:
    """Write the extension to a .vsix file, with a note of the Python that runs this msn."""
    parts = {
        path.name: path.read_text(encoding="utf-8")
        for path in sorted(EXTENSION.iterdir())
        if path.suffix in (".js", ".json", ".md")
    }
    package = json.loads(parts["package.json"]) | {"version": __version__}
    parts["package.json"] = json.dumps(package, indent=2)
    # Links are not resolved, as that would lead out of a virtual environment.
    parts["installed.json"] = json.dumps({"python": sys.executable})
    identity = {key: escape(text) for key, text in package.items() if isinstance(text, str)}
    with ZipFile(file, "w", ZIP_DEFLATED) as vsix:
        vsix.writestr("extension.vsixmanifest", _MANIFEST.format_map(identity))
        vsix.writestr("[Content_Types].xml", _CONTENT_TYPES)
        for name, text in parts.items():
            vsix.writestr(f"extension/{name}", text)


def find_editor(program: str | None) -> str | None:
    """Return the path of the named editor's command, or else of the first known editor's."""
    commands = [os.path.expanduser(program)] if program else _EDITORS
    places = (place for command in commands for place in _places(command))
    found = next(filter(None, map(shutil.which, places)), None)
    if program and not found:
        hint = f"Give the full path of the editor's command. Or {_BY_HAND}"
        raise misuse(f"The program `{program}` was not found.", hint)
    return found


def _places(command: str) -> Iterator[str]:
    """List where a command may be: on the PATH, then where its installer usually puts it."""
    if sys.platform == "win32":
        yield f"{command}.cmd"  # beside it stands a script for Unix, without the ending
    yield command
    if not (names := _EDITORS.get(command)):
        return
    application, folder = names
    if sys.platform == "darwin":
        for root in ("/Applications", Path.home() / "Applications"):
            for name in (command, "code"):  # Insiders has had either
                yield f"{root}/{application}.app/Contents/Resources/app/bin/{name}"
    elif sys.platform == "win32":
        for root in ("$LOCALAPPDATA/Programs", "$PROGRAMFILES"):
            yield os.path.normpath(os.path.expandvars(f"{root}/{folder}/bin/{command}.cmd"))


def install(editor: str) -> None:
    """Have an editor's command install the extension, in place of any other version."""
    with TemporaryDirectory() as folder:
        pack(file := Path(folder, FILE_NAME))
        done = subprocess.run(
            [editor, "--install-extension", file, "--force"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    if done.returncode:
        said = done.stderr.strip() or done.stdout.strip()
        hint = f"Close the editor and try again. Or {_BY_HAND}"
        raise misuse(f"`{editor}` did not install the extension. {said}".strip(), hint)
