"""From a request's schema to the fields of a form. `static/fields.js` shows and reads them."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel

from stormtail_service.web.roles import DIRECTIONS, PERIODS, SIZES, Role

Control = Literal[
    "choice",
    "ticks",
    "flag",
    "text",
    "number",
    "each",
    "uncertain",
    "formula",
    "numbers",
    "codes",
    "lines",
    "settings",
    "pairs",
    "constants",
    "inputs",
    "modes",
    "json",
]
Source = Literal["datasets", "margins", "dependence"]
Schema = dict[str, Any]

# A schema does not say that a text is a column's name. These are the fields in which it is.
_COLUMN_FIELDS: dict[str, tuple[Role, ...]] = {
    **dict.fromkeys(("column", "columns", "given", "reference", "x", "y"), SIZES),
    "associated": SIZES,
    "direction": DIRECTIONS,
    "hs": ("hs",),
    "level": ("level",),
    "period.column": PERIODS,
    "primary": ("hs", "wind"),
    "sector.column": DIRECTIONS,
    "surge": ("size",),
    "tide": ("size", "level"),
    "trend.location": (),
    "trend.scale": (),
    "wind": ("wind",),
}
_SOURCES: dict[str, Source] = {"dataset": "datasets", "margins.fit": "margins", "fit": "dependence"}
_MAPS: dict[str, Control] = {"FailureInput": "inputs", "FailureCondition": "modes"}
_SYNTAXES = {
    "lines": "One a line.",
    "settings": "One a line.",
    "pairs": "One a line, as `NAME = TEXT`.",
    "constants": "One a line, as `NAME = NUMBER`.",
    "each": "By name, write `a = 1; b = 2`.",
    "json": "As JSON.",
}
_UNITS = {"km": "(km)", "deg": "(°)", "m": "(m)", "hours": "(hours)", "minutes": "(minutes)"}
_UNSAID = re.compile(r"^(data|region)\.")
_ABOUT_THE_DEFAULT = re.compile(r"\b[Bb]y default\b.*?\.(?=\s|$)")


@dataclass(frozen=True)
class Field:
    """`path` is its dotted place in the request. Left blank, it is not sent."""

    path: str
    label: str
    control: Control
    hint: str = ""
    required: bool = False
    default: Any = None
    choices: tuple[tuple[Any, str], ...] = ()
    """Values with their words. They stand before any columns."""
    words: dict[str, Any] = field(default_factory=dict)
    """What may be typed in place of a number, with the value of each."""
    wants: tuple[Role, ...] | None = None
    """For a choice of columns, those that are offered first."""
    source: Source | None = None
    """For a choice of stored things, which."""
    cut: bool = False
    """Whether more of them are stored than `choices` holds."""
    unset: str = "not set"
    """The words for a choice that is not made, and has no default."""

    @property
    def if_blank(self) -> str:
        """The sentence of the hint that says so."""
        found = _ABOUT_THE_DEFAULT.search(self.hint)
        return found[0][0].upper() + found[0][1:] if found else ""

    @property
    def syntax(self) -> str:
        """How to write it, unless the hint has an example."""
        return "" if "a line" in self.hint else _SYNTAXES.get(self.control, "")

    @property
    def blank(self) -> str:
        """What stands in the field while it is blank."""
        if self.default is None or isinstance(self.default, dict):
            if self.control != "choice":
                return ""
            return "choose…" if self.required else "default" if self.if_blank else self.unset
        shown = self.default if isinstance(self.default, list) else [self.default]
        return ", ".join(f"{each:g}" if isinstance(each, float) else str(each) for each in shown)


@functools.cache
def fields_of(model: type[BaseModel]) -> dict[str, Field]:
    """By path, a field for all that the model takes."""
    schema = model.model_json_schema()
    return {each.path: each for each in _within(schema, schema.get("$defs", {}), "", "", True)}


def _within(
    model: Schema, definitions: Schema, prefix: str, parents_hint: str, required: bool
) -> Iterator[Field]:
    if "dataset" in model["properties"] and prefix != "data.":
        # Other data are taken whole, unless the JSON says otherwise.
        yield Field(
            f"{prefix}dataset", _label(prefix[:-1]), "choice", parents_hint, source="datasets"
        )
        return
    for name, declared in model["properties"].items():
        path, hint = prefix + name, " ".join(declared.get("description", "").split())
        needed = required and name in model.get("required", ())
        forms = list(_forms(declared, definitions))
        nested = [form for form in forms if "properties" in form]
        about = _control(path, forms, definitions)
        if about:
            default = declared.get("default")
            words = _words(about["control"], forms, default)
            if "none" in words:
                hint = re.sub(r"\b(null|an empty list)\b", "`none`", hint, flags=re.IGNORECASE)
            # What a blank means may be said of the whole, as of a threshold.
            inherited = _ABOUT_THE_DEFAULT.search(parents_hint) if name == "quantile" else None
            if inherited and default is None and not _ABOUT_THE_DEFAULT.search(hint):
                hint += f" {inherited[0][0].upper()}{inherited[0][1:]}"
            yield Field(
                path,
                _label(path),
                hint=hint,
                required=needed,
                default=default,
                words=words,
                **about,
            )
        if nested and about.get("control") != "uncertain":
            yield from _within(nested[0], definitions, f"{path}.", hint, needed and not about)


def _forms(schema: Schema, definitions: Schema) -> Iterator[Schema]:
    """The members of a union."""
    if "$ref" in schema:
        yield from _forms(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    elif members := schema.get("anyOf") or schema.get("oneOf"):
        for member in members:
            yield from _forms(member, definitions)
    else:
        yield schema


def _control(path: str, forms: list[Schema], definitions: Schema) -> dict[str, Any]:
    """The control for the simplest of a field's forms; none if its parts have fields instead."""
    kinds, wants, source = (
        _kinds(forms),
        _by_ending(_COLUMN_FIELDS, path),
        _by_ending(_SOURCES, path),
    )
    items = [i for form in forms if "items" in form for i in _forms(form["items"], definitions)]
    maps = [form["additionalProperties"] for form in forms if form.get("additionalProperties")]
    values = [v for each in maps if isinstance(each, dict) for v in _forms(each, definitions)]
    is_nested = any("properties" in form for form in forms)
    if source:
        return {"control": "choice", "source": source}
    if "number" in kinds:
        uncertain = any(form.get("title") == "UncertainRise" for form in forms)
        plain = "formula" if "text" in kinds else "each" if values else "number"
        return {"control": "uncertain" if uncertain else plain}
    if choices := _choices(forms):
        return {"control": "choice", "choices": choices}
    if "text" in kinds:
        return {"control": "text"} if wants is None else {"control": "choice", "wants": wants}
    if wants is not None and _kinds(items) == {"text"}:
        time = (("time", "time"),) if "trend" in path else ()
        return {"control": "ticks", "wants": wants, "choices": time}
    if "boolean" in kinds:
        return {"control": "flag"}
    if is_nested:
        return {}
    if any("dataset" in item.get("properties", ()) for item in items):
        return {"control": "ticks", "source": "datasets"}
    if choices := _choices(items):
        return {"control": "ticks", "choices": choices}
    if _kinds(items) == {"number"} or any("prefixItems" in form for form in forms):
        return {"control": "numbers"}
    if _kinds(items) == {"text"}:
        return {"control": "lines"}
    if _kinds(values) in ({"number"}, {"text"}):
        return {"control": "constants" if "number" in _kinds(values) else "pairs"}
    return {"control": _MAPS.get(values[0].get("title", ""), "json") if values else "json"}


