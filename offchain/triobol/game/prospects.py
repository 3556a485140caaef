"""What one juror can expect from each way of voting, as weights on a table's entries.

Pay is linear in the table and in the prior. These weights serve the designer as the rows of its
program, and the audit as the pay of a given table.
"""

from dataclasses import dataclass

import numpy as np

from triobol.game.arrays import Floats, floats
from triobol.game.docket import Docket
from triobol.game.standing import Standings, Vote, label_shares


@dataclass(frozen=True)
class Prospects:
    """Arrays are [..., place]. The methods return [..., label, place], for a docket's prior."""

    true: Floats
    misled: Floats
    blind: Floats
    """The chance of each place in the table, for each kind of `Vote`."""
    telling_true: Floats
    telling_misled: Floats
    telling_blind: Floats
    """The same again, with each case weighted by how much effort helps on it."""

    @classmethod
    def of(cls, standings: Standings, others: Floats, telling: Floats) -> "Prospects":
        """From the chances of 0..n-1 other true votes, plain and weighted by the case."""
        return cls(
            *(standings.places(vote, others) for vote in Vote),
            *(standings.places(vote, telling) for vote in Vote),
        )

    def incentive_weights(self, docket: Docket) -> Floats:
        """What working to a plain accuracy f adds to her pay, for each unit of f - 1/2."""
        right, wrong = label_shares(docket)
        return _by_label(right, self.telling_true) - _by_label(wrong, self.telling_misled)

    def idle_weights(self, docket: Docket) -> Floats:
        """Her pay if she follows a signal on which she spent no effort."""
        right, wrong = label_shares(docket)
        chance = docket.chance
        return _by_label(chance * right, self.true) + _by_label((1 - chance) * wrong, self.misled)

    def pay_weights(self, docket: Docket, plain_accuracies: Floats) -> Floats:
        """Her pay if she works to this accuracy and follows her signal."""
        leans = plain_accuracies[..., np.newaxis, np.newaxis] - 0.5
        return self.idle_weights(docket) + leans * self.incentive_weights(docket)

    def unread_weights(self, docket: Docket) -> Floats:
        """Her pay for voting each label unread, which reads that label's row alone."""
        right = floats(docket.shares)
        return _by_label(right, self.true) + _by_label(1 - right, self.blind)

    def overruling_gains(self, docket: Docket, plain_accuracies: Floats, rows: Floats) -> Floats:
        """[..., signal, vote]: what that vote on that signal adds to her pay. Needs 3 choices."""
        rivals, shares = docket.choices - 1, floats(docket.shares)
        leans = plain_accuracies[..., np.newaxis] - 0.5
        plain = floats([self.true, self.misled, self.blind]) @ rows.T
        telling = floats([self.telling_true, self.telling_misled, self.telling_blind]) @ rows.T
        # Her pay for each kind of vote for each label, counted only where her signal is right.
        on_right = docket.chance * plain + leans * telling
        (_, _, right_blind), (true, misled, blind) = on_right, (plain - on_right) / rivals
        third = (rivals * blind - misled) / (rivals - 1)
        signal, vote = shares[:, np.newaxis], shares
        overruling = (
            signal * right_blind[..., np.newaxis, :]
            + vote * true[..., np.newaxis, :]
            + (1 - signal - vote) * third[..., np.newaxis, :]
        )
        following = shares * on_right[0] + (1 - shares) * misled
        return floats((overruling - following[..., np.newaxis]) * (1 - np.eye(docket.choices)))


def _by_label(shares: Floats, places: Floats) -> Floats:
    return floats(shares[:, np.newaxis] * places[..., np.newaxis, :])
