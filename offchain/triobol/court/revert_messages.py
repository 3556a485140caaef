"""What each of the contracts' errors means. A message follows "Cannot ...: "."""

MESSAGES = {
    "Error": "the contract says {reason:quoted}.",
    "Panic": "the contract failed a check of its own (panic {code:#04x}).",
    # Deployment
    "InvalidRandomness": "there is no randomness source at {source}. Check --randomness.",
    "InvalidTableCount": "a court has 1 to {maximum} tables, not {count}.",
    "InvalidTable": "the contract at {table} is not a payment table.",
    "JuryMustGrow": "an appeal needs more than the {previousSeats} seats before it, not {seats}.",
    "InvalidAbsencePenalty": "an absence penalty of {penalty:ether} is out of range.",
    "InvalidPeriod": "a period is from 1 to {maximum:,} seconds, not {period:,}.",
    "InvalidDelay": "a seed's delay is from 1 to {maximum:,}, not {delay:,}.",
    "InvalidSeatCount": "a table has 1 to {maximum:,} seats, not {seats:,}.",
    "PaymentOutOfRange": "entry {k} of the table is {payment:ether}, beyond {maximum:ether}.",
    "InvalidChoiceCount": "a court allows 2 to {maximum} choices, not {choices}.",
    "InvalidChoiceTables": "the {round:hearing} needs one table for each choice, all of one size.",
    "InvalidPay": "a pay of {amount:ether} is more than the limit of {maximum:ether}.",
    "InvalidBeacon": "the beacon's public key, first round or period is not valid.",
    "MissingPrecompiles": "the chain cannot check drand's signatures, since it lacks EIP-2537.",
    # drand
    "InvalidBeaconSignature": "that is not the beacon's signature of its round {round}.",
    "RoundExpired": "the beacon's round {round} is too old. The court will ask for another.",
    # Money
    "StakeTooLow": "your stake would be {stake:ether}, and the minimum is {minimum:ether}.",
    "InsufficientStake": "{amount:ether} is more than your stake of {stake:ether}.",
    "AmountTooLarge": "{amount:ether} is more than the limit of {maximum:ether}.",
    "FeeTooLow": "the fee is {fee:ether}, and only {paid:ether} was offered.",
    "InvalidReceiver": "money for {receiver} could never be collected. Name another address.",
    "TransferFailed": "{receiver} refused to take {amount:ether}.",
    # Disputes
    "UnsupportedChoices": "the court does not hear disputes with {choices} choices.",
    "MalformedExtraData": "extraData of {length} bytes has no meaning here. Give the 20 bytes of "
    "a refundee's address, or none.",
    "TablePerChoice": "the court has a table for each choice. Ask for one with paymentsFor.",
    "UnknownChoice": "the court has no choice {choice}.",
    "UnknownDispute": "there is no dispute {disputeId}.",
    "UnknownRound": "the court has no table for appeal {round}.",
    "WrongPhase": "the dispute is in its {actual:phase} phase, not its {required:phase} phase.",
    "NotArbitrable": "only {arbitrable}, which opened the dispute, may appeal it.",
    "RulingRejected": "{arbitrable} refused the ruling: {reason:revert}",
    # Votes
    "UnknownSeat": "the jury has no seat {seat}.",
    "NotYourSeat": "seat {seat} is held by {juror}.",
    "InvalidRevision": "a later commitment has replaced this one.",
    "InvalidSignature": "the signature is not the juror's.",
    "SignatureCheckOutOfGas": "too little gas was left to check a wallet's signature. Offer more.",
    "InvalidVote": "the vote is not one that this dispute allows.",
    "NotCommitted": "the juror made no commitment.",
    "CommitmentMismatch": "the vote and the salt do not open the commitment.",
    "RevealPeriodOver": "the time to reveal ended at {deadline:time}.",
    # The example escrow
    "InvalidPayee": "{payee} cannot be the payee. Name another account than your own.",
    "UnknownDeal": "the escrow has no deal {dealId}.",
    "NotAParty": "{caller} is neither the payer nor the payee.",
    "WrongStatus": "the deal is {actual:status}, not {required:status}.",
    "NotArbitrator": "only the escrow's court may rule, and {caller} is not that court.",
    "InvalidRuling": "a ruling is 0, 1 or 2, not {ruling}.",
}
