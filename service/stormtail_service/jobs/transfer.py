"""Work outside the queue, each piece in a process of its own.

A damaged file can crash its library, and a large body or result would hold up the web process.
"""

import contextlib
import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar

from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.jobs.processes import become_worker, giving_way
from stormtail_service.problems import ConflictError
from stormtail_service.settings import Settings
from stormtail_service.store import datasets, originals
from stormtail_service.store.database import Database, is_full, new_id
from stormtail_service.store.describe import describe, with_rate
from stormtail_service.store.documents import Dataset
from stormtail_service.store.originals import NamedFile, Originals
from stormtail_service.store.owned import Retry

R = TypeVar("R")

Format = Literal["csv", "json", "parquet", "netcdf"]


def store_upload(
    settings: Settings,
    owner: str,
    files: Sequence[NamedFile],
    sites: NamedFile | None,
    options: ReadOptions,
    name: str | None,
    labels: dict[str, str],
    retry: Retry,
) -> str:
    given = Originals(files, sites, options.model_dump(mode="json", exclude_defaults=True))
    with _apart(settings, settings.max_job_memory_mb) as database:
        packed = _read(settings, given, files[0][0].parent, name=name, labels=labels)
        return datasets.create(database, owner, packed, retry)


def store_reread(
    settings: Settings,
    owner: str,
    earlier: Dataset,
    folder: Path,
    options: ReadOptions,
    name: str | None,
    labels: dict[str, str],
    retry: Retry,
) -> str:
    with _apart(settings, settings.max_job_memory_mb) as database:
        if (kept := originals.restore(database, earlier, folder)) is None:
            why = "A job made this dataset" if earlier.job else "An earlier release stored it"
            raise ConflictError(
                "no_originals", f"{why}, so there are no files to read again. Upload them anew."
            )
        given = replace(kept, options=options.model_dump(mode="json", exclude_defaults=True))
        packed = _read(settings, given, folder, name=name, labels=labels)
        packed.dataset.reread_from = earlier.id
        return datasets.create(database, owner, packed, retry)


def _read(
    settings: Settings, given: Originals, folder: Path, *, name: str | None, labels: dict[str, str]
) -> datasets.Packed:
    from stormtail_service.ingest.read import Upload, read_files

    # What the readers unpack goes with the request's files, even if this process is killed.
    tempfile.tempdir = str(folder)
    limits = ReadLimits(
        max_rows=settings.max_rows,
        max_columns=settings.max_columns,
        max_cells=settings.max_cells,
        max_unpacked_bytes=int(settings.max_unpacked_mb * 2**20),
    )
    uploads = [Upload(*file) for file in given.files]
    sites = Upload(*given.sites) if given.sites else None
    table = with_rate(read_files(uploads, sites, ReadOptions(**given.options), limits))
    dataset = describe(new_id(), table, name=name, labels=labels)
    dataset.originals, on_disk = originals.pack(given, Path(tempfile.mkdtemp()))
    return replace(datasets.pack(dataset, table), on_disk=on_disk)


def write_export(
    settings: Settings, dataset: Dataset, format: Format, annotated: bool, path: Path
) -> None:
    from stormtail_service.export.dataset import write_dataset

    with _apart(settings, settings.max_job_memory_mb) as database:
        table = datasets.load_table(database, dataset)
        try:
            write_dataset(table, format, path, annotated=annotated)
        except (OSError, RuntimeError):
            # HDF5 does not say why it could not write.
            if shutil.disk_usage(path.parent).free < table.rows * 8 + 2**16:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
            raise


def within_limits(
    settings: Settings,
    megabytes: float,
    large: bool,
    function: Callable[..., R],
    *arguments: object,
) -> R:
    with _apart(settings, megabytes, give_way=large) as database:
        return function(settings, database, *arguments)


@contextlib.contextmanager
def _apart(settings: Settings, megabytes: float, give_way: bool = False) -> Iterator[Database]:
    become_worker(megabytes)
    try:
        with giving_way(settings, at_once=give_way):
            yield Database(settings.database, settings.database_timeout_seconds)
    except BaseException as error:
        # A reader takes any failure to unpack for a damaged file.
        if isinstance(cause := error.__context__, OSError) and is_full(cause):
            raise cause from None
        # So pydantic's Rust reports that Python could not allocate.
        if type(error).__name__ == "PanicException" and "null" in str(error).lower():
            raise MemoryError from None
        raise
