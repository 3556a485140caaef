"""Finding an outside client's case on anvil."""

import json
import time
from dataclasses import replace

import pytest

from tests.support.anvil import running_anvil
from tests.support.courts import wait_for
from tests.support.registry import Registry
from triobol.chain.transactions.sending import Sender
from triobol.court.cases import limits
from triobol.court.cases.limits import Deadline
from triobol.court.cases.reading import UNDESCRIBED, CaseReader
from triobol.court.cases.writing import case_uri, evidence_uri
from triobol.court.deployment.creation import deploy_game_court


def titled(title):
    return case_uri(title=title, question="Well?", choices=["Yes", "No"])


@pytest.fixture(scope="module")
def scene():
    """A client that published a description before either of its two courts existed."""
    with running_anvil() as anvil:
        registry = Registry(anvil.url)
        registry.publish(7, titled("Old"))
        sender, deployer = Sender(anvil.node()), anvil.signers[0]
        yield registry, *(deploy_game_court(sender, deployer, [[-1, 1, 1]]) for _ in range(2))


def test_events_older_than_the_dispute_and_other_arbitrators(scene):
    registry, court, other = scene
    registry.publish(8, titled("Another court's"))
    registry.submit(court, 40, evidence_uri("Early"), party=2)
    registry.submit(other, 40, evidence_uri("For another court"))
    registry.submit(court, 41, evidence_uri("For another dispute"))
    theirs = registry.challenge(other, 8, 40, times=court.dispute_count() + 1)
    ours = registry.challenge(court, 7, 40)
    registry.submit(court, 40, evidence_uri("Late", "Words", "/ipfs/x"), party=3)
    assert theirs.id == ours.id

    case = CaseReader(court).read(ours)
    assert (case.title, case.choices, case.notes) == ("Old", ("Yes", "No"), ())
    assert [(each.party, each.name, each.description) for each in case.evidence] == [
        (registry.accounts[2], "Early", None),
        (registry.accounts[3], "Late", "Words"),
    ]
    assert CaseReader(other).read(theirs).title == "Another court's"


def test_the_description_in_force_at_the_start_stays(scene):
    registry, court, _ = scene
    for title in ("Draft", "Agreed"):
        registry.publish(9, titled(title))
    dispute = registry.challenge(court, 9, 90)
    registry.publish(9, titled("Swapped"))
    case = CaseReader(court).read(dispute)
    assert case.title == "Agreed" and "after the dispute began" in case.notes[0]


def test_a_missing_description_leaves_the_evidence(scene):
    registry, court, _ = scene
    dispute = registry.challenge(court, 10, 100)
    registry.submit(court, 100, evidence_uri("Still here"))
    case = CaseReader(court).read(dispute)
    assert "never published" in case.problem and case.evidence[0].name == "Still here"
    assert CaseReader(court).read(replace(dispute, id=999)).problem == UNDESCRIBED


def test_bad_documents_fail_alone_and_quickly(scene, website, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_SECONDS", 1.5)
    registry, court, _ = scene
    documents = {
        "did not arrive": website.endless(b"HTTP/1.1 200 OK\r\n\r\n", b" ", 0.01),
        "larger than": b" " * 2**21,
        "not valid JSON": b"{",
        "nesting too deep": b"[" * 10**5,
        "status 404": None,
    }
    registry.publish(11, website.add(b'{"title": "Readable"}'))
    for document in (*documents.values(), b'{"name": "Sound"}'):
        registry.submit(court, 110, website.add(document))
    dispute, began = registry.challenge(court, 11, 110), time.monotonic()
    case = CaseReader(court).read(dispute)
    assert time.monotonic() - began < 8
    assert case.title == "Readable" and "can change it" in case.notes[0]
    *bad, sound = case.document()["evidence"]
    assert all(words in each["problem"] for words, each in zip(documents, bad, strict=True))
    assert sound["name"] == "Sound" and "problem" not in sound


def test_one_partys_flood_does_not_crowd_out_the_other(scene, gateway, monkeypatch):
    monkeypatch.setattr(limits, "MOST_EVIDENCE", 8)
    registry, court, _ = scene
    for number in range(9):
        stalled = gateway.pinned(b"%d" % number, reply=gateway.endless(b"", b"", 1))
        registry.submit(court, 120, stalled)
    registry.submit(court, 120, gateway.pinned(b'{"name": "Heard"}'), party=2)
    dispute, reader = registry.challenge(court, 7, 120), CaseReader(court, gateway.url)
    wait_for(lambda: any(each.name for each in reader.glance(dispute, Deadline(0)).evidence))
    case = reader.glance(dispute, Deadline(0))
    assert [each.is_loading for each in case.evidence] == [True] * 7 + [False] * 3
    assert "Only 8 pieces" in case.evidence[8].problem and case.evidence[9].name == "Heard"


def test_real_files(scene, gateway, shared_data):
    registry, court, _ = scene
    paths = sorted((shared_data / "kleros" / "meta-evidence").glob("*.json"))
    assert len(paths) == 3
    for number, path in enumerate(paths, 20):
        registry.publish(number, gateway.pinned(path.read_bytes()))
        case = CaseReader(court, gateway.url).read(registry.challenge(court, number, 0))
        real = json.loads(path.read_bytes())
        for field in ("title", "description", "question", "category"):
            assert case.document()[field] == real[field]
        assert [*case.choices] == real.get("rulingOptions", {}).get("titles", [])
        assert case.file_uri == real.get("fileURI")
        assert ("dynamicScriptURI" in real) == ("dynamicScriptURI" in "".join(case.notes))
    assert len(gateway.requests) == 3  # No script, and no page.
