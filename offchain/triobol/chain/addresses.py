"""Addresses as users type them."""

import re

from triobol.chain.rpc.records import checksummed
from triobol.errors import InputError

ADDRESS = re.compile(r"0[xX][0-9a-fA-F]{40}")


def parse_address(text: object) -> str:
    """A checksummed address. Mixed case that fails its checksum is a typing mistake."""
    if not isinstance(text, str):
        raise InputError(f"an address is text, not of type {type(text).__name__}")
    text = text.strip()
    if not ADDRESS.fullmatch(text):
        shown = repr(text) if len(text) < 50 else "that"  # A longer one may be a key.
        raise InputError(f"{shown} is not an address, which is 0x and 40 hexadecimal digits")
    digits, correct = text[2:], checksummed(text.lower())
    if digits not in (digits.lower(), digits.upper(), correct[2:]):
        raise InputError(f"{text} fails its checksum, so one of its characters is wrong")
    return correct


def checked_address(name: str, value: object) -> str:
    """As `parse_address`, for the argument or variable called `name`."""
    try:
        return parse_address(value)
    except InputError as error:
        raise InputError(f"{name}: {error}.") from None
