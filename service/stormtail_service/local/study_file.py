"""A study in YAML or JSON: the request of `POST /v1/studies`, with files in place of datasets."""

import contextlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self, get_origin

import yaml
from pydantic import BeforeValidator, Field, ValidationError, model_validator

from stormtail.base.errors import InputError
from stormtail_service.analyses.studies.graph import HOLD_DATA
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.naming import MOST_NOTES, Note
from stormtail_service.shapes import Input, Name
from stormtail_service.validation import invalid

# Aliases can make a few lines stand for any amount.
_MOST_VALUES = 5_000_000
_TAG = "tag:yaml.org,2002:"
# As in JSON. YAML 1.1 has `NO` for false, `010` for 8 and `1e-4` for text, and it has dates.
_PLAIN_VALUES = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):  # type: ignore[misc]
    yaml_implicit_resolvers: dict[Any, Any] = {}

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[str, Any]:
        """A key is text, such as the name of the column 44007, and stands once."""
        seen: set[object] = set()
        for key, _ in node.value:
            if not isinstance(key.value, str) or key.value in seen:
                problem = "this key is given twice, or is not text"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep) for key, value in node.value}


for _kind, _pattern in _PLAIN_VALUES.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(rf"(?:{_pattern})\Z"), None)


class File(Input):
    path: Annotated[str, Field(pattern=r"^[^\x00]+$")]
    name: Name | None
    """What the reader takes it to be called."""


def _as_file(value: Any) -> Any:
    return {"path": value, "name": Path(value).name or None} if isinstance(value, str) else value


_File = Annotated[File, BeforeValidator(_as_file)]


class Files(Input):
    """What an upload would send."""

    file: _File | None = None
    files: list[_File] = []
    sites: _File | None = None
    read: ReadOptions = ReadOptions()
    name: Name | None = None
    hash: str | None = None
    """What the dataset's hash must be."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.file) == bool(self.files):
            raise ValueError("give either `file` or `files`")
        return self

    @property
    def data_files(self) -> list[File]:
        return [self.file] if self.file else self.files


class _Extras(Input):
    notes: dict[Name, Note] = Field({}, max_length=MOST_NOTES)
    expected: dict[Name, str] = {}


@dataclass(frozen=True)
class StudyFile:
    folder: Path
    request: dict[str, Any]
    notes: dict[str, str]
    expected: dict[str, str]
    """By step, a file with the result that it should give."""

    def with_datasets(self, store: Callable[[Files], str]) -> dict[str, Any]:
        """The request, with the id that `store` gives for each `data` that names files."""
        return dict(_with_datasets(self.request, store))


def read_study(path: Path) -> StudyFile:
    try:
        content = _parsed(path.read_bytes())
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise InputError("bad_yaml", f"{path} cannot be read: {_in_words(error)}.") from None
    except RecursionError:
        raise InputError("bad_yaml", f"{path} is nested too deeply, or holds itself.") from None
    if not isinstance(content, dict):
        raise InputError("bad_yaml", f"{path} must hold fields, such as `template` and `data`.")
    own = {name: content.pop(name) for name in _Extras.model_fields if name in content}
    extras = _validated(_Extras, {name: value or {} for name, value in own.items()})
    if isinstance(labels := content.get("labels"), dict):
        content["labels"] = {key: _as_text(value) for key, value in labels.items()}
    return StudyFile(path.parent, content, extras.notes, extras.expected)


def _parsed(text: bytes) -> Any:
    with contextlib.suppress(ValueError):
        return json.loads(text, object_pairs_hook=_once_each)
    content = yaml.load(text, _Loader)
    _check_values(content, [_MOST_VALUES])
    return content


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")  # YAML's reader then tells the line
    return found


def _check_values(value: Any, room: list[int]) -> None:
    room[0] -= 1
    if room[0] < 0:
        raise yaml.YAMLError(f"it stands for more than {_MOST_VALUES:,} values")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_values(item, room)
    elif not (value is None or isinstance(value, str | int | float)):
        raise yaml.YAMLError(f"a request cannot hold a value of the type {type(value).__name__}")


def _in_words(error: Any) -> str:
    if mark := getattr(error, "problem_mark", None):
        return f"line {mark.line + 1}: {error.problem}"
    return str(error).splitlines()[0]


def _with_datasets(value: Any, store: Callable[[Files], str], key: str = "") -> Any:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_with_datasets(item, store, key) for item in value]
    if not isinstance(value, dict):
        return value
    if key not in HOLD_DATA or not value.keys() & {"file", "files"}:
        return {name: _with_datasets(item, store, name) for name, item in value.items()}
    rest = dict(value)
    given = {name: rest.pop(name) for name in Files.model_fields if name in rest}
    # Reading options may stand beside `file` too. There, the rate is the request's own.
    beside = (ReadOptions.model_fields.keys() - {"events_per_year"}) & rest.keys()
    if isinstance(read := given.get("read", {}), dict):
        options = read | {name: rest.pop(name) for name in beside}
        given["read"] = {name: _as_option(name, option) for name, option in options.items()}
    return rest | {"dataset": store(_validated(Files, given, key))}


def _as_option(name: str, value: Any) -> Any:
    """As in a query, where a list of one needs no brackets and the code -999 no quotes."""
    declared = ReadOptions.model_fields.get(name)
    if declared is None or get_origin(declared.annotation) is not list:
        return value
    if isinstance(value, dict):
        return [f"{column}={setting}" for column, setting in value.items()]
    return [_as_text(item) for item in (value if isinstance(value, list) else [value])]


def _as_text(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, int | float) else value


def _validated(model: Any, content: dict[str, Any], *place: str) -> Any:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        errors = [each | {"loc": (*place, *each["loc"])} for each in error.errors()]
        raise invalid(errors) from None
