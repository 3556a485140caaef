"""A JSON-RPC proxy on loopback that has the faults reported of real providers.

Faults are attributes, and may be changed while it runs. "Every n" counts HTTP requests, so the
faults fall the same way each time.
"""

import json
import threading
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests

API_KEY = "7c1f0e5ab39d42e6"
SENDS = ("eth_sendRawTransaction", "eth_sendTransaction")
CLOCK_COMMANDS = ("evm_", "anvil_", "hardhat_")
# Where each method that reads state takes its block.
BLOCK_ARGUMENT = {
    "eth_call": 1,
    "eth_estimateGas": 1,
    "eth_getBalance": 1,
    "eth_getCode": 1,
    "eth_getTransactionCount": 1,
    "eth_getBlockByNumber": 0,
}
# The faults of a bad day, for `faulty_proxy(url, **EVERY_FAULT)`.
EVERY_FAULT = {
    "drop_sends": True,
    "drop_every": 11,
    "limit_every": 13,
    "lag_every": 3,
    "log_range": 4,
    "batch_limit": 10,
}


def error(message, code=-32000):
    return {"error": {"code": code, "message": message}}


def replies_to(body, replies):
    """The JSON that carries these replies. The standard lets a batch's come in any order."""
    calls = body if isinstance(body, list) else [body]
    replies = [
        {**reply, "jsonrpc": "2.0", "id": call["id"]}
        for call, reply in zip(calls, replies, strict=True)
    ]
    return replies[::-1] if isinstance(body, list) else replies[0]


class FaultyProxy:
    drop_sends = False  # pass on each new transaction, but lose the reply
    drop_every = 0  # pass on every nth request, but lose the reply
    limit_every = 0  # refuse every nth, in turn by HTTP 429 and by a JSON-RPC error
    lag_every = 0  # give every nth to a node that is `lag` blocks behind
    lag = 2
    log_range = None  # the most blocks in a log query
    batch_limit = None  # the most requests in a batch
    time_travel = True  # False refuses the evm_ and anvil_ methods
    # Called with each request. It may return the reply, such as `error(...)`, in the node's place.
    intercept = None
    # Called with each request that the node has answered, before the client hears of it.
    after = None

    def __init__(self, upstream, **faults):
        assert all(hasattr(self, name) for name in faults), faults
        vars(self).update(faults)
        self.upstream = upstream
        self.url = None
        self.injected = Counter()  # so that a test can check that its faults really occurred
        self.calls = Counter()  # by method, with each call of a batch, refused or not
        self.status = 200  # of the response that is being made
        self._plans = {}
        self._answered = 0
        self._requests = 0
        self._seen_sends = set()
        self._lock = threading.RLock()
        self._session = requests.Session()
        self._session.trust_env = False

    def before_request(self, position, action):
        """Call `action` just before the nth call from now is answered, even within a batch."""
        self._plans[self._answered + position] = action

    def cancel_plans(self):
        """True if some action was still to come."""
        plans, self._plans = self._plans, {}
        return bool(plans)

    def height(self):
        return int(self._forward("eth_blockNumber", [])["result"], 16)

    def refuse_whole(self, body, calls):
        """For a subclass: the response to a request that is not passed on."""

    def refuse(self, call):
        """For a subclass: the reply to a call that is not passed on."""

    def respond(self, body):
        """The HTTP status and JSON body, or None to hang up."""
        with self._lock:
            self._requests += 1
            calls = body if isinstance(body, list) else [body]
            self.calls.update(call["method"] for call in calls)
            self.status = 200
            if refusal := self.refuse_whole(body, calls):
                return refusal
            if self._is_due(self.limit_every):
                self.injected["rate limit"] += 1
                if self.injected["rate limit"] % 2:
                    return 429, {"message": "slow down"}
                replies = [error("project ID request rate exceeded", -32005)] * len(calls)
            elif self.batch_limit and len(calls) > self.batch_limit:
                self.injected["batch limit"] += 1
                return 200, {"jsonrpc": "2.0", "id": None, **error("batch too large", -32600)}
            else:
                head = self._lagging_head() if self._is_due(self.lag_every) else None
                replies = [self._answer(call, head) for call in calls]
                if self._is_new_send(calls) or self._is_due(self.drop_every):
                    self.injected["dropped reply"] += 1
                    return None
            return self.status, replies_to(body, replies)

    def _is_due(self, every):
        return every and self._requests % every == 0

    def _is_new_send(self, calls):
        sends = {json.dumps(call["params"]) for call in calls if call["method"] in SENDS}
        is_new = not sends <= self._seen_sends
        self._seen_sends |= sends
        return self.drop_sends and is_new

    def _lagging_head(self):
        self.injected["lagging head"] += 1
        return max(0, self.height() - self.lag)

    def _answer(self, call, lagging_head):
        method, params = call["method"], call.get("params", [])
        self._answered += 1
        if action := self._plans.pop(self._answered, None):
            action()
        if reply := self.refuse(call) or (self.intercept and self.intercept(call)):
            return reply
        if method.startswith(CLOCK_COMMANDS) and not self.time_travel:
            self.injected["no time travel"] += 1
            return error(f"the method {method} does not exist/is not available", -32601)
        if method == "eth_getLogs" and self.log_range:
            first, last = (int(params[0][end], 16) for end in ("fromBlock", "toBlock"))
            if last - first >= self.log_range:
                self.injected["log range"] += 1
                return error(f"query exceeds max block range {self.log_range}", -32005)
        if lagging_head is None:
            reply = self._forward(method, params)
        else:
            reply = self._answer_from_behind(method, params, lagging_head)
        if self.after:
            self.after(call)
        return reply

    def _answer_from_behind(self, method, params, head):
        """What geth answers when `head` is the last block that it has."""
        if method == "eth_blockNumber":
            return {"result": hex(head)}
        if (position := BLOCK_ARGUMENT.get(method)) is not None:
            tag = params[position] if len(params) > position else "latest"
            if not tag.startswith("0x"):
                params = [*params[:position], hex(head), *params[position + 1 :]]
            elif int(tag, 16) > head:
                return {"result": None} if position == 0 else error("header not found")
        reply = self._forward(method, params)
        result = reply.get("result")
        if method == "eth_getLogs" and result:
            return {"result": [log for log in result if int(log["blockNumber"], 16) <= head]}
        if method == "eth_getTransactionReceipt" and result:
            return {"result": result if int(result["blockNumber"], 16) <= head else None}
        return reply

    def _forward(self, method, params):
        call = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        return self._session.post(self.upstream, json=call, timeout=60).json()


@contextmanager
def serving(respond):
    """Serve `respond(body) -> (status, JSON or bytes[, headers]) or None`. Yields a keyed URL."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_POST(self):
            response = respond(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            if response is None:
                self.close_connection = True
                return
            status, body, *headers = response
            payload = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for name, value in dict(*headers).items():
                self.send_header(name, value)
            self.send_header("Content-Length", str(len(payload)))
            self.end_headers()
            self.wfile.write(payload)

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *arguments: None  # Tests kill clients in mid-request.
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.server_port}/v3/{API_KEY}"
    finally:
        server.shutdown()
        server.server_close()
        thread.join()


@contextmanager
def faulty_proxy(upstream, **faults):
    proxy = FaultyProxy(upstream, **faults)
    with serving(proxy.respond) as proxy.url:
        yield proxy
