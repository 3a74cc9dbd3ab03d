"""The studio's web server. It answers only its own page, on this machine."""

import asyncio
import hmac
import inspect
import json
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import msgspec
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler, stream_request_body

from codemr_lang.diagnostics import ModelError, misuse
from codemr_lang.studio import uploads
from codemr_lang.studio.actions import ACTIONS
from codemr_lang.studio.runs import Runs
from codemr_lang.studio.studio import Studio

_LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).parent / "static"
_SHARED = r"reporting/page/scripts/(?:dom|orders)\.js"  # with a run's page
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; frame-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
_SANDBOX = "sandbox allow-scripts allow-downloads; connect-src 'none'; frame-ancestors 'self'"
_LARGEST_REQUEST = uploads.MOST * 3 // 2  # base64 takes a third more
_REFUSALS = {
    403: "This page is not let in. Open the whole address that `msn studio` printed at its start.",
    404: "The studio has nothing at this address.",
    413: uploads.TOO_LARGE,
}
_FAILED = "The studio could not do this. The terminal in which it was started may say why."


class _Guarded(RequestHandler):
    def set_default_headers(self) -> None:
        self.set_header("Content-Security-Policy", _POLICY)
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        host = self.request.headers.get("Host")
        origin = self.request.headers.get("Origin", f"http://{host}")
        if host not in self.settings["hosts"] or origin != f"http://{host}":
            raise HTTPError(403)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.write(_REFUSALS.get(status_code, _FAILED))


class _Static(_Guarded):
    def get(self, name: str) -> None:
        path = (_STATIC.parents[1] if "/" in name else _STATIC) / (name or "index.html")
        if not path.is_file():
            raise HTTPError(404)
        self.set_header("Content-Type", f"{_TYPES[path.suffix]}; charset=utf-8")
        self.write(path.read_bytes())


class _Entrance(_Guarded):
    """Gives the secret for the ticket. Other users can read the command that starts a browser, so
    that command must not hold the secret itself."""

    def get(self, given: str) -> None:
        studio = self.settings["studio"]
        if not (studio.ticket and _same(given, studio.ticket)):
            raise HTTPError(403)
        studio.ticket = None
        self.redirect(f"/#{self.settings['secret']}")


class _Report(_Guarded):
    """A run's page. In its sandbox it has no origin, so it cannot get at the secret or the API."""

    def get(self, word: str) -> None:
        if not (page := self.settings["studio"].state(Runs).pages.get(word)):
            raise HTTPError(404)
        self.set_header("Content-Security-Policy", _SANDBOX)  # the page has its own policy too
        self.write(page)


@stream_request_body
class _Action(_Guarded):
    """Its body is streamed, so that a stranger's is refused before it is read."""

    def prepare(self) -> None:
        super().prepare()
        if not _same(self.request.headers.get("X-Secret", ""), self.settings["secret"]):
            raise HTTPError(403)
        length = self.request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > _LARGEST_REQUEST:
            raise HTTPError(413)
        self._body = bytearray()

    def data_received(self, chunk: bytes) -> None:
        self._body += chunk

    async def post(self, name: str) -> None:
        if name not in ACTIONS:
            raise HTTPError(404)
        action, studio = ACTIONS[name], self.settings["studio"]
        try:
            request = msgspec.json.decode(self._body, type=dict)
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise HTTPError(400) from None
        try:
            if inspect.iscoroutinefunction(action):
                answer = await action(studio, request)
            else:
                answer = await asyncio.to_thread(action, studio, request)
        except ModelError as error:
            self.refuse(400, error)
        except OSError as error:
            place = f"`{Path(error.filename).name}`: " if error.filename else ""
            hint = "Check that you may write to the studio's folder, and that the disk has room."
            self.refuse(400, misuse(f"{place}{error.strerror or error}.", hint))
        else:
            self.set_header("Content-Type", "application/json")
            self.write(json.dumps(answer))

    def refuse(self, status: int, error: ModelError) -> None:
        self.set_status(status)
        self.write({"diagnostics": [d.as_json() for d in error.diagnostics]})

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.refuse(status_code, misuse(_REFUSALS.get(status_code, _FAILED)))


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())


@asynccontextmanager
async def serving(studio: Studio, port: int = 0) -> AsyncIterator[str]:
    """Serve a studio, and give its address. The secret follows `#`, which no browser sends on."""
    sockets = bind_sockets(port, _LOOPBACK)
    port, secret = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    routes: list[Any] = [
        (r"/api/([\w.-]+)", _Action),
        (r"/enter/([\w-]+)", _Entrance),
        (r"/report/([\w-]+)", _Report),
        (rf"/(|[\w-]+\.(?:js|css)|{_SHARED})", _Static),
    ]
    hosts = {f"{_LOOPBACK}:{port}", f"localhost:{port}"}
    # No request is logged, as an address may hold a secret word.
    application = Application(
        routes, studio=studio, secret=secret, hosts=hosts, log_function=lambda handler: None
    )
    server = HTTPServer(application, max_body_size=_LARGEST_REQUEST)
    server.add_sockets(sockets)
    try:
        yield f"http://{_LOOPBACK}:{port}/#{secret}"
    finally:
        server.stop()
        await studio.close()
        await server.close_all_connections()
