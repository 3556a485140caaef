"""The kinds of URI that cases use."""

import base64
import re
from dataclasses import dataclass
from urllib.parse import unquote, unquote_to_bytes

from triobol.court.cases.limits import DocumentError

LONGEST_ADDRESS = 4096

_PATH = r"(?P<path>/[^?#]*)?(?:[?#].*)?"
_IPFS_FORMS = [
    re.compile(form + _PATH, re.IGNORECASE)
    for form in (
        r"(?:ipfs:/*(?:ipfs/)?|(?:dweb:|fs:)?/*ipfs/)(?P<cid>[^/?#]*)",
        r"(?P<gateway>https?://[^/?#]+)/ipfs/(?P<cid>[0-9a-z]{32,})",
        r"https?://(?P<cid>[0-9a-z]{32,})\.ipfs\.(?P<domain>[^/?#]+)",
        r"(?P<cid>Qm[0-9a-z]{44}|baf[0-9a-z]{50,})",
    )
]


@dataclass(frozen=True, slots=True)
class Inline:
    """A `data:` URI, which holds the document itself."""

    content: bytes


@dataclass(frozen=True, slots=True)
class IpfsPath:
    """`gateway` is the https gateway that the URI names, if it names one."""

    cid: str
    names: tuple[str, ...]
    gateway: str | None


@dataclass(frozen=True, slots=True)
class WebAddress:
    url: str


def parse_uri(uri: str) -> Inline | IpfsPath | WebAddress:
    uri = uri.strip()
    if is_inline(uri):
        return Inline(_inline_content(uri))
    if len(uri) > LONGEST_ADDRESS:
        raise DocumentError(f"Its URI is longer than {LONGEST_ADDRESS:,} characters.")
    for form in _IPFS_FORMS:
        if found := form.fullmatch(uri):
            return _ipfs_path(found.groupdict())
    if uri[:8].lower() == "https://":
        return WebAddress(uri)
    raise DocumentError("Only data:, IPFS and https URIs are read." if uri else "Its URI is empty.")


def is_inline(uri: str) -> bool:
    return uri.lstrip()[:5].lower() == "data:"


def kind_of(uri: str) -> type | None:
    """The class that `parse_uri` gives, or None if it refuses the URI."""
    try:
        return Inline if is_inline(uri) else type(parse_uri(uri))
    except DocumentError:
        return None


def _ipfs_path(parts: dict[str, str | None]) -> IpfsPath:
    gateway = f"https://{parts['domain']}" if parts.get("domain") else parts.get("gateway")
    names = tuple(unquote(name) for name in (parts["path"] or "").split("/") if name)
    is_secure = gateway and gateway.lower().startswith("https:")
    return IpfsPath(parts["cid"] or "", names, gateway if is_secure else None)


def _inline_content(uri: str) -> bytes:
    header, comma, body = uri.partition(",")
    if not comma:
        raise DocumentError("Its data: URI has no comma before the content.")
    content = unquote_to_bytes(body)
    if not header.rstrip().lower().endswith(";base64"):
        return content
    digits = b"".join(content.split()).rstrip(b"=")
    try:
        return base64.b64decode(digits + b"=" * (-len(digits) % 4), b"-_", validate=True)
    except ValueError:
        raise DocumentError("Its data: URI is not valid base64.") from None
