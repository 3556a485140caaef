from dataclasses import replace

import pytest
from pytest import approx

from tests.design import oracle
from triobol import InputError
from triobol.audit.court import CourtSettings, DeployedCourt, audit_court

UNIT = 10**16
DAY = 86_400
COURT = DeployedCourt(
    address="0x" + "11" * 20,
    chain_id=31337,
    tables_wei=tuple(
        tuple(round(payment * UNIT) + 1 for payment in oracle.two_level(jurors, 0.9))
        for jurors in (15, 31)
    ),
    settings=CourtSettings(UNIT, DAY, DAY, DAY, DAY),
    randomness="0x" + "22" * 20,
    randomness_is_ours=True,
    gas_price_wei=10**9,
)


def having(court=COURT, **settings):
    return replace(court, settings=replace(court.settings, **settings))


def court_checks(court=COURT, **settings):
    return [each.check for each in audit_court(court, unit_wei=UNIT, **settings).court_findings]


def test_every_round_is_reported_to_the_wei():
    review = audit_court(COURT, unit_wei=UNIT, target=0.9)
    document = review.document()
    assert document["passed"]
    assert document["jurors"] == 15
    assert document["payments_wei"] == [str(payment) for payment in COURT.tables_wei[0]]
    assert [table["jurors"] for table in document["tables"]] == [15, 31]
    assert COURT.address in review.html()


@pytest.mark.parametrize("target", [None, 0.9])
def test_a_missing_unit_is_recovered_and_declared(target):
    (finding,) = audit_court(COURT, target=target).court_findings
    assert finding.check == "unit-assumed"
    assert int(finding.numbers["unit_wei"]) == approx(UNIT, rel=1e-5)


def test_each_round_is_held_to_its_recorded_target():
    review = audit_court(COURT, unit_wei=UNIT, details=[{"target": 0.9}, {"target": 0.8}])
    assert [[each.check for each in report.errors] for report in review.reports] == [
        [],
        ["target-missed"],
    ]


def test_settings():
    assert court_checks() == []
    assert court_checks(having(reveal_period=3599)) == ["short-period"]
    assert court_checks(having(absence_penalty_wei=10**12)) == ["low-absence-penalty"]
    assert court_checks(replace(COURT, randomness_is_ours=False)) == ["unknown-randomness"]
    assert court_checks(creation_verified=False) == ["unknown-creation"]


def test_the_page_says_what_a_seat_really_locks():
    court = replace(COURT, tables_wei=((-8 * UNIT, 6 * UNIT, 6 * UNIT),))
    assert "0.09 ether" in audit_court(court, unit_wei=UNIT).html()


def hearing_checks(court, **settings):
    report = audit_court(court, unit_wei=UNIT, rounds=1, **settings).reports[0]
    return {each.check.value: each for each in report.findings}


def court_with(payments, **settings):
    in_wei = tuple(round(payment * UNIT) for payment in payments)
    return having(replace(COURT, tables_wei=(in_wei,)), **settings)


def test_gas_at_the_nodes_price_warns_and_at_a_stated_one_fails():
    court = court_with(oracle.two_level(15, 0.9) + 0.01)
    # A vote costs 0.0077 units at 1 gwei.
    assert "gas-loss" not in hearing_checks(court)
    assert "gas-loss" in hearing_checks(replace(court, gas_price_wei=2 * 10**9))
    stated = hearing_checks(court, gas_price_wei=2 * 10**9)
    assert "unprofitable" in stated and "gas-loss" not in stated


@pytest.mark.parametrize(("pay", "warns"), [(0, False), (0.49, False), (0.51, True)])
def test_refusing_must_not_pay_better_than_work(pay, warns):
    court = court_with(oracle.two_level(15, 0.9) + 0.5, refusal_pay_wei=round(pay * UNIT))
    assert ("refusal-pays" in hearing_checks(court)) == warns


def test_every_smaller_count_of_choices_is_checked():
    # This step makes jurors work with three or four choices, but is too small for two.
    court = court_with([-0.5] * 7 + [2.5] * 8, choices=4)
    found = hearing_checks(court)["no-effort"]
    assert found.numbers["choices"] == 2 and "The same" not in found.message
    assert "choices" not in hearing_checks(court, choices=2)["no-effort"].numbers
    with pytest.raises(InputError, match="2 to 4 choices, not 5"):
        audit_court(court, choices=5)


def test_a_recorded_target_holds_for_the_most_choices_alone():
    court = court_with([-2.67948] * 7 + [2.32203] * 8, choices=4)
    details = [{"target": 0.8, "choices": 4}]
    for choices in (4, 2):
        assert "target-missed" not in hearing_checks(court, details=details, choices=choices)
    assert "target-missed" in hearing_checks(court, choices=2, target=0.8)


def test_a_court_with_a_table_for_each_choice_and_paid_keepers():
    rows = tuple((-9 * UNIT,) * 3 + (high * UNIT + 1,) * 4 for high in (2, 9))
    court = replace(COURT, tables_wei=rows[:1], tables_by_choice_wei=(rows,))
    court = having(replace(court, randomness_is_drand=True), keeper_pay_wei=1000)
    review = audit_court(court, details=[{"prior": 0.7}], rounds=1)
    document = review.document()
    assert document["payments_by_choice_wei"] == [list(map(str, row)) for row in rows]
    assert document["court"]["fees_wei"] == [str(7 * (9 * UNIT + 1) + 14 * 1000)]
    assert document["court"]["deposits_wei"] == [str(10 * UNIT)]
    assert document["court"]["randomness_source"] == "drand"
    assert {"fixed-choices", "unit-assumed"} <= {each.check for each in review.findings}
    assert "exactly 2, each with a table of its own" in review.html()
