import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stormtail.base.errors import InputError
from stormtail.design.loads.expression import parse_condition, parse_load

VALUES = {"a": 2.0, "b": 3.0, "sea level": 5.0, "62": 7.0, "max": 11.0, "Hø": 13.0}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b*2 - 1", 7),
        ("a - b - 1", -2),
        ("12/a/b", 2),
        ("-a^2", -4),
        ("a^b^2", 512),
        ("a**-1*b", 1.5),
        ("a*-b + +a", -4),
        ("(a + b)*.5e1", 25),
        ("`sea level` + \"62\" + 'max' + max + Hø", 47),
        ("max(a, b, 1) + min(a, b) + hypot(b, 4)", 10),
        ("sqrt(a)*exp(log(b))*cos(pi)", -3 * math.sqrt(2)),
        ("where(a > b, 1, 2) + where(a < b and b < 4, 10, 20)", 12),
    ],
)
def test_arithmetic(text, expected):
    assert parse_load(text).evaluate(VALUES) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("a > 1 or a > 5 and b > 5", True),
        ("(a > 1 || a > 5) & b > 5", False),
        ("not a > 5 AND b >= 1", True),
        ("1 < a < b", True),
        ("1 < b < a", False),
        ("a > 2", False),
    ],
)
def test_conditions(text, holds):
    assert (parse_condition(text).evaluate(VALUES) > 0) == holds


def test_arrays_and_undefined_values():
    load = parse_load("sqrt(b) + 1/a + b")
    assert load.columns == ("b", "a")
    found = load.evaluate({"a": [1, 0, 1], "b": [4, 4, -1]})
    np.testing.assert_array_equal(found, [7, np.inf, np.nan])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends where"),
        ("a + b", "needs a comparison"),
        ("1 > 0", "names no column"),
        ("sea level > 1", "backticks"),
        ("a == 1", "Compare with"),
        ("a.real > 1", "character 2"),
        ("open('x') > 1", "no function 'open'"),
        ("max(a) > 1", "two or more"),
        ("(a > 1", "closing bracket"),
        ("a and b > 1", "needs a comparison"),
        ("(a > 1) + 1 > 0", "needs a quantity"),
        ("a > 1e999", "too large"),
        ("(" * 500 + "a" + ")" * 500 + " > 1", "deep"),
        ("-" * 1500 + "a > 1", "deep"),
        ("a+" * 900 + "a > 1", "deep"),
        ("a" * 3000, "limit is 2000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words) as refusal:
        parse_condition(text)
    assert refusal.value.code == "bad_expression"


def test_a_load_has_no_comparison():
    with pytest.raises(InputError, match="Leave out the comparison"):
        parse_load("a > 1")


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*"ab1+-*/^()<>,`", " and ", " not ", "max(", "where("])))
def test_any_text_is_refused_or_gives_a_number(pieces):
    with contextlib.suppress(InputError):
        condition = parse_condition("a" + "".join(pieces))
        assert condition.evaluate(dict.fromkeys(condition.columns, 2.0)).shape == ()
