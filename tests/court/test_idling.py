"""What a keeper and a juror's watch cost while nothing is due, and how soon they then act."""

from threading import Event

import pytest

import triobol
from tests.support.anvil import running_anvil
from tests.support.courts import HOUR, KEEPER
from tests.support.dockets import JURY, SEPOLIA, Docket
from tests.support.proxy import error, faulty_proxy
from triobol.errors import ChainError, TriobolWarning

DAY = 24 * HOUR
JUROR, *OTHERS = JURY
SETTLING, MEASURED = 90, 600


@pytest.fixture
def docket():
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        yield Docket(anvil, period=DAY)


def loop(docket, role, url=None, **options):
    court = triobol.open_court(
        url or docket.anvil.url, docket.court.address, first_block=docket.court.first_block
    )
    keys = docket.anvil.keys
    run = court.keeper(keys[KEEPER]).run if role == "keeper" else court.juror(keys[JUROR]).watch
    return run(**options)


def requests_a_day(docket, role, fake_clock):
    stop, counts = Event(), []
    with faulty_proxy(docket.anvil.url) as proxy:
        for moment in (SETTLING, SETTLING + MEASURED):
            fake_clock.after(moment, lambda: counts.append(proxy.calls.total()))
        fake_clock.after(SETTLING + MEASURED, stop.set)
        loop(docket, role, proxy.url, stop=stop)
    assert not proxy.calls["eth_getLogs"]
    return (counts[1] - counts[0]) * DAY // MEASURED


def test_idling_costs_under_ten_thousand_requests_a_day_whatever_the_docket(docket, fake_clock):
    def costs():
        return [requests_a_day(docket, role, fake_clock) for role in ("keeper", "watch")]

    closed = docket.file(30)
    docket.skip_to(docket.court.dispute(closed[-1]).deadline)
    fake_clock.drive(docket.anvil)
    assert loop(docket, "keeper", stop=stopped()).open == []
    docket.stake()
    docket.commit(JUROR, docket.open())
    with_one = costs()
    docket.commit(JUROR, docket.open(7))
    assert costs() == with_one
    assert min(with_one) > 0 and max(with_one) <= 10_000


def stopped():
    stop = Event()
    stop.set()
    return stop


@pytest.mark.parametrize("role", ["keeper", "watch"])
def test_work_that_no_deadline_foretells_is_done_within_two_minutes(docket, fake_clock, role):
    stop, times = Event(), []

    def hearing_appears():
        numbers = docket.open()
        for juror in JURY:
            docket.commit(juror, numbers)
        if role == "watch":
            docket.advance(numbers)

    def note(news):
        if "Revealed" in news or "takes reveals" in news:
            times.append(fake_clock.now)
            stop.set()

    docket.stake()
    fake_clock.drive(docket.anvil)
    fake_clock.after(601, hearing_appears)
    fake_clock.after(HOUR, stop.set)
    loop(docket, role, stop=stop, announce=note)
    assert 601 < times[0] <= 601 + 120


def test_a_watch_wakes_for_a_deadline_however_long_its_interval(docket, fake_clock):
    [number] = docket.stake().open()
    docket.commit(JUROR, [number])
    fake_clock.drive(docket.anvil)
    assert loop(docket, "watch", until_revealed=True, interval=7 * DAY).revealed
    assert fake_clock.now < DAY + 120


def test_a_keeper_finds_a_closed_dispute_that_a_reorganisation_has_opened(docket, fake_clock):
    [number] = docket.file()
    docket.skip_to(docket.court.dispute(number).deadline)
    stop = Event()
    fake_clock.drive(docket.anvil)
    fake_clock.after(150, lambda: docket.anvil.reorganise(4))
    fake_clock.after(300, stop.set)
    report = loop(docket, "keeper", stop=stop)
    assert [move.dispute.phase.word for move in report.moves] == ["closed", "closed"]


def test_an_endless_keeper_remembers_only_its_latest_moves(docket, monkeypatch):
    monkeypatch.setattr("triobol.court.keeper.shift.MOST_REMEMBERED", 2)
    numbers = docket.file(5)
    docket.skip_to(docket.court.dispute(numbers[-1]).deadline)
    report = loop(docket, "keeper", stop=stopped())
    assert ([move.dispute.id for move in report.moves], report.move_count) == ([3, 4], 5)


def test_a_keeper_gives_up_on_a_seed_whose_block_never_comes(docket, fake_clock):
    docket.stake().file()
    chain = triobol.connect(docket.anvil.url, timeout=300)
    keeper = triobol.open_court(chain, docket.court.address).keeper(docket.anvil.keys[KEEPER])
    for run in (keeper.run_once, lambda: keeper.run(0)):
        started = fake_clock.now
        with pytest.raises(ChainError, match="dispute 0 waits for has not come in 300 s"):
            run()
        assert 300 <= fake_clock.now - started <= 360


@pytest.mark.parametrize("role", ["keeper", "watch"])
@pytest.mark.parametrize("fault", ["has shown no block after", "try again"])
def test_a_job_outlasts_a_silent_node_until_its_deadline_and_then_fails(
    docket, fake_clock, cli, role, fault
):
    [number] = docket.stake().open()
    docket.commit(JUROR, [number])
    dispute = docket.court.dispute(number)
    deadline = dispute.deadline if role == "keeper" else dispute.reveal_deadline
    needed = deadline - docket.court.node.head().timestamp
    words = ("keeper", number) if role == "keeper" else ("juror", "watch", "--until-revealed")
    with faulty_proxy(docket.anvil.url) as proxy:
        if fault == "try again":
            fake_clock.after(1, lambda: vars(proxy).update(intercept=lambda _: error(fault)))
        outcome = cli(*docket.words(JUROR, *words, "--interval", 6 * HOUR, url=proxy.url))
    *warnings, last = (line for line in outcome.err.splitlines() if fault in line)
    assert outcome.status == 3 and last.startswith("triobol:")
    assert [line.endswith("Still trying.") for line in warnings] == [True]
    assert needed + 600 < fake_clock.now < needed + 600 + 7 * HOUR


@pytest.mark.parametrize("vote", [1, 0])
def test_18_a_juror_who_cannot_pay_for_her_reveal_is_warned(docket, fake_clock, cli, vote):
    anvil, address = docket.anvil, docket.anvil.signers[JUROR].address
    [number] = docket.stake().open()
    rich = cli(*docket.words(JUROR, "juror", "commit", number, vote, "--json"))
    assert rich.json["reveal_shortfall_wei"] == "0" and "Warning" not in rich.err

    stop = Event()
    fake_clock.drive(anvil)
    fake_clock.after(100, lambda: anvil.rpc("anvil_setBalance", address, "0x1"))
    fake_clock.after(800, stop.set)
    with pytest.warns(TriobolWarning, match="for the gas to reveal 1 vote") as caught:
        loop(docket, "watch", stop=stop)
    assert len(caught) == 1
    assert "Fund the account" in cli(*docket.words(JUROR, "juror", "status")).out
    poor = cli(*docket.words(JUROR, "juror", "commit", number, vote, "--json"))
    assert poor.status == 0 and "Fund the account before reveals close" in poor.err

    # What she is told to add is enough.
    anvil.rpc("anvil_setBalance", address, hex(1 + int(poor.json["reveal_shortfall_wei"])))
    docket.skip_to(docket.court.dispute(number).deadline)
    assert cli(*docket.words(JUROR, "juror", "reveal", number)).status == 0
