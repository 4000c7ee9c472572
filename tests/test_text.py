import numpy as np
import pytest

from anechoic import text


@pytest.mark.parametrize(
    ("words", "limit", "expected"),
    [
        ("", None, "none"),
        ("a", None, "a"),
        ("ab", None, "a and b"),
        ("abc", 3, "a, b and c"),
        ("abcd", 2, "a, b and 2 more"),
    ],
)
def test_lists(words, limit, expected):
    assert text.listed(words, limit) == expected


def test_only_one_is_singular():
    assert [text.counted(n, "setup") for n in range(3)] == ["0 setups", "1 setup", "2 setups"]


def test_a_value_that_rounds_to_zero_has_no_sign():
    assert [text.signed(x) for x in (1.254, -1.256, -0.004)] == ["+1.25", "−1.26", "0.00"]
    assert [text.number(x) for x in (2.50, -30, -0.0004)] == ["2.5", "−30", "0"]


def test_ranges():
    assert text.span([1, 4.0], "m") == "1 to 4 m"
    assert text.mhz_range(np.array([200, 30.000125, 50])) == "30.000125 to 200 MHz"
    assert text.over_mhz_range([30, 200]) == "from 30 to 200 MHz"
    assert text.over_mhz_range([30, 30]) == "at 30 MHz"
