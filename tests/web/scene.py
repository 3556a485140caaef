"""A court on anvil with an outside client, and its page."""

import html
import json
import re
from functools import cached_property

import requests

from tests.support.courts import FIRST_TABLE, KEEPER, SECOND_TABLE, wait_for
from tests.support.dockets import JURY, Docket
from tests.support.registry import Registry
from triobol import open_court, serve_court

CASE = {
    "title": "Add the Harbour token to the registry",
    "category": "Curated lists",
    "description": "Someone asked to list a token, and someone else objects. A token may be "
    "listed if its code is published and its name could not be mistaken for another's.",
    "question": "Should the token be listed?",
    "rulingOptions": {
        "titles": ["List it", "Reject it", "List it with a warning"],
        "descriptions": ["It meets the policy.", "It breaks the policy.", "It may mislead."],
    },
}


class Scene:
    def __init__(self, anvil, gateway, cli, stack):
        self.anvil, self.gateway = anvil, gateway
        self._cli, self._stack = cli, stack
        self._published = 100

    def start(self, node=None, **settings):
        """Deploy a court of two hearings, and serve it through `node` or else from anvil."""
        self.docket = Docket(self.anvil, (FIRST_TABLE, SECOND_TABLE), cli=self._cli, **settings)
        self.court = self.docket.court
        where = node or self.anvil.url, self.court.address
        client = open_court(*where, ipfs_gateway=self.gateway.url)
        self.url = self._stack.enter_context(serve_court(client, port=0)).url
        return self

    @cached_property
    def registry(self):
        return Registry(self.anvil.url)

    def address(self, who):
        return self.anvil.signers[who].address

    def keep(self):
        self.docket.do(KEEPER, "keeper", "--once")

    def hear(self, number, votes):
        """The first jury votes and is paid. None stays away."""
        cast = [(who, vote) for who, vote in zip(JURY, votes, strict=True) if vote is not None]
        for act in (self.docket.commit, self.docket.reveal):
            for who, vote in cast:
                act(who, [number], vote)
            self.docket.skip_to(self.court.dispute(number).deadline)
        self.docket.advance([number])

    def pinned(self, document):
        content = document if isinstance(document, bytes) else json.dumps(document).encode()
        return self.gateway.pinned(content)

    def challenge(self, case=CASE, *evidence, choices=2):
        """Each part is a URI, or else a document to put on the gateway."""
        self._published += 1
        uris = [each if isinstance(each, str) else self.pinned(each) for each in (case, *evidence)]
        self.registry.publish(self._published, uris[0])
        for party, uri in enumerate(uris[1:]):
            self.registry.submit(self.court, self._published, uri, 1 + party % 2)
        return self.registry.challenge(self.court, self._published, self._published, choices)

    def get(self, path, who=None, **options):
        name = f"juror-{self.court.address[2:10]}"
        cookies = {} if who is None else {name: self.address(who)}
        return ask(self.url + path.lstrip("/"), cookies=cookies, **options)

    def text(self, path, who=None):
        """The page's words, once nothing in it is still loading."""
        wait_for(lambda: 'data-refresh="soon"' not in self.get(path, who).text)
        reply = self.get(path, who)
        assert reply.status_code == 200
        joined = re.sub(r"</?(bdi|b|a|data|time|code)\b[^>]*>", "", reply.text)
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", joined)).split())


def ask(url, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.request(method, url, **options)
