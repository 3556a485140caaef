"""Our contracts: their builds, deployment, client, jurors and keeper."""

from triobol.chain.reverts import Cause, add_error_reader


def _read_error(data: bytes) -> Cause | None:
    from triobol.court.reverts import read_error  # It loads the ABI libraries, which is slow.

    return read_error(data)


add_error_reader(_read_error)
