"""Serving the page."""

import socket
from collections.abc import Callable

import uvicorn
from shiny import App
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from amsim.app.guard import guarded
from amsim.app.layout import page
from amsim.app.upload import answer_districts, answer_upload
from amsim.app.visit import Visit, serve
from amsim.app.workers import Workers
from amsim.errors import InputError
from amsim.inputs import limits

USUAL_PORT = 8000


def application(host: str, workers: Workers) -> ASGIApp:
    visits: dict[str, Visit] = {}
    shiny = App(page, lambda input, output, session: serve(input, output, session, workers, visits))

    async def route(scope: Scope, receive: Receive, send: Send) -> None:
        app: ASGIApp = shiny
        if scope["type"] == "http" and (scope["method"], scope["path"]) == ("POST", "/survey"):
            app = await answer_upload(Request(scope, receive), workers)
        elif scope["type"] == "http" and (scope["method"], scope["path"]) == ("POST", "/districts"):
            app = await answer_districts(Request(scope, receive), workers, visits)
        elif scope["type"] == "http" and scope["method"] not in ("GET", "HEAD"):
            app = Response(status_code=405)  # Shiny's own uploads go to disk, and have no limit
        await app(scope, receive, send)

    return guarded(route, host)


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in (USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((host, each), family=family)
        except OSError as error:
            reason = error.strerror
    raise InputError(f"Cannot listen on {host}, port {each}: {reason}. Choose another --port or --host.")


def serve_page(host: str, port: int | None, ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. `ready` is told the page's address."""
    with _listening(host, port) as listener:
        workers = Workers()
        try:
            app = application(host, workers)
            config = uvicorn.Config(
                app, log_level="warning", ws_max_size=limits.SCENARIO_BYTES, timeout_graceful_shutdown=2
            )
            ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
            uvicorn.Server(config).run([listener])
        finally:
            workers.close()
