"""A look inside an HDF5 file (NetCDF 4, MATLAB 7.3) before another library reads it."""

from pathlib import Path
from typing import Any

import h5py

from stormtail.base.errors import InputError


def self_contained_bytes(path: Path) -> int:
    """The unpacked size of the file's arrays; 0 if it is not HDF5.

    HDF5 can take data from any path that the file names, which here would be the server's files.
    """
    if not h5py.is_hdf5(path):
        return 0
    names: list[str] = []
    with h5py.File(path, "r") as file:
        file.visit_links(names.append)
        # No link is followed until all are known to stay within the file.
        links = {name: file.get(name, getlink=True) for name in names}
        _refuse_if(any(isinstance(link, h5py.ExternalLink) for link in links.values()))
        found: list[Any] = [file[name] for name in names if isinstance(links[name], h5py.HardLink)]
        arrays = [each for each in found if isinstance(each, h5py.Dataset)]
        _refuse_if(any(array.external or array.is_virtual for array in arrays))
        return sum(int(array.size or 0) * array.dtype.itemsize for array in arrays)


def _refuse_if(external: bool) -> None:
    if external:
        raise InputError(
            "external_data",
            "The file takes data from other files, which an upload cannot reach. Make one "
            "self-contained file of it, with `nccopy` or `h5repack --merge`.",
        )
