import os

import pytest

from triobol.errors import InputError
from triobol.files.atomic import write_bytes, write_text


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    path = tmp_path / "table.json"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_text(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder_in_the_way_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a folder"):
        write_text(tmp_path, "text")
    with pytest.raises(InputError, match="is not a folder"):
        write_text(tmp_path / "file" / "below", "text")


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_text(tmp_path / "link", "text")
    assert (tmp_path / "real").read_text() == "text"


def test_a_private_file_stays_private_when_rewritten(tmp_path):
    write_bytes(tmp_path / "secret", b"one", private=True)
    write_bytes(tmp_path / "secret", b"two")
    assert (tmp_path / "secret").stat().st_mode & 0o777 == 0o600
