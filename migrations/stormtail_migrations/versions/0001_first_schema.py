"""Datasets, jobs and the cache."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "datasets",
        *_owned_columns("datasets"),
        sa.Column("description", sa.Text, nullable=False),
    )
    op.create_table(
        "jobs",
        *_owned_columns("jobs"),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "status", "provenance")),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("progress", "attempt")),
        sa.Column("mishaps", sa.Integer, nullable=False),
        sa.Column("quick", sa.Boolean, nullable=False),
        *(sa.Column(name, sa.DateTime) for name in ("started", "finished", "heartbeat")),
        *(sa.Column(name, sa.Text) for name in ("runner", "dataset", "ending")),
        sa.CheckConstraint(
            "(status IN ('accepted', 'running') AND finished IS NULL AND ending IS NULL) OR "
            "(status IN ('successful', 'failed', 'dismissed') AND finished IS NOT NULL "
            "AND ending IS NOT NULL)",
            name="jobs_ended",
        ),
        sa.CheckConstraint(
            "status <> 'running' OR (runner IS NOT NULL AND heartbeat IS NOT NULL)",
            name="jobs_held",
        ),
        sa.Index("jobs_by_status", "status", "id"),
    )
    for whole in ("dataset", "job"):
        op.create_table(
            f"{whole}_parts",
            sa.Column(whole, sa.Text, _part_of(f"{whole}s"), primary_key=True),
            sa.Column("part", sa.Text, primary_key=True),
            sa.Column("data", sa.LargeBinary, nullable=False),
        )
    op.create_table(
        "job_needs",
        sa.Column("job", sa.Text, _part_of("jobs"), nullable=False),
        sa.Column("dataset", sa.Text, sa.ForeignKey("datasets.id")),
        sa.Column("fit", sa.Text, sa.ForeignKey("jobs.id")),
        sa.Index("job_needs_by_job", "job"),
    )
    op.create_table(
        "cache",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )


def _owned_columns(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.Text),
        sa.Column("format_version", sa.Integer, nullable=False),
        sa.UniqueConstraint("owner", "idempotency_key", name=f"{table}_idempotency"),
        sa.Index(f"{table}_by_owner", "owner", "id"),
    ]


def _part_of(table: str) -> sa.ForeignKey:
    return sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
