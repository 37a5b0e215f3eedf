"""The first release's database is brought up to date, on SQLite and on PostgreSQL."""

import gzip
import json
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext

import stormtail_migrations
from stormtail_service.api.access import LOCAL_OWNER
from stormtail_service.api.job_documents import job_response
from stormtail_service.store import datasets, jobs, schema
from stormtail_service.store.database import Database
from stormtail_service.store.migrate import migrate
from tests.stored.test_stored import assert_holds

PINNED = Path(__file__).with_name("format-1")
NAME = "İzmir STRAẞE 100%_Ørsted \\n"


def rows_of(connection, tables):
    return {t.name: sorted(map(tuple, connection.execute(t.select())), key=str) for t in tables}


@pytest.fixture(scope="module")
def migrated(database_url, tmp_path_factory):
    """The pinned rows in the first schema, with one dataset renamed; then migrated."""
    database = Database(database_url)
    pinned = database.url.database if database.sqlite else tmp_path_factory.mktemp("old") / "db"
    Path(pinned).write_bytes(gzip.decompress(PINNED.with_suffix(".db.gz").read_bytes()))
    source, first = sa.create_engine(f"sqlite:///{pinned}", poolclass=sa.NullPool), sa.MetaData()
    first.reflect(source)
    tables = [table for table in first.sorted_tables if table.name != "alembic_version"]
    with source.connect() as old, database.writing() as new:
        if not database.sqlite:
            config = Config(attributes={"connection": new})
            config.set_main_option("script_location", stormtail_migrations.__path__[0])
            command.upgrade(config, "0001")
            for table in tables:
                if rows := old.execute(table.select()).mappings().all():
                    new.execute(table.insert(), [dict(row) for row in rows])
        stored = first.tables["datasets"]
        twin = dict(new.execute(stored.select().limit(1)).mappings().one()) | {"id": "0"}
        twin["description"] = json.dumps(
            json.loads(twin["description"]) | {"id": "0", "name": NAME}
        )
        new.execute(stored.insert(), twin)
        before = rows_of(new, tables)
    migrate(database)
    with database.engine.connect() as connection:
        assert rows_of(connection, tables) == before
    return database


def test_the_schema_is_that_of_a_new_database(migrated):
    with migrated.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_datasets_and_jobs_read_as_they_did(migrated):
    answered = json.loads(gzip.decompress(PINNED.with_suffix(".json.gz").read_bytes()))
    checked = set()
    for url, then in answered.items():
        things, id = url.split("/")[2:4]
        if things == "jobs":
            job = jobs.get(migrated, LOCAL_OWNER, id)
            assert (job.name, job.labels, job.notes) == (None, {}, {})
            if not job.is_large():
                assert_holds(json.loads(job_response(job).body), then, url)
                checked.add(things)
        elif url.endswith(id):
            dataset = datasets.get(migrated, LOCAL_OWNER, id)
            assert_holds(dataset.model_dump(mode="json"), then, url)
            assert (dataset.labels, dataset.originals) == ({}, None)
            assert datasets.load_table(migrated, dataset).rows == then["rows"]
            checked.add(things)
    assert checked == {"jobs", "datasets"}


@pytest.mark.parametrize(
    ("q", "found"),
    [
        ("izmir strasse", True),
        ("%_øRSTED", True),
        ("%", True),
        ("izmir%100", False),
        ("1_0", False),
    ],
)
def test_old_names_are_found_in_any_case_and_without_wildcards(migrated, q, found):
    names = [dataset.name for dataset in datasets.page(migrated, LOCAL_OWNER, 100, q=q)]
    assert names == [NAME] * found


def test_old_jobs_take_names_labels_and_notes(migrated):
    job = jobs.page(migrated, LOCAL_OWNER, 1)[0].id
    labels = {"Site": "Hoek", "rev": "1:2%"}
    jobs.amend(migrated, LOCAL_OWNER, job, {"name": NAME, "labels": labels, "notes": {"a": "b"}})

    def found(*labels, q=None):
        return [each.id for each in jobs.page(migrated, LOCAL_OWNER, 100, q=q, labels=labels)]

    assert found(*labels.items(), q="İZMIR") == [job]
    for near_miss in (("site", "Hoek"), ("Site", "Hoe"), ("ite", "Hoek"), ("rev", "1:2_")):
        assert found(("Site", "Hoek"), near_miss) == []
    assert jobs.get(migrated, LOCAL_OWNER, job).notes == {"a": "b"}
