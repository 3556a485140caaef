"""One round trip to a node: a batch goes out, and each request gets a result or an `RpcError`."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, Protocol

import requests
from web3.exceptions import ProviderConnectionError

from triobol.chain.rpc.endpoint import Endpoint
from triobol.chain.rpc.failures import RpcError, Trouble, UnreachableError
from triobol.files.documents import parse_json

Request = tuple[str, Sequence[Any]]

LONGEST_QUOTE = 300
LONGEST_RETRY_AFTER = 3600.0
# Null is no answer to these, though an overloaded backend may give it.
NEVER_NULL = frozenset(
    f"eth_{name}"
    for name in (
        *("call", "estimateGas", "blockNumber", "gasPrice", "maxPriorityFeePerGas"),
        *("getCode", "getBalance", "getLogs", "getTransactionCount"),
    )
)
STATUSES = {
    402: Trouble.QUOTA,
    408: Trouble.SLOW,
    413: Trouble.BATCH,
    429: Trouble.BUSY,
    504: Trouble.SLOW,
    524: Trouble.SLOW,
}
# What a web server says to JSON-RPC. Any other status may be a provider's way to say "later".
NOT_A_NODE = frozenset({400, 404, 405, 410, 415})


class Provider(Protocol):
    """As web3's providers. The ids of a batch's requests rise in the order given."""

    def make_request(self, method: Any, params: Any) -> Any: ...

    def make_batch_request(self, requests: Any, /) -> Any: ...


class Wire:
    """A node that has never answered is given up at once: its URL is likely to be wrong."""

    def __init__(self, provider: Provider, endpoint: Endpoint | None) -> None:
        self.provider = provider
        self.endpoint = endpoint
        self._has_answered = False

    def __str__(self) -> str:
        return str(self.endpoint or "eth-tester")

    def exchange(self, batch: Sequence[Request]) -> list[Any]:
        methods = [method for method, _ in batch]
        # `from None` throughout: the HTTP library's messages quote the whole URL.
        try:
            if len(batch) == 1:
                reply = self.provider.make_request(methods[0], list(batch[0][1]))
            else:
                reply = self.provider.make_batch_request([(m, list(p)) for m, p in batch])
        except requests.HTTPError as error:
            assert error.response is not None
            return self._read_http_error(methods, error.response)
        except requests.exceptions.SSLError:
            raise UnreachableError(
                f"No secure connection to {self}: check the URL's scheme and the certificate."
            ) from None
        except (OSError, ProviderConnectionError) as error:  # Those of `requests` too.
            was_cut = "aborted" in str(error) or "broken" in str(error)
            if not self._has_answered and not was_cut:
                raise UnreachableError(
                    f"No node answers at {self}. Start one (such as anvil), or check --rpc-url."
                ) from None
            if isinstance(error, requests.Timeout | TimeoutError):
                return _all_fail(methods, "no reply in time", Trouble.SLOW)
            return _all_fail(methods, "connection lost", Trouble.SILENT)
        except ValueError:
            if self.endpoint is None:
                raise
            return self._garbled(methods)
        outcomes = self._read(methods, reply)
        self._has_answered |= outcomes is not None
        return outcomes or self._garbled(methods)

    def _read(self, methods: Sequence[str], reply: Any) -> list[Any] | None:
        """None if the reply is not JSON-RPC."""
        replies = reply if isinstance(reply, list) else [reply]
        if not replies or not all(map(_is_reply, replies)):
            return None
        if len(replies) == len(methods) and (ordered := _by_id(replies)):
            return [self._outcome(*each) for each in zip(methods, ordered, strict=True)]
        # These replies cannot be matched with the requests, so the batch failed as a whole.
        if refusal := next((each for each in replies if each.get("error")), None):
            return [self._outcome(method, refusal) for method in methods]
        return _all_fail(methods, "an incomplete reply", Trouble.BATCH)

    def _read_http_error(self, methods: Sequence[str], response: requests.Response) -> list[Any]:
        status, retry_after = response.status_code, _retry_after(response)
        is_stranger = not self._has_answered and not retry_after
        if status == 401 or (status == 403 and is_stranger):
            raise UnreachableError(
                f"The node at {self} denied access (HTTP {status}). Check the API key in the URL."
            ) from None
        outcomes = None
        with suppress(ValueError):  # Some providers send ordinary replies under an error status.
            outcomes = self._read(methods, parse_reply(response.content))
        if outcomes is None and status in NOT_A_NODE and is_stranger:
            return self._garbled(methods)
        usual = Trouble.SILENT if status >= 500 and not outcomes else Trouble.UNKNOWN
        outcomes = outcomes or _all_fail(methods, f"HTTP {status}", usual)
        for outcome in outcomes:
            if isinstance(outcome, RpcError):
                outcome.retry_after = retry_after
                if outcome.trouble is usual or status == 402:
                    is_busy = retry_after or status in (502, 503)
                    outcome.trouble = STATUSES.get(status, Trouble.SILENT if is_busy else usual)
        return outcomes

    def _outcome(self, method: str, reply: dict[str, Any]) -> Any:
        error = reply.get("error")
        if not error:
            if reply["result"] is None and method in NEVER_NULL:
                return RpcError(method, None, "an empty reply", trouble=Trouble.BEHIND)
            return reply["result"]
        if not isinstance(error, dict):
            error = {"message": error}
        reason = " ".join(str(error.get("message", "no reason given")).split())
        if self.endpoint:
            reason = self.endpoint.redact(reason)
        code = error.get("code") if isinstance(error.get("code"), int) else None
        shown = "".join(filter(str.isprintable, reason[:LONGEST_QUOTE]))
        return RpcError(method, code, shown, error.get("data"))

    def _garbled(self, methods: Sequence[str]) -> list[Any]:
        if self._has_answered:
            return _all_fail(methods, "a garbled reply", Trouble.SILENT)
        raise UnreachableError(
            f"The server at {self} is not an Ethereum node. Check --rpc-url."
        ) from None


def parse_reply(content: bytes) -> Any:
    return parse_json(content, "The reply")


def _is_reply(reply: Any) -> bool:
    return isinstance(reply, dict) and ("result" in reply or bool(reply.get("error")))


def _by_id(replies: list[dict[str, Any]]) -> list[dict[str, Any]] | None:
    """The replies in the order of their requests. None if their ids do not tell it."""
    if len(replies) == 1:
        return replies
    try:
        numbered = {int(reply["id"]): reply for reply in replies}
    except (KeyError, TypeError, ValueError):
        return None
    return [numbered[each] for each in sorted(numbered)] if len(numbered) == len(replies) else None


def _all_fail(methods: Sequence[str], reason: str, trouble: Trouble) -> list[Any]:
    return [RpcError(method, None, reason, trouble=trouble) for method in methods]


def _retry_after(response: requests.Response) -> float:
    """The header holds seconds or a date (RFC 9110)."""
    text = response.headers.get("Retry-After", "")
    try:
        seconds = float(text)
    except ValueError:
        try:
            seconds = (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
        except (TypeError, ValueError):
            return 0.0
    return min(seconds, LONGEST_RETRY_AFTER) if seconds > 0 else 0.0
