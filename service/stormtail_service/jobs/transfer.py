"""Files in and out, each in a process of its own: a damaged file can crash its library."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.jobs.processes import become_worker
from stormtail_service.settings import Settings
from stormtail_service.store import datasets
from stormtail_service.store.database import database_at, new_id
from stormtail_service.store.describe import describe, with_rate
from stormtail_service.store.documents import Dataset
from stormtail_service.store.owned import Retry

Format = Literal["csv", "json", "parquet", "netcdf"]
NamedFile = tuple[Path, str | None]


def store_upload(
    settings: Settings,
    owner: str,
    files: Sequence[NamedFile],
    sites: NamedFile | None,
    options: ReadOptions,
    name: str | None,
    retry: Retry,
) -> str:
    from stormtail_service.ingest.read import Upload, read_files

    become_worker(settings.max_job_memory_mb)
    limits = ReadLimits(
        max_rows=settings.max_rows,
        max_columns=settings.max_columns,
        max_cells=settings.max_cells,
        max_unpacked_bytes=int(settings.max_unpacked_mb * 2**20),
    )
    uploads = [Upload(*file) for file in files]
    table = with_rate(read_files(uploads, Upload(*sites) if sites else None, options, limits))
    packed = datasets.pack(describe(new_id(), table, name=name), table)
    return datasets.create(database_at(settings.database), owner, packed, retry)


def write_export(
    settings: Settings, dataset: Dataset, format: Format, annotated: bool, path: Path
) -> None:
    from stormtail_service.export.dataset import write_dataset

    become_worker(settings.max_job_memory_mb)
    table = datasets.load_table(database_at(settings.database), dataset)
    write_dataset(table, format, path, annotated=annotated)
