"""The bytes that a URI stands for, wherever they are."""

from triobol.chain.logs.index import cache_folder
from triobol.court.cases.blocks import BlockCache, Cid, read_block
from triobol.court.cases.fetching import fetch
from triobol.court.cases.gateway import Gateway
from triobol.court.cases.limits import Deadline, too_large
from triobol.court.cases.unixfs import read_file
from triobol.court.cases.uris import Inline, IpfsPath, WebAddress, parse_uri


class Retriever:
    def __init__(self, gateway: str | None) -> None:
        self._gateways = [Gateway(gateway, is_users=True)] if gateway else []
        self._cache = BlockCache(cache_folder())

    def retrieve(self, uri: str, limit: int, seconds: float) -> bytes:
        deadline = Deadline(seconds)
        match parse_uri(uri):
            case Inline(content):
                if len(content) > limit:
                    raise too_large(limit)
                return content
            case WebAddress(url):
                return fetch(url, limit, deadline)
            case IpfsPath(cid, names, named):
                gateways = self._gateways + ([Gateway(named, is_users=False)] if named else [])

                def block(cid: Cid) -> bytes:
                    deadline.check()
                    return read_block(cid, self._cache, gateways, deadline)

                return read_file(Cid.parse(cid), names, limit, block)
