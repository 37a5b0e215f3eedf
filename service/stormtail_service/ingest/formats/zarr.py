"""Zarr stores of format 2 or 3, in a zip archive."""

import json
import math
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import xarray as xr
from zarr.storage import ZipStore

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import Draft, listing, quote, tidy
from stormtail_service.ingest.formats.cf import read_cf
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Sheet

# A store names the code that decodes it, and `pickle` would run whatever the store holds.
_CODECS = {
    *("blosc", "zlib", "gzip", "zstd", "lz4", "bz2", "lzma", "shuffle", "delta", "bitround"),
    *("quantize", "fixedscaleoffset", "astype", "crc32", "crc32c", "adler32", "fletcher32"),
    *("bytes", "transpose", "sharding_indexed", "vlen-utf8", "vlen-bytes"),
}


def read_zarr(
    path: Path, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Sheet | Draft:
    groups = _groups(path, limits)
    if not groups:
        raise InputError("no_series", "The Zarr store holds no arrays.")
    group = next((name for name in groups if name in options.sheets), groups[0])
    with ZipStore(path, mode="r") as store, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        file = xr.open_dataset(
            store,
            engine="zarr",
            group=group or None,
            consolidated=False,
            decode_cf=False,
            cache=False,
            create_default_indexes=False,
        )
        table = read_cf(file, record, options, limits)
    if others := [tidy(name) for name in groups if name != group]:
        table.warn(
            "sheets_set_aside",
            f"These groups were not read: {listing(others)}. `sheets` can name one.",
        )
    return table


def _groups(path: Path, limits: ReadLimits) -> list[str]:
    """The folders that hold arrays, outermost first, once each is known to be safe to read."""
    groups = set()
    with zipfile.ZipFile(path) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in map(PurePosixPath, members := archive.namelist()):
            if name.name not in (".zarray", "zarr.json") or "__MACOSX" in name.parts:
                continue
            if str(name) not in members:
                raise InputError("damaged_file", f"The Zarr store has an odd path, {quote(name)}.")
            about = json.loads(archive.read(str(name)))
            if "shape" not in about:
                continue
            for codec in _codecs(about):
                if codec.removeprefix("numcodecs.") not in _CODECS:
                    raise InputError(
                        "unknown_format",
                        f"The Zarr store uses the codec {quote(codec)}, which is not read. Save it "
                        "with Blosc or Zstandard.",
                    )
            chunk = about.get("chunks") or about["chunk_grid"]["configuration"]["chunk_shape"]
            limits.check_unpacked(8 * math.prod(chunk))
            groups.add("/".join(name.parts[:-2]))
    return sorted(groups, key=lambda group: (group.count("/"), group))


def _codecs(about: Any) -> Iterator[str]:
    """The codecs that an array's description names, at any depth."""
    for key in ("compressor", "filters", "codecs", "index_codecs", "storage_transformers"):
        found = about.get(key) or []
        for codec in found if isinstance(found, list) else [found]:
            yield str(codec.get("id" if key in ("compressor", "filters") else "name"))
            yield from _codecs(codec.get("configuration") or {})
