"""The second argument of a court's constructor, field for field as `ICourt.sol` documents it."""

from dataclasses import dataclass

ZERO_ADDRESS = "0x" + "00" * 20


@dataclass(frozen=True, slots=True)
class Options:
    """Amounts are in wei. `choice_tables` is empty, or holds each hearing's table for each choice.

    At deployment, a `beneficiary` of zero stands for the deployer.
    """

    max_choices: int = 2
    beneficiary: str = ZERO_ADDRESS
    refusal_pay: int = 0
    keeper_pay: int = 0
    choice_tables: tuple[tuple[str, ...], ...] = ()


DEFAULT_OPTIONS = Options()
