import json
import pickle

import numpy as np
import pytest

from stormtail.base.errors import InputError
from tests.service.ingest.dialects import damaged, random_file
from tests.service.ingest.test_text import AGENCIES
from tests.service.ingest.uploads import read


@pytest.mark.parametrize("seed", [*range(100), 187, 206, 315, 483])
def test_a_random_table_in_a_random_dialect_reads_back(seed):
    written = random_file(seed)
    table = read(written.content)
    assert [column.name for column in table.columns] == list(written.series)
    for column in table.columns:
        np.testing.assert_array_equal(column.values, written.series[column.name])
    np.testing.assert_array_equal(table.time, written.time)


def check_sound(table):
    names = [column.name for column in table.columns]
    assert table.rows
    assert len(set(names)) == len(names)
    assert all(0 < len(name) <= 256 and name.isprintable() for name in names)
    assert all(len(c.values) == table.rows and not np.isinf(c.values).any() for c in table.columns)
    if table.time is not None:
        assert (table.time.dtype, len(table.time)) == ("datetime64[ms]", table.rows)
        assert (table.time[1:] > table.time[:-1]).all()
        assert np.datetime64("0001") <= table.time[0] <= table.time[-1] < np.datetime64("10000")
    json.dumps(table.reading, allow_nan=False, ensure_ascii=False).encode()
    pickle.dumps(table)


def test_damaged_text_is_read_soundly_or_refused():
    originals = [random_file(seed).content for seed in range(20)]
    originals += [text.encode() for text, _, _ in AGENCIES.values()]
    read_anyway = 0
    for seed in range(200):
        try:
            table = read(damaged(originals[seed % len(originals)], seed))
        except InputError:
            continue
        check_sound(table)
        read_anyway += 1
    assert 40 < read_anyway < 200
