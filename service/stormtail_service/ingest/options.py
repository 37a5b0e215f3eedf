"""What a caller can say about a file, and how much the reader will take."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from stormtail_service.problems import TooLargeError
from stormtail_service.shapes import Input, Name

Delimiter = Literal["comma", "semicolon", "tab", "pipe", "blanks"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DuplicateRule = Literal["refuse", "first", "last", "mean", "max"]
Join = Literal["append", "merge"]
_Setting = Annotated[Name, Field(pattern=r"^.+=.*$")]
_DEGREES = r"\s*[-+]?\d{1,3}(\.\d+)?\s*"


class ReadOptions(Input):
    """Overrides for what the reader detects. Most files need none."""

    encoding: Name | None = None
    """The text encoding, such as `cp1250` or `shift_jis`."""
    delimiter: Delimiter | None = None
    """What stands between the fields of a text table."""
    decimal: DecimalMark | None = None
    """The decimal mark. The other mark may then separate thousands."""
    header_line: int | None = Field(None, ge=0, le=10_000)
    """The line or spreadsheet row, counted from 1, that names the columns; 0 if none does."""
    first_data_line: int | None = Field(None, ge=1, le=10_000)
    """The line or spreadsheet row, counted from 1, at which the data begin."""
    names: list[Name] = Field([], max_length=1000)
    """Names for all columns of a text table or sheet, in order, in place of the file's."""
    sheets: list[Name] = Field([], max_length=200)
    """The sheets of a workbook, or groups of a NetCDF file, to read and join. By default, one."""
    members: list[Name] = Field([], max_length=100)
    """Patterns such as `produkt_*.txt` for the files of an archive to read."""
    variables: list[Name] = Field([], max_length=1000)
    """The columns or variables to keep as series, as the file names them. By default, all."""
    where: list[_Setting] = Field([], max_length=100)
    """`COLUMN=VALUE`: keep only such rows. Values given for one column are alternatives."""
    time_columns: list[Name] = Field([], max_length=6)
    """The time column, date and clock columns, or year, month, day… in that order; or `none`."""
    time_format: Name | None = None
    """`excel`, `excel1904`, `matlab`, `unix`, `unix_ms`, `julian`, `modified_julian`,
    `decimal_year`, an origin (`hours since 1900-01-01`) or a strptime pattern (`%y%m%d%H`)."""
    date_order: DateOrder | None = None
    """The order of day, month and year in dates such as 01/02/03."""
    first_year: int | None = Field(None, ge=1600, le=2400)
    """Two-digit years fall in the hundred years that begin with this one. By default 1950."""
    time_zone: Name | None = None
    """The zone of times without an offset: `Europe/Amsterdam`, `UTC`, or fixed as `UTC-05:00`.
    Where only some of several files state their zone, it is that of the others."""
    duplicates: DuplicateRule = "refuse"
    """What to keep where one time has different values."""
    bad_rows: Literal["refuse", "skip"] = "refuse"
    """`skip` leaves out, with a warning, the rows, times and numbers that cannot be read."""
    missing: list[Name] = Field([], max_length=100)
    """Further codes for a missing value: `CODE` for every column, or `COLUMN=CODE`. Several
    numbers may be given in one, as `-77, -88`."""
    detect_missing: bool = True
    """Whether numbers such as 99.00 and -999 are missing where they stand apart from the data."""
    flags: Literal["warn", "apply", "ignore"] = "warn"
    """For values that the file flags as bad: `warn` keeps them with a warning, `apply` makes them
    missing. Those flagged as absent are missing either way; `ignore` heeds no flag at all."""
    station_columns: list[Name] = Field([], max_length=4)
    """In long form, the columns that tell which series a row belongs to; or `none`."""
    label_column: Name | None = None
    """The column that names the rows and is not a series; or `none`."""
    units: list[_Setting] = Field([], max_length=1000)
    """`COLUMN=UNIT`: the unit to record. Values are never converted."""
    turn: list[Name] = Field([], max_length=1000)
    """Directions that the file gives as going to. They are turned by 180°, to coming from."""
    crs: str | None = Field(None, pattern=r"^(EPSG|epsg):[0-9]{4,6}$")
    """The projection of the file's x and y, such as `EPSG:32631`, in place of any that it names."""
    box: str | None = Field(None, max_length=100, pattern=rf"^{_DEGREES}(,{_DEGREES}){{3}}$")
    """`SOUTH,WEST,NORTH,EAST` in degrees: keep only the sites inside."""
    points: list[Annotated[str, Field(max_length=50, pattern=rf"^{_DEGREES},{_DEGREES}$")]] = Field(
        [], max_length=1000
    )
    """`LAT,LON` in degrees: keep only the site with data that is nearest to each."""
    join: Join | None = None
    """For several files: `append` periods of the same series, or `merge` different series."""
    tolerance_minutes: float | None = Field(None, ge=0, le=1440)
    """How far a time may move to meet another file's. By default half the finer step, up to 30."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """How many rows make a year, where the times cannot tell."""
    synthetic: bool = False
    """Mark the values as simulated, as a first line that begins `# Synthetic` also does."""


@dataclass(frozen=True)
class ReadLimits:
    """The largest table that an upload may hold."""

    max_rows: int = 20_000_000
    max_columns: int = 50_000
    max_cells: int = 100_000_000
    max_unpacked_bytes: int = 1024 * 2**20

    def check(self, rows: int, columns: int, choose_with: str = "") -> None:
        """Refuse a table of this size, before it is built, if it is past a limit."""
        if rows > self.max_rows:
            size, limit, setting = f"{rows:,} rows", self.max_rows, "ROWS"
        elif columns > self.max_columns:
            size, limit, setting = f"{columns:,} columns", self.max_columns, "COLUMNS"
        elif rows * columns > self.max_cells:
            size = f"{rows:,} × {columns:,} = {rows * columns:,} values"
            limit, setting = self.max_cells, "CELLS"
        else:
            return
        raise TooLargeError(
            "table_too_large",
            f"The table has {size}; the limit is {limit:,} (STORMTAIL_MAX_{setting}). Upload a "
            f"shorter period or fewer series{choose_with and f', or choose with {choose_with}'}.",
        )

    def check_unpacked(self, size: int) -> None:
        if size > self.max_unpacked_bytes:
            raise TooLargeError(
                "unpacked_too_large",
                f"The upload unpacks to at least {size:,} bytes; the limit is "
                f"{self.max_unpacked_bytes / 2**20:,g} MB (STORMTAIL_MAX_UNPACKED_MB). "
                "Upload a shorter period or fewer series.",
            )
