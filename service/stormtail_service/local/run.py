"""Run a study file with the service's own runner, on a database that lasts as long."""

import contextlib
import json
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pebble import ProcessExpired

from stormtail.base.errors import InputError
from stormtail_service.analyses.studies.result import StudyResult
from stormtail_service.client.terminal import Terminal
from stormtail_service.jobs.failures import too_much
from stormtail_service.jobs.news import QUEUED
from stormtail_service.jobs.runner import OK, Runner
from stormtail_service.jobs.submit import submit
from stormtail_service.jobs.transfer import store_upload
from stormtail_service.local.comparison import differences
from stormtail_service.local.study_file import File, Files, StudyFile
from stormtail_service.settings import Settings
from stormtail_service.store import datasets, jobs, steps
from stormtail_service.store.database import Database
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob
from stormtail_service.store.migrate import migrate
from stormtail_service.store.owned import Retry

_OWNER = "local"
_LOOK_EVERY_SECONDS = 0.1
_ROWS_A_TABLE = 20


def run_study(study: StudyFile, settings: Settings, output: Path, report: Path | None) -> bool:
    """Whether every step gave a result. `settings` must name a database that may be thrown away."""
    terminal = Terminal()
    study.with_datasets(lambda files: _check_files(study.folder, files))
    with _running(settings, terminal) as (database, runner):
        uploads = _Uploads(study.folder, settings, database, runner, terminal)
        body = json.dumps(study.with_datasets(uploads.store)).encode()
        id = submit(settings, database, _OWNER, STUDIES, body, None)
        jobs.amend(database, _OWNER, id, {"notes": study.notes})
        runner.news.tell(QUEUED)
        job = _follow(database, id, terminal)
    if job.ending.error:
        raise InputError(job.ending.error.code, job.ending.error.detail)
    result = job.result_as(StudyResult)
    _present(job, result, terminal)
    _compare(study, job, result, terminal)
    _save(job, output, report, terminal)
    lacking = [step.name for step in result.steps if step.status != "successful"]
    if lacking:
        terminal.fail(f"These steps gave no result: {', '.join(lacking)}.")
    return not lacking


def _check_files(folder: Path, files: Files) -> str:
    for file in [*files.data_files, *filter(None, [files.sites])]:
        if not (path := folder / file.path).is_file():
            raise InputError(
                "no_file", f"There is no file {path}. Paths start from the study file's folder."
            )
    return ""


@contextlib.contextmanager
def _running(settings: Settings, terminal: Terminal) -> Iterator[tuple[Database, Runner]]:
    database = Database(settings.database, settings.database_timeout_seconds)
    migrate(database)
    runner = Runner(settings, database)
    runner.start()
    try:
        with terminal.progress("Starting (a few minutes, if the kernels are not compiled yet)"):
            while (state := runner.checks["workers"]) != OK:
                if "could not start" in state:
                    raise InputError("no_workers", state)
                time.sleep(_LOOK_EVERY_SECONDS)
        yield database, runner
    finally:
        runner.stop()


@dataclass
class _Uploads:
    folder: Path
    settings: Settings
    database: Database
    runner: Runner
    terminal: Terminal
    _stored: dict[str, str] = field(default_factory=dict)

    def store(self, files: Files) -> str:
        """The dataset's id. The same files, read in the same way, are one dataset."""
        key = files.model_dump_json(exclude={"name", "hash"})
        first, is_new = files.data_files[0], key not in self._stored
        if is_new:
            try:
                self._stored[key] = self._read(files)
            except InputError as error:
                raise InputError(error.code, f"{first.path}: {error.message}") from None
        dataset = datasets.get(self.database, _OWNER, self._stored[key])
        if is_new:
            self.terminal.note(
                f"Read {first.path}: {dataset.rows:,} rows, {len(dataset.columns):,} series."
            )
        if files.hash not in (None, dataset.hash):
            raise InputError(
                "data_changed",
                f"The values in {first.path} have the hash {dataset.hash}, and the study expects "
                f"{files.hash}. If other data are meant, remove `hash`.",
            )
        return dataset.id

    def _read(self, files: Files) -> str:
        # Copies, because a reader unpacks beside its files.
        with tempfile.TemporaryDirectory() as scratch:

            def copied(file: File, role: object) -> tuple[Path, str | None]:
                return shutil.copyfile(self.folder / file.path, Path(scratch, str(role))), file.name

            data = [copied(file, place) for place, file in enumerate(files.data_files)]
            sites = files.sites and copied(files.sites, "sites")
            name = files.name or data[0][1]
            reading = self.runner.isolated(
                store_upload, self.settings, _OWNER, data, sites, files.read, name, {}, Retry()
            )
            try:
                return reading.result()
            except TimeoutError:
                reason = too_much("time", "STORMTAIL_MAX_TRANSFER_SECONDS")
                raise InputError(reason.code, reason.detail) from None
            except ProcessExpired:
                why = "Its reader died, which a damaged file or a want of memory can cause."
                raise InputError("reader_died", why) from None
            finally:
                reading.cancel()


