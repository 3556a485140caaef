"""`triobol play` and `triobol demo` on eth-tester."""

import json
import math
import re

import pytest


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "five.csv"
    path.write_text("-7\n-5\n2\n3\n4\n")
    return path


def test_json_has_the_promised_keys(cli, table):
    outcome = cli("play", table, "--rounds", 2, "--pool", 7, "--unit", "10 gwei", "--json")
    game = outcome.json
    assert outcome.status == 0
    assert game["payments_wei"] == [f"{payment}0000000000" for payment in (-7, -5, 2, 3, 4)]
    assert [played["round"] for played in game["rounds"]] == [0, 1, 2]
    assert len(game["model"]["rounds"]) == 3
    for played in game["rounds"]:
        assert {played["truth"], played["verdict"]} <= {1, 2}
        assert played["gas"] > 10 * 21_000
        assert len({seat["juror"] for seat in played["seats"]}) == 5
        assert all(seat["payment_wei"] in game["payments_wei"] for seat in played["seats"])


def test_the_terminal_shows_the_same_game_beside_the_model(cli, table, needs_anvil):
    flags = ("play", table, "--rounds", 2, "--informed", 1, "--anvil")
    rows = [line.split() for line in cli(*flags).out.splitlines() if re.match(r" +\d+ ", line)]
    for row, played in zip(rows, cli(*flags, "--json").json["rounds"], strict=True):
        votes = [seat["vote"] for seat in played["seats"]]
        shown = played["round"], played["truth"], votes.count(1), votes.count(2), played["verdict"]
        assert row[:5] == list(map(str, shown))
        assert row[5] == ("right" if played["truth"] == played["verdict"] else "WRONG")
        assert row[-1] == f"{played['gas'] / 1e6:.2f}M"
    assert rows[0][8] == "82%"  # f(1) = 1 - 1/2e


def test_a_population_file_reaches_the_bots_and_the_model(cli, table, tmp_path):
    classes = [{"share": 0.6, "always_votes": 2}, {"share": 0.4, "absence": 1}]
    path = tmp_path / "population.json"
    # Beta(2, 1), which has a quarter of its mass below one half.
    difficulty = {"mean": 2 / 3, "correlation": 1 / 4}
    path.write_text(json.dumps({"classes": classes, "difficulty": difficulty}))
    out = " ".join(cli("play", table, "--rounds", 1, "--population", path).out.split())
    assert re.search(r"1 2 away .* 1 [12] 0 3 2 2 (right|WRONG)", out)
    assert "more than 75.0% of verdicts" in out


def test_a_flat_fee_is_reported_to_kill_effort(cli, tmp_path):
    (tmp_path / "flat.json").write_text('{"name": "a\\u001b[2J$x^$", "payments": [1, 1, 1]}')
    out = cli("play", tmp_path / "flat.json", "--rounds", 3, "--plot", tmp_path / "a.svg").out
    assert "No juror worked in 3 of 3 rounds" in out
    assert "\x1b" not in out
    assert r"a\x1b[2J$x^$" in (tmp_path / "a.svg").read_text()


def test_a_coarse_unit_is_pointed_out(cli, tmp_path):
    (tmp_path / "fine.csv").write_text("0\n0.4\n0.4\n")
    outcome = cli("play", tmp_path / "fine.csv", "--rounds", 1, "--unit", 1, "--json")
    assert "moves a payment by 0.4" in outcome.err
    assert outcome.json["model"]["rounds"][1]["cost"] == 0


def test_a_variable_alone_never_chooses_a_node(cli, table, monkeypatch):
    monkeypatch.setenv("ETH_RPC_URL", "not a URL")
    assert "on eth-tester" in cli("play", table, "--rounds", 1).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--rounds", "0"], "--rounds"),
        (["--rounds", "10001"], "10,000"),
        (["--rounds", "10000", "--pool", "10000"], "at most 499 rounds"),
        (["--pool", "4"], "--pool of 5"),
        (["--informed", "1.5"], "--informed"),
        (["--informed", "nan"], "--informed"),
        (["--seed", "-1"], "--seed"),
        (["--unit", "0"], "at least 1 wei"),
        (["--unit", "0.5"], "0.5ether"),
        (["--unit", "1e9ether"], "Lower --unit"),
        (["--plot", "game.txt"], ".png"),
        (["--population", "missing.json"], "missing.json"),
        (["--unlocked"], "--rpc-url"),
        (["--anvil", "--unlocked"], "chain of its own"),
        (["--recover"], "leave out TABLE"),
    ],
    ids=str,
)
def test_a_bad_argument_gets_one_message(cli, table, flags, cause):
    outcome = cli("play", table, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert len(outcome.err.splitlines()) == 1


@pytest.mark.parametrize(
    "content",
    [None, "", "1\nnan\n3\n", "1\nlots\n3\n", '{"payments": []}', "{", "1\n" * 1002, "1e300\n"],
    ids=lambda content: repr(content)[:20],
)
def test_a_bad_table_gets_one_message(cli, tmp_path, content):
    path = tmp_path / "bad.csv"
    if content is not None:
        path.write_text(content)
    outcome = cli("play", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert "bad" in outcome.err
    assert len(outcome.err.splitlines()) == 1


def test_a_table_is_asked_for(cli):
    outcome = cli("play")
    assert outcome.status == 2
    assert "TABLE" in outcome.err


def test_the_demo_tells_the_whole_story(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("triobol.bots.demo.ROUNDS", 1)
    monkeypatch.setattr("triobol.bots.demo.POOL", 32)
    outcome = cli("demo", "--plot", tmp_path / "demo.png")
    assert outcome.status == 0
    # The two-level table in closed form is -3.084866 and 1.916553.
    assert "-3.08 to a juror whose side has 1 to 15 votes" in outcome.out
    assert "+1.92 to a juror whose side has 16 to 31 votes" in outcome.out
    assert len(re.findall(r"\d (right|WRONG) ", outcome.out)) == 2
    story = " ".join(outcome.out.split())
    assert "on eth-tester" in story and "leaving 0 wei" in story
    assert "from a coin toss to being right 82% of the time" in story  # f(1) = 1 - 1/2e
    assert "75% of them are informed: work leads" in story
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_in_the_papers_setting_effort_lasts_under_our_table_alone(cli, monkeypatch, needs_anvil):
    monkeypatch.setattr("triobol.bots.demo.PAPER_ROUNDS", 5)
    ours, papers = cli("demo", "--paper", "--anvil", "--json").json["games"]
    assert ours["jurors"] == papers["jurors"] == 100
    assert ours["mean"] == 1
    # Votes are right with chance 0.75 at an effort of ln 2.
    assert [each["effort"] for each in ours["rounds"][1:]] == pytest.approx([math.log(2)] * 5)
    assert papers["rounds"][-1]["effort"] == 0
