"""Settings, as flags and files give them."""

from datetime import timedelta

import pytest

from triobol.court.deployment.settings import check_setting, read_settings
from triobol.errors import InputError


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("90", 90),
        ("30m", 1800),
        ("1.5 Hours", 5400),
        ("2w", 1_209_600),
        (timedelta(days=2), 172_800),
    ],
)
def test_a_period_is_read_in_any_unit(text, seconds):
    assert check_setting("commit_period", text) == seconds


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_are_read_however_they_were_saved(tmp_path, encoding):
    path = tmp_path / "court.toml"
    path.write_bytes('Commit-Period = "2\xa0days"\runit = "1 gwei"\r\nchain = 5'.encode(encoding))
    assert read_settings(path) == {"commit_period": 172_800, "unit": 10**9, "chain": 5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('comit_period = "1d"', "Did you mean commit_period"),
        ("commit_period = 1d", "not valid TOML"),
        ("unit = 0.01", "write 0.01ether"),
        ("seed_delay = true", "not a whole number"),
        ("", "sets nothing"),
        ("format = 2", "Upgrade"),
        ("seed_delay = 1\nseed-delay = 2", "twice"),
        ("prior = [0.5, 0.4]", "add up to 1, not 0.9"),
        ('choices = "many"', "not a whole number"),
        ("[court]\nunit = 1", "court is a section"),
        ("unit = [1]", "unit takes one value"),
        ("prior = " + "[" * 40_000 + "]" * 40_000, "too deep"),
        ('# "\nprior = ' + "[" * 40_000 + "]" * 40_000, "too deep"),
        ("unit" + ".a" * 40_000 + " = 1", "too deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_settings_file_is_explained(tmp_path, text, message):
    (tmp_path / "court.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path / "court.toml")
