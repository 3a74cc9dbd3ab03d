"""Try `msn vscode` in a real editor: code-server, driven in Chromium. It is no part of CI.

    python tests/editor/vscode_trial.py MSN FOLDER

MSN is the program to try, best from a wheel in a fresh venv. FOLDER is new, and gets the editor's
files and the screenshots. `code-server` and `chromium` must be on the PATH, and `msn` must not.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

MODEL = """Given
  capacity "Hours in the shop" = 10
Find
  x   in 0..capacity
Satisfy
  goal Output: maximize x target 8
  constraint room: x <= capacty"""
SETTINGS = {
    "workbench.startupEditor": "none",
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "chat.disableAIFeatures": True,
    "extensions.autoCheckUpdates": False,
    "extensions.ignoreRecommendations": True,
    "telemetry.telemetryLevel": "off",
    "files.autoSave": "off",
}


def script(path, *command):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
    path.chmod(0o755)
    return path


def configure(folder, settings):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.json").write_text(json.dumps(settings))


@contextmanager
def serving(editor):
    """Start the editor on a free port of this machine, and give its address."""
    flags = "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check"
    command = [editor, *flags.split(), "--disable-workspace-trust", "--disable-proxy"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, process_group=0) as server:
        try:
            lines = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stdout)
            yield next(filter(None, lines))[0]
        finally:
            os.killpg(server.pid, signal.SIGTERM)  # code-server may be a script round Node


def edit(page, msn, folder):
    keys, text = page.keyboard, page.locator(".editor-instance .view-lines")
    notices, faults = page.locator(".notifications-toasts"), page.locator(".squiggly-error")

    def seen(name, part, words):
        expect(part).to_contain_text(re.compile(words))
        page.screenshot(path=folder / f"{name}.png", animations="disabled")
        print("seen:", name)

    page.get_by_role("treeitem", name="shop.msn").click()
    expect(faults).to_have_count(1)
    colours = text.locator("span span").evaluate_all("s => s.map(e => getComputedStyle(e).color)")
    assert len(set(colours)) >= 4, colours
    text.click()
    keys.press("F8")
    seen("fault", page.locator(".marker-widget"), "capacty")
    keys.press("Escape")
    keys.press("Control+.")
    seen("quick-fix", page.locator(".action-widget").first, "capacity")
    keys.press("Enter")
    expect(faults).to_have_count(0)
    expect(text).not_to_contain_text("capacty")

    for key in ("Control+End", "ArrowLeft", "Control+k", "Control+i"):
        keys.press(key)
    seen("hover", page.locator(".monaco-hover:visible"), r"Hours\sin\sthe\sshop")
    keys.press("Escape")
    keys.press("F2")
    expect(page.locator(".rename-input")).to_be_focused()
    keys.type("x\n")
    seen("rename-refused", notices, "`x`")
    keys.press("F2")
    expect(page.locator(".rename-input")).to_be_focused()
    keys.type("hours\n")
    seen("renamed", text, r"0\.\.hours")
    keys.press("Control+Shift+i")
    seen("formatted", text, r"x\sin\s0")
    keys.press("Control+End")
    keys.type("constraint more: x <= sq", delay=50)
    seen("completion", page.locator(".suggest-widget"), "sqrt")
    keys.press("Escape")
    keys.type(" *")
    keys.press("Control+Shift+i")
    seen("format-refused", notices, r"The file is not formatted\. Line 10")
    notices.get_by_role("button", name="Show the faults").click()
    seen("problems", page.locator(".markers-panel"), "ends too early")

    configure(folder / "models/.vscode", {"msn.path": f'"{folder / "my msn"}"'})
    seen("not-found", notices, 'my msn" was not found')
    expect(faults).to_have_count(0)
    script(folder / "my msn", msn)
    keys.press("F1")
    keys.type("msn: Restart")
    expect(page.locator(".quick-input-list")).to_contain_text("Restart the language server")
    keys.press("Enter")
    expect(faults).to_have_count(1)
    seen("quoted-path", text, "more")

    text.click()
    keys.press("Control+a")
    keys.insert_text(MODEL.replace("capacty", "9").replace("10", 'read "a.csv" range "A1"'))
    expect(faults).to_have_count(1)
    page.wait_for_timeout(3000)  # for the check of this text
    keys.press("F8")
    seen("no-data", page.locator(".marker-widget"), r"a\.csv")
    (folder / "models/a.csv").write_text("10\n")
    expect(faults).to_have_count(0)
    keys.press("Control+Shift+o")
    seen("outline", page.locator(".quick-input-list"), "Output")


def main(msn, folder):
    assert not shutil.which("msn"), "Take msn off the PATH."
    (folder / "models").mkdir(parents=True)
    (folder / "models/shop.msn").write_text(MODEL)
    (folder / "models/codemr_lang.py").write_text("raise SystemExit('shadowed')")
    configure(folder / "data/User", SETTINGS)
    configure(folder / "models/.vscode", {})
    editor = script(
        folder / "editor",
        *("env", "EXTENSIONS_GALLERY={}", "code-server", "--config", folder / "config.yaml"),
        *("--user-data-dir", folder / "data", "--extensions-dir", folder / "extensions"),
    )
    subprocess.run([msn, "vscode", "--program", editor], check=True)
    expect.set_options(timeout=40_000)
    with serving(editor) as address, sync_playwright() as driver:
        subprocess.run([msn, "vscode", "--program", editor], check=True)  # again, while it runs
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=[offline])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{address}/?folder={folder / 'models'}")
        try:
            edit(page, msn, folder)
        finally:
            page.screenshot(path=folder / "last.png")


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
