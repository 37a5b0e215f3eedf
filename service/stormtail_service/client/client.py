"""The Python client."""

import contextlib
import io
import logging
import os
import time as clock
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from stormtail_service.client import payloads
from stormtail_service.client.connection import Connection
from stormtail_service.client.problem import ProblemError

if TYPE_CHECKING:
    import pandas as pd

Document = dict[str, Any]
Reference = str | Mapping[str, Any]
Target = str | os.PathLike[str]
Progress = Callable[[int], object]

DATA_FIELDS = ("columns", "events_per_year", "period", "months", "sector", "mask")

_EXPORT_FORMATS = {".csv": "csv", ".json": "json", ".parquet": "parquet", ".nc": "netcdf"}
_JSON = {"Content-Type": "application/json"}
_LONG_WAIT, _PROGRESS_WAIT = 25.0, 0.5
_log = logging.getLogger("stormtail.client")


class Client:
    """The service at `url`, by default STORMTAIL_URL or else http://localhost:8000.

    `api_key` defaults to STORMTAIL_API_KEY. A call that gets no answer, or is told to come back, is
    tried `retries` more times. Other options, such as `verify`, go to `httpx.Client`. Datasets and
    jobs are the API's documents, as dicts; wherever one is taken, so is its id.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        retries: int = 6,
        **httpx_options: Any,
    ) -> None:
        self._connection = Connection(url, api_key, retries, httpx_options)
        self.url = self._connection.url

    def upload(self, data: Any, sites: Any = None, *, time: Any = None, **options: Any) -> Document:
        """Store a path, a list of paths, a DataFrame, a mapping of arrays or a 2-D array.

        `sites` is a path, a DataFrame or `{name: {"lat": …, "lon": …}}`. `time` dates the rows of
        arrays. `options` are the query of `POST /v1/datasets`. `units` and `labels` may be
        mappings.
        """
        units = options.pop("units") if isinstance(options.get("units"), Mapping) else {}
        with contextlib.ExitStack() as stack:

            def opened(path: Target) -> tuple[str, Any]:
                return Path(path).name, stack.enter_context(Path(path).open("rb"))

            parts = [("file", opened(path)) for path in payloads.paths_in(data)]
            if not parts:
                form = payloads.inline_form(data, time) | {"units": units}
                parts = [("file", ("data.json", payloads.encoded(form)))]
            elif time is not None:
                raise ValueError("`time` is for arrays. For a file, give `time_columns`.")
            elif units:
                options["units"] = units
            if payloads.paths_in(sites):
                parts.append(("sites", opened(sites)))
            elif sites is not None:
                parts.append(("sites", ("sites.csv", payloads.sites_csv(sites))))
            dataset = self._connection.json(
                "POST", "/v1/datasets", files=parts, params=_upload_query(options)
            )
        return _warned(dataset)

    def reread(self, dataset: Reference, **options: Any) -> Document:
        """A new dataset from this one's uploaded files, read with these options instead."""
        url = f"{_dataset_url(dataset)}/reread"
        return _warned(self._connection.json("POST", url, params=_upload_query(options)))

    def run(
        self,
        kind: str,
        /,
        data: Any = None,
        *,
        timeout: float | None = None,
        progress: Progress | None = None,
        **request: Any,
    ) -> Document:
        """`submit`, then `wait`. A keyboard interrupt cancels the job."""
        return self._see_through(self.submit(kind, data, **request), timeout, progress)

    def revise(
        self,
        job: Reference,
        /,
        *,
        timeout: float | None = None,
        progress: Progress | None = None,
        **patch: Any,
    ) -> Document:
        """Run a job's request again with these changes, in which None removes a field."""
        return self._see_through(self._post(f"{_job_url(job)}/revise", patch), timeout, progress)

    def plan(self, data: Any = None, **request: Any) -> Document:
        """A study's request with the template's steps filled in, to edit and then to `run`."""
        return self._post("/v1/studies/plan", self._request("studies", data, request))

    def submit(self, kind: str, /, data: Any = None, **request: Any) -> Document:
        """Post an analysis, and return its job at once.

        `data` is a dataset, a job that made one, the API's `data` object, or what `upload` takes,
        with `sites`. `columns`, `events_per_year` and the filters go into `data`.
        """
        return self._post(f"/v1/{_segment(kind)}", self._request(kind, data, request))

    def wait(
        self, job: Reference, *, timeout: float | None = None, progress: Progress | None = None
    ) -> Document:
        """The job once it is successful. `progress` is called with its percentage.

        Raises ProblemError if it fails or is cancelled, and TimeoutError, leaving it to run, after
        `timeout` seconds.
        """
        deadline = clock.monotonic() + (float("inf") if timeout is None else timeout)
        url, step = _job_url(job), _PROGRESS_WAIT if progress else _LONG_WAIT
        while True:
            seconds = round(max(0, min(step, deadline - clock.monotonic())), 3)
            asked = clock.monotonic()
            found = self._connection.json("GET", url, params={"wait": seconds})
            if progress:
                progress(found["progress"])
            if found["status"] == "successful":
                return _warned(found)
            if error := found["error"]:
                instance = error.get("instance") or url
                raise ProblemError(error["code"], error["detail"], error["status"], instance)
            if found["finished"]:
                raise ProblemError("job_dismissed", "The job was cancelled.", 409, url)
            if clock.monotonic() >= deadline:
                raise TimeoutError(f"Job {found['id']} is still {found['status']}. Wait again.")
            # A service that is shutting down does not hold the request.
            clock.sleep(max(0, asked + min(seconds, _PROGRESS_WAIT) - clock.monotonic()))

    def cancel(self, job: Reference) -> Document:
        return self._connection.json("POST", f"{_job_url(job)}/cancel")

    def job(self, job: Reference) -> Document:
        """The job as it is now, whatever its status."""
        return self._connection.json("GET", _job_url(job))

    def dataset(self, dataset: Reference) -> Document:
        return self._connection.json("GET", _dataset_url(dataset))

    def jobs(
        self,
        *,
        status: str | None = None,
        kind: str | None = None,
        dataset: Reference | None = None,
        q: str | None = None,
        labels: Mapping[str, str] | None = None,
        is_step: bool | None = None,
    ) -> Iterator[Document]:
        """Newest first, without their requests and results. `q` is sought in the name."""
        source = payloads.dataset_id(dataset) if dataset else None
        filters = {"status": status, "kind": kind, "dataset": source, "is_step": is_step}
        return self._pages("/v1/jobs", _search(q, labels) | _given(filters))

    def datasets(
        self, *, q: str | None = None, labels: Mapping[str, str] | None = None
    ) -> Iterator[Document]:
        """Newest first. `q` is sought in the name."""
        return self._pages("/v1/datasets", _search(q, labels))

    def update_job(self, job: Reference, **patch: Any) -> Document:
        """Change its `name`, `labels` or `notes`. What is left out stays, and None removes."""
        return self._connection.json("PATCH", _job_url(job), json=patch)

    def update_dataset(self, dataset: Reference, **patch: Any) -> Document:
        """Change its `name` or `labels`. What is left out stays, and None removes."""
        return self._connection.json("PATCH", _dataset_url(dataset), json=patch)

    def delete_job(self, job: Reference) -> None:
        self._connection.call("DELETE", _job_url(job))

    def delete_dataset(self, dataset: Reference) -> None:
        self._connection.call("DELETE", _dataset_url(dataset))

    def table(self, job: Reference, name: str | None = None) -> "pd.DataFrame":
        """One of the job's `tables`; by default its main one."""
        from stormtail_service.client.tables import as_frame

        return as_frame(self._table(job, name).decode(), self.job(job)["result"]["units"])

    def frame(self, dataset: Reference) -> "pd.DataFrame":
        """A dataset's values, indexed by its times if it has any."""
        import pandas as pd

        has_time = self.dataset(dataset)["time"] is not None
        frame = pd.read_parquet(io.BytesIO(self._export(dataset, "parquet")))
        return frame.set_index(frame.columns[0]) if has_time else frame

    def save_report(self, job: Reference, path: Target) -> None:
        self._save(f"{_job_url(job)}/report", path)

    def save_workbook(self, job: Reference, path: Target) -> None:
        """Every table, as an Excel workbook."""
        self._save(f"{_job_url(job)}/tables.xlsx", path)

    def save_bundle(self, job: Reference, path: Target) -> None:
        """The report with its figures, tables and requests, as a zip file."""
        self._save(f"{_job_url(job)}/bundle.zip", path)

    def save_figure(self, job: Reference, name: str, path: Target) -> None:
        """As SVG or PNG, by the ending of `path`."""
        url = f"{_job_url(job)}/figures/{_segment(name)}{_ending(path, ('.svg', '.png'))}"
        self._save(url, path)

    def save_table(self, job: Reference, name: str, path: Target) -> None:
        """As CSV."""
        Path(path).write_bytes(self._table(job, name))

    def save_dataset(self, dataset: Reference, path: Target) -> None:
        """As CSV, JSON, Parquet or NetCDF, by the ending of `path`."""
        format = _EXPORT_FORMATS[_ending(path, tuple(_EXPORT_FORMATS))]
        Path(path).write_bytes(self._export(dataset, format))

    def close(self) -> None:
        self._connection.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _request(self, kind: str, data: Any, request: Document) -> Document:
        if data is not None:
            # A `period` that is no stretch of time is that of the waves.
            period = request.get("period") or {}
            of_waves = not (isinstance(period, Mapping) and set(period) <= {"start", "end"})
            own = {"period": of_waves, "months": kind == "criteria"}
            names = [name for name in DATA_FIELDS if not own.get(name)]
            selection = {name: request.pop(name) for name in names if name in request}
            request["data"] = self._data_object(data, request) | selection
        return request

    def _post(self, path: str, request: Document) -> Document:
        body = payloads.encoded(payloads.with_ids(request))
        return self._connection.json("POST", path, content=body, headers=_JSON)

    def _see_through(
        self, job: Document, timeout: float | None, progress: Progress | None
    ) -> Document:
        try:
            return self.wait(job, timeout=timeout, progress=progress)
        except KeyboardInterrupt:
            with contextlib.suppress(ProblemError):
                self.cancel(job)
            raise

    def _save(self, url: str, path: Target) -> None:
        Path(path).write_bytes(self._connection.call("GET", url).content)

    def _data_object(self, data: Any, request: Document) -> Document:
        if payloads.is_document(data):
            return {"dataset": payloads.dataset_id(data)}
        if isinstance(data, Mapping) and any(
            isinstance(data.get(key), str | Mapping) for key in ("dataset", "series")
        ):
            return dict(data)
        return {"dataset": self.upload(data, request.pop("sites", None))["id"]}

    def _pages(self, path: str, query: Document) -> Iterator[Document]:
        page = self._connection.json("GET", path, params=query)
        yield from page["items"]
        while page["next"]:
            # Only its query: behind a proxy, its path has the prefix that our address has too.
            page = self._connection.json("GET", f"{path}?{page['next'].partition('?')[2]}")
            yield from page["items"]

    def _table(self, job: Reference, name: str | None) -> bytes:
        name = name or next(iter(self.job(job)["tables"]), "main")
        return self._connection.call("GET", f"{_job_url(job)}/tables/{_segment(name)}.csv").content

    def _export(self, dataset: Reference, format: str) -> bytes:
        url = f"{_dataset_url(dataset)}/data"
        return self._connection.call("GET", url, params={"format": format}).content


