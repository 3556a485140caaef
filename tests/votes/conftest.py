import pytest

from examples.generate_votes import generate_votes


@pytest.fixture
def votes_file(tmp_path):
    """Write a votes file: this text, or else votes generated with these parameters."""

    def write(text=None, **parameters):
        path = tmp_path / "votes.csv"
        path.write_text(text or generate_votes(**parameters), encoding="utf-8")
        return path

    return write
