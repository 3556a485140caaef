"""Writing a file whole or not at all."""

import json
import os
import secrets
from pathlib import Path
from typing import Any

from triobol.errors import InputError
from triobol.files.overwriting import refuse_input

FORMAT = 1


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, so that no long run is lost to it."""
    refuse_input(path)
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
        existing = next(place for place in (path, *path.absolute().parents) if place.exists())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    if existing != path and not existing.is_dir():
        raise InputError(f"Cannot write {path}: {existing} is not a folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"Cannot write {path}: no permission to change {existing}.")


def write_bytes(path: Path, content: bytes, *, private: bool = False) -> None:
    """Replace the file in one step, making its folder if need be. `private` is owner-only."""
    check_writable(path)
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe, such as /dev/stdout, is written to and never replaced.
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content, private)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"))


def write_json(path: Path, document: dict[str, Any]) -> None:
    write_text(path, json.dumps(document, indent=2, allow_nan=False) + "\n")


def _replace(path: Path, content: bytes, private: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".triobol-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if private:
                draft.chmod(0o600)
            elif path.exists():
                draft.chmod(path.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
