import math

import numpy as np
import pytest

from triobol import Feedback, InputError, checks


@pytest.mark.parametrize(
    ("check", "given", "expected"),
    [
        (lambda value: checks.whole_number("x", value, 1, 9), np.int64(9), 9),
        (lambda value: checks.number("x", value, 0, 1), np.float32(0.5), 0.5),
        (lambda value: checks.amount("x", value), "0.01ether", 10**16),
        (lambda value: checks.amount("x", value), 2**100 + 1, 2**100 + 1),
        (lambda value: checks.member("x", value, Feedback), " Average", Feedback.AVERAGE),
    ],
)
def test_a_good_value_comes_back_in_its_plain_type(check, given, expected):
    assert check(given) == expected and type(check(given)) is type(expected)


@pytest.mark.parametrize(
    ("check", "refused"),
    [
        (lambda value: checks.whole_number("size", value, 1, 9), [True, 2.0, "2", None, 0, 10]),
        (lambda value: checks.number("size", value), [True, "1", math.nan, math.inf, 10**400]),
        (lambda value: checks.number("size", value, 0, 1, exclusive=True), [0, 1]),
        (lambda value: checks.amount("size", value), [0.01, True, -1, None]),
        (lambda value: checks.flag("size", value), ["no", None, 2]),
        (lambda value: checks.member("size", value, Feedback), ["avg", 1, None]),
        (lambda value: checks.path("size", value), [3, None, b"file"]),
    ],
)
def test_a_bad_value_is_refused_by_its_name(check, refused):
    for value in refused:
        with pytest.raises(InputError, match=r"^size must be"):
            check(value)
