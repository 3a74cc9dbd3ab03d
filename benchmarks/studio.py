"""How long the studio keeps a student waiting, on the steel example.

    python benchmarks/studio.py

Needs the `test` extra, and Chromium on PATH or named in MSN_CHROMIUM.
"""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from measure import MSN, STEEL, timed
from playwright.sync_api import Page, sync_playwright

REST = 4  # seconds in which a student reads, and the next process loads

# From the next such event to the first frame in which an element is there.
STOPWATCH = """([event, selector]) => {
    window.waited = new Promise((resolve) => addEventListener(event, ({ timeStamp }) => {
        const look = () => document.querySelector(selector)
            ? resolve((performance.now() - timeStamp) / 1000) : requestAnimationFrame(look);
        look();
    }, { once: true, capture: true }));
}"""


def to_a_fault(tab: Page) -> float:
    """Misspell a name, so that the whole model must be built to find the fault."""
    tab.wait_for_selector(".editor-summary[data-state=good]")
    time.sleep(0.5)
    place = STEEL.read_text("utf-8").rindex("capacity") + 1
    tab.eval_on_selector("#editor textarea", "(it, at) => it.setSelectionRange(at, at)", place)
    tab.evaluate(STOPWATCH, ["keydown", ".editor-summary[data-state=error]"])
    tab.keyboard.press("q")
    seconds = tab.evaluate("waited")
    tab.keyboard.press("Backspace")
    return seconds


def to_the_answer(tab: Page, rest: float) -> float:
    time.sleep(rest)
    tab.evaluate(STOPWATCH, ["click", "#words .headline"])
    tab.click("#run")
    seconds = tab.evaluate("waited")
    tab.wait_for_selector("#status:text('Done.')")
    return seconds


def one_round(tab: Page, model: str) -> dict[str, float]:
    found = {"Run": to_the_answer(tab, REST), "Run just after a run": to_the_answer(tab, 0)}
    time.sleep(REST)
    run = [*MSN, "run", model, "--out", Path(model).with_name("terminal")]
    found["msn run"] = timed(*run).seconds
    return found | {"msn run --no-figures": timed(*run, "--no-figures").seconds}


def report(what: str, seconds: list[float]) -> None:
    print(f"{what}: median {median(seconds):.2f} s, {min(seconds):.2f} to {max(seconds):.2f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        model = shutil.copy(STEEL, folder)
        command = [*MSN, "studio", model, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                path = os.environ.get("MSN_CHROMIUM") or shutil.which("chromium")
                tab = driver.chromium.launch(executable_path=path).new_page()
                tab.goto(server.stdout.readline())
                time.sleep(REST)
                report("Last key to a fault", [to_a_fault(tab) for _ in range(9)])
                rounds = [one_round(tab, model) for _ in range(3)]
                for name in rounds[0]:
                    report(f"{name}, to the answer", [each[name] for each in rounds])
            finally:
                server.send_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
