"""The files that a case points to. The server fetches them, so that the case's limits hold.

A link straight to one would skip the check against its CID, and could lead anywhere.
"""

import hashlib
import re
from dataclasses import dataclass
from urllib.parse import unquote

from flask import Response
from werkzeug.utils import secure_filename

from triobol.court.cases.case import Case
from triobol.court.cases.uris import is_inline, kind_of
from triobol.web.security import SANDBOX_POLICY

LONGEST_SHOWN = 120

# A file's type is told from its first bytes, never from what a stranger says of it.
_TYPES = {
    rb"\x89PNG\r\n\x1a\n": "image/png",
    rb"\xff\xd8\xff": "image/jpeg",
    rb"GIF8[79]a": "image/gif",
    rb"(?s)RIFF....WEBP": "image/webp",
    rb"%PDF-": "application/pdf",
}


@dataclass(frozen=True)
class Attachment:
    uri: str

    @property
    def key(self) -> str | None:
        """Its name in our URLs, or None if it is of a kind that is never fetched."""
        return hashlib.sha256(self.uri.encode()).hexdigest()[:32] if kind_of(self.uri) else None

    @property
    def name(self) -> str:
        last = unquote(self.uri.partition("?")[0].rpartition("/")[2])
        return last[-60:] if "." in last and not is_inline(self.uri) else ""

    @property
    def shown(self) -> str:
        return self.uri[:LONGEST_SHOWN] + "…" * (len(self.uri) > LONGEST_SHOWN)


def find_attachment(case: Case, key: str) -> Attachment | None:
    uris = [case.uri, case.file_uri]
    uris += [uri for each in case.evidence for uri in (each.uri, each.file_uri)]
    return next((each for each in map(Attachment, filter(None, uris)) if each.key == key), None)


def file_response(attachment: Attachment, content: bytes) -> Response:
    """Pictures and text are shown, markup as its source. Anything else is only saved."""
    kind = next((kind for start, kind in _TYPES.items() if re.match(start, content)), None)
    kind = kind or ("text/plain" if _is_text(content) else "application/octet-stream")
    name = secure_filename(attachment.name) or "file"
    if kind == "application/pdf":
        name = f"{name.removesuffix('.pdf')}.pdf"
    response = Response(content, mimetype=kind)
    way = "attachment" if kind.startswith("application/") else "inline"
    response.headers.set("Content-Disposition", way, filename=name)
    response.headers["Content-Security-Policy"] = SANDBOX_POLICY
    return response


def _is_text(content: bytes) -> bool:
    try:
        return "\0" not in content.decode()
    except UnicodeDecodeError:
        return False
