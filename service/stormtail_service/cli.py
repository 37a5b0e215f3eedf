"""The `stormtail` command. Heavy imports wait for their command, so that --help is instant."""

import contextlib
import gc
import itertools
import os
import signal
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

import stormtail
from stormtail.base.errors import InputError
from stormtail_service.client import commands

if TYPE_CHECKING:
    from stormtail_service.settings import Settings

_RUN_FILE = "run FILE.yaml"
_FILE_OPTIONS = ("--output", "-o", "--bundle", "--report")


def _takes_a_value(word: str) -> bool:
    return word.startswith("-") and "=" not in word


class _Commands(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """`run` calls a service, unless what it is to run is a file."""
        for before, word in itertools.pairwise(args if args[0] == "run" else ()):
            if not (word.startswith("-") or before in _FILE_OPTIONS):
                if word.lower().endswith((".yaml", ".yml", ".json")) and not _takes_a_value(before):
                    return "run", self.get_command(ctx, _RUN_FILE), args[1:]
                break
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_Commands,
    help="Joint extremes of the sea: the service, and a client for it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

DataDir = Annotated[
    Path | None,
    typer.Option(help="The folder of the SQLite database.", show_default="stormtail-data"),
]


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        typer.echo(stormtail.__version__)
        raise typer.Exit


@app.command()
def serve(
    host: Annotated[
        str | None, typer.Option(help="Where to listen.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[int | None, typer.Option(help="The port.", show_default="8000")] = None,
    data_dir: DataDir = None,
    allow_open: Annotated[
        bool, typer.Option("--allow-open", help="Listen beyond loopback without API keys.")
    ] = False,
) -> None:
    """Start the service. STORMTAIL_* variables set the rest."""
    with _settings(
        host=host, port=port, data_dir=data_dir, allow_open=allow_open or None
    ) as chosen:
        from stormtail_service.jobs.processes import start_fork_server
        from stormtail_service.jobs.scratch import use_scratch_folder

        use_scratch_folder()
        start_fork_server(chosen)
        gc.disable()  # until the server has started: imports leave no garbage
        from stormtail_service.api import server

        server.serve(chosen)


@app.command(_RUN_FILE)
def run_file(
    file: Annotated[
        Path, typer.Argument(help="The study, in YAML or JSON.", exists=True, dir_okay=False)
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", "--bundle", help="The bundle to write.", dir_okay=False),
    ] = Path("bundle.zip"),
    report: Annotated[
        Path | None, typer.Option(help="Save the report as this file too.", dir_okay=False)
    ] = None,
) -> None:
    """Run a study on local files, with no server, and write its bundle."""
    for target in filter(None, (output, report)):
        if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
            raise typer.BadParameter(f"{target.parent} is not a folder that can be written to")
    from stormtail_service.jobs.scratch import use_scratch_folder

    use_scratch_folder()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Whatever the variables say, nothing here reaches a service's database or cluster.
    alone: dict[str, Any] = {"database_url": None, "dask_scheduler": None, "retention_days": None}
    alone |= {"data_dir": Path(tempfile.mkdtemp()), "api_keys": [], "drain_seconds": 0}
    with _settings() as chosen:
        from stormtail_service.jobs.processes import start_fork_server

        settings = chosen.model_copy(update=alone)
        # It inherits this, and so meets an early Ctrl-C with no traceback.
        on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        start_fork_server(settings)
        signal.signal(signal.SIGINT, on_interrupt)
        from stormtail_service.local.run import run_study
        from stormtail_service.local.study_file import read_study

        if not run_study(read_study(file), settings, output, report):
            raise typer.Exit(1)


@app.command("compile")
def compile_now() -> None:
    """Compile the kernels now, rather than at the first start."""
    with _settings() as settings:
        from stormtail_service import logs
        from stormtail_service.jobs.warm_up import compile_kernels

        logs.configure("text")
        compile_kernels(settings.threads)


@app.command()
def backup(
    target: Annotated[Path, typer.Argument(help="The file to write.")], data_dir: DataDir = None
) -> None:
    """Copy the SQLite database to one file. The service may be running."""
    with _settings(data_dir=data_dir) as settings:
        from stormtail_service.store.backup import back_up
        from stormtail_service.store.database import Database

        back_up(Database(settings.database), target)


commands.register(app)


def main() -> None:
    # Work is spread by parts. A threaded BLAS would fight them, and make sums depend on the cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    app(prog_name="stormtail")


@contextlib.contextmanager
def _settings(**flags: Any) -> Iterator["Settings"]:
    """Flags over variables. What an operator can mend ends the command with one line."""
    from pydantic import ValidationError

    from stormtail_service.settings import Settings

    try:
        settings = Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        told = [
            f"STORMTAIL_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors()
        ]
        raise SystemExit("\n".join(told)) from None
    try:
        yield settings
    except Exception as error:
        if (remedy := _remedy(error)) is None:
            raise
        raise SystemExit(remedy) from None


def _remedy(error: Exception) -> str | None:
    import sqlite3

    from sqlalchemy import exc

    from stormtail_service.store.codec import UnreadableError

    if isinstance(
        error, InputError | UnreadableError | OSError | sqlite3.Error | exc.ArgumentError
    ):
        return str(error)
    if isinstance(error, exc.DBAPIError):
        return f"The database cannot be opened: {error.orig}"
    if isinstance(error, ModuleNotFoundError):
        extra = {"psycopg": "postgres", "distributed": "cluster"}.get(error.name or "")
        return extra and f'This needs an extra. In the clone: pip install ".[{extra}]"'
    return None
