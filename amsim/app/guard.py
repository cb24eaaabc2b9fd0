"""Keeping other sites out. Any page that is open in a visitor's browser can send requests to this one."""

import socket
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_REFUSAL = "amsim answers only its own page. Open it at the address that amsim printed, or by its IP address."


def _is_local(name: str) -> bool:
    with suppress(ValueError):
        return ip_address(name).is_loopback
    return name == "localhost"


def _is_own(name: str, host: str) -> bool:
    """A site can point a name of its own at this computer, which is DNS rebinding. It cannot do so with an address."""
    if name == host or _is_local(name):
        return True
    if _is_local(host):
        return False
    with suppress(ValueError):
        ip_address(name)
        return True
    computer = socket.gethostname().lower()
    return name in (computer, short := computer.partition(".")[0], f"{short}.local")


def _is_from_the_page(headers: Headers, host: str) -> bool:
    """Browsers send an Origin with every websocket and POST, and with whatever a script can read of another site."""
    asked = headers.get("host", "").lower()
    with suppress(ValueError):
        same_origin = headers.get("origin") in (None, f"http://{asked}", f"https://{asked}")
        return same_origin and _is_own(urlsplit(f"//{asked}").hostname or "", host.lower())
    return False


def guarded(app: ASGIApp, host: str) -> ASGIApp:
    """`host` is what the server listens on. Starlette's TrustedHostMiddleware cannot allow every IP address."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or _is_from_the_page(Headers(scope=scope), host):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(_REFUSAL, status_code=403)(scope, receive, send)

    return guard
