"""The fields of each analysis, from the service's OpenAPI document, and FIELD=VALUE settings."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

Schema = dict[str, Any]


class Catalogue:
    def __init__(self, specification: Schema) -> None:
        self._schemas = specification["components"]["schemas"]
        self._analyses: dict[str, Schema] = {
            path.removeprefix("/v1/"): item["post"]
            for path, item in specification["paths"].items()
            if "analyses" in item.get("post", {}).get("tags", ())
        }

    def kinds(self) -> Iterator[tuple[str, str, str]]:
        for kind, operation in self._analyses.items():
            yield kind, f"{operation['summary']}.", operation["description"]

    def fields(self, kind: str) -> Iterator[tuple[str, str, str]]:
        """The dotted name, what it takes, and the description of every field."""
        return self._walk(self._request(kind), "")

    def needs_data(self, kind: str) -> bool:
        return "data" in self._properties(self._request(kind))

    def apply(self, kind: str, request: Schema, setting: str) -> None:
        """Put a setting such as `threshold.quantile=0.95` into the request."""
        name, text = split(setting)
        *parents, last = path = name.split(".")
        schema = self._request(kind)
        for key in path:
            others = [b.get("additionalProperties") for b in self._branches(schema)]
            fallback = next((other for other in others if isinstance(other, dict)), {})
            schema = self._properties(schema).get(key, fallback)
        for key in parents:
            if not isinstance(request.get(key), dict):
                request[key] = {}
            request = request[key]
        request[last] = self._value(schema, text)

    def _request(self, kind: str) -> Schema:
        if kind not in self._analyses:
            raise ValueError(f"There is no analysis '{kind}'. Choose: {', '.join(self._analyses)}.")
        return dict(self._analyses[kind]["requestBody"]["content"]["application/json"]["schema"])

    def _value(self, schema: Schema, text: str) -> Any:
        """JSON, but text needs no quotes and a list no brackets where the field takes one."""
        by_type = {branch.get("type"): branch for branch in self._branches(schema)}
        if text != "null" and not text.startswith(("[", "{", '"')):
            is_scalar = ("boolean" in by_type and text in ("true", "false")) or (
                "integer" in by_type and text.isdecimal()
            )
            if "array" in by_type and not is_scalar:
                item = by_type["array"].get("items", {})
                return [self._value(item, piece.strip()) for piece in text.split(",")]
            if set(by_type) == {"string"}:
                return text
        try:
            return json.loads(text)
        except ValueError:
            return text

    def _walk(self, schema: Schema, prefix: str) -> Iterator[tuple[str, str, str]]:
        for name, field in self._properties(schema).items():
            yield prefix + name, self._takes(field), " ".join(field.get("description", "").split())
            # The commands send a stored dataset, which is the first form of `data`.
            inner = self._branches(field)[0] if name == "data" else field
            yield from self._walk(inner, f"{prefix}{name}.")

    def _takes(self, schema: Schema) -> str:
        words: list[str] = []
        for branch in self._branches(schema):
            choices = branch.get("enum") or [branch.get("const") or branch.get("type", "any")]
            is_list = branch.get("type") == "array"
            words += [f"list of {self._takes(branch.get('items', {}))}"] if is_list else choices
        default = schema.get("default")
        given = "" if default in (None, [], {}) else f" = {json.dumps(default)}"
        return " | ".join(dict.fromkeys(map(str, words))) + given

    def _properties(self, schema: Schema) -> Schema:
        return {k: v for b in self._branches(schema) for k, v in b.get("properties", {}).items()}

    def _branches(self, schema: Schema) -> list[Schema]:
        if "$ref" in schema:
            return self._branches(self._schemas[schema["$ref"].rpartition("/")[2]])
        if members := schema.get("anyOf") or schema.get("oneOf"):
            return [branch for member in members for branch in self._branches(member)]
        return [] if schema.get("type") == "null" else [schema]


def labels_in(texts: Iterable[str] | None) -> dict[str, str]:
    parts = [text.partition(":") for text in texts or ()]
    for key, colon, value in parts:
        if not (key and colon):
            raise ValueError(f"Write the label '{key}{colon}{value}' as KEY:VALUE.")
    labels = {key: value for key, _, value in parts}
    if len(labels) < len(set(parts)):
        raise ValueError("A label's key is given twice. A label has one value.")
    return labels


def split(setting: str) -> tuple[str, str]:
    name, sign, text = setting.partition("=")
    if not (name and sign):
        raise ValueError(f"Write '{setting}' as NAME=VALUE.")
    return name, text
