"""A field that may take several forms is refused for what is wrong with the form that it has."""

import json

import pytest

from stormtail.base.errors import InputError
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.validation import read_body

PERIOD = {"above": 3, "values": [4]}
REQUIRED = "this field is required"


@pytest.mark.parametrize(
    ("kind", "fields", "told"),
    [
        ("margins", {"prior": {"shape": {"mean": 0}}}, f"`prior.shape.sd`: {REQUIRED}."),
        ("margins", {"historical": PERIOD}, f"`historical.years`: {REQUIRED}."),
        ("margins", {"historical": {"Hs [m]": PERIOD}}, f"`historical.Hs [m].years`: {REQUIRED}."),
        (
            "margins",
            {"prior": "flat"},
            "`prior`: Input should be 'standard' or 'none'. `prior`: Input should be an object.",
        ),
        (
            "margins",
            {"data": {"series": {"a": [1]}, "sites": {"a": {"x_km": 1}}}},
            f"`data.sites.a.y_km`: {REQUIRED}.",
        ),
        (
            "max-stable",
            {"censoring_quantile": 2},
            "`censoring_quantile`: Input should be less than 1.",
        ),
        (
            "criteria",
            {"primary": "a", "sectors": 2.5},
            "`sectors`: Input should be a valid integer, got a number with a fractional part.",
        ),
    ],
)
def test_only_the_fitting_form_complains(kind, fields, told):
    body = json.dumps({"data": {"dataset": "d"}} | fields).encode()
    with pytest.raises(InputError) as refused:
        read_body(ANALYSES[kind].request, body, 32)
    assert refused.value.message == told
