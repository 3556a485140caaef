import random

import pytest

from tests.contracts import rules
from tests.contracts.courtroom import (
    BENEFICIARY,
    COMMIT,
    FIVE,
    PENALTY,
    PERIODS,
    THREE,
    Courtroom,
    two_level,
)
from tests.contracts.evm import ANYONE, address, reverts
from triobol.court.deployment.verification import created_address

LARGEST = 2**80 - 1
YEAR = 365 * 24 * 3600


@pytest.fixture
def deploy(chain):
    source = chain.deploy("BlockhashRandomness", 1).address
    three = chain.deploy("PaymentTable", THREE).address

    def court(randomness=source, tables=(three,), penalty=1, periods=PERIODS, evidence=0, **extra):
        options = {"choices": 2, "beneficiary": ANYONE, "refusal": 0, "keeper": 0, "by_choice": []}
        sender = extra.pop("sender", ANYONE)
        settings = (randomness, tables, penalty, *periods, evidence)
        return chain.deploy("Court", settings, tuple((options | extra).values()), sender=sender)

    return court


def test_everything_chosen_can_be_read_back(chain):
    room = Courtroom(chain, THREE, FIVE, evidence=60)
    settings = room.court.settings()
    assert settings == (room.randomness.address, settings.tables, PENALTY, *PERIODS, 60)
    assert [room.court.payments(round) for round in (0, 1)] == [list(THREE), list(FIVE)]
    assert room.court.terms(0) == (settings.tables[0], 3 * 37, 3, 101 + PENALTY)
    assert room.court.terms(1) == (settings.tables[1], 5 * 59, 5, 211 + PENALTY)
    assert room.court.arbitrationCost(b"") == 3 * 37
    for view in (room.court.terms, room.court.payments):
        with reverts("UnknownRound", 2):
            view(2)


def test_the_minimum_stake_is_the_largest_deposit_of_any_round(chain):
    assert Courtroom(chain, [-900], THREE).minimum == 900 + PENALTY
    assert Courtroom(chain, [-9], THREE).minimum == 101 + PENALTY
    assert Courtroom(chain, [4]).minimum == PENALTY


def test_the_options_can_be_read_back_and_are_in_the_fee(chain):
    court = Courtroom(chain, THREE, choices=5, refusal_pay=3, keeper_pay=1000).court
    assert court.options() == (5, BENEFICIARY, 3, 1000, [])
    assert court.arbitrationCost(b"") == 3 * 53 + 6 * 1000
    assert court.paymentsFor(0, 5) == list(THREE)


@pytest.mark.anvil
def test_the_fee_covers_the_dearest_of_all_tallies(chain):
    generator = random.Random(1)
    # The last pays 20 at most if the jury splits two ways, and 40 if three refuse.
    tables = [(-5, -1, -9), (0, 100, 0, 0), (100, 0, 0), (0, 0, 100), (0, 10, 0, 0, 0, 0, 0)]
    tables += [tuple(generator.randint(-50, 50) for _ in range(1 + n % 9)) for n in range(27)]
    for table in tables:
        terms = Courtroom(chain, table, penalty=1).court.terms(0)
        assert (terms.fee, terms.deposit) == (rules.fee([table]), rules.deposit([table], 1))
        assert terms.fee >= rules.dearest_tally((table,), refusal_pay=50)


