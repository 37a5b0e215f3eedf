"""The files that `pin.py` made, and what has moved since."""

import gzip
import json
from pathlib import Path

import pytest

from stormtail.design.failure.results import METHODS

RELEASE = Path(__file__).with_name("release-0.1.0")
# Searches stop within this of their maximum.
ROUNDING = 1e-3
# A simulated value may move by so many times its range over 16 seeds: about ten standard errors,
# which thousands of values, some with long tails, all keep to.
RANGES = 3


def released(name):
    return gzip.decompress((RELEASE / f"{name}.gz").read_bytes())


PINNED = json.loads(released("jobs.json"))
JOBS = PINNED["jobs"]


def request_of(job):
    """`predictive` has joined the default failure methods, and what is recommended follows it."""
    if job["kind"] != "failure-probability":
        return job["request"]
    return {"methods": list(METHODS[1:])} | job["request"]


def moved(name, result):
    """The pinned values of that job which the result lacks, or has otherwise."""
    found = []
    for path, pin in JOBS[name]["pins"].items():
        today = result
        try:
            for step in path.split("/"):
                today = today[int(step) if isinstance(today, list) else step]
        except (KeyError, IndexError, TypeError):
            found.append(f"{name}: {path} is gone")
            continue
        if pin is not None:
            then, spread = pin
            if type(then) in (int, float):
                then = pytest.approx(then, rel=ROUNDING, abs=max(RANGES * spread, 1e-12))
            found += [f"{name}: {path} was {then}, is {today}"] * (today != then)
    return found
