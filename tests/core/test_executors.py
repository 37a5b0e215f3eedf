"""No analysis's numbers depend on who runs its parts."""

import dataclasses
import pickle

import numpy as np
import pytest

import stormtail as st

SITES = st.Sites.from_xy(np.arange(4) * 50.0, np.zeros(4))
STORMS = (
    st.simulate("gaussian", SITES, n=400, range=300, smooth=1, scale="laplace").sample.values + 12
)
PAIR = STORMS[:, :2]
FEW = {"bootstrap": 25}
CALLS = {
    "margins": lambda **run: st.fit_margins(PAIR, model="moment", events_per_year=9, **FEW, **run),
    "diagnostics": lambda **run: st.diagnose(STORMS, SITES, verdict=False, **FEW, **run),
    "structure": lambda **run: st.dependence_structure(PAIR, **FEW, **run),
    "conditional": lambda **run: st.fit_conditional_extremes(STORMS, **FEW, **run),
    "sce": lambda **run: st.fit_sce(STORMS, SITES, iterations=300, **FEW, **run),
    "distance": lambda **run: st.fit_sce(
        STORMS, SITES, model="distance", knots=2, iterations=100, bootstrap=12, **run
    ),
    "max-stable": lambda **run: st.fit_max_stable(STORMS, SITES, verdict=False, **run),
    "failure": lambda **run: st.failure_probability(
        PAIR, "x1 + x2 > 42", verdict=False, **FEW, **run
    ),
    "contours": lambda **run: st.environmental_contours(PAIR, events_per_year=9, **FEW, **run),
    "simulate": lambda **run: st.simulate("schlather", SITES, n=70_000, range=90, smooth=1, **run),
}


def on_another_machine(function, shared, items):
    """Last part first, each on its own copy."""

    def copied(value):
        return pickle.loads(pickle.dumps(value))

    return [copied(copied(function)(copied(shared), copied(item))) for item in items[::-1]][::-1]


def plain(value):
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)
        }
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value if isinstance(value, np.ndarray | np.generic | float | int | str) else None


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_copies_in_any_order_give_the_numbers_of_threads(call):
    progress = []
    here = call(parts=st.Parts(st.Threads(2), progress.append))
    there = call(parts=st.Parts(on_another_machine))
    np.testing.assert_equal(plain(there), plain(here))
    assert all(0 <= fraction <= 1 + 1e-9 for fraction in progress)
