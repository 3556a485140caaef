from dataclasses import replace

import pytest
from pytest import approx

from tests.design import oracle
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
    def having(**settings):
        return replace(COURT, settings=replace(COURT.settings, **settings))

    assert court_checks() == []
    assert court_checks(having(reveal_period=3599)) == ["short-period"]
    assert court_checks(having(absence_penalty_wei=10**12)) == ["low-absence-penalty"]
    assert court_checks(replace(COURT, randomness_is_ours=False)) == ["unknown-randomness"]
    assert court_checks(creation_verified=False) == ["unknown-creation"]


def test_the_page_says_what_a_seat_really_locks():
    court = replace(COURT, tables_wei=((-8 * UNIT, 6 * UNIT, 6 * UNIT),))
    assert "0.09 ether" in audit_court(court, unit_wei=UNIT).html()
