"""The reader's one entry point."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stormtail.errors import InputError
from stormtail_service.ingest.draft import Draft, Series, finish
from stormtail_service.ingest.inline import InlineData, inline_table
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.ordering import put_in_order
from stormtail_service.ingest.reading import FileReading, Reading
from stormtail_service.shapes import GeographicSite, PlaneSite
from stormtail_service.table import Labels, Table


@dataclass(frozen=True)
class Upload:
    """A file on disk, with the name that its sender gave it, if any."""

    path: Path
    name: str | None = None


def read_files(
    files: Sequence[Upload], sites: Upload | None, options: ReadOptions, limits: ReadLimits
) -> Table:
    """Read the files as one dataset."""
    import pandas as pd

    data = files[0].path.read_bytes()
    try:
        if data.lstrip().startswith(b"{"):
            return inline_table(InlineData.model_validate_json(data))
        frame = pd.read_csv(files[0].path, compression="gzip" if data[:1] == b"\x1f" else None)
        limits.check(*frame.shape)
        draft = Draft([], FileReading(name=files[0].name), events_per_year=options.events_per_year)
        if "time" in frame:
            draft.time = np.array(frame.pop("time"), "datetime64[ms]")
        elif (first := frame.columns[0]) in ("event", "year"):
            draft.labels = Labels(first, tuple(map(str, frame.pop(first))))
        draft.series = [Series(name, frame[name].to_numpy(float)) for name in frame]
        places = pd.read_csv(sites.path, dtype={"site": str}).to_dict("records") if sites else []
    except InputError:
        raise
    except ValueError as error:
        raise InputError("no_table", f"The file cannot be read: {error}") from None
    by_name = {place.pop("site"): place for place in places}
    for series in draft.series:
        if place := by_name.get(series.name):
            series.site = GeographicSite(**place) if "lat" in place else PlaneSite(**place)
    reading = Reading(files=[draft.record])
    put_in_order(draft, options.duplicates, reading)
    return finish(draft, reading)
