"""A request in words, from its model's own descriptions."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from stormtail_service.analyses.data import StoredData
from stormtail_service.ingest.inline import InlineData

_MOST_ITEMS = 40
_FIRST, _LAST = ("data", "dataset"), ("bootstrap", "confidence", "seed")
_DEFAULT = "left to the default"
# Fields whose names are not the words for them.
_WORDS = {
    "at": "climate",
    "bootstrap": "resamples",
    "define": "definition of",
    "constants": "constant",
    "inputs": "random input",
    "hs": "Hs",
    "sd": "standard deviation",
    "log_sd": "logarithmic standard deviation",
}
_UNITS = {"m": "m", "km": "km", "deg": "°", "hours": "hours", "minutes": "minutes"}


@dataclass(frozen=True)
class Setting:
    name: str
    value: str
    meaning: str

    @property
    def is_stated(self) -> bool:
        """If not, only its meaning tells what was used."""
        return self.value != _DEFAULT


def in_words(
    request: BaseModel, names: Mapping[str, str] | None = None, without: Collection[str] = ()
) -> list[Setting]:
    """What bears on the answer, defaults included. `names` has the words for ids."""
    return list(_Reader(names or {}, set(_choices(request))).model(request, [], without))


def value_in_words(value: Any, names: Mapping[str, str]) -> str:
    """Settings are given with all their digits, unlike results."""
    if isinstance(value, BaseModel):
        value = value.model_dump(by_alias=True, exclude_none=True)
    if isinstance(value, dict):
        entries = [f"{key} {_nested(item, names)}" for key, item in value.items()]
        return _listed(entries) or "none"
    if isinstance(value, list | tuple):
        return _listed([_nested(item, names) for item in value]) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.12g}".replace("-", "−")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}".strip()
    return "none" if value is None else names.get(value, value)


@dataclass(frozen=True)
class _Reader:
    names: Mapping[str, str]
    choices: set[str]
    """The request's words and the fields that it sets, to which a description may refer."""

    def model(
        self, model: BaseModel, path: list[str], without: Collection[str] = ()
    ) -> Iterator[Setting]:
        if isinstance(model, InlineData):
            rows = len(next(iter(model.series.values())))
            sent = f"{_listed(list(model.series))} ({rows:,} rows)"
            yield Setting(_title(path), sent, "Sent with the request.")
            without = set(InlineData.model_fields) - {"events_per_year", "observed_years"}
        fields = type(model).model_fields
        for name in sorted(fields, key=lambda name: (name in _LAST, name not in _FIRST)):
            if name not in without:
                place = [*path, _words(fields[name].alias or name)]
                yield from self._field(getattr(model, name), fields[name], place)

    def _field(self, value: Any, field: FieldInfo, path: list[str]) -> Iterator[Setting]:
        about = " ".join((field.description or "").split())
        at_default = not field.is_required() and value == field.get_default(
            call_default_factory=True
        )
        if at_default and not self._applies(about):
            return
        if at_default and value in (None, [], {}):
            # Deep water, say, is an assumption, though nobody typed it.
            if "default" in about and len(path) == 1 and not re.match("(For|Only) [^`]", about):
                yield Setting(_title(path), _DEFAULT, about)
            return
        meaning = _meaning(about, value)
        if isinstance(value, BaseModel):
            yield from self.model(value, path)
            return
        # A map's description stands once, with its first entry.
        for place, setting in enumerate(self._entries(value, path)):
            yield setting if place else replace(setting, meaning=meaning)

    def _entries(self, value: Any, path: list[str]) -> Iterator[Setting]:
        if isinstance(value, list) and value and isinstance(value[0], InlineData | StoredData):
            for place, item in enumerate(value, 1):
                yield from self.model(item, [*path[:-1], f"{path[-1]} {place}"])
        elif isinstance(value, dict) and 0 < len(value) <= _MOST_ITEMS:
            for key, item in value.items():
                name = f"{_title(path)} {key}"
                yield Setting(name, value_in_words(item, self.names), "")
        else:
            yield Setting(_title(path), value_in_words(value, self.names), "")

    def _applies(self, about: str) -> bool:
        """A description that begins "For `gev` and `gumbel`," is idle with any other model."""
        condition = re.match(r"(?:For|With) (?:a )?(`\w+`(?:(?:, | and | or )`\w+`)*|fit)", about)
        return not condition or bool(self.choices & set(re.findall(r"\w+", condition[1])))


def _choices(model: BaseModel) -> Iterator[str]:
    for name, value in model:
        if isinstance(value, BaseModel):
            yield from _choices(value)
        elif isinstance(value, str):
            yield from (name, value)


def _meaning(about: str, value: Any) -> str:
    """Of a description that goes through the choices, what it says of the one that was made."""
    sentences = re.split(r"(?<=\.) (?=[A-Z`])", about)
    if isinstance(value, str):
        own = [each for each in sentences if re.match(rf"`{re.escape(value)}`[:,]? ", each)]
        if own and len([each for each in sentences if each.startswith("`")]) > 1:
            return " ".join(own)
    # Defaults, examples and syntax are for whoever writes the request.
    idle = ("By default", "The default", "Such as", "It may use", "Put ", "The dataset's id")
    kept = " ".join(each for each in sentences if not each.startswith(idle))
    return re.sub(r",? (such as|as in) (`[^`]*`|\[[^]]*\])(?=[.;])", "", kept)


def _words(name: str) -> str:
    *words, last = name.split("_")
    if words and last in _UNITS:
        return f"{' '.join(words)} ({_UNITS[last]})"
    return _WORDS.get(name, name.replace("_", " "))


def _title(path: list[str]) -> str:
    title = ": ".join(path)
    # k and K are different symbols.
    return title if len(title) == 1 else title[:1].upper() + title[1:]


def _nested(value: Any, names: Mapping[str, str]) -> str:
    words = value_in_words(value, names)
    return f"({words})" if isinstance(value, BaseModel | dict | list | tuple) else words


def _listed(items: list[str]) -> str:
    more = len(items) - _MOST_ITEMS
    return ", ".join(items[:_MOST_ITEMS]) + (f" and {more:,} more" if more > 0 else "")
