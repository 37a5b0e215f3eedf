"""A dataset's page: its figures, how it was read, its columns, and what can be run on it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache, partial

from pydantic import BaseModel, Field

from stormtail.base.errors import InputError
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.ingest.reading import Fault
from stormtail_service.problems import NotFoundError
from stormtail_service.settings import Settings
from stormtail_service.store import datasets
from stormtail_service.store.database import Database
from stormtail_service.store.documents import Dataset
from stormtail_service.web.data_figures import MOST_DRAWN, FigureName, Look, figures, first_drawn
from stormtail_service.web.form_page import Form, is_series, kinds_on_data
from stormtail_service.web.forms import sections
from stormtail_service.web.lists import Search, Shelf
from stormtail_service.web.offers import Offer, fault_in_words
from stormtail_service.web.roles import SIZES
from stormtail_service.web.visit import Visit

_COLUMNS_A_PAGE, _MOST_FAULTS, _JOBS_LISTED = 50, 200, 10


class Glance(BaseModel):
    """The query of the page and of its figures."""

    draw: list[int] = Field([], max_length=1000)
    """The places of the columns to draw."""
    start: str = Field("", max_length=40)
    end: str = Field("", max_length=40)
    find: str = Field("", max_length=256)
    """Text in the names of the columns to list."""
    skip: int = Field(0, ge=0)
    narrow: bool = False


@dataclass(frozen=True)
class Shown:
    name: str
    caption: str
    wide: tuple[float, float]
    narrow: tuple[float, float]


def page(database: Database, owner: str, id: str, visit: Visit, glance: Glance) -> str:
    dataset, shelf = datasets.get(database, owner, id), Shelf(database, owner)
    try:
        look, refusal = _look(dataset, glance), ""
    except InputError as error:
        look, refusal = _look(dataset, Glance(draw=glance.draw)), str(error)
    places = {column.name: place for place, column in enumerate(dataset.columns)}
    drawn = [places[name] for name in look.columns]
    sought = glance.find.strip().casefold()
    matching = [place for name, place in places.items() if sought in name.casefold()]
    on_page = matching[glance.skip : glance.skip + _COLUMNS_A_PAGE]
    no_table = partial(datasets.load_table, database, dataset)
    both = zip(figures(look, no_table), figures(replace(look, narrow=True), no_table), strict=True)
    reread = dataset.originals and Form(sections("reread"), dataset.originals.options)
    return visit.fill(
        "dataset.html",
        dataset=dataset,
        shelf=shelf,
        glance=glance,
        refusal=refusal,
        drawn=drawn,
        too_many=len(set(glance.draw)) > MOST_DRAWN,
        span={} if refusal else {"start": glance.start, "end": glance.end},
        figures=[
            Shown(wide.name, wide.caption, wide.inches, narrow.inches) for wide, narrow in both
        ],
        faults=[
            (fault_in_words(fault), places[fault.column], _around(dataset, fault))
            for fault in dataset.reading.faults[:_MOST_FAULTS]
            if fault.column in places
        ],
        listed=[*(place for place in drawn if place not in on_page), *on_page],
        matching=len(matching),
        page_size=_COLUMNS_A_PAGE,
        templates=list(_templates(dataset)),
        kinds=kinds_on_data(),
        reread=reread,
        search=Search(dataset=id),
        jobs=shelf.list_jobs(Search(dataset=id), _JOBS_LISTED),
    )


def figure(
    _: Settings, database: Database, owner: str, id: str, name: FigureName, glance: Glance
) -> bytes:
    from stormtail_service.analyses.rendering import render  # matplotlib is slow to import

    look = _look(datasets.get(database, owner, id), glance)
    table = cache(partial(datasets.load_table, database, look.dataset, look.columns))
    for each in figures(look, table):
        if each.name == name:
            if name != "sites":
                table()  # before the turn to draw, which others wait for
            return render(each, "svg")
    raise NotFoundError("figure_not_found", "These columns have no such figure.")


def _look(dataset: Dataset, glance: Glance) -> Look:
    places = [p for p in dict.fromkeys(glance.draw) if 0 <= p < len(dataset.columns)]
    names = [dataset.columns[place].name for place in places[:MOST_DRAWN]] or first_drawn(dataset)
    ends = (_end(dataset, text.strip()) for text in (glance.start, glance.end))
    return Look(dataset, names, *ends, narrow=glance.narrow)  # type: ignore[arg-type,misc]


def _end(dataset: Dataset, text: str) -> datetime | int | None:
    if not text:
        return None
    if dataset.time is None:
        if text.isdecimal() and len(text) < 12:
            return int(text)
        raise InputError("bad_row", f"'{text}' is not the number of a row.")
    for whole in (text, f"{text}-01", f"{text}-01-01"):
        with suppress(ValueError):
            return datetime.fromisoformat(whole)
    raise InputError(
        "bad_time", f"'{text}' is not a time. Write it as 2020, 2020-03 or 2020-03-21."
    )


def _around(dataset: Dataset, fault: Fault) -> dict[str, object]:
    """The stretch in which a fault is seen beside its neighbours."""
    rows = max(50, fault.last_row - fault.first_row)
    if fault.start is None or dataset.time is None:
        return {"start": max(fault.first_row - rows, 1), "end": fault.last_row + rows}
    room = (dataset.time.end - dataset.time.start) * min(rows / dataset.rows, 1)
    room, last = max(room, timedelta(minutes=2)), fault.end or dataset.time.end
    start = fault.start - min(room, fault.start - dataset.time.start)
    ends_within = room < dataset.time.end - last
    return {
        "start": f"{start:%Y-%m-%d %H:%M}",
        "end": f"{last + room:%Y-%m-%d %H:%M}" if ends_within else None,
    }


def _templates(dataset: Dataset) -> Iterator[tuple[object, str]]:
    """Each with what these data seem to lack for it."""
    offer = Offer.of(dataset)
    lacks = {
        "offshore_site": (
            "No column is named like a wave height."
            if not offer.having("hs")
            else "These rows are not a time series." * (not is_series(dataset))
        ),
        "coastal_defence": "No column is named like a water level." * (not offer.having("level")),
        "spatial_risk": (
            "These data have one series."
            if len(offer.having(*SIZES)) < 2
            else "These data have no sites."
            * (len({repr(column.site) for column in dataset.columns}) < 2)
        ),
    }
    for name in sorted(TEMPLATES, key=lambda name: bool(lacks.get(name))):
        yield TEMPLATES[name], lacks.get(name, "")
