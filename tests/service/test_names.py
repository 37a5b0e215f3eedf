"""Names, labels, notes and search."""

from urllib.parse import unquote

import pytest

from stormtail_service.api.downloads import disposition

CSV = "year,level\n1990,3.1\n1991,2.9\n1992,2.7\n"
SERIES = {"series": {"a": [1.0, 2.0, 4.0]}}


def derive(api, **more):
    return api.run("derived-series", data=SERIES, define={"b": "2 * a"}, **more)


def found(api, things, **query):
    return [item["id"] for item in api.get(f"/v1/{things}", params=query).json()["items"]]


def test_a_job_passes_its_name_and_labels_to_its_dataset_and_downloads(api):
    plain, job = derive(api), derive(api, name="Île d'Yeu: 2 × a", labels={"case": "yeu:1"})
    assert (plain["name"], plain["labels"], plain["notes"]) == (None, {}, {})
    made, twin = (api.get(f"/v1/datasets/{j['result']['dataset']}").json() for j in (job, plain))
    for named in (job, made):
        assert (named["name"], named["labels"]) == ("Île d'Yeu: 2 × a", {"case": "yeu:1"})
    assert made["hash"] == twin["hash"]
    assert found(api, "jobs", q="île D'YEU", label="case:yeu:1") == [job["id"]]
    table, url = next(iter(job["tables"].items()))
    for link, how, ending in (
        (url, "attachment", f"-{table}.csv"),
        (job["links"]["report"], "inline", "-report.html"),
        (job["links"]["workbook"], "attachment", "-tables.xlsx"),
        (job["links"]["bundle"], "attachment", "-bundle.zip"),
        (f"/v1/datasets/{made['id']}/data?format=json", "attachment", ".json"),
    ):
        assert unquote(api.get(link).headers["Content-Disposition"]) == (
            f"{how}; filename=\"Ile d'Yeu 2 a{ending}\"; filename*=UTF-8''Île d'Yeu 2 × a{ending}"
        )


def test_a_patch_changes_only_what_it_names(api):
    job = derive(api, name="first", labels={"a": "1", "b": "2"})

    def patched(**patch):
        answer = api.patch(job["links"]["self"], json=patch).raise_for_status().json()
        assert answer == api.get(job["links"]["self"]).json()
        assert answer["result"] == job["result"]
        return answer["name"], answer["labels"], answer["notes"]

    note = {"any_code": "Checked.\nTwice."}
    assert patched(labels={"a": None, "c": ""}, notes=note) == ("first", {"b": "2", "c": ""}, note)
    assert patched(name="second", labels=None) == ("second", {}, note)
    assert patched(name=None, notes={"any_code": None}) == (None, {}, {})
    assert api.patch("/v1/jobs/0", json={}).json()["code"] == "job_not_found"


@pytest.mark.parametrize(
    "query",
    [{"labels": ["a:1", "b:x:y"]}, {"label": ["a:1", "b:x:y"]}, {"labels": '{"a":"1","b":"x:y"}'}],
)
def test_an_upload_takes_labels_and_can_be_renamed(api, query):
    dataset = api.upload(CSV, **query)
    assert dataset["labels"] == {"a": "1", "b": "x:y"}
    renamed = api.patch(f"/v1/datasets/{dataset['id']}", json={"name": dataset["id"]}).json()
    assert renamed == dataset | {"name": dataset["id"]}
    assert found(api, "datasets", q=dataset["id"], label=["a:1", "b:x:y"]) == [dataset["id"]]


def test_what_cannot_be_kept_or_found_again_is_refused(api):
    url = derive(api, labels={str(i): "" for i in range(50)})["links"]["self"]
    for body, cause in {
        r'{"name": "a\u0000"}': "NUL",
        r'{"notes": {"code": "a\u0000"}}': "NUL",
        r'{"name": "\ud800"}': "JSON",
        r'{"labels": {"a": "b\nc:d"}}': "line break",
        '{"labels": {"a:b": "c"}}': "colon",
        '{"labels": {"a": 1}}': "string",
        '{"labels": {"one more": ""}}': "limit is 50",
        '{"name": "%s"}' % ("n" * 257): "256",
        '{"status": "failed"}': "no such field",
    }.items():
        answer = api.patch(url, content=body)
        assert answer.status_code in (400, 422)
        assert cause in answer.json()["detail"]
    for query in ({"label": "no colon"}, {"label": "a:1\nb:2"}, {"q": "\0"}):
        assert api.get("/v1/jobs", params=query).status_code == 422
    for labels in ("no colon", ["a:1", "a:2"], "{broken", "a:" + "v" * 257):
        answer = api.post("/v1/datasets", content=CSV, params={"labels": labels})
        assert answer.json()["detail"].startswith("`labels")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        (None, 'filename="id.csv"'),
        ("waves.csv.gz", 'filename="waves.csv"'),
        ("Hs 1.5", 'filename="Hs 1.5.csv"'),
        ('../a\\b";\r\nX: y', 'filename="a b X y.csv"'),
        ("..", 'filename="id.csv"'),
        ("NUL", 'filename="_NUL.csv"'),
        ("a\u202eb", "filename=\"ab.csv\"; filename*=UTF-8''a%20b.csv"),
        ("波" * 256, f"filename=\"id.csv\"; filename*=UTF-8''{'%E6%B3%A2' * 50}.csv"),
    ],
)
def test_any_name_makes_a_safe_file_name(name, value):
    assert disposition(name, "id", "csv") == f"attachment; {value}"
