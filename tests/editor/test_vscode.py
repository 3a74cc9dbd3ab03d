"""`msn vscode`, and its extension under Node. vscode_trial.py tries both in a real editor."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest

from codemr_lang.cli import editing, extension
from codemr_lang.diagnostics import UsageError
from codemr_lang.version import __version__

HERE = Path(__file__).parent
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


def script(path, line=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """An empty working folder, which is also the home folder and all of the PATH."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "linux")
    return tmp_path


def test_without_an_editor_the_file_is_written(cli):
    assert "Install from VSIX" in cli("vscode", PATH="").stderr
    with ZipFile("msn.vsix") as vsix:
        package = json.loads(vsix.read("extension/package.json"))
        identity = ElementTree.fromstring(vsix.read("extension.vsixmanifest")).find(
            ".//{*}Identity"
        )
        assert (identity.get("Id"), identity.get("Version")) == ("msn", __version__)
        assert package["version"] == __version__ and "dependencies" not in package
        assert json.loads(vsix.read("extension/installed.json")) == {"python": sys.executable}
        parts = package["contributes"]
        named = [package["main"], parts["languages"][0]["configuration"]]
        named += [part["path"] for part in parts["grammars"] + parts["snippets"]]
        assert {f"extension/{Path(name)}" for name in named} < set(vsix.namelist())


def test_the_editor_is_given_the_package(bare):
    script(bare / "code-server", "exit 1")
    script(bare / "codium", 'echo "$1 $3" > asked; /bin/cp "$2" given.zip')
    editing.vscode()
    assert Path("asked").read_text() == "--install-extension --force\n"
    assert "extension/extension.js" in ZipFile("given.zip").namelist()
    assert not Path("msn.vsix").exists()


def test_out_installs_nothing(bare):
    script(bare / "code", "exit 1")
    editing.vscode(out=Path("mine.vsix"))
    assert "extension/extension.js" in ZipFile("mine.vsix").namelist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"program": "~/my editor/code"}, "did not install the extension. Disk full"),
        ({"program": "codium"}, "`codium` was not found"),
        ({"out": Path("model.msn")}, "ends in `.vsix`"),
        ({"out": Path("a.vsix"), "program": "code"}, "cannot go with"),
    ],
)
def test_refusals(bare, options, message):
    script(bare / "my editor/code", "echo Disk full >&2; exit 1")
    with pytest.raises(UsageError, match=message):
        editing.vscode(**options)


@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("darwin", "Applications/Visual Studio Code.app/Contents/Resources/app/bin/code"),
        ("win32", "Programs/Microsoft VS Code/bin/code.cmd"),
        ("win32", "all/VSCodium/bin/codium.cmd"),
    ],
)
def test_usual_places(bare, monkeypatch, platform, place):
    path = script(bare / place)
    monkeypatch.setenv("LOCALAPPDATA", str(bare))
    monkeypatch.setenv("PROGRAMFILES", str(bare / "all"))
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setattr(shutil, "which", lambda name: name if name == path else None)
    assert extension.find_editor(None) == path


@pytest.mark.skipif(not shutil.which("node"), reason="needs node")
@pytest.mark.parametrize("story", ["editing", "choosing", "failing"])
def test_the_extension(tmp_path, monkeypatch, story):
    if story == "failing":
        monkeypatch.setattr(sys, "executable", script(tmp_path / "python"))
    extension.pack(tmp_path / "msn.vsix")
    ZipFile(tmp_path / "msn.vsix").extractall(tmp_path)
    shutil.copy(HERE / "vscode_stand_in.js", tmp_path / "vscode.js")
    # The open folder must not shadow the package, even if PYTHONPATH names the working folder.
    (folder := tmp_path / "my models").mkdir()
    (folder / "codemr_lang.py").write_text("raise SystemExit('shadowed')")
    paths = {"NODE_PATH": str(tmp_path), "PYTHONPATH": f".:{os.environ.get('PYTHONPATH', '')}"}
    command = ["node", HERE / "vscode_user.js", tmp_path / "extension", story]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | paths, capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "finished\n", done.stderr
