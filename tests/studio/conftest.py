import asyncio
import http.client
import json
import threading
from queue import Queue
from urllib.parse import urlsplit

import pytest

from codemr_lang.studio.server import serving
from codemr_lang.studio.studio import Studio


class Client:
    """Talks to a studio as its page does."""

    def __init__(self, address, folder):
        self.address, self.folder = address, folder
        self.port, self.secret = urlsplit(address).port, urlsplit(address).fragment

    def send(self, method, path, body=None, **headers):
        """Return the response, with its body as `data`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.data = response.read()
        connection.close()
        return response

    def ask(self, action, /, status=200, **request):
        response = self.send("POST", f"/api/{action}", json.dumps(request), X_Secret=self.secret)
        assert response.status == status, response.data
        return json.loads(response.data)

    def refusal(self, action, /, **request):
        return self.ask(action, 400, **request)["diagnostics"][0]["message"]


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
    """The studio in Chromium. A script's error, a breach of the policy or a request elsewhere
    fails."""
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
