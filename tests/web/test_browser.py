"""The page in headless Chromium, as jurors use it."""

import re
import threading
from datetime import UTC, datetime, timedelta, timezone

from eth_hash.auto import keccak
from playwright.sync_api import expect

from tests.support.courts import ETHER, PAYER, UNIT
from tests.support.dockets import JURY
from tests.support.proxy import faulty_proxy
from tests.web.browsing import Wallet
from tests.web.scene import CASE, ask
from triobol import connect, open_court, serve_court, serve_demo
from triobol.court.options import Options

TOKYO = timezone(timedelta(hours=9))
MARKUP = '<img src=x onerror=alert(1)><script>alert(2)</script>"\'><a href="javascript:alert(3)">x'
ESCAPES = "\x1b[2J\u202edrawkcab"


def test_three_jurors_take_an_outside_dispute_from_staking_to_withdrawal(scene, open_tab):
    docket, court = scene.start(options=Options(max_choices=3)).docket, scene.court
    wallets = [Wallet(scene.anvil, who) for who in (5, 6, 7)]
    ada, bea, cyn = tabs = [open_tab(scene.url, wallet) for wallet in wallets]
    ada.go("/jurors/").inspect("connect")
    for tab in tabs:
        tab.go("/jurors/").connect()
        tab.page.get_by_label("Amount in ether").fill("0,5")
        tab.press("Stake", then="You staked 0.5 ether.")
    assert court.total_stake() == 3 * ETHER // 2

    scan = scene.pinned(b"%PDF-1.7")
    objection = {"name": "Its name is taken", "description": "Harbor is listed.", "fileURI": scan}
    scene.challenge(CASE, objection, b"{", choices=3)
    scene.keep()
    deadline = datetime.fromtimestamp(court.dispute(0).deadline, TOKYO)
    ada.sees(f"{deadline.hour}:{deadline:%M} GMT+9", "#due")  # With no reload.
    expect(ada.page).to_have_title("(1 due) Your seats · Triobol")
    ada.inspect("juror")
    ada.go("/").sees(CASE["title"])
    ada.inspect("docket")

    # Ada uses the keyboard alone.
    ada.follow(CASE["title"])
    ada.sees("Its name is taken")
    ada.sees("This evidence cannot be read. It is not valid JSON.")
    ada.sees("Your choice wins\t+0.06\nYour choice ties\t\N{MINUS SIGN}0.01", "#pay")
    while ada.page.evaluate("document.activeElement.name") != "vote":
        ada.page.keyboard.press("Tab")
    ada.page.keyboard.press("ArrowDown")
    ada.page.keyboard.press("ArrowDown")
    ada.inspect("commit")
    # Bea commits from the command line. That the page shows it must cost Ada no focus or choice.
    docket.do(bea.wallet.who, "juror", "commit", 0, "list it with a warning")
    ada.sees("1 of 3 committed")
    ada.page.keyboard.press("Tab")
    ada.page.keyboard.press("Enter")
    ada.sees("Your vote, “List it with a warning”, is committed.", "#message")
    cyn.go("/disputes/0").choose("Reject it")
    cyn.press("Commit my vote", then="“Reject it”, is committed")
    cyn.choose("Refuse to rule")
    cyn.press("Change my vote", then="“Refuse to rule”, is committed")
    cyn.go("/disputes/0").press("Show my vote", then="Your hidden vote is “Refuse to rule”.")
    cyn.inspect("hidden")

    # The server was only ever asked for pages and its own files, and was told only who she is.
    for request in (request for tab in tabs for request in tab.requests):
        pages = r"(static/[\w.]+|disputes/0|jurors/(0x\w{40})?)?"
        assert request.method == "GET" and re.fullmatch(scene.url + pages, request.url)
        assert request.post_data is None
        assert not re.search("[0-9a-f]{41}", str(request.headers), re.IGNORECASE)
    for tab in tabs:
        [cookie] = tab.page.context.cookies()
        assert cookie["value"] == tab.wallet.address.lower()
        assert set(tab.page.evaluate("Object.values(localStorage)")) == {"test.wallet", "yes"}

    cyn.press("Take the next step", then="The step was taken.")
    stranger = open_tab(scene.url, Wallet(scene.anvil, ada.wallet.who))
    stranger.go("/disputes/0").connect().inspect("reveal")
    stranger.press("Reveal my vote", then="“List it with a warning”, is revealed")
    bea.go("/disputes/0").press("Reveal my vote", then="is revealed")
    assert docket.do(cyn.wallet.who, "juror", "reveal")["revealed"][0]["vote"] == 0
    scene.keep()
    bea.sees("You voted “List it with a warning”, and earned 0.06 ether.")
    bea.sees("Only the contract that brought the dispute can appeal")
    bea.inspect("ruling")

    for tab, pay in zip(tabs, (6 * UNIT, 6 * UNIT, -8 * UNIT), strict=True):
        before = court.node.balance(court.address)
        tab.follow("Your seats")
        tab.press("Leave the pool", then="You have left the pool.")
        if tab is cyn:
            tab.inspect("withdraw")
        tab.press("Withdraw", then="The ether is in your wallet.")
        assert before - court.node.balance(court.address) == ETHER // 2 + pay
    scene.anvil.rpc("evm_mine", court.dispute(0).deadline)
    scene.keep()
    assert scene.registry.functions.rulingOf(court.address, 0).call() == 3


