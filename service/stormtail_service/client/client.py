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
        arrays. `options` are the query of `POST /v1/datasets`; `units` may be a mapping.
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
                options["units"] = [f"{name}={unit}" for name, unit in units.items()]
            if payloads.paths_in(sites):
                parts.append(("sites", opened(sites)))
            elif sites is not None:
                parts.append(("sites", ("sites.csv", payloads.sites_csv(sites))))
            dataset = self._connection.json(
                "POST", "/v1/datasets", files=parts, params=_given(options)
            )
        return _warned(dataset)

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
        job = self.submit(kind, data, **request)
        try:
            return self.wait(job, timeout=timeout, progress=progress)
        except KeyboardInterrupt:
            with contextlib.suppress(ProblemError):
                self.cancel(job)
            raise

    def submit(self, kind: str, /, data: Any = None, **request: Any) -> Document:
        """Post an analysis, and return its job at once.

        `data` is a dataset, a job that made one, the API's `data` object, or what `upload` takes,
        with `sites`. `columns`, `events_per_year` and the filters go into `data`.
        """
        if data is not None:
            # A `period` with a `kind` is that of the waves, and no stretch of time.
            of_waves = isinstance(period := request.get("period"), Mapping) and "kind" in period
            own = {"period": of_waves, "months": kind == "criteria"}
            names = [name for name in DATA_FIELDS if not own.get(name)]
            selection = {name: request.pop(name) for name in names if name in request}
            request["data"] = self._data_object(data, request) | selection
        body = payloads.encoded(payloads.with_ids(request))
        return self._connection.json("POST", f"/v1/{_segment(kind)}", content=body, headers=_JSON)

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
                raise ProblemError(error["code"], error["detail"], error["status"], url)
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
    ) -> Iterator[Document]:
        """Newest first, without their requests and results."""
        source = payloads.dataset_id(dataset) if dataset else None
        return self._pages("/v1/jobs", _given({"status": status, "kind": kind, "dataset": source}))

    def datasets(self) -> Iterator[Document]:
        """Newest first."""
        return self._pages("/v1/datasets", {})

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
        Path(path).write_bytes(self._connection.call("GET", f"{_job_url(job)}/report").content)

    def save_figure(self, job: Reference, name: str, path: Target) -> None:
        """As SVG or PNG, by the ending of `path`."""
        url = f"{_job_url(job)}/figures/{_segment(name)}{_ending(path, ('.svg', '.png'))}"
        Path(path).write_bytes(self._connection.call("GET", url).content)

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


def _ending(path: Target, known: tuple[str, ...]) -> str:
    if (ending := Path(path).suffix.lower()) not in known:
        raise ValueError(f"End the file's name in one of {', '.join(known)}.")
    return ending


def _warned(document: Document) -> Document:
    for warning in document["warnings"]:
        _log.warning("stormtail warning %s: %s", warning["code"], warning["message"])
    return document
