"""Datasets, a column a row, so that a job loads only what it needs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from stormtail.base.results import Caution
from stormtail_service.store import codec, names, owned, schema
from stormtail_service.store.database import Database
from stormtail_service.store.documents import Dataset
from stormtail_service.store.owned import Retry
from stormtail_service.table import Column, Labels, Table

_WHOLE_TABLE_PARTS = ("time", "observed_spans", "labels")
_PARTS_A_QUERY = 500
_PARTS = (
    sa.select(schema.dataset_parts.c.part, schema.dataset_parts.c.data)
    .filter_by(dataset=sa.bindparam("dataset"))
    .where(schema.dataset_parts.c.part.in_(sa.bindparam("parts", expanding=True)))
)


@dataclass(frozen=True)
class Packed:
    """Compressed before the transaction starts, to keep it short."""

    dataset: Dataset
    parts: dict[str, bytes]
    on_disk: dict[str, Path] = field(default_factory=dict)
    """Further parts, which are read one at a time."""

    @property
    def size(self) -> int:
        waiting = sum(path.stat().st_size for path in self.on_disk.values())
        return sum(map(len, self.parts.values())) + waiting


def pack(dataset: Dataset, table: Table) -> Packed:
    parts = {str(j): codec.pack_column(column.values) for j, column in enumerate(table.columns)}
    for name, times in (("time", table.time), ("observed_spans", table.observed_spans)):
        if times is not None:
            parts[name] = codec.pack_column(times.astype("datetime64[ms]"))
    if table.labels:
        parts["labels"] = codec.pack(json.dumps(table.labels.values).encode())
    return Packed(dataset, parts)


def insert(connection: sa.Connection, owner: str, packed: Packed, retry: Retry) -> None:
    dataset = packed.dataset
    connection.execute(
        schema.datasets.insert(),
        {
            "id": dataset.id,
            "owner": owner,
            "created": dataset.created,
            "format_version": codec.FORMAT_VERSION,
            "description": dataset.model_dump_json(),
            **names.columns(dataset.name, dataset.labels),
            **asdict(retry),
        },
    )
    connection.execute(
        schema.dataset_parts.insert(),
        [
            {"dataset": dataset.id, "part": name, "data": blob}
            for name, blob in packed.parts.items()
        ],
    )
    for name, path in packed.on_disk.items():
        part = {"dataset": dataset.id, "part": name, "data": path.read_bytes()}
        connection.execute(schema.dataset_parts.insert(), part)


def create(database: Database, owner: str, packed: Packed, retry: Retry) -> str:
    """The new dataset's id, or that of a twin request which got there first."""
    try:
        with database.writing(packed.size) as connection:
            insert(connection, owner, packed, retry)
    except IntegrityError:
        if earlier := owned.made_earlier(database, schema.datasets, owner, retry):
            return earlier
        raise
    return packed.dataset.id


def get(database: Database, owner: str, dataset: str) -> Dataset:
    return _from_row(owned.row(database, schema.datasets, owner, dataset))


def page(
    database: Database,
    owner: str,
    limit: int,
    before: str | None = None,
    *,
    q: str | None = None,
    labels: names.Pairs = (),
) -> list[Dataset]:
    """Newest first: those with `q` in their name and all of the `labels`."""
    rows = owned.page(database, schema.datasets, owner, limit, before, q, labels)
    return [_from_row(row) for row in rows]


def _from_row(row: Any) -> Dataset:
    dataset = Dataset.model_validate_json(row.description)
    # Null where a replica of the first release wrote the row, after this one's migration.
    if row.labels is not None or row.name is not None:
        dataset.name, dataset.labels = row.name, names.labels_in(row)
    return dataset


def amend(database: Database, owner: str, dataset: str, patch: Mapping[str, Any]) -> None:
    owned.amend(database, schema.datasets, owner, dataset, patch)


def delete(database: Database, owner: str, dataset: str) -> None:
    owned.delete(database, schema.datasets, owner, dataset)


def load_table(database: Database, dataset: Dataset, columns: Sequence[str] | None = None) -> Table:
    places = {column.name: (str(j), column) for j, column in enumerate(dataset.columns)}
    chosen = [places[name] for name in columns or places]
    wanted = [*_WHOLE_TABLE_PARTS, *(part for part, _ in chosen)]
    parts: dict[str, bytes] = {}
    for start in range(0, len(wanted), _PARTS_A_QUERY):
        some = wanted[start : start + _PARTS_A_QUERY]
        parts.update(database.read(_PARTS, dataset=dataset.id, parts=some))
    if chosen[-1][0] not in parts:  # deleted since it was described
        raise owned.not_found(schema.datasets, dataset.id)
    time, spans = (
        codec.unpack_column(parts[name]) if name in parts else None
        for name in ("time", "observed_spans")
    )
    labels = None
    if dataset.label_column is not None:
        labels = Labels(dataset.label_column, tuple(json.loads(codec.unpack(parts["labels"]))))
    # In one block, so that a sample of these columns need not be a copy.
    block = np.empty((len(chosen), dataset.rows))
    for row, (part, _) in zip(block, chosen, strict=True):
        row[:] = codec.unpack_column(parts.pop(part))
    return Table(
        columns=tuple(
            Column(column.name, row, column.unit, column.site)
            for row, (_, column) in zip(block, chosen, strict=True)
        ),
        time=time,
        labels=labels,
        observed_years=dataset.observed_years,
        events_per_year=dataset.events_per_year,
        observed_spans=spans,
        rate_assumption=dataset.rate_assumption,
        synthetic=dataset.synthetic,
        warnings=tuple(Caution(warning.code, warning.message) for warning in dataset.warnings),
    )