def test_each_trouble_gets_a_sentence_and_a_way_on(scene, open_tab):
    with faulty_proxy(scene.anvil.url) as proxy:
        scene.start(node=connect(proxy.url, rpc_timeout=0.5))
        open_tab(scene.url).go("/").press("Connect wallet", then="This browser has no wallet.")
        wallet = Wallet(scene.anvil, 5)
        tab = open_tab(scene.url, wallet).go("/jurors/").connect()
        amount = tab.page.get_by_label("Amount in ether")
        least = amount.input_value()
        for typed, sentence in {
            "1,000": "Write the amount in ether",
            "0.001": f"Stake at least {least} ether.",
            "10000": "Your wallet holds 10000 ether",
        }.items():
            amount.fill(typed)
            tab.press("Stake", then=sentence)
        amount.fill(least)

        wallet.chain_id = "0x1"
        tab.press("Stake", then="Your wallet is on chain 1, and this court is on chain 31337")
        tab.inspect("network")
        tab.press("Switch network", then="Your wallet is on chain 31337")
        wallet.is_unsteady = True
        tab.press("Stake", then="it could never reveal a vote")
        wallet.is_unsteady, wallet.declines = False, True
        tab.press("Stake", then="You declined in your wallet")
        assert wallet.sent == []
        wallet.declines = False
        tab.press("Try again", then="You staked")

        tab.page.locator(".account").click()
        tab.inspect("wallets")
        tab.press("Disconnect")
        tab.sees("Connect a wallet")

        proxy.refuse_whole = lambda body, calls: (502, b"")
        tab.sees("The node is not answering.", "#connection")
        tab.sees("Connect a wallet")
        tab.go("/").sees("This page tries again by itself.")
        tab.inspect("dead-node")
        del proxy.refuse_whole
        tab.sees("Open disputes")


def test_a_hostile_case_stays_text_and_a_slow_one_fills_in(scene, open_tab):
    text, link, gate = MARKUP + ESCAPES, "javascript:alert(4)", threading.Event()
    options = {"titles": [text, "W" * 400], "descriptions": [text, text]}
    case = dict.fromkeys(("title", "description", "question", "category"), text)
    case |= {"rulingOptions": options, "fileURI": link, "dynamicScriptURI": "data:,alert(5)"}
    case |= {"aliases": {scene.address(PAYER): text}}
    slow = b'{"name": "Worth the wait"}'
    late = scene.gateway.pinned(
        slow, reply=lambda out: gate.wait(9) and out.write(b"HTTP/1.0 200 OK\r\n\r\n" + slow)
    )
    tab = open_tab(scene.start().url)
    scene.challenge(case, {"name": text, "fileURI": f"data:text/html,{MARKUP}"}, link, late)

    tab.go("/disputes/0").sees("Fetching this evidence")
    gate.set()
    tab.sees("Worth the wait")
    shown = MARKUP + r"\x1b[2J\u202edrawkcab"
    for part in ("h1", "#case", "#question", "#choices", "#evidence"):
        tab.sees(shown, part)
    tab.sees("Triobol never runs one")
    tab.sees(f"Not opened: {link}")
    foreign = "main :is(img, script, a:not([href^='/'], [href='#ballot']))"
    expect(tab.page.locator(foreign)).to_have_count(0)
    tab.inspect("hostile")
    tab.go(tab.page.locator("a.file").get_attribute("href")).sees(MARKUP, "pre")
    tab.go("/").sees(shown)


