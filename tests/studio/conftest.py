import asyncio
import threading
from queue import Queue

import pytest
from studio_support import Client

from codemr_lang.studio.server import serving
from codemr_lang.studio.studio import Studio


@pytest.fixture
def studio(tmp_path):
    """A running studio. Its folder is tmp_path/work, so that tmp_path itself is outside."""
    (folder := tmp_path / "work").mkdir()
    started, ending = Queue(), threading.Event()

    async def serve():
        async with serving(Studio(folder)) as address:
            started.put(address)
            await asyncio.to_thread(ending.wait)

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    yield Client(started.get(timeout=30), folder)
    ending.set()
    thread.join()


@pytest.fixture
def tab(browser, studio):
    """The studio in Chromium. An error, a breach of its policy or a request elsewhere fails."""
    faults, own = [], (f"http://127.0.0.1:{studio.port}/", "blob:", "data:")
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(30_000)
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
    page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
    page.goto(studio.address)
    page.wait_for_selector("body[data-ready]")
    yield page
    context.close()
    assert faults == []
