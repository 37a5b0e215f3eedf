"""What the commands do, apart from their arguments. It is imported only once one runs."""

import contextlib
import json
import logging
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from stormtail_service.client.client import Client, Document
from stormtail_service.client.fields import Catalogue, split
from stormtail_service.client.problem import ProblemError
from stormtail_service.client.saving import Saving
from stormtail_service.client.tables import parsed
from stormtail_service.client.terminal import Terminal


class Session(Client):
    def __init__(self, url: str | None, *, as_json: bool, only_id: bool) -> None:
        super().__init__(url)
        self._as_json, self._only_id = as_json, only_id
        self.terminal = Terminal(output_is_taken=as_json or only_id)

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self._connection.json("GET", "/openapi.json"))

    def request(self, kind: str, file: IO[bytes] | None, settings: Sequence[str]) -> Document:
        request = _object_in(file)
        for setting in settings:
            self.catalogue.apply(kind, request, setting)
        if not isinstance(request.get("data", {}), dict):
            raise ValueError("`data` must be a JSON object. For a stored dataset, use --dataset.")
        return request

    def revision(
        self, id: str, file: IO[bytes] | None, settings: Sequence[str], naming: Document
    ) -> Document:
        """The new job, at once. A setting of a study's step is read as that step's field."""
        job, patch = self.job(id), _object_in(file)
        kinds = {f"steps.{s['name']}.request.": s for s in job["request"].get("steps") or ()}
        for setting in settings:
            if prefix := next(filter(setting.startswith, kinds), None):
                step = patch.setdefault("steps", {}).setdefault(kinds[prefix]["name"], {})
                inner, rest = step.setdefault("request", {}), setting.removeprefix(prefix)
                self.catalogue.apply(kinds[prefix]["kind"], inner, rest)
            else:
                self.catalogue.apply(job["kind"], patch, setting)
        return self._post(f"/v1/jobs/{job['id']}/revise", patch | naming)

    def store(
        self, files: list[Path], sites: Path | None, reading: Sequence[str], **naming: Any
    ) -> Document:
        with self.terminal.progress("Uploading"):
            return self.upload(files, sites, **_options(reading) | naming)

    def read_again(self, dataset: str, reading: Sequence[str], **naming: Any) -> Document:
        with self.terminal.progress("Reading"):
            return self.reread(dataset, **_options(reading) | naming)

    def update(self, what: str, id: str, **patch: Any) -> None:
        (self.update_job if what == "job" else self.update_dataset)(id, **patch)

    def conclude(self, job: Document, wait: bool, table: str | None, saving: Saving) -> None:
        """What follows the posting of a job."""
        if wait:
            self.present(self.follow(job, cancel_on_interrupt=True), table, saving)
        else:
            self.terminal.say(f"Job {job['id']} is {job['status']}.")
            self.for_programs(job)

    def follow(self, job: Document, *, cancel_on_interrupt: bool) -> Document:
        self.terminal.note(f"Job {self.url}/jobs/{job['id']}")
        try:
            with self.terminal.progress(job["kind"]) as progress:
                return self.wait(job, progress=progress)
        except KeyboardInterrupt:
            if cancel_on_interrupt:
                self.cancel(job)
                self.terminal.note("Cancelled.")
            raise

    def present(self, job: Document, table: str | None, saving: Saving) -> None:
        result = job["result"]
        self.terminal.say(result["summary"])
        if job["tables"] and not self._as_json:
            header, rows = parsed(self._table(job, table).decode(), result["units"])
            self.terminal.table(header, rows, result["units"])
        self.terminal.warnings(job)
        if made := result.get("dataset"):
            self.terminal.note(f"It made the dataset {made}.")
        self.for_programs(job, made)
        for path, save in (
            (saving.report, self.save_report),
            (saving.workbook, self.save_workbook),
            (saving.bundle, self.save_bundle),
        ):
            if path:
                save(job, path)
                self.terminal.note(f"Saved {path}.")
        if saving.folder:
            self._save_all(job, saving.folder)

    def for_programs(self, document: Document, id: str | None = None) -> None:
        if self._as_json or self._only_id:
            print(json.dumps(document, indent=2) if self._as_json else id or document["id"])

    def _save_all(self, job: Document, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "job.json").write_text(json.dumps(job, indent=2), encoding="utf-8")
        for name in job["figures"]:
            self.save_figure(job, name, folder / Path(f"{name}.png").name)
        for name in job["tables"]:
            self.save_table(job, name, folder / Path(f"{name}.csv").name)
        self.terminal.note(f"Saved the job, its figures and its tables in {folder}.")


def _object_in(file: IO[bytes] | None) -> Document:
    try:
        found = json.loads(file.read()) if file else {}
    except ValueError as error:
        raise ValueError(f"The request is not JSON: {error}.") from None
    if not isinstance(found, dict):
        raise ValueError("The request must be one JSON object.")
    return found


def _options(reading: Sequence[str]) -> Document:
    options: Document = {}
    for name, value in map(split, reading):
        options.setdefault(name, []).append(value)
    return options


@contextlib.contextmanager
def session(url: str | None, *, as_json: bool = False, only_id: bool = False) -> Iterator[Session]:
    """What a user can mend ends the command with one line, and the status 1."""
    # The commands print warnings themselves, after the result.
    logger = logging.getLogger("stormtail.client")
    logger.disabled = True
    try:
        with Session(url, as_json=as_json, only_id=only_id) as opened:
            yield opened
    except BrokenPipeError:
        raise
    except (ProblemError, ValueError, OSError) as error:
        Terminal().fail(str(error))
        raise SystemExit(1) from None
    finally:
        logger.disabled = False
