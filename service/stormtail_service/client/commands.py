"""The commands that call a running service. Only typer is imported until one of them runs."""

import itertools
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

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
Output = Annotated[
    Path | None,
    Option("--output", "-o", help="Save the job, figures and tables here.", file_okay=False),
]
JobId = Annotated[str, Argument(metavar="JOB", help="The job's id.")]
Limit = Annotated[int, Option(min=1, help="The most to list.")]


def register(app: typer.Typer) -> None:
    for command in (run, upload, show, cancel, jobs, datasets, download, delete, analyses):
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
    settings: Annotated[
        list[str] | None,
        Option("--set", "-s", metavar="FIELD=VALUE", help="A field, such as quantile=0.95."),
    ] = None,
    request: Annotated[
        typer.FileBinaryRead | None, Option(help="A JSON file of fields, or - for standard input.")
    ] = None,
    wait: Annotated[bool, Option(help="Wait for the result. Ctrl-C then cancels the job.")] = True,
    table: TableName = None,
    report: Report = None,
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
    if not wait and (table or report or output):
        raise typer.BadParameter("with --no-wait, get the results from `stormtail show`")
    with _session(url, as_json, only_id) as service:
        fields = service.request(kind, request, settings or [])
        has_data = files or dataset or {"dataset", "series"} & set(fields.get("data", {}))
        from_a_fit = not has_data and (fit is not None or "fit" in fields)
        if service.catalogue.needs_data(kind) != bool(has_data) and not from_a_fit:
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
        job = service.submit(kind, **fields)
        if wait:
            service.present(service.follow(job, cancel_on_interrupt=True), table, report, output)
        else:
            service.terminal.say(f"Job {job['id']} is {job['status']}.")
            service.for_programs(job)


def upload(
    files: Annotated[
        list[Path], Argument(help="Files to store as one dataset.", exists=True, dir_okay=False)
    ],
    sites: Sites = None,
    read: Read = None,
    name: Annotated[str | None, Option(help="A name; by default, the first file's.")] = None,
    as_json: AsJson = False,
    only_id: OnlyId = False,
    url: Url = None,
) -> None:
    """Store files as a dataset, and print what was read."""
    with _session(url, as_json, only_id) as service:
        dataset = service.store(files, sites, [*(read or []), *([f"name={name}"] if name else [])])
        service.terminal.dataset(dataset, in_full=True)
        service.for_programs(dataset)


def show(
    job: JobId,
    table: TableName = None,
    report: Report = None,
    output: Output = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """Wait for a job, and print its summary, main table and warnings."""
    with _session(url, as_json) as service:
        ended = service.follow(service.job(job), cancel_on_interrupt=False)
        service.present(ended, table, report, output)


def cancel(job: JobId, url: Url = None) -> None:
    """Stop a job that has not ended."""
    with _session(url) as service:
        service.terminal.say(f"Job {service.cancel(job)['id']} is cancelled.")


def jobs(
    status: Annotated[str | None, Option(help="Only those with this status.")] = None,
    kind: Annotated[str | None, Option(help="Only those of this analysis.")] = None,
    dataset: Annotated[str | None, Option(help="Only those on this dataset.")] = None,
    limit: Limit = 20,
    url: Url = None,
) -> None:
    """List your jobs, newest first."""
    with _session(url) as service:
        found = itertools.islice(service.jobs(status=status, kind=kind, dataset=dataset), limit)
        service.terminal.listing(found, ["id", "kind", "status", "progress", "created"])


def datasets(limit: Limit = 20, url: Url = None) -> None:
    """List your datasets, newest first."""
    with _session(url) as service:
        found = itertools.islice(service.datasets(), limit)
        service.terminal.listing(found, ["id", "name", "rows", "created"])


def download(
    dataset: Annotated[str, Argument(help="The dataset's id.")],
    target: Annotated[Path, Argument(help="A .csv, .json, .parquet or .nc file to write.")],
    url: Url = None,
) -> None:
    """Save a dataset's values."""
    with _session(url) as service:
        service.save_dataset(dataset, target)


def delete(
    what: Annotated[Literal["job", "dataset"], Argument(help="What to delete.")],
    id: Annotated[str, Argument(help="Its id.")],
    url: Url = None,
) -> None:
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


def _session(
    url: str | None, as_json: bool = False, only_id: bool = False
) -> AbstractContextManager["Session"]:
    from stormtail_service.client.session import session

    if as_json and only_id:
        raise typer.BadParameter("give either --json or --id")
    return session(url, as_json=as_json, only_id=only_id)
