"""The tables. A change here needs a revision in stormtail_migrations."""

import json
from datetime import UTC, datetime

import sqlalchemy as sa


class Moment(sa.TypeDecorator[datetime]):
    """UTC, stored without a zone, so that neither database's own zone matters."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class AnyText(sa.TypeDecorator[str]):
    """A user's text. What a database's encoding cannot hold is written as an escape of JSON's."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        return value and value.replace("\\", "\\\\")

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> str | None:
        if value is None or "\\" not in value:
            return value
        return str(json.loads('"' + value.replace('"', '\\"') + '"', strict=False))


def _naming() -> list[sa.Column[str]]:
    """As `store.names` writes them."""
    return [sa.Column(name, AnyText) for name in ("name", "folded_name", "labels")]


metadata = sa.MetaData()

datasets = sa.Table(
    "datasets",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("created", Moment, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("description", sa.Text, nullable=False),
    *_naming(),
    sa.UniqueConstraint("owner", "idempotency_key", name="datasets_idempotency"),
    sa.Index("datasets_by_owner", "owner", "id"),
)

# A row for each column (named by its position), and for `time`, `labels` and `observed_spans`.
dataset_parts = sa.Table(
    "dataset_parts",
    metadata,
    sa.Column("dataset", sa.ForeignKey("datasets.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("progress", sa.Integer, nullable=False),
    sa.Column("created", Moment, nullable=False),
    sa.Column("started", Moment),
    sa.Column("finished", Moment),
    sa.Column("quick", sa.Boolean, nullable=False),
    # Counts claims. A write for an earlier attempt is refused, so a job is finished once.
    sa.Column("attempt", sa.Integer, nullable=False),
    sa.Column("mishaps", sa.Integer, nullable=False),
    sa.Column("runner", sa.Text),
    sa.Column("heartbeat", Moment),
    sa.Column("dataset", sa.Text),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("provenance", sa.Text, nullable=False),
    sa.Column("ending", sa.Text),
    *_naming(),
    sa.Column("notes", sa.Text),
    sa.Column("is_step", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.CheckConstraint(
        "(status IN ('accepted', 'running') AND finished IS NULL AND ending IS NULL) OR "
        "(status IN ('successful', 'failed', 'dismissed') AND finished IS NOT NULL "
        "AND ending IS NOT NULL)",
        name="jobs_ended",
    ),
    sa.CheckConstraint(
        "status <> 'running' OR (runner IS NOT NULL AND heartbeat IS NOT NULL)", name="jobs_held"
    ),
    sa.UniqueConstraint("owner", "idempotency_key", name="jobs_idempotency"),
    sa.Index("jobs_by_owner", "owner", "id"),
    sa.Index("jobs_by_status", "status", "id"),
)

# `request`, `result` and `arrays`, apart from the job's row, which every heartbeat rewrites.
job_parts = sa.Table(
    "job_parts",
    metadata,
    sa.Column("job", sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# What an unfinished job reads. The foreign keys refuse its deletion.
job_needs = sa.Table(
    "job_needs",
    metadata,
    sa.Column("job", sa.ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
    sa.Column("dataset", sa.ForeignKey("datasets.id")),
    sa.Column("fit", sa.ForeignKey("jobs.id")),
    sa.Index("job_needs_by_job", "job"),
)

# A step is waiting until it gets a `job`, or a `status` that says why it never will. A revised
# study may share a job with the earlier one; the foreign key keeps it for as long as either.
study_steps = sa.Table(
    "study_steps",
    metadata,
    sa.Column("study", sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("name", AnyText, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("variant", AnyText),
    sa.Column("needs", sa.Text, nullable=False),
    sa.Column("job", sa.ForeignKey("jobs.id")),
    sa.Column("fingerprint", sa.Text),
    sa.Column("reused", sa.Boolean, nullable=False),
    sa.Column("status", sa.Text),
    sa.Column("error", sa.Text),
    sa.Index("study_steps_by_job", "job"),
)

cache = sa.Table(
    "cache",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("created", Moment, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
