"""The process that solves for the lessons: a student's model, or a command of the guide."""

import json
import subprocess
import sys
from pathlib import Path

from codemr_lang.api import Study
from codemr_lang.diagnostics import ModelError
from codemr_lang.studio.folder import Folder


def leading_goals(text: str) -> dict[str, object]:
    """Return the goals of a model's leading design, or else its first fault."""
    try:
        run = Study(Folder(Path.cwd()).sources("model", text)).run(jobs=1, stress=False)
    except ModelError as error:
        first = min(error.diagnostics, key=lambda found: found.severity != "error").as_json()
        place = f" in line {first['line']}" if first.get("line") else ""
        return {"fault": f"Your model has a fault{place}. {first['message']}"}
    leading = run.results.leading
    return {"goals": leading.design.design.goals if leading else {}}


def printed(commands: list[list[str]], folder: str) -> dict[str, object]:
    """Give msn these commands in turn, and return what the last one prints."""
    for words in commands:
        command = [sys.executable, "-P", "-X", "utf8", "-m", "codemr_lang", *words]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        if done.returncode:
            return {"fault": done.stderr}
    return {"printed": done.stdout}


if __name__ == "__main__":
    if sent := sys.stdin.read():
        request = json.loads(sent)
        answer = leading_goals(**request) if "text" in request else printed(**request)
        print(json.dumps(answer), flush=True)
