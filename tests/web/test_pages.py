"""What the server renders, and what it refuses, without a browser."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from icalendar import Calendar

from tests.support.courts import HOUR, UNIT
from tests.support.dockets import JURY
from tests.support.proxy import API_KEY, error, faulty_proxy
from tests.web.scene import CASE
from triobol import connect
from triobol.court.options import Options

JUROR = JURY[0]
MINUS = "\N{MINUS SIGN}"


def test_only_our_own_names_are_answered_and_nothing_foreign_may_run(scene):
    scene.start().docket.file()
    for host in ("evil.test", "127.0.0.1.evil.test", "localhost.evil.test:80", "[", ""):
        for path in ("/", "/static/page.js"):
            assert scene.get(path, headers={"Host": host}).status_code == 421
    for host in ("localhost:1", "LOCALHOST", "[::1]:80"):
        assert scene.get("/", headers={"Host": host}).status_code == 200

    for path in ("/", "/disputes/0", "/jurors/", "/nowhere"):
        reply = scene.get(path, JUROR)
        rules = (rule.split() for rule in reply.headers["Content-Security-Policy"].split(";"))
        policy = {name: sources for name, *sources in rules}
        assert policy["default-src"] == policy["frame-ancestors"] == ["'none'"]
        assert policy["script-src"] == policy["style-src"] == policy["connect-src"] == ["'self'"]
        assert "://" not in reply.text
        assert scene.get(path, method="POST").status_code in (404, 405)
    assert scene.get("/practice-wallet", method="POST").status_code == 404


def test_a_mistyped_address_gets_a_sentence(scene):
    scene.start().docket.file()
    address = scene.address(JUROR)
    for path, sentence in {
        "/disputes/1": "no dispute with that number",
        f"/disputes/{2**300}": "no dispute with that number",
        "/disputes/0/files/abc": "names no such file",
        "/jurors/0x12": "no such juror",
        f"/jurors/{address.swapcase().replace('0X', '0x')}": "checksum",
        "/jurors/?address=<b>": "&lt;b&gt;",
    }.items():
        reply = scene.get(path)
        assert reply.status_code == 404 and sentence in reply.text, path
    assert address in scene.text(f"/jurors/?address=+{address.lower()}+")
    for page in ("0", "-1", "x", "9" * 30):
        assert scene.get(f"/?page={page}").status_code == 200
    cookie = {"Cookie": f"juror-{scene.court.address[2:10]}=nonsense"}
    assert "Connect wallet" in scene.get("/", headers=cookie).text


def test_the_list_has_pages_and_many_may_read_it_at_once(scene):
    scene.start().challenge()
    scene.docket.file(29)

    def listed(path):
        return [int(n) for n in re.findall(r'id="dispute-(\d+)"', scene.get(path).text)]

    with ThreadPoolExecutor(8) as readers:
        pages = [*readers.map(listed, ["/", "/?all&page=2"] * 4)]
    assert pages == [[*range(29, 4, -1)], [*range(4, -1, -1)]] * 4
    assert CASE["title"] in scene.text("/?page=2")


def test_deadlines_go_into_a_calendar_and_a_poor_juror_is_warned(scene):
    docket = scene.start().docket.stake()
    scene.challenge(CASE | {"title": "Two\nEND:VEVENT"})
    scene.keep()
    dispute, path = scene.court.dispute(0), f"/jurors/{scene.address(JUROR)}"

    def events():
        found = Calendar.from_ical(scene.get(f"{path}/deadlines.ics").content).events
        return {str(each["summary"]).removesuffix(" in dispute 0"): each for each in found}

    before = events()
    assert {name: each.start.timestamp() for name, each in before.items()} == {
        "Deadline to commit your vote": dispute.deadline,
        "Reveal your vote": dispute.deadline,
        "Deadline to reveal your vote": dispute.deadline + HOUR,
    }
    last = before["Deadline to reveal your vote"]
    reminders = [-alarm.TRIGGER for alarm in last.walk("VALARM")]
    assert reminders == [timedelta(minutes=30), timedelta(minutes=5)]
    assert last["url"] == f"{scene.url}disputes/0"

    warning = "You may not be able to reveal."
    assert warning not in scene.text("/", JUROR)
    docket.commit(JUROR, [0])
    assert events()["Deadline to reveal your vote"]["uid"] == last["uid"]
    assert "Deadline to commit your vote" not in events()
    scene.anvil.rpc("anvil_setBalance", scene.address(JUROR), "0x1")
    scene.anvil.rpc("evm_mine")
    assert all(warning in scene.text(page, JUROR) for page in ("/", "/disputes/0", path))

    docket.skip_to(dispute.deadline + HOUR)
    assert "You did not reveal in time" in scene.text(path, JUROR)
    assert events() == {}


def test_the_pay_that_is_shown_is_the_pay_that_the_court_gives(scene):
    tables = [[UNIT * pay for pay in table] for table in ([-8, 3, 2], [-6, 9, 7])]
    scene.start(choice_tables_wei=[tables], options=Options(refusal_pay=UNIT)).docket.stake()
    scene.challenge()
    scene.keep()
    shown = scene.text("/disputes/0", JUROR)
    for line in (
        "You vote “List it”, and it wins +0.02 to +0.03",
        f"You vote “List it”, and it loses {MINUS}0.08",
        "You vote “Reject it”, and it wins +0.07 to +0.09",
        "You refuse, and refusal wins +0.01",
        f"You miss a deadline {MINUS}0.09",
    ):
        assert line in shown
    scene.hear(0, votes=(1, 2, 2))
    assert "You voted “List it”, and lost 0.08 ether" in scene.text("/disputes/0", JUROR)
    assert "You voted “Reject it”, and earned 0.09 ether" in scene.text("/disputes/0", JURY[1])


def test_a_tie_and_a_dismissal_are_told_as_such(scene):
    docket = scene.start().docket
    docket.advance(docket.file())
    assert "Needs more jurors" in scene.text("/disputes/0")
    docket.skip_to(scene.court.dispute(0).deadline)
    docket.advance([0])
    dismissed = scene.text("/disputes/0")
    assert "No decision" in dismissed and "No jury could be drawn in time" in dismissed
    scene.hear(*docket.stake().open(), votes=(1, 2, None))
    assert "Breaking a tie" in scene.text("/disputes/1", JUROR)
    assert "#0" not in scene.text("/") and "#0" in scene.text("/?all")


def test_a_file_is_typed_by_its_bytes_and_can_run_nothing(scene):
    files = {
        b"\x89PNG\r\n\x1a\n": ("image/png", "inline"),
        b"<svg onload=alert(1)>": ("text/plain", "inline"),
        b"%PDF-1.7": ("application/pdf", "attachment"),
        b"MZ\0": ("application/octet-stream", "attachment"),
    }
    forged = scene.gateway.pinned(b"true", reply=b"forged")
    uris = [*map(scene.pinned, files), forged, "https://inside.test/"]
    scene.start().challenge(CASE, *({"fileURI": uri} for uri in uris))
    scene.text("/disputes/0")
    links = re.findall(r'class="file" href="([^"]+)"', scene.get("/disputes/0").text)
    *sound, changed, private = map(scene.get, links)
    for (content, expected), reply in zip(files.items(), sound, strict=True):
        headers = (reply.headers[name] for name in ("Content-Type", "Content-Disposition"))
        assert (reply.content, tuple(h.split(";")[0] for h in headers)) == (content, expected)
        assert "sandbox" in reply.headers["Content-Security-Policy"]
    assert changed.status_code == 502 and "does not match the CID" in changed.text
    assert private.status_code == 502 and "private or loopback" in private.text


def test_she_can_vote_without_logs_and_the_nodes_key_is_never_shown(scene):
    with faulty_proxy(scene.anvil.url) as proxy:
        docket = scene.start(connect(proxy.url, rpc_timeout=0.2)).docket.stake()
        docket.open()
        pruned = error("pruned history unavailable", 4444)
        proxy.intercept = lambda call: call["method"] == "eth_getLogs" and pruned
        pages = [scene.text(path, JUROR) for path in ("/disputes/0", "/jurors/")]
        assert "Commit my vote" in pages[0] and "Past pay cannot be read" in pages[1]
        proxy.refuse_whole = lambda body, calls: (502, proxy.url.encode())
        down = scene.get("/")
    assert down.status_code == 503 and "tries again by itself" in down.text
    assert not any(API_KEY in page for page in (*pages, down.text))


def test_real_cases_are_shown(scene, shared_data):
    scene.start()
    paths = sorted((shared_data / "kleros" / "meta-evidence").glob("*.json"))
    assert len(paths) == 3
    for path in paths:
        real = json.loads(path.read_bytes())
        shown = scene.text(f"/disputes/{scene.challenge(path.read_bytes()).id}")
        options = real.get("rulingOptions", {"titles": ["Choice 2"], "descriptions": []})
        texts = [real[field] for field in ("title", "description", "question", "category")]
        assert all(text in shown for text in texts + options["titles"] + options["descriptions"])
        assert ("fileURI" in real) == ("Read the terms" in shown)
        assert ("dynamicScriptURI" in real) == ("Triobol never runs one" in shown)
