"""Keys as users hold them: in hexadecimal, or in an encrypted keystore. No message quotes one."""

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from eth_account import Account

from triobol.chain.signing import KeySigner
from triobol.errors import InputError
from triobol.files.documents import parse_json

LARGEST_FILE = 64 * 1024
HEX_KEY = re.compile(r"(0[xX])?([0-9a-fA-F]{64})")


def signer_from_hex(text: str) -> KeySigner:
    match = HEX_KEY.fullmatch(text.strip())
    if not match:
        raise InputError("The private key must be 64 hexadecimal digits, with or without 0x.")
    return KeySigner(bytes.fromhex(match[2]))


def account_path(name: str) -> Path:
    """Where `cast wallet import NAME` keeps its keystore."""
    return Path.home() / ".foundry" / "keystores" / name


def signer_from_keystore(path: Path, passwords: Callable[[], Sequence[str]]) -> KeySigner:
    """Decrypt a keystore with the first of `passwords` that fits.

    They are asked for only once the file is known to be a keystore.
    """
    if HEX_KEY.fullmatch(path.name):
        raise InputError("That is a key, not the name of a keystore. Pass it as --private-key.")
    try:
        keystore = parse_json(_read_text(path), path)
    except OSError as error:
        raise InputError(f"Cannot read the keystore {path}: {error.strerror}.") from None
    except ValueError:
        keystore = None
    not_a_keystore = InputError(
        f"{path} is not a JSON keystore. Make one with `cast wallet import` or `geth account new`."
    )
    if not isinstance(keystore, dict) or "crypto" not in map(str.lower, keystore):
        raise not_a_keystore
    for phrase in passwords():
        try:
            key = bytes(Account.decrypt(keystore, phrase))
        except Exception as error:  # A damaged file fails in any of the cipher libraries' own ways.
            if "MAC mismatch" not in str(error):
                raise not_a_keystore from None
        else:
            return KeySigner(key.rjust(32, b"\0"))  # Old geth dropped a key's leading zeros.
    raise InputError(f"Wrong password for the keystore {path}.")


def read_passwords(path: Path) -> list[str]:
    """geth takes the file's first line, and Foundry all of it but the white space at its end."""
    try:
        text = _read_text(path)
    except (OSError, ValueError):
        # The path is not quoted, since the usual mistake is to give the password in its place.
        raise InputError(
            "Cannot read the password file. --password-file and ETH_PASSWORD take the path of a "
            "text file that holds the password, not the password itself."
        ) from None
    first_line = text.partition("\n")[0].removesuffix("\r")
    return list(dict.fromkeys([first_line, text.rstrip(), first_line.rstrip()]))


def _read_text(path: Path) -> str:
    with path.expanduser().open("rb") as file:
        content = file.read(LARGEST_FILE)
    return content.decode(json.detect_encoding(content))
