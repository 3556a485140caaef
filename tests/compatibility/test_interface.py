"""The first release's flags, Python names and ABI are only added to."""

import pytest

from tests.compatibility import interface
from tests.compatibility.conftest import recorded
from triobol.court.builds import load_artifact


def test_every_flag_is_still_taken():
    flags = interface.flags()
    for command, released in recorded("flags").items():
        assert set(released) <= set(flags[command]), command
        for flag, words in released.items():
            allowed = flags[command][flag]
            assert not allowed or (words and set(words) <= set(allowed)), (command, flag)


def test_every_python_call_still_binds():
    names = interface.python_names()
    for name, released in recorded("python").items():
        assert name in names
        if released is None:
            continue
        today = {parameter: (kind, optional) for parameter, kind, optional in names[name]}
        by_position = [each[0] for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert list(today)[: len(by_position)] == by_position, name
        for parameter, kind, optional in released:
            kind_today, optional_today = today.pop(parameter)
            assert kind_today in (kind, "POSITIONAL_OR_KEYWORD"), (name, parameter)
            assert optional_today or not optional, (name, parameter)
        assert all(optional or kind.startswith("VAR") for kind, optional in today.values()), name


@pytest.mark.parametrize("contract", recorded("abi"))
def test_the_abi_only_grows(contract):
    today = interface.abi_entries(load_artifact(contract).abi)
    # The costs' last argument had no name, so no caller can have used one.
    released = [entry.replace("bytes )", "bytes extraData)") for entry in recorded("abi")[contract]]
    assert [entry for entry in released if entry not in today] == []
