"""ERC-1497 documents as `data:` URIs, which need no host: the chain's log holds all of them."""

import json
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote


def case_uri(
    *,
    title: str,
    question: str,
    choices: Sequence[str],
    description: str | None = None,
    category: str | None = None,
    file_uri: str | None = None,
    choice_descriptions: Sequence[str] = (),
    aliases: dict[str, str] | None = None,
) -> str:
    options = _given(type="single-select", titles=[*choices], descriptions=[*choice_descriptions])
    return _data_uri(
        title=title,
        description=description,
        question=question,
        category=category,
        rulingOptions=options,
        fileURI=file_uri,
        aliases=aliases,
    )


def evidence_uri(name: str, description: str | None = None, file_uri: str | None = None) -> str:
    return _data_uri(name=name, description=description, fileURI=file_uri)


def _data_uri(**fields: Any) -> str:
    text = json.dumps(_given(**fields), ensure_ascii=False, separators=(",", ":"))
    # Each byte costs gas, so only what a browser's reader of data: URIs would misread is escaped.
    return "data:application/json," + quote(text, safe=" !\"$&'()*+,/:;=@[]{}", errors="replace")


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}
