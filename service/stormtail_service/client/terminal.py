"""What the commands print. A user's text is never markup, and holds no control character."""

import contextlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from stormtail_service.client.readable import Cell, columns, side_by_side, text

_MOST_ROWS = 20
_MOST_COLUMNS = 16
_WIDTH_OF_A_FILE = 100


class Terminal:
    """Results go to standard output, unless a program reads that; the rest to standard error."""

    def __init__(self, *, output_is_taken: bool = False) -> None:
        self._errors = _console(stderr=True)
        self._output = self._errors if output_is_taken else _console(stderr=False)

    def say(self, words: str) -> None:
        self._output.print(_safe(words))

    def note(self, words: str) -> None:
        self._errors.print(_safe(words, "dim"), soft_wrap=True)

    def fail(self, words: str) -> None:
        self._errors.print(Text("Error: ", "bold red") + _safe(words), soft_wrap=True)

    def warnings(self, document: dict[str, Any]) -> None:
        for warning in document["warnings"]:
            heading = Text.assemble(("Warning", "bold yellow"), f" ({warning['code']}): ")
            self._errors.print(heading + _safe(warning["message"]))
            if answer := document.get("notes", {}).get(warning["code"]):
                self._errors.print(Text("Answer: ", "bold") + _safe(answer))

    def dataset(self, dataset: dict[str, Any], *, in_full: bool) -> None:
        facts = [f"{dataset['rows']:,} rows", f"{len(dataset['columns']):,} series"]
        if time := dataset["time"]:
            facts.append(f"{time['start'][:10]} to {time['end'][:10]}")
        if years := dataset["observed_years"]:
            facts.append(f"{text(years)} observed years")
        (self.say if in_full else self.note)(f"Dataset {dataset['id']}: {', '.join(facts)}.")
        if in_full:
            header = ["name", "unit", "min", "max", "missing"]
            rows = [
                [*(column[key] for key in header), ", ".join(map(str, _coordinates(column)))]
                for column in dataset["columns"]
            ]
            self.table([*header, "site"], rows)
        self.warnings(dataset)

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[object]],
        names: Collection[str] = (),
    ) -> None:
        found = columns(header, rows[:_MOST_ROWS], names)
        for block in side_by_side(found[:_MOST_COLUMNS], self._output.width, 2) if found else []:
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
            for column in block:
                table.add_column(
                    _safe(column.title),
                    justify="right" if column.numeric else "left",
                    width=column.width,
                    overflow="fold",
                )
            for cells in zip(*(column.cells for column in block), strict=True):
                table.add_row(*map(_cell, cells))
            self._output.print("", table)
        if len(rows) > _MOST_ROWS:
            self.note(f"The first {_MOST_ROWS} of {len(rows):,} rows.")
        if len(found) > _MOST_COLUMNS:
            self.note(f"The first {_MOST_COLUMNS} of {len(found):,} columns.")
        self._output.print()

    def listing(self, documents: Iterable[dict[str, Any]], fields: Sequence[str]) -> None:
        """Each on one line, however narrow the terminal, so that an id can be copied."""
        rows = [fields]
        for document in documents:
            shown = document | {"created": document["created"][:16].replace("T", " ")}
            rows.append([text(shown[field]) for field in fields])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            line = "  ".join(map(str.ljust, row, widths)).rstrip()
            self._output.print(_safe(line, "bold" if row is fields else ""), soft_wrap=True)

    def glossary(self, entries: Iterable[tuple[str, str, str]]) -> None:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        for name, lead, words in entries:
            grid.add_row(_safe(name, "bold"), Text.assemble(_safe(lead, "cyan"), " ", _safe(words)))
        self._output.print(grid)

    @contextlib.contextmanager
    def progress(self, title: str) -> Iterator[Callable[[int], None]]:
        with Progress(
            TextColumn("{task.description}", markup=False),
            *(BarColumn(), TaskProgressColumn(), TimeElapsedColumn()),
            console=self._errors,
            transient=True,
            disable=not self._errors.is_terminal,
        ) as bar:
            task = bar.add_task(title, total=None)
            yield lambda percent: bar.update(task, completed=percent, total=100)


def _console(*, stderr: bool) -> Console:
    console = Console(stderr=stderr, highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_OF_A_FILE
    # Greek letters must not end the command where the output's encoding lacks them.
    if reconfigure := getattr(console.file, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    return console


def _coordinates(column: dict[str, Any]) -> Iterable[float]:
    return (column["site"] or {}).values()


def _cell(cell: Cell) -> Text:
    lines = [_safe(cell.text), *([_safe(cell.interval, "dim")] if cell.interval else [])]
    return Text("\n").join(lines)


def _safe(words: str, style: str = "") -> Text:
    return Text.assemble(("".join(c if c.isprintable() else " " for c in words), style))
