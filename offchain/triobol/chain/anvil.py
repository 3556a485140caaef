"""Starting and stopping Foundry's anvil, a development node that is faster than eth-tester."""

import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from triobol.errors import ChainError, InputError

LONGEST_START = 60.0
LONGEST_QUOTE = 300
LISTENING = re.compile(r"Listening on (\S+)\r?\n")
KEY = re.compile(r"^\(\d+\) (0x[0-9a-f]{64})$", re.MULTILINE)
# We choose the address, and read it from what anvil prints.
OUR_FLAGS = re.compile(r"(--host|--port|-p|--silent|--quiet|-q|--json)(=.*)?")


@dataclass(frozen=True, slots=True)
class Anvil:
    """A running anvil. `keys` are those of its funded accounts, in hexadecimal."""

    url: str
    keys: tuple[str, ...] = field(repr=False)


def find_anvil() -> Path | None:
    """The program itself, and not npm's wrapper, which would leave it running when stopped."""
    on_path = shutil.which("anvil")
    program = Path(on_path).resolve() if on_path else None
    if program and "node_modules" not in program.parts:
        return program
    starts = [Path.cwd(), Path(__file__).resolve(), *([program] if program else [])]
    for folder in (folder for start in starts for folder in (start, *start.parents)):
        if found := sorted(folder.glob("node_modules/@foundry-rs/anvil-*/bin/anvil*")):
            return found[0]
    return None


@contextmanager
def running_anvil(*flags: object) -> Iterator[Anvil]:
    """Run anvil on a free port of this machine, with any further flags such as `--block-time 1`."""
    arguments = [str(flag) for flag in flags]
    if ours := next(filter(OUR_FLAGS.fullmatch, arguments), None):
        raise InputError(f"Leave out {ours}: Triobol gives anvil a free port and reads its output.")
    if not (program := find_anvil()):
        raise InputError(
            "anvil is not installed. Install Foundry (https://getfoundry.sh), "
            "or run `npm install @foundry-rs/anvil` in this folder."
        )
    with ExitStack() as stack:
        stack.enter_context(_exiting_on_signals())
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="triobol-anvil-"))
        log = Path(folder, "anvil.log")
        command = [str(program), "--host", "127.0.0.1", "--port", "0", "--cache-path", folder]
        output = stack.enter_context(log.open("w"))
        try:
            process = subprocess.Popen(
                command + arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        except OSError as error:
            raise ChainError(f"Cannot start {program}: {error.strerror}.") from None
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield _await_start(process, log)


def _await_start(process: subprocess.Popen[bytes], log: Path) -> Anvil:
    give_up = time.monotonic() + LONGEST_START
    while True:
        has_ended = process.poll() is not None
        printed = log.read_text(encoding="utf-8", errors="replace")
        if listening := LISTENING.search(printed):
            return Anvil(f"http://{listening[1]}", tuple(KEY.findall(printed)))
        if has_ended or time.monotonic() > give_up:
            # A URL among the flags may hold an API key.
            said = re.sub(r"\w+://\S+", "<URL>", printed.strip().partition("\n")[0])
            raise ChainError(f"anvil did not start. It said: {said[:LONGEST_QUOTE]!r}.")
        time.sleep(0.01)


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Python dies of these signals without cleaning up, which would leave anvil running."""

    def leave(number: int, _frame: object) -> None:
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    unhandled = [each for each in known if is_main and signal.getsignal(each) == signal.SIG_DFL]
    for each in unhandled:
        signal.signal(each, leave)
    try:
        yield
    finally:
        for each in unhandled:
            signal.signal(each, signal.SIG_DFL)
