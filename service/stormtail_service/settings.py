"""Settings and limits, each also a STORMTAIL_* variable."""

import contextlib
import hashlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from stormtail.base.errors import InputError
from stormtail_service.machine import cores

if TYPE_CHECKING:
    from sqlalchemy import URL


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


CommaList = Annotated[list[str], NoDecode, BeforeValidator(_split)]
Counted = Literal["sites", "pairs", "resamples", "iterations", "cells"]


class Limits(BaseModel):
    max_upload_mb: PositiveFloat = 512
    max_unpacked_mb: PositiveFloat = 1024
    max_request_mb: PositiveFloat = 64
    max_json_depth: PositiveInt = 32
    max_rows: PositiveInt = 20_000_000
    max_columns: PositiveInt = 50_000
    max_cells: PositiveInt = 100_000_000
    max_sites: PositiveInt = 2000
    max_pairs: PositiveInt = 200_000
    max_resamples: PositiveInt = 20_000
    max_iterations: PositiveInt = 2_000_000
    max_queue: PositiveInt = 1000
    max_job_seconds: PositiveFloat = 7200
    max_job_memory_mb: PositiveFloat = 8192
    max_figure_memory_mb: PositiveFloat = 2048
    max_transfer_seconds: PositiveFloat = 600
    max_attempts: PositiveInt = 4

    def check(self, what: Counted, count: int | None) -> None:
        most = getattr(self, f"max_{what}")
        if count is not None and count > most:
            raise InputError(
                "limit_exceeded",
                f"This request has {count:,} {what}, and the limit is {most:,}. Ask for fewer, or "
                f"raise STORMTAIL_MAX_{what.upper()}.",
            )

    def check_work(self, seconds: float, megabytes: float) -> None:
        for need, most, unit, setting in (
            (seconds, self.max_job_seconds, "seconds", "SECONDS"),
            (megabytes, self.max_job_memory_mb, "MB of memory", "MEMORY_MB"),
        ):
            if need > most:
                raise InputError(
                    "limit_exceeded",
                    f"This job would need about {need:,.0f} {unit}, and the limit is {most:,g}. "
                    "Ask for fewer columns, resamples or iterations, or raise "
                    f"STORMTAIL_MAX_JOB_{setting}.",
                )


class Settings(Limits, BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="STORMTAIL_", env_ignore_empty=True, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data_dir: Path = Path("stormtail-data")
    database_url: str | None = Field(None, repr=False)
    database_timeout_seconds: PositiveFloat = 10
    workers: PositiveInt = 2
    threads: PositiveInt = Field(default_factory=cores)
    warm_up: bool = True
    api_keys: CommaList = Field([], repr=False)
    allow_open: bool = False
    allowed_hosts: CommaList = []
    cors_origins: CommaList = []
    root_path: str = ""
    dask_scheduler: str | None = None
    dask_tls_ca: Path | None = None
    dask_tls_cert: Path | None = None
    dask_tls_key: Path | None = None
    dask_wait_seconds: PositiveFloat = 30
    lease_seconds: PositiveFloat = 30
    drain_seconds: float = Field(20, ge=0)
    retention_days: PositiveFloat | None = None
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("port", mode="before")
    @classmethod
    def _not_a_link(cls, port: Any) -> Any:
        """Kubernetes and Docker's links set this to tcp://HOST:PORT for a service of our name."""
        is_link = isinstance(port, str) and re.match(r"(tcp|udp|sctp)://", port)
        return cls.model_fields["port"].default if is_link else port

    @field_validator("api_keys")
    @classmethod
    def _whole_keys(cls, entries: list[str]) -> list[str]:
        if not all(re.fullmatch(r"([\w.-]+:)?[!-9;-~]+", entry) for entry in entries):
            raise ValueError("write each as KEY or NAME:KEY, in ASCII, with commas between")
        return entries

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_write_them(cls, entries: list[str]) -> list[str]:
        origins = [entry.lower().removesuffix("/") for entry in entries]
        form = r"\*|[a-z][a-z0-9+.-]*://([\w.-]+|\[[0-9a-f:]+\])(:\d+)?"
        if not all(re.fullmatch(form, origin, re.ASCII) for origin in origins):
            raise ValueError("write each as https://HOST or https://HOST:PORT, with commas between")
        return [re.sub(r"^(http://.+):80$|^(https://.+):443$", r"\1\2", each) for each in origins]

    @field_validator("root_path")
    @classmethod
    def _plain_prefix(cls, given: str) -> str:
        path = f"/{given.strip().strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("write a path such as /stormtail, of A-Z, a-z, 0-9 and . _ ~ -")
        if re.fullmatch(r"/(v1|docs|static|datasets|jobs|studies|healthz|readyz|metrics)", path):
            raise ValueError(f"the service has paths of its own under {path}; choose another")
        return path

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        forms = r"sqlite:///[^:]|(jdbc:)?postgres(ql)?(\+\w+)?://|(.*\s)?(host|dbname|service)\s*="
        url = url and url.strip()
        if url is not None and not re.match(forms, url):
            raise ValueError("write postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH")
        return url

    @property
    def owners(self) -> dict[str, str]:
        """Whose data each API key sees, by the key's digest."""
        entries = (entry.rpartition(":") for entry in self.api_keys)
        return {key_digest(key): name or key_digest(key)[:32] for name, _, key in entries}

    @property
    def sharers(self) -> int:
        """How many owners share the service."""
        return len(set(self.owners.values())) or 1

    @property
    def database(self) -> "str | URL":
        from sqlalchemy import URL  # slow, and the fork server is to start before it

        if self.database_url:
            return self.database_url
        path = self.misplaced_database or self.data_dir.resolve() / "stormtail.db"
        # Not as text, in which a ? or %41 in the path would mean something else.
        return URL.create("sqlite", database=str(path))

    @property
    def misplaced_database(self) -> Path | None:
        """The first release read the path as a URL. What it stored elsewhere must still open."""
        from sqlalchemy import make_url

        path = self.data_dir.resolve() / "stormtail.db"
        if self.database_url or path.exists():
            return None
        misread = Path(make_url(f"sqlite:///{path}").database or "")
        with contextlib.suppress(OSError), misread.open("rb") as file:
            if file.read(15) == b"SQLite format 3" and Path(f"{misread}.lock").exists():
                return misread
        return None


def key_digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
