"""Processes that work for the studio, so that it stays quick and can end them at any time."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress
from pathlib import Path
from typing import Any

_LONGEST_LINE = 2**28


class Children:
    """The studio's processes. Each runs one module for one request, and is then ended.

    A module reads one JSON object from its standard input, and prints a line of JSON for each
    answer. One process of each module is started ahead, so that its imports cost no waiting.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._ready: dict[str, asyncio.Task[asyncio.subprocess.Process]] = {}
        self._alive: set[asyncio.subprocess.Process] = set()
        self._ending: set[asyncio.Task[int]] = set()
        self._closed = False

    def warm(self, module: str) -> None:
        """Have a process ready for the next request to this module."""
        if module not in self._ready and not self._closed:
            self._ready[module] = asyncio.create_task(self._start(module))

    async def answers(self, module: str, request: object) -> AsyncGenerator[Any]:
        """Yield a module's answers. To end it early, cancel the task or close this generator."""
        self.warm(module)
        if self._closed:
            return
        ready = self._ready.pop(module)
        try:
            process = await asyncio.shield(ready)
        except asyncio.CancelledError:
            ready.add_done_callback(lambda started: self._end(started.result()))
            raise
        assert process.stdin and process.stdout
        try:
            process.stdin.write(json.dumps(request).encode())
            process.stdin.close()
            while (line := await process.stdout.readline()).endswith(b"\n"):
                yield json.loads(line)
        finally:
            self._end(process)
            self.warm(module)

    async def close(self) -> None:
        self._closed = True
        await asyncio.gather(*self._ready.values(), return_exceptions=True)
        for process in list(self._alive):
            self._end(process)
        await asyncio.gather(*self._ending)

    async def _start(self, module: str) -> asyncio.subprocess.Process:
        # With -P, a Python file in the user's folder is never imported.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self._folder,
            limit=_LONGEST_LINE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._alive.add(process)
        return process

    def _end(self, process: asyncio.subprocess.Process) -> None:
        """End a process, with all that it has started."""
        if process not in self._alive:
            return
        self._alive.remove(process)
        self._ending.add(ended := asyncio.create_task(process.wait()))
        ended.add_done_callback(self._ending.discard)
        if sys.platform == "win32":
            if process.returncode is None:
                command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                subprocess.run(command, capture_output=True, check=False)
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