def _follow(database: Database, id: str, terminal: Terminal) -> StoredJob:
    told: set[str] = set()
    with terminal.progress("Running the study") as show:
        while True:
            job, found = jobs.get(database, _OWNER, id), steps.of_study(database, id)
            for step in found:
                if step.ended and step.name not in told:
                    told.add(step.name)
                    how = f"no result. {step.error.detail}" if step.error else "done"
                    terminal.note(f"[{len(told)}/{len(found)}] {step.name}: {how}")
            if job.ended:
                return job
            show(job.progress)
            time.sleep(_LOOK_EVERY_SECONDS)


def _present(job: StoredJob, result: StudyResult, terminal: Terminal) -> None:
    terminal.say(result.summary)
    header = ["step", "quantity", "period", "unit", "design_to", "estimate", "lower", "upper"]
    rows = [
        [v.step, v.quantity, v.period, v.unit, v.to_design_to, *dict(v.level).values()]
        for v in result.design_values
    ]
    for start in range(0, len(rows), _ROWS_A_TABLE):
        terminal.table(header, rows[start : start + _ROWS_A_TABLE])
    if void := dict.fromkeys(value.step for value in result.design_values if value.void):
        terminal.say(f"Do not design to the values of {', '.join(void)}. The report says why.")
    if any(value.predictive is None and not value.void for value in result.design_values):
        terminal.say("Where a step gives no predictive figure, `design to` is the best estimate.")
    for code in dict.fromkeys(warning.code for warning in job.ending.warnings):
        terminal.warnings({"warnings": [dict(w) for w in job.ending.warnings if w.code == code]})
        if code in job.notes:
            terminal.note(f"Answer: {job.notes[code]}")


def _compare(study: StudyFile, job: StoredJob, result: StudyResult, terminal: Terminal) -> None:
    ran = {step.name: step.job for step in result.steps if step.status == "successful"}
    same = 0
    for name, file in study.expected.items():
        try:
            earlier = json.loads((study.folder / file).read_bytes())
        except (OSError, ValueError):
            terminal.say(f"'{name}' was not compared: {file} cannot be read as a result.")
            continue
        if not (id := ran.get(name)):
            terminal.say(f"'{name}' was not compared: it has no result now.")
            continue
        now = json.loads(jobs.get(job.database, _OWNER, id).json("result"))
        if found := list(differences(earlier, now)):
            terminal.say(f"'{name}' differs from {file} in {len(found):,} places: {found[0]}.")
        same += not found
    if study.expected:
        terminal.say(f"{same} of {len(study.expected)} steps gave the expected numbers.")


def _save(job: StoredJob, output: Path, report: Path | None, terminal: Terminal) -> None:
    # matplotlib is slow to import.
    from stormtail_service.bundle.archive import write_bundle

    with terminal.progress("Writing the report"), tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "bundle.zip")
        write_bundle(job, made, Path(scratch))
        if report:
            report.write_bytes(zipfile.Path(made, "report.html").read_bytes())
        shutil.copyfile(made, output)
    terminal.note(f"Wrote {output}{f' and {report}' if report else ', with report.html in it'}.")
