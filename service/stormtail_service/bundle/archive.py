"""All of a job in one ZIP file: what a checker reads, and what runs it again."""

import hashlib
import itertools
import json
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from stormtail_service.analyses.contract import Figure, Sheet
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.bundle.recipe import Recipe
from stormtail_service.bundle.workbook import write_tables
from stormtail_service.export.rows import csv_text
from stormtail_service.store import codec
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.history import history
from stormtail_service.web.report import render_report
from stormtail_service.web.report_parts import Part, draw_svg, steps_of

_ROWS_AT_ONCE, _BYTES_AT_ONCE = 10_000, 2**20
# YAML is slow to write and read. JSON is YAML too.
_LONGEST_YAML = 2**18
_CONTENTS = """\
report.html    The report. Open it in a browser, and print it from there.
tables.xlsx    Every table.
tables/        The same as CSV, with every digit.
figures/       The figures as SVG.
request.json   The request, with its defaults filled in.
result.json    The result.
steps/         For a study, those four for each step. A sensitivity case has no figures.
data/          The data: the files as they were uploaded, or else exported as Parquet.
study.yaml     The requests, on those files.
manifest.json  The job, its data and their faults, and the SHA-256 of each file here.
"""


def write_bundle(job: StoredJob, path: Path, scratch: Path) -> None:
    steps, recipe = steps_of(job), Recipe(job, scratch)
    compared = [step for step in steps if step.variant is None] or [Part(job)]
    expected = {part.step or job.kind: f"{part.folder}result.json" for part in compared}
    study = recipe.study() | {"expected": expected}
    write_tables(job, scratch / "tables.xlsx", scratch)
    with zipfile.ZipFile(path, "w") as file:
        archive = _Archive(file, job)
        archive.add("README.txt", [_readme(job, recipe.gaps).encode()])
        archive.add("report.html", [render_report(job, archive.draw).encode()])
        archive.add("tables.xlsx", _pieces(scratch / "tables.xlsx"))
        archive.add("study.yaml", [_as_yaml(study).encode()])
        for part in [Part(job), *steps]:
            archive.add_job(part.afresh())
        for member, source in recipe.files.items():
            archive.add(member, _pieces(source))
        manifest = _manifest(job, steps, recipe) | {"files": archive.listed}
        archive.add("manifest.json", [json.dumps(manifest, indent=1, ensure_ascii=False).encode()])


class _Archive:
    def __init__(self, file: zipfile.ZipFile, job: StoredJob) -> None:
        self.listed: dict[str, dict[str, object]] = {}
        self._file, self._time = file, (job.finished or job.created).timetuple()[:6]
        self._drawn: dict[tuple[str, str], bytes] = {}

    def draw(self, job: StoredJob, figure: Figure) -> bytes:
        """For the report. The figure is kept for its own file."""
        svg = self._drawn[job.id, figure.name] = draw_svg(job, figure)
        return svg

    def add(self, member: str, pieces: Iterable[bytes]) -> None:
        entry, digest, size = zipfile.ZipInfo(member, self._time), hashlib.sha256(), 0
        entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
        # The size is not known beforehand, and only these can pass 2 GB.
        may_be_huge = member.startswith("data/")
        with self._file.open(entry, "w", force_zip64=may_be_huge) as out:
            for piece in pieces:
                digest.update(piece)
                size += out.write(piece)
        self.listed[member] = {"bytes": size, "sha256": digest.hexdigest()}

    def add_job(self, part: Part) -> None:
        job, folder = part.job, part.folder
        for name in ("request", "result"):
            self.add(f"{folder}{name}.json", codec.unpack_in_pieces(job.packed(name)))
        for sheet in part.sheets:
            self.add(f"{folder}tables/{sheet.name}.csv", _csv(sheet))
        for figure in part.figures if part.variant is None else ():
            svg = self._drawn.pop((job.id, figure.name), None) or draw_svg(job, figure)
            self.add(f"{folder}figures/{figure.name}.svg", [svg])


def _pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(_BYTES_AT_ONCE), b"")


def _csv(sheet: Sheet) -> Iterator[bytes]:
    rows: Iterator[Any] = itertools.chain([sheet.header], sheet.rows())
    for first in rows:
        yield csv_text(first, itertools.islice(rows, _ROWS_AT_ONCE)).encode()


def _readme(job: StoredJob, gaps: Sequence[str]) -> str:
    version = job.provenance.version
    lacking = "".join(f"- {gap}\n" for gap in gaps)
    return (
        f"{ANALYSES[job.kind].title}: job {job.id}, run by stormtail {version}.\n\n{_CONTENTS}\n"
        f"To get the numbers again, install stormtail {version} and run, in this folder:\n\n"
        "    stormtail run study.yaml\n\n"
        "It checks the data against their hashes, and the new results against these.\n"
        + (f"\nBut this bundle is not complete:\n\n{lacking}" if gaps else "")
    )


def _manifest(job: StoredJob, steps: Sequence[Part], recipe: Recipe) -> dict[str, Any]:
    data = [
        (origin.dataset or origin.source).model_dump(mode="json")
        | {"deleted": origin.dataset is None and origin.source.id != "inline"}
        | {"in_bundle": recipe.data.get(origin.source.id)}
        for origin in history(job).origins
    ]
    return {
        "job": job.id,
        "kind": job.kind,
        "name": job.name,
        "labels": job.labels,
        "version": job.provenance.version,
        "finished": job.finished and job.finished.isoformat(),
        "warnings": [warning.model_dump() for warning in job.ending.warnings],
        "notes": job.notes,
        "steps": [{"name": s.step, "job": s.job.id, "folder": s.folder} for s in steps],
        "data": data,
        "lacking": recipe.gaps,
    }


class _Writer(yaml.SafeDumper):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_text(self, text: str) -> Any:
        """Quoted unless it begins with a letter: YAML's versions disagree on what `1e-4` is."""
        is_plain = text[:1].isalpha() and text.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", text, None if is_plain else '"')


_Writer.add_representer(str, _Writer.represent_text)


def _as_yaml(study: dict[str, Any]) -> str:
    text = json.dumps(study, ensure_ascii=False)
    if len(text) > _LONGEST_YAML:
        return text + "\n"
    options = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None, "width": 100}
    return str(yaml.dump(study, Dumper=_Writer, **options))
