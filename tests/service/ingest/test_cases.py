"""Small synthetic uploads, one for each kind of misreading, from the folder of shared data."""

import json

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.roles import assign_roles
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.store.describe import describe, with_rate
from tests.data import shared_path
from tests.service.ingest.cases import check, mentions
from tests.service.ingest.uploads import read, series, times


def test_every_case_reads_as_it_must(subtests):
    folder = shared_path("cases/reading")
    for case in json.loads((folder / "cases.json").read_text()):
        with subtests.test(case["files"][0]):
            if ".grib" in case["files"][0]:
                pytest.importorskip("eccodes")
            hold(case, folder)


def hold(case, folder):
    files = {name: folder / name for name in case["files"]}
    sites = next((files.pop(name) for name in case["files"] if ".sites." in name), None)
    options = {
        name: [value]
        if ReadOptions.model_fields[name].default == [] and isinstance(value, str)
        else value
        for name, value in case.get("query", {}).items()
    }
    try:
        table = with_rate(read(files, sites, **options))
    except InputError as error:
        if mentions([error.code, error.message], case["expect"].get("or_refused_mentions", [])):
            return
        raise
    data = {"series": series(table)}
    if table.time is not None:
        data["time"] = [time.replace(" ", "T") for time in times(table)]
    reference = None
    if "storm_peaks" in case["expect"]:
        sample = Sample(np.array([c.values for c in table.columns]).T, tuple(data["series"]))
        reference = assign_roles(sample, None, False, None, False).reference[0]
    warnings = [(warning.code, warning.message) for warning in table.warnings]
    check(case["expect"], describe("case", table).model_dump(), data, warnings, reference)
