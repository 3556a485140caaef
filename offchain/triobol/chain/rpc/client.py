"""JSON-RPC over a web3 provider, with retries and batches but none of web3's middleware.

Every request we make is safe to repeat: a transaction always carries its nonce.
"""

import re
import time
from collections.abc import Sequence
from typing import Any, Protocol

import requests
from web3.exceptions import ProviderConnectionError

from triobol.chain.rpc.endpoint import Endpoint
from triobol.errors import ChainError

Request = tuple[str, Sequence[Any]]

FIRST_PAUSE = 0.05
LONGEST_PAUSE = 5.0
LONGEST_QUOTE = 300
RATE_LIMITED = re.compile(
    r"rate.?limit|request rate|too many requests|per second|compute units|throughput", re.I
)
# What a node says when it, or the backend that a balancer chose, is behind or busy.
NOT_READY = re.compile(
    r"header not found|unknown block|block not found|blockoutofrange|beyond current head"
    r"|indexing (is )?in progress|try again|temporar|service unavailable|bad gateway",
    re.I,
)
BATCH_REFUSED = re.compile(r"batch", re.I)
# Null is no answer to these, though an overloaded backend may give it.
NEVER_NULL = re.compile(
    r"eth_(call|estimateGas|blockNumber|gasPrice|maxPriority|get(Code|Balance|Logs|TransactionCount))"
)


class Provider(Protocol):
    def make_request(self, method: Any, params: Any) -> Any: ...

    def make_batch_request(self, requests: Any, /) -> Any: ...


class RpcError(ChainError):
    """The node answered a request with an error."""

    def __init__(self, method: str, code: int | None, reason: str, data: Any = None) -> None:
        super().__init__(f"The node refused {method}: {reason}")
        self.code = code
        self.reason = reason
        self.data = data

    @property
    def is_transient(self) -> bool:
        if "revert" in self.reason.lower():
            return False
        return self.code == 429 or any(p.search(self.reason) for p in (RATE_LIMITED, NOT_READY))


class UnreachableError(ChainError):
    """The node gave no usable answer for as long as we were willing to wait."""


