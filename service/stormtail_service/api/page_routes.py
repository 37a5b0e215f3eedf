"""The web pages."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse

from stormtail_service.api import views
from stormtail_service.api.apart import make_view
from stormtail_service.api.dependencies import Before, Owner, TheService
from stormtail_service.problems import NotFoundError
from stormtail_service.store import jobs
from stormtail_service.web.pages import Pages
from stormtail_service.web.templating import STATIC

router = APIRouter(include_in_schema=False)

_PAGE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
}
# Named here, since Windows takes media types from a registry that often has them wrong.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_ASSETS = {path.name: path for path in STATIC.iterdir() if path.suffix in _MEDIA_TYPES}


async def _pages(request: Request, service: TheService, owner: Owner) -> Pages:
    address = str(request.base_url).rstrip("/")
    return Pages(service.database, owner, address, keyed=bool(service.settings.api_keys))


ThePages = Annotated[Pages, Depends(_pages)]


@router.get("/")
def home(pages: ThePages, datasets_before: Before = None, jobs_before: Before = None) -> Response:
    return _page(pages, lambda: pages.home(datasets_before, jobs_before))


@router.get("/datasets/{id}")
def dataset_page(
    pages: ThePages, id: str, analysis: str | None = None, jobs_before: Before = None
) -> Response:
    return _page(pages, lambda: pages.dataset(id, analysis, jobs_before))


@router.get("/jobs/{id}")
async def job_page(request: Request, service: TheService, pages: ThePages, id: str) -> Response:
    try:
        job = await run_in_threadpool(jobs.get, service.database, pages.owner, id)
        html = await make_view(request, service, job, views.page, pages.address, draws=False)
    except NotFoundError:
        return HTMLResponse(pages.missing(), 404, _PAGE_HEADERS)
    return HTMLResponse(html, headers=_PAGE_HEADERS)


@router.get("/static/{name}")
def asset(name: str) -> Response:
    if (path := _ASSETS.get(name)) is None:
        raise NotFoundError("not_found", "The pages have no such file.")
    headers = {"Cache-Control": "no-cache"}
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=headers)


def _page(pages: Pages, html: Callable[[], str]) -> Response:
    try:
        return HTMLResponse(html(), headers=_PAGE_HEADERS)
    except NotFoundError:
        return HTMLResponse(pages.missing(), 404, _PAGE_HEADERS)
