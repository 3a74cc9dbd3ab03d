"""A child process that carries out one order. Each line that it prints is news for the page."""

import gc
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

import msgspec

from codemr_lang import memory
from codemr_lang.api import Study, open_run
from codemr_lang.diagnostics import Diagnostic, ModelError, misuse
from codemr_lang.questions.futures import worth_report
from codemr_lang.questions.stress import report as stress_report
from codemr_lang.reporting import one_design
from codemr_lang.reporting.answer import answer, pick
from codemr_lang.reporting.document import Block
from codemr_lang.reporting.page import page
from codemr_lang.reporting.page.blocks import packed
from codemr_lang.run import Run
from codemr_lang.solving import solvers
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.pool import cores
from codemr_lang.storage import store
from codemr_lang.storage.folder import Folder as RunFolder
from codemr_lang.storage.folder import locked
from codemr_lang.studio.folder import Folder
from codemr_lang.studio.orders import FollowUp, Order, Solve, require_same, stamp_of

_PULSE_SECONDS = 0.25
_MOST_DIAGNOSTICS = 20


class _Runner:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.activity = folder, Activity()
        self.heard: dict[str, Any] = {"progress": self.activity, "tell": self.tell}
        self._notices: list[str] = []
        self._diagnostics: list[Diagnostic] = []
        self._lock = threading.Lock()
        self._pipe = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)  # what a solver prints must not reach the pipe

    def say(self, **news: object) -> None:
        try:
            with self._lock:
                print(json.dumps(news), file=self._pipe, flush=True)
        except OSError:
            os._exit(1)  # the studio has gone, and the workers go when this process does

    def beat(self) -> None:
        while True:
            now = self.activity
            detail = str(now) if now.steps else ""
            self.say(
                progress={"what": now.what, "done": now.count, "of": now.total, "detail": detail}
            )
            time.sleep(_PULSE_SECONDS)

    def tell(self, notice: str) -> None:
        self._notices.append(notice)
        self.say(notices=self._notices)

    def diagnose(self, found: Iterable[Diagnostic]) -> None:
        self._diagnostics += found
        worst = sorted(self._diagnostics, key=lambda d: d.severity)[:_MOST_DIAGNOSTICS]
        more = len(self._diagnostics) - len(worst)
        self.say(diagnostics=[d.as_json() for d in worst], more=more)

    def solve(self, order: Solve) -> None:
        out = self.folder.run(f"{Path(order.name).stem}-results")
        study = Study(self.folder.sources(order.name, order.text))
        self.diagnose(study.warnings)
        self._publish("Scenarios", study.run(out=out, figures=False, **self.heard), out)

    def follow(self, order: FollowUp) -> None:
        require_same(self.folder, order.run, order.stamp)
        with locked(path := self.folder.run(order.run), self.tell) as place:
            require_same(self.folder, order.run, order.stamp)  # another run may have had the lock
            run = open_run(path)
            run.name = order.run
            if order.question == "stress":
                self._stress(run, order, place)
            elif order.question == "futures":
                worth = run.worth_of_futures(order.design, place=place, **self.heard)
                self._detail(worth_report.report(run.results, worth))
            elif order.question == "show":
                self._show(run, order)
        # These two make a run of their own, perhaps in the same folder, so the lock is given up.
        stem = Path(run.sources.source.name).stem
        if order.question == "explore":
            out = self.folder.run(f"{stem}-search")
            found = run.search(order.limits, out=out, figures=False, **self.heard)
            self._publish("Search", found, out)
        elif order.question == "front":
            out = self.folder.run(f"{stem}-front")
            found = Study(run.sources).front(out=out, figures=False, **self.heard)
            self._publish("Front", found, out)

    def _show(self, run: Run, order: FollowUp) -> None:
        design, _ = pick(run.results, order.design, run.name)
        self._detail(
            one_design.show(
                run.results, design, lambda _: True, everything=True, future=order.future
            )
        )

    def _stress(self, run: Run, order: FollowUp, place: RunFolder) -> None:
        tried = run.stress(scenario=order.design, sites=order.sites, place=place, **self.heard)
        self.activity.announce("Adding the losses to the report")
        if tried:
            store.add_stress(run.results, run.sources, tried, place, figures=True)
        place.forget_own_journal()
        self._detail(stress_report.report(run.results, tried))
        self._report(open_run(place.path), place.path)

    def _publish(self, title: str, run: Run, out: Path) -> None:
        """Give the answer first, then the page, and only then draw the figures."""
        self.say(answer=[packed(block) for block in answer(run.results).blocks()])
        self.activity.announce("Making the report")
        self._report(run, out, title=title)
        self.activity.announce("Saving the figures and the workbook")
        with locked(out, self.tell) as place:
            place.write(store.files(run.results, run.sources, True, cores()))
        self.say(report={"run": out.name, "stamp": stamp_of(self.folder, out.name)})

    def _report(self, run: Run, out: Path, **more: str) -> None:
        model, has_design = run.results.model, bool(run.results.leading)
        questions = {
            "front": len(model.goals) > 1 and not run.results.front,
            "stress": model.networks,
            "futures": model.futures and not run.results.front,
        }
        report = {
            "run": out.name,
            "stamp": stamp_of(self.folder, out.name),
            "page": page(run.results),
            "questions": [name for name, applies in questions.items() if applies and has_design],
        }
        self.say(report=report | more)

    def _detail(self, blocks: Iterable[Block]) -> None:
        self.say(details=[packed(block) for block in blocks])


def main() -> None:
    for name in (*solvers.MODULES, "codemr_lang.study"):  # while nobody waits for them
        import_module(name)
    gc.freeze()
    gc.set_threshold(50_000)
    if not (line := sys.stdin.read()):
        return
    asked = json.loads(line)
    order, runner = msgspec.convert(asked["order"], Order), _Runner(Folder(Path(asked["folder"])))
    threading.Thread(target=runner.beat, daemon=True).start()
    try:
        if isinstance(order, Solve):
            runner.solve(order)
        else:
            runner.follow(order)
    except ModelError as error:
        runner.diagnose(error.diagnostics)
    except Exception as error:
        if memory.ran_out(error):
            runner.diagnose(memory.advice().diagnostics)
        else:
            traceback.print_exc()
            hint = "The terminal in which the studio was started has the details."
            runner.diagnose(misuse(f"msn failed: {error}", hint).diagnostics)
    runner.say(running=False)


if __name__ == "__main__":
    main()
