"""Stored blobs: a header with the format version and a checksum, then Zstandard. Never pickle."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stormtail.base.cache import Arrays

FORMAT_VERSION = 2

_HEADER = struct.Struct("<HQI")  # version, size unpacked, CRC-32 of the packed bytes
_PIECE_BYTES = 2**20


class UnreadableError(Exception):
    """A stored blob is damaged, or from a later release."""


def pack(content: bytes | memoryview) -> bytes:
    packed: bytes = pa.compress(content, "zstd", asbytes=True)
    return _HEADER.pack(FORMAT_VERSION, len(content), zlib.crc32(packed)) + packed


def unpack(blob: bytes) -> bytes:
    return bytes(pa.decompress(_checked(blob), size_of(blob), "zstd", asbytes=True))


def unpack_in_pieces(blob: bytes) -> Iterator[bytes]:
    stream = pa.CompressedInputStream(pa.BufferReader(_checked(blob)), "zstd")
    return iter(lambda: stream.read(_PIECE_BYTES), b"")


def size_of(blob: bytes) -> int:
    """Unpacked."""
    return int(_HEADER.unpack_from(blob)[1])


def _checked(blob: bytes) -> memoryview:
    version, _, checksum = _HEADER.unpack_from(blob)
    packed = memoryview(blob)[_HEADER.size :]
    if not 1 <= version <= FORMAT_VERSION:
        raise UnreadableError(f"Stored data have format {version}. Upgrade stormtail to read them.")
    if zlib.crc32(packed) != checksum:
        raise UnreadableError("Stored data fail their checksum. Restore them from a backup.")
    return packed


def pack_column(values: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, values, allow_pickle=False)
    return pack(buffer.getbuffer())


def unpack_column(blob: bytes) -> NDArray[Any]:
    values: NDArray[Any] = np.load(io.BytesIO(unpack(blob)), allow_pickle=False)
    return values


def pack_arrays(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return pack(buffer.getbuffer())


def unpack_arrays(blob: bytes) -> Arrays:
    with np.load(io.BytesIO(unpack(blob)), allow_pickle=False) as archive:
        return dict(archive)
