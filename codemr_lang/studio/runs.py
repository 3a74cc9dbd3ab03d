"""Start and stop solving, and keep what the page shows of it, so that a reload loses nothing."""

import asyncio
import base64
import io
import secrets
import zipfile
from contextlib import aclosing, suppress
from pathlib import Path
from typing import Any

import msgspec

from codemr_lang.diagnostics import misuse
from codemr_lang.studio.orders import Order, Solve, require_same
from codemr_lang.studio.studio import Request, Studio, part

RUNNER = "codemr_lang.studio.runner"
_FIGURES = "figures.zip"
_DOWNLOADS = "designs.xlsx", "report.html", _FIGURES, "scenarios.csv", "results.json"
_TABLES = "tables.xlsx", "tables.tex", "tables.md"
_ENDED = misuse(
    "The solving ended without an answer.", "It may have run out of memory. Press Run to go on."
)


class Runs:
    """The one order that is being carried out, and the reports since the last Run.

    The `state` is what the page draws: the latest of each kind of news from runner.py.
    """

    def __init__(self) -> None:
        self.state: dict[str, Any] = {"revision": 0, "running": False, "reports": {}}
        self.pages: dict[str, str] = {}
        """The page of each report, by the secret word in its address."""
        self.turn = asyncio.Lock()
        self._task: asyncio.Task[None] | None = None
        self._changed = asyncio.Event()

    def start(self, studio: Studio, order: Order) -> None:
        kept = {key: self.state.get(key) for key in ("revision", "model", "reports", "shown")}
        if isinstance(order, Solve):
            kept |= {"model": msgspec.structs.asdict(order), "reports": {}, "shown": None}
        self.state = kept
        self._hear({"running": True})
        self._task = asyncio.create_task(self._follow(studio, order))

    async def stop(self) -> None:
        if self._task and self.state["running"]:
            self._task.cancel()
            await asyncio.wait([self._task])
            self._hear({"running": False, "stopped": True})

    close = stop

    async def after(self, revision: int) -> dict[str, Any]:
        if self.state["running"] and self.state["revision"] == revision:
            await self._changed.wait()
        return self.state

    async def _follow(self, studio: Studio, order: Order) -> None:
        asked = {"folder": str(studio.folder.root), "order": msgspec.to_builtins(order)}
        with suppress(OSError):  # no process could start
            async with aclosing(studio.children.answers(RUNNER, asked)) as answers:
                async for news in answers:
                    self._hear(news)
                    if not self.state["running"]:
                        return
        self._hear({"running": False, "diagnostics": [_ENDED.diagnostics[0].as_json()]})

    def _hear(self, news: dict[str, Any]) -> None:
        if report := news.pop("report", None):
            reports = self.state["reports"]
            if "page" in report:
                report["page"], page = secrets.token_urlsafe(24), report["page"]
                self.pages[report["page"]] = page
                news |= {"shown": report["run"], "reported": True}
            reports[report["run"]] = reports.get(report["run"], {}) | report
            self.pages = {each["page"]: self.pages[each["page"]] for each in reports.values()}
        self.state |= news | {"revision": self.state["revision"] + 1}
        self._changed.set()
        self._changed = asyncio.Event()


async def start(studio: Studio, request: Request) -> object:
    """Carry out an order, in the place of any that is still running."""
    order, runs = part(request, "order", Order), studio.state(Runs)
    studio.folder.path(order.name if isinstance(order, Solve) else order.run)
    async with runs.turn:
        await runs.stop()
        runs.start(studio, order)
    return runs.state


async def stop(studio: Studio, request: Request) -> object:
    async with (runs := studio.state(Runs)).turn:
        await runs.stop()
    return runs.state


async def progress(studio: Studio, request: Request) -> object:
    """Give the state of the solving, as soon as it differs from the `revision` that was seen."""
    return await studio.state(Runs).after(request.get("revision", -1))


def downloads(studio: Studio, request: Request) -> object:
    """List the files of a run that can be downloaded, or give the one with this `name`."""
    run, name = part(request, "run", str), part(request, "name", str | None)
    require_same(studio.folder, run, part(request, "stamp", str))
    path = studio.folder.run(run)
    figures = sorted(figure for figure in path.glob("figures/*") if figure.is_file())
    names = [n for n in _DOWNLOADS if (figures if n == _FIGURES else (path / n).is_file())]
    names += _TABLES if "results.json" in names else ()
    if name is None:
        return names
    if name not in names:
        raise misuse(f"The run has no file `{name}` to download.")
    if name in _TABLES:
        from codemr_lang.api import open_run
        from codemr_lang.reporting.paper.files import contents

        return base64.b64encode(contents(open_run(path).results, (), Path(name).suffix)).decode()
    if name != _FIGURES:
        return base64.b64encode((path / name).read_bytes()).decode()
    with zipfile.ZipFile(data := io.BytesIO(), "w", strict_timestamps=False) as archive:
        for figure in figures:
            archive.write(figure, figure.name)
    return base64.b64encode(data.getvalue()).decode()
