"""The commands that call a running service. Only typer is imported until one of them runs."""

import itertools
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from stormtail_service.client.fields import labels_in
from stormtail_service.client.saving import Saving

if TYPE_CHECKING:
    from stormtail_service.client.session import Session

Url = Annotated[
    str | None,
    Option(
        help="The service's address. Its key, if any, goes in STORMTAIL_API_KEY.",
        show_default="STORMTAIL_URL, or http://localhost:8000",
    ),
]
Sites = Annotated[
    Path | None,
    Option(help="A file of site,lat,lon or site,x_km,y_km.", exists=True, dir_okay=False),
]
Read = Annotated[
    list[str] | None,
    Option(metavar="OPTION=VALUE", help="How to read the files, such as date_order=dmy."),
]
AsJson = Annotated[bool, Option("--json", help="Print only JSON on standard output.")]
OnlyId = Annotated[
    bool,
    Option("--id", help="Print only an id on standard output: the new dataset's, or the job's."),
]
TableName = Annotated[str | None, Option("--table", help="Print this table, not the main one.")]
Report = Annotated[Path | None, Option(help="Save the HTML report as this file.", dir_okay=False)]
Workbook = Annotated[Path | None, Option(help="Save every table as this .xlsx.", dir_okay=False)]
Bundle = Annotated[Path | None, Option(help="Save the bundle as this .zip.", dir_okay=False)]
Output = Annotated[
    Path | None,
    Option("--output", "-o", help="Save the job, figures and tables here.", file_okay=False),
]
JobId = Annotated[str, Argument(metavar="JOB", help="The job's id.")]
DatasetId = Annotated[str, Argument(metavar="DATASET", help="The dataset's id.")]
What = Annotated[Literal["job", "dataset"], Argument(help="Whether it is a job or a dataset.")]
Id = Annotated[str, Argument(help="Its id.")]
Name = Annotated[str | None, Option(help="A name for it.")]
Labels = Annotated[
    list[str] | None, Option("--label", metavar="KEY:VALUE", help="A label; repeat it for more.")
]
Search = Annotated[str | None, Option("--search", "-q", help="Only those with this in their name.")]
Fields = Annotated[
    list[str] | None,
    Option("--set", "-s", metavar="FIELD=VALUE", help="A field, such as quantile=0.95."),
]
RequestFile = Annotated[
    typer.FileBinaryRead | None, Option(help="A JSON file of fields, or - for standard input.")
]
Wait = Annotated[bool, Option(help="Wait for the result. Ctrl-C then cancels the job.")]
Limit = Annotated[int, Option(min=1, help="The most to list.")]


def register(app: typer.Typer) -> None:
    working = run, revise, upload, reread, show, cancel, download, analyses
    for command in (*working, jobs, datasets, rename, label, note, delete):
        app.command(rich_help_panel="Calling a running service")(command)


def run(
    kind: Annotated[str, Argument(help="The analysis; `stormtail analyses` lists them.")],
    files: Annotated[
        list[Path] | None,
        Argument(help="Files to upload as one dataset.", exists=True, dir_okay=False),
    ] = None,
    sites: Sites = None,
    read: Read = None,
    dataset: Annotated[str | None, Option(help="A stored dataset, in place of files.")] = None,
    fit: Annotated[str | None, Option(help="A stored fit, to predict or simulate from.")] = None,
    column: Annotated[
        list[str] | None, Option("--column", "-c", help="Analyse this column; repeat it for more.")
    ] = None,
    settings: Fields = None,
    request: RequestFile = None,
    name: Name = None,
    labels: Labels = None,
    wait: Wait = True,
    table: TableName = None,
    report: Report = None,
    workbook: Workbook = None,
    bundle: Bundle = None,
    output: Output = None,
    as_json: AsJson = False,
    only_id: OnlyId = False,
    url: Url = None,
) -> None:
    """Run an analysis, and print its summary, main table and warnings."""
    if files and dataset is not None:
        raise typer.BadParameter("give either files or --dataset")
    if not files and (sites or read):
        raise typer.BadParameter("--sites and --read go with files")
    saving = Saving(report, workbook, bundle, output)
    _check_waiting(wait, table, saving)
    with _session(url, as_json, only_id) as service:
        fields = service.request(kind, request, settings or []) | _naming(name, labels)
        has_data = files or dataset or {"dataset", "series"} & set(fields.get("data", {}))
        has_source = not has_data and (fit is not None or {"fit", "steps"} & set(fields))
        if service.catalogue.needs_data(kind) != bool(has_data) and not has_source:
            raise ValueError(f"{kind} takes no data." if has_data else "Give files, or --dataset.")
        if files:
            stored = service.store(files, sites, read or [])
            service.terminal.dataset(stored, in_full=False)
            dataset = stored["id"]
        data = {"dataset": dataset, "columns": column}
        if given := {key: value for key, value in data.items() if value is not None}:
            fields["data"] = fields.get("data", {}) | given
        if fit is not None:
            fields["fit"] = fit
        service.conclude(service.submit(kind, **fields), wait, table, saving)


def revise(
    job: JobId,
    settings: Fields = None,
    request: RequestFile = None,
    name: Name = None,
    labels: Labels = None,
    wait: Wait = True,
    table: TableName = None,
    report: Report = None,
    workbook: Workbook = None,
    bundle: Bundle = None,
    output: Output = None,
    as_json: AsJson = False,
    only_id: OnlyId = False,
    url: Url = None,
) -> None:
    """Run a job or study again with some fields changed, as a new job."""
    saving = Saving(report, workbook, bundle, output)
    _check_waiting(wait, table, saving)
    with _session(url, as_json, only_id) as service:
        revised = service.revision(job, request, settings or [], _naming(name, labels))
        service.conclude(revised, wait, table, saving)


