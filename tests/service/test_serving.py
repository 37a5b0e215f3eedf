"""A result is declared once, in the core, and written, read and described from there."""

import gzip
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from pydantic import ValidationError

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Columns, Estimate, Number, Numbers, Omissible, Unserved, Written
from stormtail.margins.results import Band
from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.registry import ANALYSES
from tests.stored.test_stored import assert_holds


@dataclass(frozen=True, eq=False)
class Scan(Columns):
    """One step."""

    k: Ints
    """The step."""
    shape: Band
    tries: Unserved[Ints]


@dataclass(frozen=True, eq=False)
class Part:
    class_: Annotated[str, Written(name="class")]
    count: int
    sound: bool
    level: Number
    drawn: Annotated[Numbers, Written(digits=3)]
    corners: Annotated[Floats, Written(list[tuple[float, float]])]
    scan: Scan | None
    draws: Unserved[object]
    later: Omissible[int] = 7


@dataclass(frozen=True, eq=False)
class Whole:
    summary: str
    parts: tuple[Part, ...]
    rate: float
    """Events a year."""
    model: Unserved[object]


class WholeResult(Result, Whole, names={"Scan": "Step"}):
    pass


def written():
    scan = Scan(np.array([5, 9]), Band(*np.array([[0.1, 0.2], [0, np.nan], [1, np.inf]])), None)
    arrays = np.array([1 / 3, np.nan]), np.eye(2)
    parts = (
        Part("a", np.int64(2), np.True_, math.inf, *arrays, scan, object()),
        Part("b", 3, False, np.float64(1.5), *arrays, None, object()),
    )
    return WholeResult.model_validate(Whole("So.", parts, 4, object())).model_dump_json(
        by_alias=True, warnings="error"
    )


def test_marks_say_how_a_field_is_written():
    whole = json.loads(written())
    assert list(whole) == ["summary", "units", "parts", "rate"]
    assert whole["parts"][0] == {
        "class": "a",
        "count": 2,
        "sound": True,
        "level": None,
        "drawn": [0.333, None],
        "corners": [[1, 0], [0, 1]],
        "scan": [
            {"k": 5, "shape": {"value": 0.1, "lower": 0, "upper": 1}},
            {"k": 9, "shape": {"value": 0.2, "lower": None, "upper": None}},
        ],
        "later": 7,
    }
    assert whole["parts"][1]["scan"] == []


def test_what_is_read_back_is_the_cores_dataclass():
    first, second = WholeResult.model_validate_json(written().replace(',"later":7', "")).parts
    assert (type(first), first.class_, first.later, second.scan) == (Part, "a", 7, None)
    assert math.isnan(first.level)
    np.testing.assert_array_equal(first.scan.shape.lower, [0, np.nan])
    np.testing.assert_array_equal(first.scan.k, np.array([5, 9]), strict=True)
    with pytest.raises(ValidationError, match="count"):
        WholeResult.model_validate_json(written().replace('"count":2,', ""))


def test_the_schema_says_which_numbers_may_be_null():
    schema = WholeResult.model_json_schema()
    rate, part = schema["properties"]["rate"], schema["$defs"]["Part"]
    assert set(schema["$defs"]) == {"Part", "Step", Estimate.__name__}
    assert (rate["type"], rate["description"]) == ("number", "Events a year.")
    assert {"type": "null"} in part["properties"]["level"]["anyOf"]
    assert set(part["properties"]) - set(part["required"]) == {"later"}
    assert schema["$defs"]["Step"]["properties"]["k"]["description"] == "The step."


@pytest.mark.parametrize("kind", ANALYSES)
def test_every_field_of_a_result_is_described(kind):
    whole = ANALYSES[kind].result.model_json_schema()
    bare = [
        f"{schema['title']}.{name}"
        for schema in (whole, *whole.get("$defs", {}).values())
        for name, field in schema.get("properties", {}).items()
        if not field.get("description")
    ]
    assert not bare


def test_a_stored_result_is_written_again_as_it_was():
    stored = Path(__file__).parents[1] / "stored/format-1.json.gz"
    answered = json.loads(gzip.decompress(stored.read_bytes())).values()
    jobs = [job for job in answered if job.get("status") == "successful"]
    assert len(jobs) > 10
    for job in jobs:
        result = ANALYSES[job["kind"]].result.model_validate_json(json.dumps(job["result"]))
        again = json.loads(result.model_dump_json(by_alias=True, warnings="error"))
        assert_holds(again, job["result"], job["kind"])
