import pytest

from triobol.amounts import format_ether, parse_amount
from triobol.errors import InputError


@pytest.mark.parametrize(
    ("text", "wei"),
    [
        ("0.01ether", 10**16),
        (" 10 GWEI ", 10**10),
        ("1e18", 10**18),
        ("7", 7),
        ("123456789.123456789123456789 ether", 123456789123456789123456789),
    ],
)
def test_amounts_are_exact(text, wei):
    assert parse_amount(text) == wei


@pytest.mark.parametrize("text", ["", "-1", "0.5", "1,5ether", "1 btc", "nan", "1e99", "1e9999999"])
def test_a_bad_amount_is_refused(text):
    with pytest.raises(InputError):
        parse_amount(text)


@pytest.mark.parametrize(
    ("wei", "digits", "text"),
    [
        (0, None, "0"),
        (10**19, None, "10"),
        (-1, 3, "-0." + "0" * 17 + "1"),
        (23068 * 10**12, 3, "0.0231"),
    ],
)
def test_ether_is_shown_without_floats(wei, digits, text):
    assert format_ether(wei, digits) == text
