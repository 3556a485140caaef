"""The payment rules that the paper compares, and Kleros's, as tables."""

import numpy as np

from triobol.game.arrays import Integers
from triobol.game.table import Table, check_jurors


def _counts(jurors: int) -> Integers:
    check_jurors(jurors)
    return np.arange(1, jurors + 1)


def threshold_table(jurors: int, award: float) -> Table:
    """Each juror on a side with at least half the votes gets `award`; the rest get nothing."""
    payments = np.where(2 * _counts(jurors) >= jurors, award, 0.0)
    return Table(payments, f"threshold {award:g}", {"method": "threshold", "award": award})


def award_loss_table(jurors: int, award: float, loss: float) -> Table:
    """A side with at least half the votes shares `award`; a smaller side shares `loss`."""
    counts = _counts(jurors)
    payments = np.where(2 * counts >= jurors, award, -loss) / counts
    details = {"method": "award-loss", "award": award, "loss": loss}
    return Table(payments, f"award {award:g}, loss {loss:g}", details)


def kleros_table(jurors: int, fee: float, stake: float) -> Table:
    """The majority shares every seat's fee and the minority's stakes. A tie pays each the fee."""
    counts = _counts(jurors)
    shares = (jurors * fee + (jurors - counts) * stake) / counts
    payments = np.select([2 * counts > jurors, 2 * counts == jurors], [shares, fee], -stake)
    details = {"method": "kleros", "fee": fee, "stake": stake}
    return Table(payments, f"Kleros, fee {fee:g}, stake {stake:g}", details)
