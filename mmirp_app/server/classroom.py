"""Class mode's server: the cookie that names a visitor, and the process's one classroom."""

import sys
from pathlib import Path
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mmirp_core.jobs.classroom import Classroom, is_visitor_id, new_visitor_id
from mmirp_core.model import limits
from mmirp_core.solvers.settings import available_cores

COOKIE = "mmirp_visitor"
COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; each visit renews it
MOST_UPLOAD_MEGABYTES = 10

_current: Classroom | None = None


def current() -> Classroom | None:
    """None unless this server is in class mode."""
    return _current


def time_cap() -> float | None:
    return _current.queue.time_cap if _current else None


def within_cap(seconds: float) -> float:
    return min(seconds, time_cap() or seconds)


def job_cores() -> int:
    return 1 if _current else available_cores()


def without_paths(text: str) -> str:
    """Visitors are not told where the server keeps things."""
    return text.replace(str(_current.folder), "…") if _current else text


def serve(classroom: Classroom, script: Path, options: dict[str, Any]) -> None:
    import streamlit as st

    global _current
    _current = classroom
    limits.lower_for_a_class()
    sys.argv = [str(script)]  # Streamlit looks for its configuration beside this
    options = options | {"server.maxUploadSize": MOST_UPLOAD_MEGABYTES}
    options["runner.postScriptGC"] = False  # a full collection after each poll stalls everyone
    st.App(script, middleware=[Middleware(VisitorCookie)]).run(config=options)


class VisitorCookie:
    """Gives the cookie with each page. The page's websocket then brings it back."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("Set-Cookie", _cookie(HTTPConnection(scope)))
                headers["Cache-Control"] = "no-store"  # a proxy must not hand it to the next one
            await send(message)

        await self._app(scope, receive, send_with_cookie if _opens_a_page(scope) else send)


def _opens_a_page(scope: Scope) -> bool:
    """Not a form or a frame on another site: they come without the cookie, and would replace it."""
    if scope["type"] != "http" or scope["method"] != "GET":
        return False
    headers = HTTPConnection(scope).headers
    top_level = headers.get("sec-fetch-dest", "document") == "document"
    return top_level and "text/html" in headers.get("accept", "")


def _cookie(request: HTTPConnection) -> str:
    known = request.cookies.get(COOKIE)
    visitor_id = known if is_visitor_id(known) else new_visitor_id()
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    rules = f"Max-Age={COOKIE_SECONDS}; Path=/; HttpOnly; SameSite=Lax{'; Secure' * secure}"
    return f"{COOKIE}={visitor_id}; {rules}"
