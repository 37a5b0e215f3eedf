import pytest

from stormtail.events.units import is_other_length, plain_unit


@pytest.mark.parametrize(
    ("spelt", "plain"),
    [
        ("Meters", "m"),
        ("m s-1", "m/s"),
        ("centimeters", "cm"),
        ("millimetre", "mm"),
        ("feet", "ft"),
    ],
)
def test_spellings_of_one_unit_agree(spelt, plain):
    assert plain_unit(spelt) == plain


def test_a_length_that_is_not_in_metres_is_known_in_any_spelling():
    assert all(map(is_other_length, ["cm", "Centimeters", "cm NAP", "ft", "Feet", "mm"]))
    assert not any(map(is_other_length, [None, "m", "metres", "m NAP", "m MSL", "s"]))