def _kinds(forms: list[Schema]) -> set[str]:
    alike = {"integer": "number", "string": "text"}
    free = (form.get("type", "") for form in forms if not {"enum", "const"} & form.keys())
    return {alike.get(kind, kind) for kind in free}


def _choices(forms: list[Schema]) -> tuple[tuple[Any, str], ...]:
    values = [v for form in forms for v in form.get("enum", [form.get("const")]) if v is not None]
    return tuple((value, str(value)) for value in values)


def _words(control: Control, forms: list[Schema], default: Any) -> dict[str, Any]:
    if control == "numbers":
        return {"none": []}
    if control != "number":
        return {}
    nothing = {"none": None} if "null" in _kinds(forms) and default is not None else {}
    return {words: value for value, words in _choices(forms)} | nothing


def _by_ending(table: dict[str, Any], path: str) -> Any:
    """The entry for the path's last two names, or else its last."""
    names = path.split(".")
    return table.get(".".join(names[-2:]), table.get(names[-1]))


def _label(path: str) -> str:
    parts = [part.split("_") for part in _UNSAID.sub("", path).split(".")]
    for words in parts:
        words[-1] = _UNITS.get(words[-1], words[-1]) if len(words) > 1 else words[-1]
    label = ": ".join(" ".join(words) for words in parts)
    return label if len(label) == 1 else label[0].upper() + label[1:]
