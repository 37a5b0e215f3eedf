"""Start everything, and drain on a signal."""

import gc
import logging
import socket
from types import FrameType

import uvicorn

from stormtail.base.errors import InputError
from stormtail_service import logs
from stormtail_service.api.access import is_loopback
from stormtail_service.api.app import create_app
from stormtail_service.api.dependencies import Service
from stormtail_service.settings import Settings
from stormtail_service.store.migrate import migrate


class _Server(uvicorn.Server):
    service: Service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        host, port = self.servers[0].sockets[0].getsockname()[:2]
        address = f"[{host}]" if ":" in host else host
        logs.log(f"Listening on http://{address}:{port}")

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        if self.should_exit:
            # A second signal gives the running jobs back at once.
            self.service.runner.deadline = 0
        self.should_exit = True
        self.service.runner.drain()


def serve(settings: Settings) -> None:
    if not (is_loopback(settings.host) or settings.api_keys or settings.allow_open):
        raise InputError(
            "open_to_all",
            f"Listening on {settings.host} without keys would let anyone who can reach it read and "
            "delete all data. Set STORMTAIL_API_KEYS, or pass --allow-open.",
        )
    if "*" in settings.cors_origins and not (settings.api_keys or settings.allow_open):
        raise InputError(
            "open_to_all",
            "STORMTAIL_CORS_ORIGINS=* without keys would let every web page read and delete all "
            "data. Name the origins, set STORMTAIL_API_KEYS, or pass --allow-open.",
        )
    logs.configure(settings.log_format)
    if misplaced := settings.misplaced_database:
        logs.log(
            f"Using the database that an earlier release put at {misplaced}. To move it, stop the "
            f"service and back it up to {settings.data_dir / 'stormtail.db'}.",
            level=logging.WARNING,
        )
    app = create_app(settings)
    migrate(app.state.service.database)
    config = uvicorn.Config(
        app,
        host=settings.host,
        port=settings.port,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=int(settings.drain_seconds) + 5,
    )
    server = _Server(config)
    server.service = app.state.service
    # What exists by now lives as long as the process, so the collector need not walk it.
    gc.freeze()
    gc.enable()
    server.run()
