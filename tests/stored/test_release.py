"""A program written against a release still works, and gets the same point estimates."""

import json
import re

import pytest
import yaml

from stormtail import __version__
from tests.stored.names import public_names
from tests.stored.released import JOBS, PINNED, moved, released, request_of

# The methods of classes that only carry options are the library's own business.
INTERNAL = re.compile(r"(Covariates|\w+Margins|Sector|TailChoice|Threshold)\.")
PROSE = {"description", "summary", "title", "example", "examples", "externalDocs"}
FLOORS = {"minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"}
CEILINGS = {"maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"}


def broken(then, today, where="", *, request=True):
    """What today's schema takes away from the released one."""
    if not isinstance(then, dict) or not isinstance(today, dict):
        return [] if then == today else [f"{where}: {then!r} is now {today!r}"]
    found = []
    if "properties" in then:
        request = then.get("additionalProperties") is False
        # A request may not need more, nor an answer promise less.
        before, now = set(then.get("required", ())), set(today.get("required", ()))
        found += [f"{where}.required: {n}" for n in (now - before if request else before - now)]
    if request and "anyOf" in today and "anyOf" not in then:
        outer = {key: then[key] for key in then.keys() & {"default"}}
        then = outer | {"anyOf": [{key: then[key] for key in then.keys() - outer.keys()}]}
    for key, value in then.items():
        here = f"{where}.{key}"
        if key in PROSE or (key == "required" and "properties" in then):
            continue
        if key in FLOORS | CEILINGS:
            limit = today.get(key, value)
            found += [here] * (limit > value if key in FLOORS else limit < value)
        elif key not in today:
            found.append(f"{here} is gone")
        elif key in ("properties", "schemas"):
            for name, field in value.items():
                found += broken(field, today[key].get(name), f"{here}.{name}", request=request)
        elif key in ("enum", "parameters", "anyOf", "oneOf", "prefixItems"):
            for option in value:
                if all(broken(option, other, request=request) for other in today[key]):
                    found.append(f"{here}: {option!r} is gone")
        else:
            found += broken(value, today[key], here, request=request)
    return found


def test_the_schema_keeps_every_route_component_field_default_and_choice(api):
    then = yaml.load(released("openapi.yaml"), yaml.CSafeLoader)
    today = api.get("/openapi.json").json()
    then["components"]["schemas"]["Health"]["properties"]["version"]["default"] = __version__
    found = [line for part in ("paths", "components") for line in broken(then[part], today[part])]
    assert not found, "\n".join(found)


def _model(field, **more):
    return {"properties": {"title": field}, "additionalProperties": False} | more


@pytest.mark.parametrize(
    ("then", "today", "breaks"),
    [
        (_model({"default": 1}), _model({"default": 2}), True),
        (_model({"enum": ["a", "b"]}), _model({"enum": ["a"]}), True),
        (_model({"enum": ["a"]}), _model({"enum": ["a", "b"], "description": "new"}), False),
        (_model({"maximum": 5}), _model({"maximum": 4}), True),
        (_model({"maximum": 5}), _model({"maximum": 6}), False),
        (_model({}), _model({}, required=["title"]), True),
        (_model({}), _model({}, properties={}), True),
        (_model({"type": "number"}), _model({"anyOf": [{"type": "number"}, {"const": 0}]}), False),
        (_model({"anyOf": [{"const": 0}, {"const": 1}]}), _model({"anyOf": [{"const": 0}]}), True),
        ({"properties": {}, "required": ["a"]}, {"properties": {}}, True),
    ],
)
def test_a_broken_schema_is_told_from_a_wider_one(then, today, breaks):
    assert bool(broken(then, today)) == breaks


def test_each_request_gives_its_point_estimates_again(api):
    ids, found = {PINNED["storms"]: api.example()["dataset"]}, []
    for name, then in JOBS.items():
        request = re.sub("|".join(ids), lambda old: ids[old[0]], json.dumps(request_of(then)))
        job = api.run(then["kind"], **json.loads(request))
        ids[then["id"]] = job["id"]
        if then["made"]:
            ids[then["made"]] = job["result"]["dataset"]
        found += moved(name, job["result"])
    assert not found, "\n".join(found)


def test_python_keeps_its_names_arguments_and_result_attributes():
    then, today = json.loads(released("names.json")), public_names()
    assert not sorted(set(then["attributes"]) - set(today["attributes"]))
    for name, before in then["signatures"].items():
        if INTERNAL.match(name):
            continue
        now = today["signatures"][name]
        by_position = [each for each in before if "POSITIONAL" in each[1]]
        assert now[: len(by_position)] == by_position, name
        assert [each for each in before if each not in now] == [], name
        added = [each for each in now if each not in before and not each[1].startswith("VAR")]
        assert all(default is not None for _, _, default in added), name