def upload(
    files: Annotated[
        list[Path], Argument(help="Files to store as one dataset.", exists=True, dir_okay=False)
    ],
    sites: Sites = None,
    read: Read = None,
    name: Annotated[str | None, Option(help="A name; by default, the first file's.")] = None,
    labels: Labels = None,
    as_json: AsJson = False,
    only_id: OnlyId = False,
    url: Url = None,
) -> None:
    """Store files as a dataset, and print what was read."""
    with _session(url, as_json, only_id) as service:
        dataset = service.store(files, sites, read or [], **_naming(name, labels))
        service.terminal.dataset(dataset, in_full=True)
        service.for_programs(dataset)


def reread(
    dataset: DatasetId,
    read: Read = None,
    name: Name = None,
    labels: Labels = None,
    as_json: AsJson = False,
    only_id: OnlyId = False,
    url: Url = None,
) -> None:
    """Read a dataset's uploaded files again with other options, as a new dataset."""
    with _session(url, as_json, only_id) as service:
        made = service.read_again(dataset, read or [], **_naming(name, labels))
        service.terminal.dataset(made, in_full=True)
        service.for_programs(made)


def show(
    job: JobId,
    table: TableName = None,
    report: Report = None,
    workbook: Workbook = None,
    bundle: Bundle = None,
    output: Output = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """Wait for a job, and print its summary, main table and warnings."""
    with _session(url, as_json) as service:
        ended = service.follow(service.job(job), cancel_on_interrupt=False)
        service.present(ended, table, Saving(report, workbook, bundle, output))


def cancel(job: JobId, url: Url = None) -> None:
    """Stop a job that has not ended."""
    with _session(url) as service:
        service.terminal.say(f"Job {service.cancel(job)['id']} is cancelled.")


def jobs(
    status: Annotated[str | None, Option(help="Only those with this status.")] = None,
    kind: Annotated[str | None, Option(help="Only those of this analysis.")] = None,
    dataset: Annotated[str | None, Option(help="Only those on this dataset.")] = None,
    search: Search = None,
    labels: Labels = None,
    steps: Annotated[bool, Option(help="List the steps of studies too.")] = True,
    limit: Limit = 20,
    url: Url = None,
) -> None:
    """List your jobs, newest first."""
    with _session(url) as service:
        found = service.jobs(
            status=status,
            kind=kind,
            dataset=dataset,
            q=search,
            labels=labels_in(labels),
            is_step=None if steps else False,
        )
        fields = ["id", "kind", "status", "progress", "created", "name"]
        service.terminal.listing(itertools.islice(found, limit), fields)


def datasets(
    search: Search = None, labels: Labels = None, limit: Limit = 20, url: Url = None
) -> None:
    """List your datasets, newest first."""
    with _session(url) as service:
        found = itertools.islice(service.datasets(q=search, labels=labels_in(labels)), limit)
        service.terminal.listing(found, ["id", "name", "rows", "created"])


def rename(
    what: What, id: Id, name: Annotated[str, Argument(help="The new name.")], url: Url = None
) -> None:
    """Give a job or a dataset another name."""
    with _session(url) as service:
        service.update(what, id, name=name or None)


def label(
    what: What,
    id: Id,
    labels: Annotated[
        list[str] | None, Argument(metavar="[KEY:VALUE]...", help="The labels to set.")
    ] = None,
    remove: Annotated[list[str] | None, Option(metavar="KEY", help="A label to remove.")] = None,
    url: Url = None,
) -> None:
    """Set or remove labels of a job or a dataset."""
    if not (labels or remove):
        raise typer.BadParameter("give KEY:VALUE, or --remove KEY")
    with _session(url) as service:
        service.update(what, id, labels=dict.fromkeys(remove or ()) | labels_in(labels))


def note(
    job: JobId,
    code: Annotated[str, Argument(help="The warning's code.")],
    answer: Annotated[str, Argument(help="Your answer; an empty one removes the note.")],
    url: Url = None,
) -> None:
    """Answer one of a job's warnings. The report prints the answer."""
    with _session(url) as service:
        noted = service.update_job(job, notes={code: answer or None})
        if answer and code not in {warning["code"] for warning in noted["warnings"]}:
            service.terminal.note(f"The note is kept, but the job has no warning '{code}'.")


def download(
    dataset: DatasetId,
    target: Annotated[Path, Argument(help="A .csv, .json, .parquet or .nc file to write.")],
    url: Url = None,
) -> None:
    """Save a dataset's values."""
    with _session(url) as service:
        service.save_dataset(dataset, target)


def delete(what: What, id: Id, url: Url = None) -> None:
    """Delete a job or a dataset."""
    with _session(url) as service:
        (service.delete_job if what == "job" else service.delete_dataset)(id)


def analyses(
    kind: Annotated[str | None, Argument(help="List the fields of this one.")] = None,
    url: Url = None,
) -> None:
    """List the analyses, or the fields that `run --set` takes for one."""
    with _session(url) as service:
        catalogue = service.catalogue
        service.terminal.glossary(catalogue.fields(kind) if kind else catalogue.kinds())


def _naming(name: str | None, labels: list[str] | None) -> dict[str, Any]:
    given = {"name": name, "labels": labels_in(labels)}
    return {field: value for field, value in given.items() if value}


def _check_waiting(wait: bool, table: str | None, saving: Saving) -> None:
    if not wait and (table or any(saving)):
        raise typer.BadParameter("with --no-wait, get the results from `stormtail show`")


def _session(
    url: str | None, as_json: bool = False, only_id: bool = False
) -> AbstractContextManager["Session"]:
    from stormtail_service.client.session import session

    if as_json and only_id:
        raise typer.BadParameter("give either --json or --id")
    return session(url, as_json=as_json, only_id=only_id)