def test_the_pages_keccak_is_ethereums(scene, open_tab):
    # Every length of padding, over one, two and three blocks.
    samples = [b"", b"abc", *(bytes(i * 37 % 256 for i in range(n)) for n in range(1, 280))]
    script = "all => import('/static/keccak.js').then(m => all.map(x => m.keccak256(x).join()))"
    page = open_tab(scene.start().url).go("/").page
    digests = page.evaluate(script, [[*sample] for sample in samples])
    found = [bytes(map(int, digest.split(","))) for digest in digests]
    assert [each.hex() for each in found[:2]] == [
        "c5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470",
        "4e03657aea45a94fc7d47ba826c8d667c0d1e6e33a64a036ec44f58fa12d6c45",
    ]
    assert found == [*map(keccak, samples)]


def test_an_appellant_is_warned_and_the_next_jury_does_not_see_the_last(scene, open_tab):
    docket = scene.start().docket.stake()
    scene.hear(*docket.open(), votes=(2, 2, None))
    opener = open_tab(scene.url, Wallet(scene.anvil, PAYER)).go("/disputes/0").connect()
    opener.sees("The next jury has 5 seats, and only 2 in the pool can be drawn.")
    opener.inspect("appeal")
    opener.press("Appeal anyway", then="Your appeal is in line for a jury.")
    docket.stake([4, 8, 9])
    scene.keep()

    juror = open_tab(scene.url, Wallet(scene.anvil, 9)).go("/disputes/0").connect()
    juror.sees("Your choice wins\t+0.07")
    juror.sees("folded away")
    assert "Choice 2" not in juror.page.locator("#hearings").inner_text()
    juror.page.get_by_text("Show earlier juries anyway").click()
    juror.sees("First hearing: Choice 2")
    juror.inspect("second-hearing")
    juror.choose("Choice 1")
    juror.press("Commit my vote", then="is committed")
    docket.skip_to(scene.court.dispute(0).deadline)
    assert docket.do(9, "juror", "reveal")["revealed"][0]["vote"] == 1

    absentee = open_tab(scene.url, Wallet(scene.anvil, JURY[2])).go("/jurors/").connect()
    absentee.sees("You missed a vote in dispute 0, which took you out of the pool.")
    absentee.sees("\N{MINUS SIGN}0.09 ether", "#payments")


def test_a_vote_from_the_first_releases_command_line_is_revealed(hidden_votes, open_tab):
    with serve_court(open_court(hidden_votes.url, "court.json"), port=0) as server:
        tab = open_tab(server.url, Wallet(hidden_votes, 5)).go("/disputes/0").connect()
        tab.press("Take the next step", then="The step was taken.")
        tab.press("Reveal my vote", then="is revealed")
        assert "efus" not in tab.page.locator("main").inner_text()
        tab.follow("Audit")
        tab.sees("Read the full report")
        tab.inspect("first-release")
    seats = open_court(hidden_votes.url, "court.json").contract.seats(0)
    assert {s.juror: s.vote for s in seats if s.vote} == {tab.wallet.address: 2}


def test_a_newcomer_sits_on_a_jury_in_the_demo(open_tab):
    with serve_demo(port=0) as server:
        tab = open_tab(server.url).go("/")
        tab.sees("Forty pallets of tulips")
        tab.inspect("demo-docket")
        tab.follow("Become a juror")
        tab.press("Stake", then="You staked")
        tab.sees("Commit your vote in dispute 2", "#due")
        due = datetime.fromisoformat(tab.page.locator("#due time").first.get_attribute("datetime"))
        assert abs(due - datetime.now(UTC) - timedelta(days=3)) < timedelta(minutes=10)
        tab.follow("Commit your vote in dispute 0")
        tab.sees("6 of 7 committed")
        tab.choose("Yes: pay the carrier")
        tab.press("Commit my vote", then="is committed")
        tab.press("Reveal my vote", then="is revealed")
        tab.sees("You voted “Yes: pay the carrier”, and earned")
        tab.inspect("demo-paid")
        tab.follow("Audit")
        tab.sees("Passed")
        tab.inspect("audit")
        tab.follow("Read the full report")
        tab.sees("Passed", "body")

        # The server signs for its own page alone.
        token = tab.go("/").page.locator("body").get_attribute("data-practice-token")
        ours = {"Origin": server.url.rstrip("/"), "X-Triobol-Token": token}
        others = [ours | {"Origin": "https://evil.test"}, ours | {"X-Triobol-Token": "guess"}]
        url, text = f"{server.url}practice-wallet", {"text": "0x61"}
        replies = [ask(url, "POST", headers=each, data=text) for each in (ours, *others)]
        assert [reply.status_code for reply in replies] == [200, 403, 403]
