"""What a case of a small upload expects, held against the dataset that it gave."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

from stormtail_service.ingest.places import apart_km
from stormtail_service.shapes import GeographicSite, PlaneSite


def mentions(texts, words):
    return any(word.lower() in text.lower() for text in texts for word in words)


def check(expect, dataset, data, warnings, reference):
    """`dataset` and `data` are as the service gives them; a warning is a code and a message."""
    said = [" ".join(warning) for warning in warnings]
    if mentions(said, expect.get("or_warning_mentions", [])):
        return
    if "warning_mentions" in expect:
        assert mentions(said, expect["warning_mentions"]), said
    times = [time[:16] for time in data.get("time", [])]
    found = {"rows": dataset["rows"], "column_count": len(dataset["columns"])}
    found |= {"start": times[0], "end": times[-1]} if times else {}
    for key in expect.keys() & {"rows", "column_count", "start", "end"}:
        assert found.get(key) == expect[key], key
    if "events_per_year" in expect:
        assert dataset["events_per_year"] == pytest.approx(expect["events_per_year"], rel=0.1)
    if "span_km" in expect:
        sites = [c["site"] for c in dataset["columns"]]
        sites = [(GeographicSite if "lat" in site else PlaneSite)(**site) for site in sites]
        span = max(apart_km(*pair) for pair in combinations(sites, 2))
        assert span == pytest.approx(expect["span_km"], rel=0.1)
    assert expect.get("storm_peaks", {}).get("reference", "") in (reference or "").lower()
    columns = [
        _facts(column, data["series"][column["name"]], times) for column in dataset["columns"]
    ]
    wanted = expect.get("columns", [])
    choices = permutations(columns, len(wanted))
    assert any(all(map(_meets, choice, wanted)) for choice in choices), columns[:6]


def _facts(column, values, times):
    values = np.array(values, float)
    facts = column | (column["site"] or {}) | {"first": values[~np.isnan(values)][0]}
    return facts | {"max_time": times[np.nanargmax(values)] if times else None}


def _meets(facts, wanted):
    tests = {
        "name": lambda got, want: want in got.lower(),
        "unit": lambda got, want: (got or "").startswith(want),
        "max_time": str.__eq__,
    }
    return all(
        tests.get(key, lambda got, want: abs(got - want) <= 0.002)(facts.get(key, math.nan), want)
        for key, want in wanted.items()
    )
