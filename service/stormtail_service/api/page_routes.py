"""The web pages. What reads a job's request or result, or a dataset's values, goes as a view."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse

from stormtail.base.errors import InputError
from stormtail_service.api.apart import make_view
from stormtail_service.api.dependencies import Before, Labelled, Owner, Sought, TheService
from stormtail_service.problems import NotFoundError, status_of
from stormtail_service.store import datasets, jobs
from stormtail_service.web import dataset_page, form_page, job_page, lists, offers
from stormtail_service.web.data_figures import FigureName
from stormtail_service.web.dataset_page import Glance
from stormtail_service.web.fields import Source
from stormtail_service.web.templating import STATIC
from stormtail_service.web.visit import Visit

router = APIRouter(include_in_schema=False)

_PAGE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
}
_FIGURE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    # The values never change. The next person at this browser may not see them, though.
    "Cache-Control": "private, max-age=3600",
    "Vary": "Cookie, Authorization",
}
# Named here, since Windows takes media types from a registry that often has them wrong.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_ASSETS = {path.name: path for path in STATIC.iterdir() if path.suffix in _MEDIA_TYPES}
_LARGE_CELLS = 500_000

Id = Annotated[str | None, Query(pattern=r"^[0-9a-z]{1,64}$")]


@dataclass(frozen=True)
class _Drawn:
    owner: str
    id: str
    cells: int

    def is_large(self) -> bool:
        return self.cells > _LARGE_CELLS


async def _visit(request: Request, service: TheService, owner: Owner) -> Visit:
    settings = service.settings
    return Visit(
        str(request.base_url).rstrip("/"),
        settings.root_path,
        signed_in=owner if settings.api_keys else None,
        can_sign_out="cookie" in request.headers or "authorization" not in request.headers,
    )


TheVisit = Annotated[Visit, Depends(_visit)]
TheGlance = Annotated[Glance, Query()]


def page_response(html: str | bytes, status: int = 200) -> Response:
    return HTMLResponse(html, status, _PAGE_HEADERS)


@router.get("/")
async def home(service: TheService, owner: Owner, visit: TheVisit) -> Response:
    return await _page(visit, run_in_threadpool(lists.home, service.database, owner, visit))


@router.get("/work")
async def work(
    service: TheService,
    owner: Owner,
    visit: TheVisit,
    labels: Labelled,
    q: Sought = None,
    dataset: Id = None,
    datasets_before: Before = None,
    jobs_before: Before = None,
) -> Response:
    search = lists.Search((q or "").strip(), labels, dataset, datasets_before, jobs_before)
    return await _page(visit, run_in_threadpool(lists.work, service.database, owner, visit, search))


@router.get("/datasets/{id}")
async def show_dataset(
    service: TheService, owner: Owner, visit: TheVisit, id: str, glance: TheGlance
) -> Response:
    html = run_in_threadpool(dataset_page.page, service.database, owner, id, visit, glance)
    return await _page(visit, html)


@router.get("/datasets/{id}/figures/{name}.svg")
async def draw_dataset(
    request: Request,
    service: TheService,
    owner: Owner,
    id: str,
    name: FigureName,
    glance: TheGlance,
) -> Response:
    dataset = await run_in_threadpool(datasets.get, service.database, owner, id)
    drawn = _Drawn(owner, id, dataset.rows * (len(glance.draw) or 4) * (name != "sites"))
    image = await make_view(request, service, drawn, dataset_page.figure, name, glance, draws=True)
    return Response(image, headers=_FIGURE_HEADERS, media_type=_MEDIA_TYPES[".svg"])


@router.get("/datasets/{id}/offer")
def offer(service: TheService, owner: Owner, id: str) -> dict[str, Any]:
    return offers.Offer.of(datasets.get(service.database, owner, id)).as_json()


@router.get("/jobs/{id}/offer")
def offer_of_fit(service: TheService, owner: Owner, id: str) -> dict[str, Any]:
    return offers.Offer.of_fit(jobs.get(service.database, owner, id)).as_json()


@router.get("/choices")
def choices(
    service: TheService, owner: Owner, of: Source, q: Sought = None
) -> list[tuple[str, str]]:
    return offers.stored(service.database, owner, of, q or None)


@router.get("/run/{form}")
async def new_job(
    request: Request,
    service: TheService,
    owner: Owner,
    visit: TheVisit,
    form: str,
    dataset: Id = None,
    fit: Id = None,
) -> Response:
    if fit:
        return await _job_page(request, service, owner, fit, form_page.from_fit, visit, form)
    html = run_in_threadpool(form_page.new, service.database, owner, dataset, visit, form)
    return await _page(visit, html)


@router.get("/jobs/{id}")
async def show_job(
    request: Request, service: TheService, owner: Owner, visit: TheVisit, id: str
) -> Response:
    return await _job_page(request, service, owner, id, job_page.page, visit)


@router.get("/jobs/{id}/change")
async def change_job(
    request: Request,
    service: TheService,
    owner: Owner,
    visit: TheVisit,
    id: str,
    step: str | None = None,
) -> Response:
    return await _job_page(request, service, owner, id, form_page.change, visit, step)


@router.get("/static/{name}")
def asset(name: str) -> Response:
    if (path := _ASSETS.get(name)) is None:
        raise NotFoundError("not_found", "The pages have no such file.")
    headers = {"Cache-Control": "no-cache"}
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=headers)


async def _job_page(
    request: Request,
    service: TheService,
    owner: str,
    id: str,
    view: Callable[..., bytes],
    visit: Visit,
    *arguments: object,
) -> Response:
    async def html() -> bytes:
        job = await run_in_threadpool(jobs.get, service.database, owner, id)
        return await make_view(request, service, job, view, visit, *arguments, draws=False)

    return await _page(visit, html())


async def _page(visit: Visit, html: Awaitable[str | bytes]) -> Response:
    try:
        return page_response(await html)
    except InputError as error:
        status = status_of(error)
        return page_response(visit.fill("refused.html", status=status, detail=str(error)), status)