@pytest.mark.anvil
def test_the_fee_of_a_usual_table_is_its_dearest_two_way_split(chain):
    """Usual: a minority's pay rises with its size, and stays under any majority's."""
    generator = random.Random(2)
    for seats in range(1, 12):
        behind = sorted(generator.randint(-50, 0) for _ in range(seats // 2))
        table = (*behind, *(generator.randint(0, 50) for _ in range(seats - seats // 2)))
        dearest = rules.dearest_tally((table,), others=())
        assert Courtroom(chain, table).court.arbitrationCost(b"") == dearest


@pytest.mark.anvil
def test_the_largest_table_overflows_nothing(chain):
    table = two_level(1001, -LARGEST, LARGEST)
    court = Courtroom(chain, table, penalty=LARGEST).court
    assert court.payments(0) == table
    assert court.terms(0)[1:] == (1001 * LARGEST, 1001, 2 * LARGEST)
    assert court.deployment_gas < 2**24


@pytest.mark.parametrize("seats", [0, 1002])
def test_a_table_has_1_to_1001_seats(chain, seats):
    with reverts("InvalidSeatCount", seats, 1001):
        chain.deploy("PaymentTable", [0] * seats)


@pytest.mark.parametrize("payment", [LARGEST + 1, -LARGEST - 1, -(2**255)])
def test_a_table_refuses_a_payment_out_of_range(chain, payment):
    with reverts("PaymentOutOfRange", 2, payment, LARGEST):
        chain.deploy("PaymentTable", [0, payment])


@pytest.mark.anvil
@pytest.mark.parametrize(
    "code",
    [b"", b"\0", bytes(12), bytes(14), b"\x60" + bytes(12), bytes(1 + 12 * 1002)]
    + [bytes(13) + value.to_bytes(12, signed=True) for value in (2**80, -(2**80))],
    ids=len,
)
def test_a_court_refuses_code_that_is_not_a_table(chain, deploy, code):
    impostor = address("impostor")
    chain.set_code(impostor, code)
    with reverts("InvalidTable", impostor):
        deploy(tables=[impostor])


@pytest.mark.anvil
def test_a_court_has_1_to_8_growing_juries(chain, deploy):
    tables = [chain.deploy("PaymentTable", [1] * seats).address for seats in range(1, 10)]
    assert deploy(tables=tables[:8]).terms(7).seats == 8
    for count in (0, 9):
        with reverts("InvalidTableCount", count, 8):
            deploy(tables=tables[:count])
    with reverts("JuryMustGrow", 2, 3, 3):
        deploy(tables=[tables[0], tables[2], tables[2]])


@pytest.mark.parametrize("penalty", [0, LARGEST + 1])
def test_absence_has_a_price(deploy, penalty):
    with reverts("InvalidAbsencePenalty", penalty):
        deploy(penalty=penalty)


@pytest.mark.parametrize("which", range(4))
def test_a_period_is_from_a_second_to_a_year(deploy, which):
    def periods(value):
        return [value if index == which else 1 for index in range(4)]

    assert deploy(periods=periods(YEAR)).settings()[3 + which] == YEAR
    for period in (0, YEAR + 1):
        with reverts("InvalidPeriod", period, YEAR):
            deploy(periods=periods(period))


def test_the_evidence_period_is_part_of_the_commit_period(deploy):
    assert deploy(evidence=COMMIT).settings().evidencePeriod == COMMIT
    with reverts("InvalidPeriod", COMMIT + 1, COMMIT):
        deploy(evidence=COMMIT + 1)


@pytest.mark.anvil
def test_the_options_have_limits(deploy):
    assert deploy(choices=32, refusal=LARGEST, keeper=LARGEST).terms(0).fee == 159 + 6 * LARGEST
    for choices in (1, 33):
        with reverts("InvalidChoiceCount", choices, 32):
            deploy(choices=choices)
    for pay in ("refusal", "keeper"):
        with reverts("InvalidPay", LARGEST + 1, LARGEST):
            deploy(**{pay: LARGEST + 1})
    itself = created_address(address("newcomer"), 0).lower()
    with reverts("InvalidReceiver", itself):
        deploy(beneficiary=itself, sender=address("newcomer"))


@pytest.mark.anvil
def test_every_hearing_has_one_table_of_its_size_for_each_choice(chain, deploy):
    a, b, c, d = (chain.deploy("PaymentTable", [1] * seats).address for seats in (3, 3, 5, 7))
    court = deploy(tables=[a, c], by_choice=[[a, b], [c, c]])
    assert court.options().choiceTables == [(a, b), (c, c)]
    for round, by_choice in (
        (0, [[b, a], [c, c]]),
        (0, [[a, b, b], [c, c]]),
        (1, [[a, b], [c]]),
        (1, [[a, b], [c, a]]),
        (1, [[a, b]]),
        (2, [[a, b], [c, c], [d, d]]),
    ):
        with reverts("InvalidChoiceTables", round):
            deploy(tables=[a, c], by_choice=by_choice)
    with reverts("InvalidTable", ANYONE):
        deploy(tables=[a], by_choice=[[a, ANYONE]])
    with reverts("InvalidTableCount", 51, 48):
        deploy(tables=[a, c, d], choices=17, by_choice=[[each] * 17 for each in (a, c, d)])


def test_the_randomness_source_is_a_contract(deploy):
    with reverts("InvalidRandomness", address("empty")):
        deploy(randomness=address("empty"))
