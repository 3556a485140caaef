import json

import pytest

from triobol import InputError, read_table, rule_table, table_document

TERMS = {"minStake": str(2000 * 10**18), "alpha": "5000", "feeForJuror": str(2 * 10**16)}
COURTS = [
    {"id": 1, "parent": 1, "name": "General\u00a0Court", **TERMS},
    {"id": 2, "parent": 1, "name": "Curation", **TERMS, "minStake": 4e21, "alpha": 10000},
]
PRICES = ("--token-price", "0.00003ether", "--effort-cost", "0.01 ether")


@pytest.mark.parametrize(
    ("words", "payments"),
    [
        ("threshold --jurors 4", [0, 3, 3, 3]),
        ("threshold --jurors 3 --award 2.5", [0, 2.5, 2.5]),
        ("award-loss --jurors 3", [-3, 1.5, 1]),
        ("award-loss --jurors 5 --award 60 --loss 10", [-10, -5, 20, 15, 12]),
        ("kleros --jurors 4 --fee 3 --stake 6", [-6, 3, 6, 3]),
    ],
)
def test_each_rule_gives_its_closed_form(cli, tmp_path, words, payments):
    outcome = cli("table", *words.split(), "-o", tmp_path / "t.csv", "--json")
    assert outcome.json["payments"] == payments
    assert read_table(tmp_path / "t.csv").payments.tolist() == payments


@pytest.mark.parametrize(
    ("choice", "stake"),
    [((), 3), (("--kleros-court", "curation"), 12), (("--kleros-court", 2), 12)],
)
def test_a_court_gives_its_fee_and_its_stake_at_risk(cli, saved, choice, stake):
    path = saved(json.dumps(COURTS).encode("utf-16"))
    outcome = cli("table", "kleros", "--jurors", 3, "--courts", path, *PRICES, *choice, "--json")
    assert outcome.json["payments"] == [-stake, (3 * 2 + stake) / 2, 2]


def test_a_test_network_s_general_court_is_found_by_its_name(cli, saved):
    path = saved(json.dumps([{**COURTS[0], "parent": 0}, COURTS[1]]))
    outcome = cli("table", "kleros", "--jurors", 3, "--courts", path, *PRICES, "--json")
    assert outcome.json["payments"] == [-3, 4.5, 2]


def test_prices_may_be_in_any_network_s_coin_and_none_is_named_for_the_file(cli, saved):
    path = saved(json.dumps([{"id": 0, "parent": 0, **TERMS, "feeForJuror": 12 * 10**18}]))
    prices = ("--token-price", "0.02xdai", "--effort-cost", "4 xDAI")
    words = ("table", "kleros", "--jurors", 3, "--courts", path, *prices)
    # A fee of 12 / 4, and a stake of 1,000 tokens at 0.02 / 4.
    assert cli(*words, "--json").json["payments"] == [-5, 7, 3]
    assert "ether" not in cli(*words).out


@pytest.mark.parametrize(("version", "fee", "stake"), [(1, 1.6, 5.1), (2, 0.5, 6.9)])
def test_kleros_s_own_files(cli, shared_data, version, fee, stake):
    path = shared_data / "kleros" / f"courts.v{version}.mainnet.json"
    table = cli("table", "kleros", "--jurors", 3, "--courts", path, *PRICES, "--json").json
    assert (table["name"], table["fee"], table["stake"]) == ("Kleros General Court", fee, stake)


@pytest.mark.parametrize(
    ("courts", "words", "message"),
    [
        (COURTS, (*PRICES, "--kleros-court", "9"), "one of: 1 General Court, 2 Curation"),
        (COURTS, PRICES[:2], "You gave --courts, --token-price"),
        (COURTS, (*PRICES, "--fee", "1"), "either --fee and --stake"),
        (COURTS, (*PRICES[:3], "5xdai"), "--token-price is in ether, but --effort-cost is in xdai"),
        (COURTS, (*PRICES[:3], "5usd"), "must be in the coin that the court's fees are in"),
        ([{"id": 1}], PRICES, 'entry 1: "feeForJuror" is missing'),
        ([{**COURTS[0], "alpha": "-1"}], PRICES, '"alpha" must be a whole number'),
    ],
)
def test_a_bad_request_writes_nothing(cli, saved, tmp_path, courts, words, message):
    path, output = saved(json.dumps(courts)), tmp_path / "t.json"
    outcome = cli("table", "kleros", "--jurors", 3, "--courts", path, *words, "-o", output)
    assert (outcome.status, output.exists()) == (2, False)
    assert message in outcome.err


def test_the_summary_groups_equal_payments_and_keeps_a_name_as_text(cli, saved):
    assert "51 to 101" in cli("table", "threshold", "--jurors", 101).out
    path = saved(json.dumps([{**COURTS[0], "name": "\x1b[2J[red]"}]))
    out = cli("table", "kleros", "--jurors", 3, "--courts", path, *PRICES).out
    assert "Kleros \\x1b[2J[red]" in out


def test_the_api_gives_the_command_s_table(cli, saved):
    path = saved(json.dumps(COURTS))
    requests = {
        "threshold": {"award": 2},
        "award-loss": {"loss": 4},
        "kleros": {"courts": path, "kleros_court": 2, "token_price": 3, "effort_cost": "1gwei"},
    }
    for rule, terms in requests.items():
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in terms.items()]
        printed = cli("table", rule, "--jurors", 5, *flags, "--json").json
        assert table_document(rule_table(rule, 5, **terms)) == printed


@pytest.mark.parametrize(
    ("rule", "jurors", "terms", "message"),
    [
        ("treshold", 3, {}, "rule must be one of threshold, award-loss, kleros"),
        ("threshold", 2.5, {}, "jurors must be a whole number"),
        ("threshold", 1002, {}, "jurors must be from 1 to 1,001"),
        ("threshold", 3, {"loss": 1}, "--loss does not go with the threshold rule"),
        ("award-loss", 3, {"loss": -1}, "loss must be at least 0"),
        ("kleros", 3, {"fee": "1", "stake": 1}, "fee must be a number"),
        ("kleros", 3, {"courts": "c", "token_price": 0.1, "effort_cost": 1}, "must be whole wei"),
        ("kleros", 3, {"courts": "c", "token_price": 1, "effort_cost": 0}, "effort_cost must be"),
    ],
)
def test_a_bad_argument_is_named(rule, jurors, terms, message):
    with pytest.raises(InputError, match=message):
        rule_table(rule, jurors, **terms)


def test_the_court_file_is_never_written_over(cli, saved):
    path = saved(json.dumps(COURTS), "c.json")
    outcome = cli("table", "kleros", "--jurors", 3, "--courts", path, *PRICES, "-o", path)
    assert outcome.status == 2
    assert "c.json is an input" in outcome.err
    with pytest.raises(InputError, match=r"c\.json is an input"):
        rule_table("kleros", 3, courts=path, token_price=1, effort_cost=1, output=str(path))
    assert json.loads(path.read_text()) == COURTS
