"""The store by itself, on both databases."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import timedelta
from unittest.mock import Mock

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from stormtail_service.jobs.news import News
from stormtail_service.jobs.slot import Slot
from stormtail_service.settings import Settings
from stormtail_service.shapes import PlaneSite
from stormtail_service.store import codec, datasets, jobs, queue, schema
from stormtail_service.store.cache import StoredCache
from stormtail_service.store.database import Database, new_id, now
from stormtail_service.store.describe import describe, lineage
from stormtail_service.store.documents import Ending, Provenance
from stormtail_service.store.migrate import migrate
from stormtail_service.store.owned import Retry
from stormtail_service.store.retention import forget_before
from stormtail_service.table import Column, Labels, Table

TIME = np.array(["1899-12-31T23:59:59.999", "2020-01-01"], "datetime64[ms]")
TABLE = Table(
    (
        Column(
            "'; DROP TABLE jobs; --", np.array([0.1 + 0.2, np.nan]), "m", PlaneSite(x_km=1, y_km=2)
        ),
        Column("time", np.array([-1e308, 5e-324])),
    ),
    time=TIME,
    labels=Labels("event", ("=1", "é")),
    observed_spans=TIME[None],
)


@pytest.fixture(scope="module")
def database(database_url):
    with ThreadPoolExecutor(4) as starting_together:
        list(starting_together.map(migrate, [Database(database_url) for _ in range(4)]))
    return Database(database_url)


def new_dataset(database):
    dataset = describe(new_id(), TABLE)
    datasets.create(database, "owner", datasets.pack(dataset, TABLE), Retry())
    return dataset


def new_job(database, *sources, owner="owner"):
    links = [link for source in sources for link in lineage(source)]
    provenance = Provenance(version="0", data_hash=None, seed=0, lineage=links, fits=[])
    options = {"request": "{}", "provenance": provenance, "quick": True, "retry": Retry()}
    return jobs.create(database, owner, kind="k", datasets=[s.id for s in sources], **options)


def succeed(database, claim, result):
    provenance = jobs.get(database, "owner", claim.job).provenance
    return queue.succeed(database, claim, Ending(), provenance, {"result": codec.pack(result)}, [])


def test_migrations_build_the_schema_that_the_code_uses(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_table_comes_back_bit_for_bit(database):
    back = datasets.load_table(database, datasets.get(database, "owner", new_dataset(database).id))
    for column, original in zip(back.columns, TABLE.columns, strict=True):
        assert (column.name, column.unit) == (original.name, original.unit)
        assert column.site == original.site
        assert column.values.tobytes() == original.values.tobytes()
    assert back.labels == TABLE.labels
    assert (back.time == TIME).all()
    assert (back.observed_spans == TIME).all()


def test_each_job_is_claimed_once(database):
    made = [new_job(database) for _ in range(20)]

    def claim_all(runner):
        own = Database(database.url.render_as_string())
        return list(iter(lambda: queue.claim(own, runner, quick_only=False), None))

    with ThreadPoolExecutor(4) as pool:
        claims = [claim for some in pool.map(claim_all, "abcd") for claim in some]
    assert sorted(claim.job for claim in claims) == made
    assert all(succeed(database, claim, b"1") for claim in claims)


def test_owners_with_fewer_running_come_first_and_equals_take_turns(database):
    made = [(owner, new_job(database, owner=owner)) for owner in "aaaabbcc"]
    served = {}

    def take(**options):
        return queue.claim(database, "runner", False, served=served, **options)

    running = [take(), take(), take(idle_owners_only=True)]
    assert [(each.owner, each.job) for each in running] == [made[0], made[4], made[6]]
    assert take(idle_owners_only=True) is None
    for claim in running:
        queue.dismiss(database, claim.owner, claim.job)
    order = ""
    while claim := take():
        order += claim.owner
        queue.dismiss(database, claim.owner, claim.job)
    assert order == "abcaa"


def test_only_a_job_with_others_running_and_waiting_is_among_many(database):
    made = [new_job(database) for _ in range(3)]
    assert [queue.claim(database, "a", False).among_many for _ in made] == [False, True, False]
    assert all(queue.dismiss(database, "owner", job) for job in made)


def test_job_is_taken_back_from_a_pool_that_broke_without_answering(database):
    job, news = new_job(database), News(database)

    def schedule(*_, **__):
        pool.active = False
        slot.drain(math.inf)
        return Future()

    pool = Mock(active=True, schedule=schedule)
    slot = Slot(Settings(max_attempts=1, lease_seconds=1), database, news, "a", lambda: pool, False)
    slot.start()
    slot.join(30)
    assert jobs.get(database, "owner", job).ending.error.code == "worker_died"


def test_earlier_attempt_cannot_finish(database):
    job = new_job(database)
    first = queue.claim(database, "a", quick_only=True)
    queue.give_back(database, first)
    second = queue.claim(database, "b", quick_only=True)
    assert not succeed(database, first, b"1")
    assert succeed(database, second, b"2")
    assert not succeed(database, second, b"3")
    assert queue.keep(database, second)
    assert not queue.keep(database, first)
    assert not queue.dismiss(database, "owner", job)
    assert jobs.get(database, "owner", job).json("result") == b"2"


def test_database_forbids_an_ended_job_without_its_ending(database):
    job = new_job(database)
    with pytest.raises(sa.exc.IntegrityError), database.writing() as connection:
        connection.execute(schema.jobs.update().filter_by(id=job).values(status="successful"))
    assert queue.dismiss(database, "owner", job)


def test_cache_keeps_the_first_of_two_writers(database):
    cache = StoredCache(database)
    assert cache.get("key") is None
    cache["key"] = {"a": np.arange(3)}
    cache["key"] = {"a": np.arange(4)}
    assert cache.get("key")["a"].tolist() == [0, 1, 2]


def test_retention_spares_what_is_new_or_needed(database):
    needed = new_dataset(database)
    waiting = new_job(database, needed)
    assert forget_before(database, now() - timedelta(days=1)) == 0
    forget_before(database, now() + timedelta(days=1))
    assert [job.id for job in jobs.page(database, "owner", 100)] == [waiting]
    assert datasets.page(database, "owner", 100) == [needed]
    assert {row.dataset for row in database.read(sa.select(schema.dataset_parts))} == {needed.id}


def test_database_of_a_later_release_is_refused(database):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = 'future'"))
    with pytest.raises(codec.UnreadableError, match="later release"):
        migrate(database)


@pytest.mark.parametrize(("place", "told"), [(0, "Upgrade"), (-1, "checksum")])
def test_blob_that_is_damaged_or_newer_is_refused(place, told):
    blob = bytearray(codec.pack_column(np.arange(100.0)))
    blob[place] ^= 2
    with pytest.raises(codec.UnreadableError, match=told):
        codec.unpack_column(bytes(blob))
