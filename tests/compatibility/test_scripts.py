"""Scripts written for the first release get the same keys, numbers and exit statuses."""

import math

from tests.compatibility.conftest import FIXTURES, recorded
from tests.compatibility.scripts import run_script

# These depend on the chain, the clock or the release, so only their type is promised.
UNSTEADY = {"version", "seconds", "gas", "transactions_per_second"}


def differences(released, today, path="", *, values=True):
    """Where `today` lacks or changes something. Sentences may be reworded, and more be added."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key not in today:
                yield f"{path}.{key} is gone"
            else:
                steady = values and key not in UNSTEADY
                yield from differences(value, today[key], f"{path}.{key}", values=steady)
    elif isinstance(released, list) and isinstance(today, list):
        if path.endswith("findings"):
            known = {finding["check"] for finding in released}
            today = [finding for finding in today if finding["check"] in known]
        if values and len(today) < len(released):
            yield f"{path} is shorter"
        for index, pair in enumerate(zip(released, today, strict=False)):
            yield from differences(*pair, f"{path}[{index}]", values=values)
    elif not _agree(released, today, values):
        yield f"{path} was {released!r}, and is {today!r}"


def _agree(released, today, values):
    if {type(released), type(today)} <= {int, float}:
        return not values or math.isclose(released, today, rel_tol=1e-6, abs_tol=1e-9)
    if not values and None in (released, today):
        return True
    if type(released) is not type(today):
        return False
    if isinstance(released, str) and released.lstrip("-").isdigit():
        # Wei, rounded from a solver's answer.
        return _agree(int(released), int(today), values)
    return not values or released == today or (isinstance(released, str) and " " in released)


def test_the_comparison_notices_a_change():
    released = {"gone": 1, "kept": [0.5, "stable"], "wei": "12", "why": "A sentence."}
    today = {"kept": [0.6, "paper"], "wei": 12, "why": "Other words.", "added": 1}
    found = [line.split()[0] for line in differences(released, today)]
    assert found == [".gone", ".kept[0]", ".kept[1]", ".wei"]


def test_the_analysis_gives_the_same_numbers(empty_folder):
    found = []
    runs = run_script((FIXTURES / "analysis.sh").read_text())
    for released, today in zip(recorded("analysis"), runs, strict=True):
        # A game's draws follow from its chain's blocks.
        values = not released["command"].startswith("play")
        assert today["status"] == released["status"], today
        found += differences(released, today, released["command"] + ": ", values=values)
    assert found == []


def test_the_chain_guide_still_runs(anvil, empty_folder):
    runs = run_script((FIXTURES / "chain-guide.sh").read_text(), anvil.url)
    for released, today in zip(recorded("chain"), runs, strict=True):
        if released["command"].startswith("audit --court"):
            # The one correction: the guide's three jurors end up tossing coins, and that fails.
            found = today["json"]["findings"]
            assert {each["check"] for each in found if each["severity"] == "error"} == {"coin-toss"}
            released = {**released, "status": 1}
        assert today["status"] == released["status"], today
        assert list(differences(released, today, values=False)) == [], released["command"]
        if released["command"] == "escrow withdraw":
            assert today["json"]["withdrawn_wei"] == str(2 * 10**18)
