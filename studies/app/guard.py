"""Keep the workbench to its user: every request and websocket passes here first.

NiceGUI's socket accepts any origin, and another site can point its own name at 127.0.0.1. So a
request must name this server as its host, come from no other origin, and carry the token.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NO_TOKEN = "Open the whole address that `linewright app` printed. It ends in a token."
_HEADERS = {
    # Vue compiles its templates in the page, and so needs to evaluate text.
    "Content-Security-Policy": "default-src 'self' data: blob:; connect-src 'self' ws://{host}; "
    "script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The token comes in the address, and after that in a cookie.

    `ticket` serves in its place, once. It is for the browser that we start, whose command line
    other users of the computer can read.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.token, self.ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self._cookie = f"linewright-{port}"  # a browser shares cookies among ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})  # it arrives as 403
            return await PlainTextResponse(refusal, 403)(scope, receive, send)

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers[name] = value.format(host=request.headers["host"])
                if "token" in request.query_params:
                    cookie = f"{self._cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        await self.app(scope, receive, sending)

    def _refusal(self, request: HTTPConnection) -> str | None:
        headers = request.headers
        hosts = headers.getlist("host")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "The workbench answers only at the address that it printed."
        if any(origin != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
            return "The workbench does not answer other sites."
        given = request.query_params.get("token", "")
        if _matches(given, self.ticket):
            self.ticket = secrets.token_urlsafe(24)
            return None
        # A page on another port is the same site, and the browser would send it our cookie.
        is_ours = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        has_cookie = is_ours and _matches(request.cookies.get(self._cookie, ""), self.token)
        return None if has_cookie or _matches(given, self.token) else _NO_TOKEN


def _matches(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
