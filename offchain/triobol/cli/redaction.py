"""Keeping a misplaced key or RPC URL out of error messages.

A message may quote an argument cut short, in lower case, or as a path. So it is searched for what
came from the arguments, and not for what looks secret: a transaction's hash looks just like a key.
"""

import re
from collections.abc import Iterable

from triobol.chain.rpc.endpoint import KEY_LIKE_LABEL

HIDDEN = "<hidden>"
# Longer than an address, so that a key which lost some digits counts too.
_KEY = re.compile(r"[0-9a-f]{48,}")
_KEY_DIGITS = 64
_HEXADECIMAL = re.compile(r"(?:0x)?([0-9a-f]{8,})", re.I)
# Without its scheme, a URL differs from a path by its password, its port or its dotted host.
_URL = re.compile(
    r"(?:(?P<scheme>[a-z][a-z0-9+]+:/+)|(?:^|(?<==))(?=[^/=]+:[^/]*[@\d]|(?:[\w-]+\.){2,}\w+/))"
    r"(?P<login>[^\s/]*@)?(?P<host>[^\s/?#]+)(?P<rest>\S*)"
)
_WORD = re.compile(r"""([^\s'"]+?)(?=[.,:;)]*(?:[\s'"]|$))""")
_CREDENTIAL = re.compile(r"(?=[\w-]*\d)(?=[\w-]*[a-z])[\w-]{8,}")


def redact(message: str, arguments: Iterable[str]) -> str:
    """Hide what comes from an argument like a key, or like a URL with a path or credentials."""
    for argument in map(str.lower, arguments):
        for url in _URL.finditer(_as_path(argument)):
            message = _hide_url(message, url)
        for key in _KEY.findall(argument):
            if len(key) == _KEY_DIGITS or not key.isdecimal():
                message = _hide_key(message, key)
    return message


def _hide_key(message: str, key: str) -> str:
    return _HEXADECIMAL.sub(lambda run: HIDDEN if run[1][:20].lower() in key else run[0], message)


def _hide_url(message: str, url: re.Match[str]) -> str:
    scheme, login, host, rest = (url[part] or "" for part in ("scheme", "login", "host", "rest"))
    labels = KEY_LIKE_LABEL.findall(host)
    if not (login or labels or ((scheme or rest[:1] == "/") and rest.strip("/"))):
        return message
    # The node is named by its scheme, host and port, and that much must stay readable.
    public = scheme if login or labels else scheme + host
    opening = scheme + login + host + rest[:1]

    def hide(word: re.Match[str]) -> str:
        text = _as_path(word[0].lower())
        start = text.find(url[0][: len(public) + 1])
        is_quoted = start >= 0 and (opening in text or opening.startswith(text[start:]))
        return HIDDEN if is_quoted else word[0]

    message = _WORD.sub(hide, message)
    for credential in (*labels, *_CREDENTIAL.findall(f"{login} {rest}")):
        message = re.sub(re.escape(credential), HIDDEN, message, flags=re.I)
    return message


def _as_path(text: str) -> str:
    return re.sub(r"/+", "/", text)