def _job_url(job: Reference) -> str:
    return f"/v1/jobs/{_segment(job if isinstance(job, str) else job['id'])}"


def _dataset_url(dataset: Reference) -> str:
    return f"/v1/datasets/{_segment(payloads.dataset_id(dataset))}"


def _segment(text: str) -> str:
    if not text.strip("."):
        raise ValueError(f"'{text}' is not an id or a name.")
    return quote(text, safe="")


def _given(options: Document) -> Document:
    return {name: value for name, value in options.items() if value is not None}


def _upload_query(options: Document) -> Document:
    query = _given(options)
    if isinstance(units := query.get("units"), Mapping):
        query["units"] = [f"{name}={unit}" for name, unit in units.items()]
    if isinstance(labels := query.get("labels"), Mapping):
        query["labels"] = payloads.encoded(dict(labels)).decode()
    return query


def _search(q: str | None, labels: Mapping[str, str] | None) -> Document:
    pairs = [f"{key}:{value}" for key, value in (labels or {}).items()]
    return _given({"q": q, "label": pairs or None})


def _ending(path: Target, known: tuple[str, ...]) -> str:
    if (ending := Path(path).suffix.lower()) not in known:
        raise ValueError(f"End the file's name in one of {', '.join(known)}.")
    return ending


def _warned(document: Document) -> Document:
    for warning in document["warnings"]:
        _log.warning("stormtail warning %s: %s", warning["code"], warning["message"])
    return document
