"""An upload's own files are kept, and can be read again."""

import hashlib

import numpy as np

from stormtail_service.store import datasets, originals
from stormtail_service.store.database import Database, new_id
from stormtail_service.store.describe import describe
from stormtail_service.store.migrate import migrate
from stormtail_service.store.originals import Originals
from stormtail_service.store.owned import Retry
from stormtail_service.table import Column, Table

CSV = b"date,a\n01/02/2020,1\n01/03/2020,77\n01/04/2020,3\n"
SITES = b"site,lat,lon\na,52,4\n"


def test_a_dataset_is_read_again_with_other_options(api):
    first = api.upload(CSV, SITES, date_order="dmy", missing="77", name="Quay", labels="a:b")
    kept = first["originals"]
    assert kept["options"] == {"date_order": "dmy", "missing": ["77"]}
    assert kept["files"] == [
        {"name": "data.csv", "bytes": len(CSV), "sha256": hashlib.sha256(CSV).hexdigest()}
    ]
    url, key = f"/v1/datasets/{first['id']}", {"Idempotency-Key": first["id"]}
    answer, retried = (api.post(f"{url}/reread?date_order=mdy", headers=key) for _ in range(2))
    again = answer.json()
    assert (answer.status_code, retried.json()) == (201, again)
    assert again["hash"] == api.upload(CSV, SITES, date_order="mdy")["hash"] != first["hash"]
    assert (again["name"], again["labels"]) == ("Quay", {"a": "b"})
    assert again["reread_from"] == first["id"]
    assert again["columns"][0]["site"] == {"lat": 52, "lon": 4}
    assert api.get(url).json() == first
    assert api.post(f"{url}/reread", json={"date_order": "mdy"}).status_code == 422
    api.delete(url).raise_for_status()
    back = api.post(f"{answer.headers['Location']}/reread", params=kept["options"]).json()
    assert back["hash"] == first["hash"]


def test_a_dataset_that_a_job_made_has_no_files(api):
    job = api.run("derived-series", data={"series": {"a": [1, 2]}}, define={"b": "2 * a"})
    url = f"/v1/datasets/{job['result']['dataset']}"
    assert api.get(url).json()["originals"] is None
    assert api.post(f"{url}/reread").json()["code"] == "no_originals"


def test_files_of_several_pieces_or_none_come_back_whole(database_url, tmp_path):
    migrate(database := Database(database_url))
    contents = [np.arange(2**20 + 3).tobytes(), b""]
    files = [(tmp_path / str(index), "../up") for index in range(2)]
    for (path, _), content in zip(files, contents, strict=True):
        path.write_bytes(content)
    table = Table((Column("a", np.ones(2)),))
    dataset = describe(new_id(), table)
    dataset.originals, on_disk = originals.pack(Originals(files, None, {}), tmp_path)
    assert len(on_disk) == 2
    packed = datasets.Packed(dataset, datasets.pack(dataset, table).parts, on_disk)
    datasets.create(database, "owner", packed, Retry())
    back = originals.restore(database, datasets.get(database, "owner", dataset.id), tmp_path)
    assert [(path.parent, path.read_bytes(), name) for path, name in back.files] == [
        (tmp_path, content, "../up") for content in contents
    ]
