"""A court on anvil, driven through the command line."""

import json
import multiprocessing
import os
import signal
import sys
import time
from contextlib import contextmanager, redirect_stdout
from itertools import count

from triobol.cli.main import main
from triobol.court.client import Court
from triobol.court.escrow.client import Escrow

ETHER = 10**18
UNIT = ETHER // 100
HOUR = 3600
# Payments in units. The majority earns and the minority loses.
FIRST_TABLE = [-8, 6, 6]
SECOND_TABLE = [-10, -10, 7, 7, 7]
DEPLOYER, PAYER, PAYEE, KEEPER = 0, 1, 2, 3
JURORS = range(5, 10)

# Forked from a server that has done the imports, a process starts in milliseconds.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    [
        "pytest",
        "triobol.cli.main",
        *(f"triobol.cli.commands.{name}" for name in ("deploy", "juror", "dispute", "keeper")),
    ]
)


def _command(words, output, environment):
    os.environ.clear()  # It is that of the test that started the server.
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores Ctrl-C.
    with output.open("w", buffering=1) as file, redirect_stdout(file):
        sys.exit(main(words))


def wait_for(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def write_table(path, payments):
    path.write_text(json.dumps({"format": 1, "payments": payments}))
    return path


class Bench:
    """Runs commands against `url`, each as one of anvil's accounts."""

    def __init__(self, cli, anvil, folder):
        self.cli = cli
        self.anvil = anvil
        self.url = anvil.url
        self.record = folder / "court.json"
        self._outputs = count()
        self.tables = [
            write_table(folder / "first.json", FIRST_TABLE),
            write_table(folder / "second.json", SECOND_TABLE),
        ]

    def address(self, who):
        return self.anvil.signers[who].address

    def words(self, who, *words):
        words = [*words, "--rpc-url", self.url]
        if who is not None:
            words += ["--private-key", self.anvil.keys[who]]
        if words[0] != "deploy" and "--court" not in words:
            words += ["--court", self.record]
        return [str(word) for word in words]

    def run(self, who, *words):
        return self.cli(*self.words(who, *words))

    def do(self, who, *words):
        """The JSON of a command that must succeed."""
        outcome = self.run(who, *words, "--json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    def refusal(self, status, who, *words):
        """The one line that a failing command ends with."""
        outcome = self.run(who, *words, "--json")
        assert outcome.status == outcome.json["exit_status"] == status, outcome.err
        assert outcome.err.endswith(f"triobol: {outcome.json['error']}\n")
        assert not any(key[2:] in outcome.out + outcome.err for key in self.anvil.keys)
        return outcome.json["error"]

    @contextmanager
    def process(self, who, *words):
        """The command in a process of its own, which is killed when the block ends."""
        output = self.record.with_name(f"output-{next(self._outputs)}")
        arguments = self.words(who, *words), output, dict(os.environ)
        process = PROCESSES.Process(target=_command, args=arguments)
        process.output = output
        process.start()
        try:
            yield process
        finally:
            process.kill()
            process.join()

    def deploy_words(self, *more):
        periods = [f"--{name}-period=1h" for name in ("wait", "commit", "reveal", "appeal")]
        rest = ["--record", self.record, "--seed-delay", 1, "--evidence-period", 0]
        return ["deploy", *self.tables, "--unit", UNIT, *periods, *rest, *more]

    def deploy(self, *more):
        return self.do(DEPLOYER, *self.deploy_words(*more))

    def stake(self, jurors=JURORS):
        for juror in jurors:
            self.do(juror, "juror", "stake", "1ether")

    def open_deal(self, *more):
        return self.do(PAYER, "escrow", "open", self.address(PAYEE), "2ether", *more)["deal"]

    def keep(self, *more):
        return self.do(KEEPER, "keeper", "--once", *more)

    def show(self, dispute=0):
        return self.do(None, "dispute", "show", dispute)

    def jury(self, dispute=0):
        accounts = {self.address(juror): juror for juror in JURORS}
        return [accounts[seat["juror"]] for seat in self.show(dispute)["rounds"][-1]["seats"]]

    def open_dispute(self):
        """A dispute whose jury is drawn. Returns the jury."""
        number = self.do(PAYER, "dispute", "create")["dispute"]
        self.keep()
        return self.jury(number)

    def commit(self, jury, votes, dispute=0):
        for juror, vote in zip(jury, votes, strict=True):
            self.do(juror, "juror", "commit", dispute, vote)

    def hear(self, votes, dispute=0):
        jury = self.jury(dispute)
        self.commit(jury, votes, dispute)
        self.keep()
        for juror in jury:
            self.do(juror, "juror", "reveal", dispute)
        self.keep()

    def sent_by(self, who):
        return int(self.anvil.rpc("eth_getTransactionCount", self.address(who), "latest"), 16)

    def client(self):
        return Court(self.anvil.node(), json.loads(self.record.read_text())["address"])

    def escrow(self):
        return Escrow(self.anvil.node(), json.loads(self.record.read_text())["escrow"])
