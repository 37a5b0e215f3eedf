"""Names, labels and notes in the rows of datasets and jobs: to write, change and search them."""

import json
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import sqlalchemy as sa

from stormtail.base.errors import InputError
from stormtail_service.naming import MOST_LABELS, MOST_NOTES
from stormtail_service.store.database import Database

Pairs = Iterable[tuple[str, str]]


def columns(name: str | None, labels: Mapping[str, str] | None) -> dict[str, str | None]:
    # A label a line, so that either database finds one as plain text.
    lines = "".join(f"\n{key}:{value}" for key, value in (labels or {}).items())
    return {"name": name, "folded_name": name and _folded(name), "labels": lines + "\n"}


def labels_in(row: Any) -> dict[str, str]:
    return dict(line.split(":", 1) for line in (row.labels or "").split("\n") if line)


def notes_in(row: Any) -> dict[str, str]:
    return dict(json.loads(row.notes or "{}"))


def patched(row: Any, patch: Mapping[str, Any]) -> dict[str, str | None]:
    """The columns after a merge patch."""
    labels = _merged("labels", labels_in(row), patch, MOST_LABELS)
    values = columns(patch.get("name", row.name), labels)
    if "notes" in patch:
        values["notes"] = json.dumps(_merged("notes", notes_in(row), patch, MOST_NOTES))
    return values


def matching(
    database: Database, table: sa.Table, q: str | None, labels: Pairs
) -> list[sa.ColumnElement[bool]]:
    """Not by LIKE, whose case rules differ between the databases."""
    position = sa.func.instr if database.sqlite else sa.func.strpos
    sought = [(table.c.labels, f"\n{key}:{value}\n") for key, value in labels]
    sought += [(table.c.folded_name, _folded(q))] if q else []
    return [position(column, sa.literal(text, column.type)) > 0 for column, text in sought]


def _folded(text: str) -> str:
    """A capital İ folds to an i with a second dot."""
    return unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i")


def _merged(
    field: str, present: dict[str, str], patch: Mapping[str, Any], most: int
) -> dict[str, str]:
    if (changes := patch.get(field, {})) is None:
        return {}
    merged = {key: text for key, text in (present | changes).items() if text is not None}
    if len(merged) > most:
        raise InputError(
            f"too_many_{field}",
            f"That would make {len(merged)} {field}, and the limit is {most}. Remove some, by "
            "setting them to null.",
        )
    return merged
