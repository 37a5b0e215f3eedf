"""The reader's one entry point: unpack, read each file, join them, add the sites, and check."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail_service.ingest.checks import check_record, warn_of_flagged
from stormtail_service.ingest.clock.zones import OVERRIDDEN
from stormtail_service.ingest.draft import Draft, finish, listing, tidy
from stormtail_service.ingest.formats.detect import NO_TABLE, read_source
from stormtail_service.ingest.interpret import interpret
from stormtail_service.ingest.joining import join, title
from stormtail_service.ingest.missing import remove_codes, warn_of_unused_codes
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.ordering import put_in_order
from stormtail_service.ingest.quantities import TURNED
from stormtail_service.ingest.reading import Reading, SetAside
from stormtail_service.ingest.sheet import Sheet, unknown_column
from stormtail_service.ingest.sites_file import assign_sites, choose_sites, read_sites, sites_sheet
from stormtail_service.ingest.units import split_unit
from stormtail_service.ingest.unpack import MOST_FILES, Source, Unpacker, too_many_files
from stormtail_service.shapes import Site
from stormtail_service.table import Table

_SITES_NAME = re.compile(r"(.*[._/])?sites\.(csv|txt)", re.IGNORECASE)
_LONGEST_PLAIN_SITES = 2**22


@dataclass(frozen=True)
class Upload:
    """A file on disk, with the name that its sender gave it, if any."""

    path: Path
    name: str | None = None


def read_files(
    files: Sequence[Upload], sites: Upload | None, options: ReadOptions, limits: ReadLimits
) -> Table:
    """Read the files as one dataset. Raises InputError, or TooLargeError past a limit."""
    reading = Reading()
    # Absurd numbers overflow while they are tried as times; what is kept is checked to be finite.
    with TemporaryDirectory(prefix="stormtail-") as folder, np.errstate(all="ignore"):
        unpacker = Unpacker(Path(folder), options, limits)
        sources = [inner for file in files for inner in unpacker.open(_source(file))]
        places = unpacker.open(_source(sites)) if sites else []
        if len(sources) > 1:
            places += [source for source in sources if _SITES_NAME.fullmatch(source.name or "")]
            sources = [source for source in sources if source not in places]
        reading.set_aside = list(unpacker.set_aside)
        found = _read_all(dict.fromkeys(sources, options), reading, limits)
        if stating := _stating_another_zone(found):
            own_zone = options.model_copy(update={"time_zone": None})
            reading = Reading(set_aside=list(unpacker.set_aside))
            settings = dict.fromkeys(sources, options) | dict.fromkeys(stating, own_zone)
            found = _read_all(settings, reading, limits)
        drafts = list(found)
        _check_names(drafts, options)
        draft = join(drafts, reading, options, limits)
        if places:
            assign_sites(draft, _read_sites(places, options, limits))
            for record in reading.files:
                record.site_source = "the sites file"
        choose_sites(draft, options)
        if options.events_per_year:
            draft.events_per_year = options.events_per_year
            draft.observed_years = draft.rows / options.events_per_year
            draft.warnings = [each for each in draft.warnings if each.code != "rate_doubtful"]
        warn_of_unused_codes(draft, reading, options)
        check_record(draft)
    draft.synthetic |= options.synthetic
    return finish(draft, reading)


def _source(upload: Upload) -> Source:
    return Source(upload.path, tidy(upload.name or "") or None)


@contextmanager
def _naming(name: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        raise type(error)(error.code, f"{name}: {error.message}") from error


def _stating_another_zone(found: dict[Draft, Source]) -> list[Source]:
    """Where some files need `time_zone`, it is not meant for those that state another."""
    overridden = [draft for draft in found if any(w.code == OVERRIDDEN for w in draft.warnings)]
    needing = (d for d in found if d.record.time_zone_source == "option" and d not in overridden)
    return [found[draft] for draft in overridden] if any(needing) else []


def _read_all(
    sources: dict[Source, ReadOptions], reading: Reading, limits: ReadLimits
) -> dict[Draft, Source]:
    if len(sources) > MOST_FILES:
        raise too_many_files(len(sources))
    drafts: dict[Draft, Source] = {}
    skipped, cells = [], 0
    for source, options in sources.items():
        try:
            with _naming(source.name if len(sources) > 1 else None):
                tables = read_source(source, options, limits)
                own = [_complete(table, reading, options, limits) for table in tables]
        except InputError as error:
            if error.code not in NO_TABLE or not source.in_archive or len(sources) == 1:
                raise
            skipped.append(source.name or "")
            reading.set_aside.append(SetAside(name=skipped[-1], reason=error.message))
            continue
        drafts |= dict.fromkeys(own, source)
        cells += sum(draft.rows * len(draft.series) for draft in own)
        if cells > limits.max_cells:
            limits.check(own[-1].rows, -(-cells // own[-1].rows))
    if not drafts:
        aside = listing(item.name for item in reading.set_aside)
        raise InputError(
            "no_data",
            f"The upload holds no file with a table. Set aside: {aside or 'nothing'}. In an "
            "archive, `members` can name the files to read.",
        )
    for draft in drafts if len(drafts) > 1 else []:
        draft.warnings = [Caution(w.code, f"{title(draft)}: {w.message}") for w in draft.warnings]
    if skipped:
        next(iter(drafts)).warn("files_set_aside", f"No table was found in {listing(skipped)}.")
    return drafts


def _complete(
    table: Sheet | Draft, reading: Reading, options: ReadOptions, limits: ReadLimits
) -> Draft:
    draft = interpret(table, reading, options, limits) if isinstance(table, Sheet) else table
    if draft.verbatim:
        chosen = [series for series in draft.series if series.name in options.variables]
        draft.series = chosen or draft.series
        remove_codes(draft, options.model_copy(update={"detect_missing": False}))
    for name, _, unit in (setting.rpartition("=") for setting in options.units):
        for series in draft.series:
            if name in (series.name, series.variable):
                series.unit = tidy(unit) or None
    for series in draft.series:
        if {series.name, series.variable} & set(options.turn):
            series.values, series.about = ((series.values + 180) % 360).round(9), TURNED
            series.flagged = ((series.flagged + 180) % 360).round(9)
    put_in_order(draft, options.duplicates, reading)
    warn_of_flagged(draft)
    draft.record.rows = draft.rows
    reading.files.append(draft.record)
    return draft


def _check_names(drafts: list[Draft], options: ReadOptions) -> None:
    """An option that names nothing is a slip, and must not pass as if it had been applied."""
    known = {n: None for d in drafts for s in d.series for n in (s.variable, s.name) if n}
    named = {
        "variables": [split_unit(name)[0] for name in options.variables if name not in known],
        "turn": options.turn,
        "units": [setting.rpartition("=")[0] for setting in options.units],
        "missing": [setting.rpartition("=")[0] for setting in options.missing if "=" in setting],
    }
    for option, names in named.items():
        for name in names:
            if name not in known:
                raise unknown_column(name, option, list(known))


def _read_sites(sources: list[Source], options: ReadOptions, limits: ReadLimits) -> dict[str, Site]:
    sites: dict[str, Site] = {}
    for source in sources:
        with _naming("The sites file"):
            table: Sheet | Draft | None = None
            if source.path.stat().st_size < _LONGEST_PLAIN_SITES:
                table = sites_sheet(source.path.read_bytes())
            table = (
                table or read_source(source, ReadOptions(), replace(limits, max_rows=100_000))[0]
            )
        if not isinstance(table, Sheet):
            raise InputError("bad_sites_file", "The sites file must be a table, such as CSV.")
        sites |= read_sites(table, options)
    return sites
