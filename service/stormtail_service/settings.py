"""Settings and limits, each also a STORMTAIL_* variable."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from stormtail.base.errors import InputError


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


CommaList = Annotated[list[str], NoDecode, BeforeValidator(_split)]
Counted = Literal["sites", "pairs", "resamples", "iterations", "cells"]


class Limits(BaseModel):
    max_upload_mb: PositiveFloat = 512
    max_unpacked_mb: PositiveFloat = 1024
    max_request_mb: PositiveFloat = 64
    max_json_depth: PositiveInt = 32
    max_rows: PositiveInt = 20_000_000
    max_columns: PositiveInt = 5000
    max_cells: PositiveInt = 100_000_000
    max_sites: PositiveInt = 2000
    max_pairs: PositiveInt = 200_000
    max_resamples: PositiveInt = 20_000
    max_iterations: PositiveInt = 2_000_000
    max_queue: PositiveInt = 1000
    max_job_seconds: PositiveFloat = 7200
    max_job_memory_mb: PositiveFloat = 8192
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
    workers: PositiveInt = 2
    threads: PositiveInt = Field(default_factory=_cores)
    warm_up: bool = True
    api_keys: CommaList = Field([], repr=False)
    allow_open: bool = False
    allowed_hosts: CommaList = []
    dask_scheduler: str | None = None
    dask_tls_ca: Path | None = None
    dask_tls_cert: Path | None = None
    dask_tls_key: Path | None = None
    dask_wait_seconds: PositiveFloat = 30
    lease_seconds: PositiveFloat = 30
    drain_seconds: float = Field(20, ge=0)
    retention_days: PositiveFloat | None = None
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("api_keys")
    @classmethod
    def _whole_keys(cls, entries: list[str]) -> list[str]:
        if not all(re.fullmatch(r"([\w.-]+:)?[!-9;-~]+", entry) for entry in entries):
            raise ValueError("write each as KEY or NAME:KEY, in ASCII, with commas between")
        return entries

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        if url is not None and not re.match(r"sqlite:///[^:]|postgres(ql)?(\+\w+)?://", url):
            raise ValueError("write postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH")
        return url

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.resolve() / 'stormtail.db'}"
