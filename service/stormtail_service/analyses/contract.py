"""What an analysis supplies. Routes, job handling, figures and the report follow from it."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import Field, GetPydanticSchema

from stormtail.base.cache import Arrays
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail_service.analyses.data import Data
from stormtail_service.naming import Labels
from stormtail_service.serving import Names, members, schema_of
from stormtail_service.shapes import Input, Name, Output

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

    from stormtail_service.analyses.context import Context


class Request(Input):
    seed: int = Field(0, ge=0, lt=2**53)
    """The same request and seed give the same numbers, on any number of workers."""
    name: Name | None = None
    """A name for the job, its downloads and any dataset that it makes. It changes no number."""
    labels: Labels | None = None
    """Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered."""


class DataRequest(Request):
    data: Data
    """A stored dataset or inline series."""


class Intervals(Input):
    """Mixed into a request whose intervals come from resampling."""

    bootstrap: int | None = Field(None, ge=0)
    """The number of resamples; 0 turns resampling off. The default suits the job's size."""
    confidence: float = Field(0.95, ge=0.5, le=0.999)
    """The level of every interval."""


class Result(Output):
    """What the service adds to a result of the core: `class XResult(Result, X, names={...})`.

    It takes the fields of the dataclass X as X declares them, unless it declares one anew. `names`
    has the schema's name for each nested dataclass that does not go by its own there.
    """

    summary: str
    """The answer in a sentence or two."""
    units: dict[str, str | None] = {}
    """The unit of each column, where known."""

    def __init_subclass__(cls, names: Names | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        own, inherited = inspect.get_annotations(cls), dict[str, Any]()
        for member in (m for base in cls.__bases__ if is_dataclass(base) for m in members(base)):
            if member.name in own or member.name in Result.model_fields:
                continue
            if not member.written.served:
                inherited[member.name] = ClassVar[Any]
                continue
            schema = partial(schema_of, member.type, names or {}, member.written)
            served = GetPydanticSchema(lambda _type, _handler, schema=schema: schema())  # type: ignore[misc]
            inherited[member.name] = Annotated[Any, served]
            about: dict[str, Any] = {"default_factory": member.default} if member.default else {}
            setattr(cls, member.name, Field(description=member.description, **about))
        cls.__annotations__ = inherited | own

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """The service's own fields are written first, where no long list hides them."""
        fields = cls.model_fields
        for name in [name for name in fields if fields[name].annotation is Any]:
            fields[name] = fields.pop(name)

    def state_units(self) -> None:
        named: dict[str, list[str]] = {}
        for name, unit in self.units.items():
            if unit and f"'{name}'" in self.summary:
                named.setdefault(unit, []).append(name)
        if named:
            stated = "; ".join(f"{unit} for {listed(names)}" for unit, names in named.items())
            self.summary += f" Units: {stated}."


Q = TypeVar("Q", bound=Request)
R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Outcome(Generic[R]):
    """`arrays` are stored beside the result: draws, replicates, and what a later job needs."""

    result: R
    warnings: Sequence[Caution] = ()
    arrays: Arrays = field(default_factory=dict)


@dataclass(frozen=True)
class Finished(Generic[Q, R]):
    """A successful job. Figures and tables come from this alone, as its data may be gone."""

    request: Q
    result: R
    arrays: Arrays


@dataclass(frozen=True)
class Figure:
    """`name` goes into URLs, so it is lower case, digits and underscores: never a user's text."""

    name: str
    caption: str
    draw: Callable[["Canvas"], None]
    inches: tuple[float, float] = (7.0, 4.2)


@dataclass(frozen=True)
class Sheet:
    """A result table, named like a figure. The first of a job is its main one."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]
    in_report: bool = True


@dataclass(frozen=True)
class Method:
    """For the report, in plain text."""

    paragraphs: Sequence[str]
    references: Sequence[str]


@dataclass(frozen=True)
class Analysis(Generic[Q, R]):
    """One kind of job, served at `POST /v1/{kind}`.

    `prepare` runs in the web process, on outlines alone: it refuses what it can at once, calls
    `context.expect`, and returns the request with its defaults filled in. `run` gets that request
    in a worker. `figures` and `tables` only list; they draw or fill nothing until asked.
    `warm_up` calls every kernel once, on data so small that it takes some 50 ms once compiled.
    With `summary_has_levels`, the summary ends with the units of the columns that it names.
    """

    kind: str
    title: str
    description: str
    request: type[Q]
    result: type[R]
    example: dict[str, Any]
    prepare: Callable[[Q, "Context"], Q]
    run: Callable[[Q, "Context"], Outcome[R]]
    figures: Callable[[Finished[Q, R]], Iterable[Figure]]
    tables: Callable[[Finished[Q, R]], Iterable[Sheet]]
    method: Callable[[Finished[Q, R]], Method]
    warm_up: Callable[[], object]
    summary_has_levels: bool = False