class _NoAnswerError(Exception):
    def __init__(self, reason: str, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Rpc:
    """Asks a provider, and asks again for up to `patience` seconds while it fails to answer."""

    def __init__(
        self,
        provider: Provider,
        endpoint: Endpoint | None = None,
        *,
        patience: float = 60.0,
        batch_size: int = 100,
    ) -> None:
        self.provider = provider
        self.endpoint = endpoint
        self.patience = patience
        self._batch_size = batch_size
        self._has_answered = False

    def __str__(self) -> str:
        return str(self.endpoint or "eth-tester")

    def request(self, method: str, *params: Any) -> Any:
        return self.results([(method, params)])[0]

    def results(self, batch: Sequence[Request]) -> list[Any]:
        """The result of each request, in order. Raises the first error."""
        outcomes = self.outcomes(batch)
        for outcome in outcomes:
            if isinstance(outcome, RpcError):
                raise outcome
        return outcomes

    def outcomes(self, batch: Sequence[Request]) -> list[Any]:
        """The result or the `RpcError` of each request, in order."""
        outcomes: list[Any] = []
        while len(outcomes) < len(batch):
            outcomes += self._persist(batch[len(outcomes) :][: self._batch_size])
        return outcomes

    def _persist(self, batch: Sequence[Request]) -> list[Any]:
        """The outcomes of the batch, or none if the node needs smaller batches."""
        answered: dict[int, Any] = {}
        give_up = time.monotonic() + self.patience
        pause = FIRST_PAUSE
        while True:
            unanswered = [index for index in range(len(batch)) if index not in answered]
            try:
                outcomes = self._exchange([batch[index] for index in unanswered])
                if outcomes is None:
                    self._batch_size = len(unanswered) // 2
                    return []
                for index, outcome in zip(unanswered, outcomes, strict=True):
                    if isinstance(outcome, RpcError) and outcome.is_transient:
                        reason = outcome.reason
                    else:
                        answered[index] = outcome
                        give_up = time.monotonic() + self.patience
                if len(answered) == len(batch):
                    return [answered[index] for index in range(len(batch))]
            except _NoAnswerError as failure:
                reason, pause = str(failure), max(pause, failure.retry_after)
            if time.monotonic() + pause > give_up:
                raise UnreachableError(
                    f"The node at {self} keeps failing ({reason}). "
                    "Try again later, or give another --rpc-url."
                )
            time.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _exchange(self, batch: Sequence[Request]) -> list[Any] | None:
        """One round trip. None means that the batch was too large."""
        reply = self._post(batch)
        if len(batch) == 1:
            return [self._outcome(batch[0][0], reply)]
        if isinstance(reply, list) and len(reply) == len(batch):
            outcomes = [self._outcome(m, item) for (m, _), item in zip(batch, reply, strict=True)]
            refusals = (outcome for outcome in outcomes if isinstance(outcome, RpcError))
            return None if any(BATCH_REFUSED.search(e.reason) for e in refusals) else outcomes
        if isinstance(reply, dict) and "error" in reply:
            refusal = self._outcome("a batch", reply)
            if refusal.is_transient:
                raise _NoAnswerError(refusal.reason)
        return None

    def _post(self, batch: Sequence[Request]) -> Any:
        # `from None` throughout: the HTTP library's messages quote the whole URL.
        try:
            if len(batch) == 1:
                reply = self.provider.make_request(batch[0][0], list(batch[0][1]))
            else:
                reply = self.provider.make_batch_request([(m, list(p)) for m, p in batch])
        except requests.HTTPError as error:
            assert error.response is not None
            return self._read_http_error(error.response)
        except requests.exceptions.SSLError:
            raise UnreachableError(
                f"No secure connection to {self}: check the URL's scheme and the certificate."
            ) from None
        except (
            OSError,
            ProviderConnectionError,
        ) as error:  # Those of `requests` too.
            timed_out = isinstance(error, requests.Timeout | TimeoutError)
            was_cut = "aborted" in str(error) or "broken" in str(error)
            if not self._has_answered and not was_cut:
                raise UnreachableError(
                    f"No node answers at {self}. Start one (such as anvil), or check --rpc-url."
                ) from None
            raise _NoAnswerError("no reply in time" if timed_out else "connection lost") from None
        except ValueError:
            if self.endpoint is None:
                raise
            raise self._not_json_rpc() from None
        return reply

    def _read_http_error(self, response: requests.Response) -> Any:
        status = response.status_code
        if status in (401, 403):
            raise ChainError(
                f"The node at {self} denied access (HTTP {status}). Check the API key in the URL."
            ) from None
        if status in (408, 429) or status > 500:
            wait = response.headers.get("Retry-After", "")
            raise _NoAnswerError(f"HTTP {status}", int(wait) if wait.isdecimal() else 0) from None
        try:
            body = response.json()
        except ValueError:
            body = None
        # Some providers send an ordinary JSON-RPC error under an HTTP error status.
        if isinstance(body, list) or (isinstance(body, dict) and "jsonrpc" in body):
            return body
        if status == 500:
            raise _NoAnswerError("HTTP 500") from None
        if status == 413:
            return {"error": {"code": status, "message": "the request is too large"}}
        raise self._not_json_rpc() from None

    def _outcome(self, method: str, reply: Any) -> Any:
        if not isinstance(reply, dict) or not ("result" in reply or reply.get("error")):
            raise self._not_json_rpc()
        self._has_answered = True
        error = reply.get("error")
        if not error:
            if reply["result"] is None and NEVER_NULL.match(method):
                return RpcError(method, None, "an empty reply; try again")
            return reply["result"]
        if not isinstance(error, dict):
            error = {"message": error}
        reason = str(error.get("message", "no reason given"))
        if self.endpoint:
            reason = self.endpoint.redact(reason)
        return RpcError(method, error.get("code"), reason[:LONGEST_QUOTE], error.get("data"))

    def _not_json_rpc(self) -> Exception:
        if self._has_answered:
            return _NoAnswerError("a garbled reply")
        return ChainError(f"The server at {self} is not an Ethereum node. Check --rpc-url.")
