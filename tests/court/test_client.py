"""The client's own encodings, against the contract and against eth-account."""

from dataclasses import fields

import pytest
from eth_account import Account

from triobol.api.connection import connect, eth_tester_chain
from triobol.chain.signing import KeySigner
from triobol.court.abi import interface
from triobol.court.builds import load_artifact
from triobol.court.commitments import Poll, cast_ballot, recover_ballot
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.events import EVENT_TYPES
from triobol.court.options import Options
from triobol.court.relay import sign_commit
from triobol.court.views import Account as AccountView
from triobol.court.views import Dispute, Seat, Settings, Terms

KEY = bytes(range(1, 33))
JUROR = KeySigner(KEY)
POLL = Poll(5, "0x" + "ab" * 20, 7, 1)


def names(parts):
    """In one spelling, so that `_disputeID` matches `dispute_id`."""
    spelt = (part["name"] if isinstance(part, dict) else part.name for part in parts)
    return [name.replace("_", "").lower() for name in spelt]


def entries(kind):
    return {entry["name"]: entry for entry in load_artifact("Court").abi if entry["type"] == kind}


def test_events_have_the_contracts_fields_in_its_order():
    declared = {name: names(entry["inputs"]) for name, entry in entries("event").items()}
    assert {name: names(fields(kind)[1:]) for name, kind in EVENT_TYPES.items()} == declared


@pytest.mark.parametrize(
    ("function", "view", "own_fields"),
    [
        ("settings", Settings, 0),
        ("options", Options, 0),
        ("terms", Terms, 0),
        ("getAccount", AccountView, 0),
        ("getDispute", Dispute, 1),
        ("getSeats", Seat, 1),
    ],
)
def test_views_have_the_contracts_fields_in_its_order(function, view, own_fields):
    [struct] = entries("function")[function]["outputs"]
    declared = names(struct["components"]) + ["choices"] * (view is Dispute)
    assert names(fields(view)[own_fields:]) == declared


def test_a_commitment_is_the_courts():
    web3 = eth_tester_chain()
    chain = connect(web3)
    court = deploy_game_court(chain.sender, chain.signer(web3.eth.accounts[0]), [[1]])
    ballot = cast_ballot(JUROR, court.poll(7, 1), 2)
    call = interface("Court").calldata("commitmentOf", 7, 1, JUROR.address, 2, ballot.salt)
    assert ballot.commitment == chain.node.call(court.address, call)


@pytest.mark.parametrize("vote", [0, 1, 2, 32])
def test_a_ballot_is_recovered_only_by_its_juror_in_its_poll(vote):
    ballot = cast_ballot(JUROR, POLL, vote)
    stored = ballot.commitment[:26]
    assert recover_ballot(KeySigner(KEY), POLL, stored) == ballot
    assert recover_ballot(KeySigner(KEY[::-1]), POLL, stored) is None
    assert cast_ballot(JUROR, Poll(5, POLL.court, 7, 2), vote).salt != ballot.salt
    assert "salt" not in repr(ballot)


def test_a_signed_commitment_is_what_a_wallet_would_sign():
    ballot = cast_ballot(JUROR, POLL, 1)
    domain = {"name": "Triobol", "version": "1", "chainId": 5, "verifyingContract": POLL.court}
    message = [
        ("disputeId", "uint256", 7),
        ("round", "uint256", 1),
        ("juror", "address", JUROR.address),
        ("commitment", "bytes32", ballot.commitment),
        ("revision", "uint8", 3),
    ]
    types = {"Commit": [{"name": name, "type": kind} for name, kind, _ in message]}
    signed = Account.sign_typed_data(KEY, domain, types, {name: v for name, _, v in message})
    assert sign_commit(JUROR, 0, ballot, revision=3).signature == signed.signature
