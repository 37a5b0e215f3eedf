"""The web application."""

import contextlib
import functools
from collections.abc import AsyncIterator

from fastapi import Depends, FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

import stormtail
from stormtail_service.api import (
    analysis_routes,
    dataset_routes,
    download_routes,
    health_routes,
    job_routes,
    page_routes,
    sign_in,
)
from stormtail_service.api.cross_origin import allow_origins
from stormtail_service.api.dependencies import Service
from stormtail_service.api.gate import Gate
from stormtail_service.api.parameters import refuse_unknown_parameters
from stormtail_service.api.problems import on_http_error, on_invalid_parameters
from stormtail_service.api.specification import specification
from stormtail_service.jobs.runner import Runner
from stormtail_service.settings import Settings
from stormtail_service.store.database import Database

_DESCRIPTION = """Joint extremes of the sea. Upload a dataset, post an analysis, and read its job.
Add `?wait=60` to an analysis to get the finished job in one call."""


def create_app(settings: Settings) -> FastAPI:
    """The database must have been migrated before the application starts."""
    database = Database(settings.database, settings.database_timeout_seconds)
    service = Service(settings, database, Runner(settings, database))

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        service.runner.start()
        yield
        await run_in_threadpool(service.runner.stop)
        database.engine.dispose()

    app: FastAPI = FastAPIOffline(
        title="stormtail",
        version=stormtail.__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        dependencies=[Depends(refuse_unknown_parameters)],
        static_url="/docs/assets",
        # ReDoc and the validator badge both fetch from other hosts.
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            RequestValidationError: on_invalid_parameters,
            HTTPException: on_http_error,
        },
    )
    app.state.service = service
    app.add_middleware(Gate, settings=settings)
    app.add_middleware(sign_in.SignInFirst, root_path=settings.root_path)
    allow_origins(app, settings.cors_origins)
    for routes in (
        dataset_routes,
        analysis_routes,
        job_routes,
        download_routes,
        health_routes,
        page_routes,
    ):
        app.include_router(routes.router)
    app.include_router(sign_in.router)
    app.openapi = functools.cache(lambda: specification(app))  # type: ignore[method-assign]
    return app
