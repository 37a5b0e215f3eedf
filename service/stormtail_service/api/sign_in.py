"""Signing in and out of the pages, where the service has keys."""

from urllib.parse import parse_qs, quote, urlencode

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stormtail_service.api.dependencies import TheService
from stormtail_service.api.links import link, mount
from stormtail_service.api.page_routes import page_response
from stormtail_service.api.sessions import SESSION_SECONDS, cookie_name, new_session
from stormtail_service.problems import TooLargeError
from stormtail_service.settings import key_digest
from stormtail_service.web.visit import Visit

router = APIRouter(include_in_schema=False)

_LARGEST_FORM_BYTES = 2**14


class SignInFirst:
    """Sends a browser that lacks a key to the sign-in page, and not to its own password box.

    A browser keeps what is typed into that box until it is closed, so nobody could sign out.
    """

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope) if scope["type"] == "http" else Headers()
        opens = "text/html" in headers.get("accept", "") and scope["method"] == "GET"
        by_a_page = "referer" in headers or "sec-fetch-site" in headers
        if not (headers.get("user-agent", "").startswith("Mozilla/") and (opens or by_a_page)):
            await self._app(scope, receive, send)
            return
        turned_away = False

        async def send_unchallenged(message: Message) -> None:
            nonlocal turned_away
            if message["type"] == "http.response.start" and message["status"] == 401:
                turned_away = opens
                message["headers"] = [h for h in message["headers"] if h[1][:6] != b"Basic "]
            if not turned_away:
                await send(message)

        await self._app(scope, receive, send_unchallenged)
        if turned_away:
            path, query = quote(mount(dict(scope), self._root)), scope["query_string"]
            wanted = urlencode({"next": f"{path}?{query.decode('latin-1')}".removesuffix("?")})
            await RedirectResponse(f"{self._root}/sign-in?{wanted}", 303)(scope, receive, send)


@router.get("/sign-in")
def sign_in_page(service: TheService, next: str = "/") -> Response:
    if not service.settings.api_keys:
        return RedirectResponse(link("/"), 303)
    return page_response(_form(service.settings.root_path, next, refused=False))


@router.post("/sign-in")
async def sign_in(request: Request, service: TheService) -> Response:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_FORM_BYTES:
            raise TooLargeError("body_too_large", "That is too long for a key.")
    form = {name: values[0] for name, values in parse_qs(body.decode("latin-1")).items()}
    digest, wanted = key_digest(form.get("key", "").strip()), form.get("next", "/")
    if digest not in service.settings.owners:
        return page_response(_form(service.settings.root_path, wanted, refused=True), 403)
    # To a browser, //host and /\host are other sites.
    is_own = wanted.startswith("/") and wanted[1:2] not in ("/", "\\") and wanted.isprintable()
    response = RedirectResponse(link(wanted if is_own else "/"), 303)
    _keep(request, response, new_session(digest), SESSION_SECONDS)
    return response


@router.post("/sign-out")
async def sign_out(request: Request) -> Response:
    response = RedirectResponse(link("/sign-in"), 303)
    _keep(request, response, "", 0)
    return response


def _keep(request: Request, response: Response, session: str, seconds: int) -> None:
    # A proxy may have ended the TLS, but the browser says how it came.
    secure = request.headers.get("origin", request.url.scheme).startswith("https")
    name, path = cookie_name(request.headers), link("") or "/"
    response.set_cookie(name, session, seconds, path=path, secure=secure, httponly=True)


def _form(root: str, wanted: str, *, refused: bool) -> str:
    return Visit("", root).fill("sign_in.html", wanted=wanted, refused=refused)
