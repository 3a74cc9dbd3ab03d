"""The size of report.html with about 20,000 scenarios, and how long a slider move takes.

    python benchmarks/page.py [--run FOLDER] [--out FOLDER]

`real` is the steel example on a lattice of weights. `distinct` is the worst case: the same
scenarios, each with a made-up design of its own. Needs playwright, and Chromium on PATH or in
MSN_CHROMIUM.
"""

import argparse
import os
import random
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

import codemr_lang as msn
from codemr_lang.reporting.page import page
from codemr_lang.resources import EXAMPLES
from codemr_lang.results.isom import train_map
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import satisfice
from codemr_lang.solving.scenario import Design

# 364 rows by 55.
WEIGHTS = """Minimize
  priority 1: G1, G2, G3, G4
    weights lattice 11
  priority 2: G5, G6, G7
    weights lattice 9
"""

# From the event until the frame that shows it has been drawn.
SWEEP = """async () => {
  const slider = document.querySelector('.limit[data-measure="G2"] [type=range]');
  const drawn = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  const [low, high, times] = [Number(slider.min), Number(slider.max), []];
  slider.scrollIntoView({block: "center"});
  for (let n = 0; n <= 60; n++) {
    await drawn();
    const start = performance.now();
    slider.value = low + (high - low) * n / 60;
    slider.dispatchEvent(new Event("input"));
    await drawn();
    times.push(performance.now() - start);
  }
  return times;
}"""
WITH_VARIABLES = "modules.run.designs.filter(design => design.variables).length"


def steel() -> Results:
    text = (EXAMPLES / "steel.msn").read_text("utf-8")
    head, tail = text[: text.index("\nMinimize")], text[text.index("\nExplore") :]
    return msn.loads(f"{head}\n{WEIGHTS}{tail}").run(search=False).results


def distinct(results: Results) -> Results:
    chance = random.Random(0)

    def moved(values: dict[str, float]) -> dict[str, float]:
        """Binaries stay as they are, so that the networks do."""
        return {k: v if v == 1 else v * chance.uniform(0.9, 1.1) for k, v in values.items()}

    model = results.model
    scenarios = [
        replace(s, design=Design(moved(s.variables), moved(s.goals))) for s in results.scenarios
    ]
    found = satisfice(scenarios, model.limits, model.relaxations)
    return replace(results, scenarios=scenarios, map=train_map(scenarios, None), satisficing=found)


def measure(browser: Browser, results: Results, file: Path) -> None:
    start = time.perf_counter()
    file.write_text(page(results), "utf-8")
    writing = time.perf_counter() - start
    tab = browser.new_page(viewport={"width": 1366, "height": 900})
    start = time.perf_counter()
    tab.goto(file.absolute().as_uri())
    opening = time.perf_counter() - start
    times = sorted(tab.evaluate(SWEEP))
    print(
        f"{file.stem}: {len(results.scenarios):,} scenarios, {len(results.designs):,} designs "
        f"({tab.evaluate(WITH_VARIABLES):,} with variables), "
        f"{file.stat().st_size / 1e6:.2f} MB, written in {writing:.1f} s, "
        f"opened in {opening:.1f} s; "
        f"slider median {median(times):.0f} ms, slowest {times[-1]:.0f} ms"
    )
    tab.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, help="keep the pages here")
    parser.add_argument("--run", type=Path, help="a saved run, in place of solving steel")
    arguments = parser.parse_args()
    chromium = os.environ.get("MSN_CHROMIUM") or shutil.which("chromium")
    if not chromium:
        parser.error("Put Chromium on PATH, or name it in MSN_CHROMIUM.")
    real = msn.open_run(arguments.run).results if arguments.run else steel()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        folder = arguments.out or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        browser = driver.chromium.launch(executable_path=chromium)
        measure(browser, real, folder / "real.html")
        measure(browser, distinct(real), folder / "distinct.html")


if __name__ == "__main__":
    main()
