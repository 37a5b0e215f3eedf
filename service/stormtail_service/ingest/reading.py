"""The record of how a dataset was read. Where an option overrides a field, they share a name."""

from datetime import datetime
from typing import Literal

from stormtail_service.ingest.options import DateOrder, DecimalMark, Delimiter, Join
from stormtail_service.shapes import Output

Format = Literal[
    "text", "excel", "netcdf", "parquet", "matlab", "json", "grib", "zarr", "dfs0", "dia"
]


class SetAside(Output):
    """A column, variable, sheet or file that is not a series."""

    name: str
    """Its name in the upload."""
    reason: str
    """Why it was left out."""


class MissingCode(Output):
    """Something that was read as a missing value."""

    code: str
    """The number, word or quality flag."""
    count: int
    """How often it occurs."""


class FileReading(Output):
    """What was detected in one file. Fields that do not apply to its format are null or empty."""

    name: str | None = None
    """The file's name, if it came with one."""
    format: Format = "text"
    """The format, told from the content."""
    packing: list[str] = []
    """The archives and compression around it, outermost first."""
    sheet: str | None = None
    """The sheet of a workbook, or the group of a NetCDF file."""
    encoding: str | None = None
    """The text encoding."""
    delimiter: Delimiter | None = None
    """What stands between the fields."""
    decimal: DecimalMark | None = None
    """The decimal mark."""
    header_line: int | None = None
    """The line that names the columns; 0 if none does."""
    units_line: int | None = None
    """The line that gives the units."""
    first_data_line: int | None = None
    """The line at which the data begin."""
    skipped_lines: int = 0
    """Comments, repeated headers, footers and unreadable rows after that line."""
    time_columns: list[str] = []
    """The columns or variable that gave the time."""
    time_format: str | None = None
    """How the time is written."""
    date_order: DateOrder | None = None
    """The order of day, month and year."""
    first_year: int | None = None
    """Two-digit years were put in the hundred years that begin with this one."""
    time_zone: str | None = None
    """The zone from which times were turned into UTC."""
    time_zone_source: Literal["option", "file", "assumed"] | None = None
    """Where that zone came from."""
    station: str | None = None
    """The station that the file says it is from."""
    station_columns: list[str] = []
    """In long form, the columns that tell which series a row belongs to."""
    label_column: str | None = None
    """The column that names the rows."""
    site_source: str | None = None
    """Where the coordinates came from."""
    empty_points: int = 0
    """Grid points or stations with no data at all, such as land, which are not sites."""
    missing: dict[str, list[MissingCode]] = {}
    """By column, what was read as missing, besides empty cells."""
    flags_kept: dict[str, dict[str, int]] = {}
    """By column, how many values carry each flag that does not mean bad."""
    renamed: dict[str, str] = {}
    """New names given to columns whose names repeat, each with its name in the file."""
    set_aside: list[SetAside] = []
    """What is in the file but is not a series."""
    rows: int = 0
    """Rows that the file gave, before any join."""


class Fault(Output):
    """Rows of a column that a warning is about. A request's `data.mask` can leave them out."""

    code: str
    """The warning's code."""
    column: str
    """The column's name."""
    first_row: int
    """The first of the rows, counted from 1 in the dataset."""
    last_row: int
    """The last of them."""
    start: datetime | None = None
    """The time of the first; null if the rows have no times."""
    end: datetime | None = None
    """The time of the row after the last; null if there is none."""


class Reading(Output):
    """What was detected in an upload."""

    files: list[FileReading] = []
    """One entry for each file or sheet read."""
    set_aside: list[SetAside] = []
    """Files in an archive that were not read."""
    sorted: bool = False
    """Whether rows had to be put in order of time."""
    repeats_dropped: int = 0
    """Rows that repeated a time and agreed with the earlier row."""
    conflicts_resolved: int = 0
    """Times with different values, settled by the `duplicates` rule."""
    joins: list[Join] = []
    """How several files were joined: `append`, `merge`, or one and then the other."""
    tolerance_minutes: float | None = None
    """How far a time could move to meet another file's."""
    times_moved: int = 0
    """Rows whose time moved for that reason."""
    faults: list[Fault] = []
    """Where the suspect values and the changes are."""
