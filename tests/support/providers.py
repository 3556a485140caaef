"""Stand-ins for hosted nodes: proxies on loopback that keep the limits of the free plans.

Rates run on `triobol.chain.clock`, so a fake clock skips the waits. The limits are those that the
providers document or their users report. `terse` and `foreign` are invented, and refuse in words
that Triobol does not know.
"""

from contextlib import contextmanager

from tests.support.proxy import BLOCK_ARGUMENT, FaultyProxy, error, replies_to, serving
from triobol.chain import clock


class Hosted(FaultyProxy):
    quota = None  # the calls that are left before HTTP 402
    allowance = None  # what may be spent in a window
    window = 1
    largest_batch = None
    widest_search = None

    _opened, _spent = None, 0

    def refuse_whole(self, body, calls):
        if self.quota is not None:
            self.quota -= len(calls)
            if self.quota < 0:
                self.injected["quota"] += 1
                return 402, whole(error("Payment Required", 402))
        if self.largest_batch and len(calls) > self.largest_batch:
            self.injected["batch limit"] += 1
            return self.batch_refusal(body)
        for call in calls:
            if refusal := self.refuse_call(call):
                return refusal
        return None

    def refuse_call(self, call):
        """An HTTP response that one call brings on its whole batch."""

    def batch_refusal(self, body):
        raise NotImplementedError

    def can_spend(self, cost):
        if self._opened is None or clock.now() - self._opened >= self.window:
            self._opened, self._spent = clock.now(), 0
        if self._spent + cost > self.allowance:
            self.injected["rate limit"] += 1
            return False
        self._spent += cost
        return True

    def is_too_wide(self, call):
        is_wide = call["method"] == "eth_getLogs" and width(call) > self.widest_search
        self.injected["log range"] += is_wide
        return is_wide


def whole(refusal):
    return {"jsonrpc": "2.0", "id": None, **refusal}


def width(call):
    query = call["params"][0]
    return int(query["toBlock"], 16) - int(query["fromBlock"], 16) + 1


class Infura(Hosted):
    """Each call in a batch costs credits, and so does the batch."""

    allowance, widest_search = 500, 10_000

    def refuse_whole(self, body, calls):
        prices = {"eth_chainId": 5, "eth_getLogs": 255, "eth_estimateGas": 300}
        cost = sum(prices.get(call["method"], 80) for call in calls) + 80 * isinstance(body, list)
        if not self.can_spend(cost):
            return 429, whole(error("Too Many Requests", 429))
        return super().refuse_whole(body, calls)

    def refuse(self, call):
        if self.is_too_wide(call):
            return error(f"range {width(call)} exceeds limit of 10000", -32602)
        return None


class Alchemy(Hosted):
    """Calls are refused one by one, and a bad range puts the whole reply under HTTP 400."""

    allowance, widest_search = 500, 10

    def refuse(self, call):
        if not self.can_spend(
            {"eth_getLogs": 60, "eth_sendRawTransaction": 40}.get(call["method"], 26)
        ):
            return error("Your app has exceeded its compute units per second capacity.", 429)
        if self.is_too_wide(call):
            self.status = 400
            words = "Under the Free tier plan, you can make eth_getLogs requests with up to a 10 "
            return error(words + "block range.", -32600)
        return None


class Drpc(Hosted):
    largest_batch, widest_search = 3, 10_000

    def batch_refusal(self, body):
        refusal = error("Batch of more than 3 requests are not allowed on free plan", 31)
        return 500, replies_to(body, [refusal] * len(body))

    def refuse(self, call):
        if self.is_too_wide(call):
            self.status = 400
            return error("ranges over 10000 blocks are not supported on free plan", 35)
        return None


class PublicNode(Hosted):
    """State and logs are served for the last `depth` blocks only."""

    depth = 128

    def refuse_call(self, call):
        method, params = call["method"], call.get("params", [])
        position = BLOCK_ARGUMENT.get(method)
        tag = params[position] if position and len(params) > position else ""
        tag = params[0]["fromBlock"] if method == "eth_getLogs" else tag
        if tag.startswith("0x") and int(tag, 16) < self.height() - self.depth:
            self.injected["old block"] += 1
            return 403, whole(error("Archive requests require a personal token.", -32602))
        return None


class Base(Hosted):
    """Every refusal comes with HTTP 200."""

    allowance, largest_batch, widest_search = 25, 10, 10_000

    def batch_refusal(self, body):
        return 200, whole(error("maximum 10 calls in 1 batch", -32014))

    def refuse(self, call):
        if not self.can_spend(1):
            return error("25/second request limit reached", -32007)
        if self.is_too_wide(call):
            return error("eth_getLogs is limited to a 10,000 range", -32614)
        return None


class Terse(Hosted):
    """One word for every limit, under HTTP 200."""

    allowance, largest_batch, widest_search = 8, 4, 37

    def batch_refusal(self, body):
        return 200, whole(error("no", -1))

    def refuse(self, call):
        return error("no", -1) if not self.can_spend(1) or self.is_too_wide(call) else None


class Foreign(Hosted):
    """Pages of HTML under odd statuses, a long window, and silence for a wide search."""

    allowance, window, largest_batch, widest_search = 60, 10, 5, 100

    def batch_refusal(self, body):
        return 422, b"<p>Zu viele Aufrufe auf einmal</p>"

    def refuse_call(self, call):
        if not self.can_spend(1):
            return 418, "<p>Bitte später wiederkommen</p>".encode()
        return (504, b"") if self.is_too_wide(call) else None


PROVIDERS = {
    kind.__name__.lower(): kind
    for kind in (Infura, Alchemy, Drpc, PublicNode, Base, Terse, Foreign)
}


@contextmanager
def hosted(name, upstream, **changes):
    proxy = PROVIDERS[name](upstream, **changes)
    with serving(proxy.respond) as proxy.url:
        yield proxy
