"""Time series of DHI's MIKE."""

from pathlib import Path
from tempfile import TemporaryDirectory

import mikeio
import numpy as np
from mikecore.DfsFileFactory import DfsFileFactory

from stormtail.base.errors import InputError
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Field, Sheet


def read_dfs0(path: Path, record: FileReading, limits: ReadLimits) -> Sheet:
    with TemporaryDirectory(prefix="stormtail-") as folder:
        # The library goes by the file's ending.
        (named := Path(folder, "series.dfs0")).symlink_to(path.resolve())
        header = DfsFileFactory.DfsGenericOpen(str(named))
        try:
            spatial = any(item.ElementCount != 1 for item in header.ItemInfo)
            limits.check(header.FileInfo.TimeAxis.NumberOfTimeSteps, len(header.ItemInfo))
            dated = header.FileInfo.TimeAxis.IsCalendar()
        finally:
            header.Close()
        if spatial:
            raise InputError(
                "unknown_format",
                "The file is a MIKE grid or mesh. Extract points as dfs0, or export NetCDF.",
            )
        data = mikeio.Dfs0(named).read()
    fields = [Field("time", data.time.round("ms").to_numpy("datetime64[ms]"))] if dated else []
    for item in data:
        unit = None if item.unit.name == "undefined" else item.unit.short_name.replace("e*C", "e_C")
        fields.append(Field(item.name, np.array(item.to_numpy(), np.float64, ndmin=1), unit=unit))
    sheet = Sheet(fields, record)
    if not dated:
        sheet.warn(
            "time_not_read", "The file's times count from no date, so the rows have no time."
        )
    return sheet
