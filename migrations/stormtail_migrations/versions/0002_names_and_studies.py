"""Names, labels and notes, and the steps of studies."""

import json
import unicodedata

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ROWS_AT_A_TIME = 50


def upgrade() -> None:
    # Columns are only added: to rebuild a table in SQLite would delete all that refers to it.
    for table in ("datasets", "jobs"):
        for column in ("name", "folded_name", "labels"):
            op.add_column(table, sa.Column(column, sa.Text))
    op.add_column("jobs", sa.Column("notes", sa.Text))
    op.add_column(
        "jobs", sa.Column("is_step", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.create_table(
        "study_steps",
        sa.Column("study", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("variant", sa.Text),
        sa.Column("needs", sa.Text, nullable=False),
        sa.Column("job", sa.Text, sa.ForeignKey("jobs.id")),
        sa.Column("fingerprint", sa.Text),
        sa.Column("reused", sa.Boolean, nullable=False),
        sa.Column("status", sa.Text),
        sa.Column("error", sa.Text),
    )
    op.create_index("study_steps_by_job", "study_steps", ["job"])
    _name_datasets()


def _name_datasets() -> None:
    """Until now a dataset's name stood only in its description, which may be megabytes long."""
    datasets = sa.table("datasets", *map(sa.column, ("id", "description", "name", "folded_name")))
    query = sa.select(datasets.c.id, datasets.c.description).order_by(datasets.c.id)
    connection, last = op.get_bind(), ""
    while rows := connection.execute(
        query.where(datasets.c.id > last).limit(_ROWS_AT_A_TIME)
    ).all():
        for last, description in rows:
            if name := json.loads(description)["name"]:
                name = name.replace("\\", "\\\\")  # as `schema.AnyText` writes it
                folded = unicodedata.normalize("NFKC", name).casefold().replace("i\u0307", "i")
                named = datasets.update().values(name=name, folded_name=folded)
                connection.execute(named.where(datasets.c.id == last))
