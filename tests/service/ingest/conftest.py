import netCDF4
import numpy as np
import pytest


@pytest.fixture
def netcdf(tmp_path):
    def write(model="NETCDF4", **variables):
        with netCDF4.Dataset(tmp_path / "file", "w", format=model) as file:
            for name, (dimensions, values, *rest) in variables.items():
                values, attributes = np.asarray(values), dict(*rest)
                values = values.astype("i4") if values.dtype == np.int64 else values
                for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                kind = str if values.dtype.kind == "U" else values.dtype
                fill = attributes.pop("fill", None)
                variable = file.createVariable(name, kind, dimensions.split(), fill_value=fill)
                variable[...] = values
                variable.setncatts(attributes)
        return tmp_path / "file"

    return write
