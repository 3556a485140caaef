"""A court on anvil with an outside client, and its page."""

import json

import requests

from tests.support.courts import wait_for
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
    def __init__(self, bench, gateway, stack):
        self.bench, self.gateway, self.anvil = bench, gateway, bench.anvil
        self._stack = stack
        self._published = 100

    def start(self, *deploy_flags, node=None):
        self.bench.deploy(*deploy_flags)
        return self.serve(self.bench.record, node)

    def serve(self, court, node=None):
        self.client = open_court(node or self.anvil.url, court, ipfs_gateway=self.gateway.url)
        self.court = open_court(self.anvil.url, court).contract
        self.server = self._stack.enter_context(serve_court(self.client, port=0))
        self.url = self.server.url
        self.registry = Registry(self.anvil.url)
        return self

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
        cookies = {} if who is None else {name: self.bench.address(who)}
        with requests.Session() as session:
            session.trust_env = False
            return session.get(self.url + path.lstrip("/"), cookies=cookies, **options)

    def html(self, path, who=None):
        """The page, once nothing in it is still loading."""
        wait_for(lambda: 'data-refresh="soon"' not in self.get(path, who).text)
        reply = self.get(path, who)
        assert reply.status_code == 200
        return " ".join(reply.text.split())
