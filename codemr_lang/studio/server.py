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

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler

from codemr_lang.diagnostics import ModelError
from codemr_lang.studio.actions import ACTIONS
from codemr_lang.studio.studio import Studio

_LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; frame-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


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


class _Static(_Guarded):
    def get(self, name: str) -> None:
        path = _STATIC / (name or "index.html")
        if not path.is_file():
            raise HTTPError(404)
        self.set_header("Content-Type", f"{_TYPES[path.suffix]}; charset=utf-8")
        self.write(path.read_bytes())


class _Action(_Guarded):
    async def post(self, name: str) -> None:
        given = self.request.headers.get("X-Secret", "")
        if not hmac.compare_digest(given.encode(), self.settings["secret"].encode()):
            raise HTTPError(403)
        if name not in ACTIONS:
            raise HTTPError(404)
        action, studio = ACTIONS[name], self.settings["studio"]
        request = json.loads(self.request.body)
        try:
            if inspect.iscoroutinefunction(action):
                answer = await action(studio, request)
            else:
                answer = await asyncio.to_thread(action, studio, request)
        except ModelError as error:
            self.set_status(400)
            self.write({"diagnostics": [d.as_json() for d in error.diagnostics]})
        else:
            self.set_header("Content-Type", "application/json")
            self.write(json.dumps(answer))


@asynccontextmanager
async def serving(studio: Studio, port: int = 0) -> AsyncIterator[str]:
    """Serve a studio, and give its address. The secret follows `#`, which no browser sends on."""
    sockets = bind_sockets(port, _LOOPBACK)
    port, secret = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    routes: list[Any] = [(r"/api/([\w.-]+)", _Action), (r"/(|[\w-]+\.(?:js|css))", _Static)]
    hosts = {f"{_LOOPBACK}:{port}", f"localhost:{port}"}
    server = HTTPServer(Application(routes, studio=studio, secret=secret, hosts=hosts))
    server.add_sockets(sockets)
    try:
        yield f"http://{_LOOPBACK}:{port}/#{secret}"
    finally:
        server.stop()
        await studio.children.close()
        await server.close_all_connections()
