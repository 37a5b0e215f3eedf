"""The Jinja environment. Everything that a template prints is escaped."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import jinja2
from markupsafe import Markup

import stormtail
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.client import readable
from stormtail_service.shapes import GeographicSite, Site
from stormtail_service.store.documents import Source
from stormtail_service.web.reading import reading_in_words

STATIC = Path(__file__).with_name("static")


def _moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def _site(site: Site | None) -> str:
    if site is None:
        return readable.NOTHING
    if isinstance(site, GeographicSite):
        north, east = "NS"[site.lat < 0], "EW"[site.lon < 0]
        return f"{abs(site.lat):g}°{north} {abs(site.lon):g}°{east}"
    return f"x {site.x_km:g}, y {site.y_km:g} km"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def named(lineage: Sequence[Source]) -> str:
    """What to call the first of these. A dataset that a job made may have no name of its own."""
    first, *others = lineage
    if first.name or first.id == "inline":
        return first.name or "Series sent with the request"
    if first.job is None:
        return "Unnamed dataset"
    source = next((other.name for other in others if other.name), None)
    return f"Derived from {source}" if source else "Made by a job"


def _prose(text: str) -> Markup:
    """Text in which `a field` is code."""
    pieces = re.split(r"`([^`\n]{1,80})`", text)
    code = Markup("<code>{}</code>").format
    return Markup().join(code(piece) if place % 2 else piece for place, piece in enumerate(pieces))


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader([Path(__file__).with_name("templates"), STATIC]),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    text=readable.text, moment=_moment, site=_site, counted=_counted, prose=_prose, named=named
)
_ENVIRONMENT.globals.update(
    version=stormtail.__version__, analyses=ANALYSES, reading_in_words=reading_in_words
)


def fill(template: str, **values: object) -> str:
    return _ENVIRONMENT.get_template(template).render(values)
