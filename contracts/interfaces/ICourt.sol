// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrator} from "./IArbitrator.sol";
import {IRandomness} from "./IRandomness.sol";

/// @notice Where a dispute stands. `advance` makes every move that is not marked otherwise.
enum Phase {
    Queued, // In line for the pool: juries are drawn one at a time.
    AwaitingJurors, // The pool was too small at its turn. It waits for the pool to grow, or to be dismissed.
    Drawing, // The pool is frozen for it. It waits for its seed, then fills its seats.
    Commit, // Ends by the clock, or by `advance` once all have committed and `evidencePeriod` is over.
    Reveal, // Takes no vote from its deadline on. Can be tallied then, or once every commitment is revealed.
    Payment, // Tallied, with some seats still to be paid.
    CoinToss, // Tied and paid. It waits for a new seed.
    Appeal, // Ends by the clock, or by `appeal`, which queues the next round.
    Delivery, // Final. Ends by `deliverRuling`.
    Closed // Final, and delivered or opened by a key's account, which is not called.
}

/// @notice What is chosen at deployment, with `Options`. Periods are in seconds, from 1 up to 365 days.
struct Settings {
    IRandomness randomness;
    address[] tables; // One `PaymentTable` for each round, for growing juries. From 1 to 8 of them.
    uint256 absencePenalty; // A deposit is its tables' worst loss plus this: at least 1 wei.
    uint256 waitPeriod; // How long a round waits for enough jurors before it is dismissed.
    uint256 commitPeriod;
    uint256 revealPeriod;
    uint256 appealPeriod;
    uint256 evidencePeriod; // The part of `commitPeriod` that always runs, however quick the jury. It may be 0.
}

/// @notice The rest of what is chosen at deployment. Amounts are in wei, and under 2^80.
struct Options {
    uint256 maxChoices; // From 2 to 32.
    address beneficiary; // Is credited with whatever has no other owner, and has no powers. 0 stands for the deployer.
    uint256 refusalPay; // The most that a refusal is paid.
    uint256 keeperPay; // For drawing a seat, and again for paying it.
    // Empty, or for each round a table for each choice, the first of which is the round's in `Settings`. At most 48 in
    // all. With these, every dispute has exactly `maxChoices`.
    address[][] choiceTables;
}

/// @notice What follows from one round's tables. Amounts are in wei.
struct Terms {
    address table; // That of choice 1, if each has its own.
    uint96 fee; // Enough for the keepers and for any tally.
    uint16 seats;
    uint88 deposit; // Locked for each seat, and lost by a juror who does not reveal.
}

/// @notice An address's money in the court, in wei. `stake`, `locked` and `withdrawable` are parts of `balance`.
struct AccountView {
    uint256 balance; // All that the court owes: what was staked, plus pay and refunds, less losses and withdrawals.
    uint256 stake; // Her weight in draws, so long as it is at least `locked + minimumStake`.
    uint256 locked; // The deposits of her unpaid seats.
    uint256 withdrawable; // What `withdraw` would send now.
}

/// @notice A dispute and its latest round. Earlier rounds are in the logs.
struct DisputeView {
    address arbitrable;
    address refundee; // Is credited with what is left of this round's fee. It may be the beneficiary.
    Phase phase;
    bool due; // Whether `advance` would do something now.
    uint256 round; // From 0.
    uint256 ruling; // As `currentRuling`.
    uint256 seats;
    uint256 seatsDone; // Seats filled so far (Drawing) or paid so far (Payment). Otherwise 0.
    uint256 votesForOne; // 0 until the tally. `getTally` has the other votes too.
    uint256 votesForTwo;
    uint256 deadline; // The first second that is too late (AwaitingJurors, Commit, Reveal, Appeal). Otherwise 0.
    uint256 revealDeadline; // Known from the start of Commit, and never moved (Commit, Reveal). Otherwise 0.
    int256 funds; // The fee, less the payments so far. Below 0 only while losses are still to be collected.
}

/// @notice One seat of a sitting jury.
struct SeatView {
    address juror;
    bytes26 commitment; // The first 26 bytes of her commitment, which are all that the court compares.
    uint8 revision; // 0 before she commits, 1 to 254 as she signed it, 255 once she has sent her own.
    uint8 vote; // 0 until it is revealed. A refusal is 255.
}

/// @notice A commitment that someone else submits.
/// @dev The juror signs, by EIP-712 in the domain ("Triobol", "1", chain id, court),
/// `Commit(uint256 disputeId,uint256 round,address juror,bytes32 commitment,uint8 revision)`.
struct SignedCommit {
    uint256 seat;
    bytes32 commitment;
    uint8 revision; // From 1 to 254, and above the seat's: a later signature overrides an earlier one.
    bytes signature; // 65 bytes (r, s, v), or whatever the juror's contract accepts by ERC-1271.
}

/// @notice The opening of a commitment.
struct Reveal {
    uint256 seat;
    uint8 vote; // A refusal is 0.
    bytes32 salt;
}

/// @title A court that pays its jurors from a table
/// @notice An ERC-792 arbitrator for disputes with 2 to 32 choices. It has no owner, and nothing in it can be changed.
/// @dev `extraData` of exactly 20 bytes names the round's refundee, who is credited with what is left of the fee.
/// A client contract should name one. Otherwise it is the opener if she sent the transaction herself, and else the
/// beneficiary. `extraData` of at most 1 byte, or of two or more whole words as for Kleros, names no one. Any other
/// is refused. Only a dispute's arbitrable may appeal it.
///
/// Assumed, for fair results:
/// - The randomness source is fair, as `IRandomness` defines it, and someone uses each seed before it expires.
/// - A juror can get a transaction mined within each period.
/// Assumed, so that no funds are trapped:
/// - The randomness source is live, as `IRandomness` defines it.
/// - The beneficiary, a paid keeper and a refundee named in `extraData` can call `withdraw`.
/// - No account's balance reaches 2^96 wei (79 billion ether), and there are fewer than 2^32 - 1 accounts and draws.
interface ICourt is IArbitrator {
    /// @notice `juror` paid in `amount` and staked it.
    event Staked(address indexed juror, uint256 amount);

    /// @notice `juror` lowered her stake by `amount`, or missed a vote and left the pool. Her balance is as it was.
    event Unstaked(address indexed juror, uint256 amount);

    /// @notice `amount` left the balance of `account` for `receiver`.
    event Withdrawn(address indexed account, address indexed receiver, uint256 amount);

    /// @notice A dispute or an appeal was paid for with `funds`.
    event RoundOpened(uint256 indexed disputeId, uint256 round, address indexed refundee, uint256 funds);

    /// @notice The pool was too small at the round's turn. It has until `deadline` to grow.
    event DrawPostponed(uint256 indexed disputeId, uint256 round, uint256 poolSize, uint256 deadline);

    /// @notice The pool was too small and the wait was over, or a seed was found expired 7 days or more after the first
    /// renewal, as drand's second always is. The current ruling is final.
    /// @dev The fee goes back, unless the seeds were a coin toss's: by then the jury is paid and the rest refunded.
    event RoundDismissed(uint256 indexed disputeId, uint256 round);

    /// @notice A seed was asked for: to draw a jury, to break a tie, or in place of one that expired.
    event SeedRequested(uint256 indexed disputeId, uint256 round, uint64 ticket);

    /// @notice `juror` took `seat`, and her deposit was locked.
    event JurorDrawn(uint256 indexed disputeId, address indexed juror, uint256 round, uint256 seat);

    /// @notice The last seat was filled, and the commit period began.
    event JuryCompleted(uint256 indexed disputeId, uint256 round, uint256 commitDeadline, uint256 revealDeadline);

    /// @notice `juror` made or replaced her commitment.
    event VoteCommitted(uint256 indexed disputeId, address indexed juror, uint256 round, bytes32 commitment);

    /// @notice Every juror had committed, so the commit period was ended early.
    event CommitsClosed(uint256 indexed disputeId, uint256 round);

    /// @notice The vote of `juror` was revealed. A refusal is 0.
    event VoteRevealed(uint256 indexed disputeId, address indexed juror, uint256 round, uint256 vote);

    /// @notice Entry `index` of a batch was left out. `reason` is the selector of one of this interface's errors.
    event EntrySkipped(uint256 indexed disputeId, uint256 index, bytes4 reason);

    /// @notice The votes were counted, and no more can be revealed.
    event VotesTallied(uint256 indexed disputeId, uint256 round, uint256 votesForOne, uint256 votesForTwo);

    /// @notice The deposit of `juror` was unlocked, and `payment` added to her balance.
    /// @dev `vote` is 0 for an absentee, and 255 for a refusal.
    event JurorPaid(uint256 indexed disputeId, address indexed juror, uint256 round, uint256 vote, int256 payment);

    /// @notice `amount` was added to the balance of `keeper`, for the seats that her call drew or paid.
    event KeeperPaid(uint256 indexed disputeId, address indexed keeper, uint256 round, uint256 amount);

    /// @notice The jury lost `amount` more than it was paid, which was added to the beneficiary's balance.
    event SurplusCredited(uint256 indexed disputeId, address indexed beneficiary, uint256 round, uint256 amount);

    /// @notice What was paid in, less the keepers' pay and any net pay of the jury, was added to a balance.
    event FeeRefunded(uint256 indexed disputeId, address indexed refundee, uint256 round, uint256 amount);

    /// @notice The round's ruling is known.
    event RoundDecided(uint256 indexed disputeId, uint256 round, uint256 ruling);

    /// @notice The arbitrable contract accepted the final ruling.
    event RulingDelivered(uint256 indexed disputeId, uint256 ruling);

    // Deployment.
    error InvalidRandomness(address source);
    error InvalidTableCount(uint256 count, uint256 maximum);
    error InvalidTable(address table);
    error JuryMustGrow(uint256 round, uint256 seats, uint256 previousSeats);
    error InvalidAbsencePenalty(uint256 penalty);
    error InvalidPeriod(uint256 period, uint256 maximum);
    error InvalidChoiceCount(uint256 choices, uint256 maximum);
    error InvalidChoiceTables(uint256 round);
    error InvalidPay(uint256 amount, uint256 maximum);

    // Money.
    error StakeTooLow(uint256 stake, uint256 minimum);
    error InsufficientStake(uint256 amount, uint256 stake);
    error AmountTooLarge(uint256 amount, uint256 maximum);
    error FeeTooLow(uint256 paid, uint256 fee);
    error InvalidReceiver(address receiver);
    error TransferFailed(address receiver, uint256 amount);

    // Disputes.
    error UnsupportedChoices(uint256 choices);
    error MalformedExtraData(uint256 length);
    error UnknownDispute(uint256 disputeId);
    error UnknownRound(uint256 round);
    error UnknownChoice(uint256 choice);
    error TablePerChoice();
    error WrongPhase(Phase actual, Phase required);
    error NotArbitrable(address caller, address arbitrable);
    error RulingRejected(address arbitrable, bytes reason);

    // Votes.
    error UnknownSeat(uint256 seat);
    error NotYourSeat(uint256 seat, address juror);
    error InvalidRevision();
    error InvalidSignature();
    error SignatureCheckOutOfGas();
    error RevealPeriodOver(uint256 deadline);
    error InvalidVote();
    error NotCommitted();
    error CommitmentMismatch();

    /// @notice Adds the ether sent to the caller's balance and stake, which must then be at least `minimumStake`.
    /// @dev A draw that has asked for its seed sees stakes as they were at that moment.
    function stake() external payable;

    /// @notice Lowers the caller's stake by `amount`, or to 0 if that is the largest uint256.
    /// @dev Possible at any time, so a juror can always keep out of the draws that have not begun.
    function unstake(uint256 amount) external;

    /// @notice Sends `receiver` the part of the caller's balance that is neither staked nor locked. It may be 0.
    /// @dev While a draw that could still seat the caller is under way, the stake that it counts is held back.
    function withdraw(address receiver) external returns (uint256 amount);

    /// @notice Makes or replaces the caller's commitment (see `commitmentOf`). No signature can replace it afterwards.
    function commit(uint256 disputeId, uint256 seat, bytes32 commitment) external;

    /// @notice Records signed commitments. Anyone may call. A bad entry is skipped with `EntrySkipped`.
    /// @dev A contract wallet gets 500,000 gas to check its signature.
    function commitBatch(uint256 disputeId, SignedCommit[] calldata entries) external returns (uint256 accepted);

    /// @notice Reveals a vote: a choice, or 0 to refuse. Anyone who knows the salt may call. A repeat changes nothing.
    function reveal(uint256 disputeId, uint256 seat, uint8 vote, bytes32 salt) external;

    /// @notice Reveals many votes. Anyone may call. A bad entry is skipped with `EntrySkipped`.
    function revealBatch(uint256 disputeId, Reveal[] calldata entries) external returns (uint256 accepted);

    /// @notice Does whatever is due for a dispute, the draws ahead of it included. Anyone may call, at any time.
    /// @dev The caller earns `keeperPay` for each seat that she fills, and for each that she pays.
    /// @param maxSteps Bounds the work and never changes the outcome. A step picks or pays one juror, updates one
    /// weight or makes one change of phase. It costs about 25,000 gas as a rule.
    /// @return steps How many were taken: 0 if nothing was due.
    function advance(uint256 disputeId, uint256 maxSteps) external returns (uint256 steps);

    /// @notice Calls `rule` on the arbitrable contract with the final ruling. Anyone may call.
    /// @dev Reverts if `rule` does, so it can be tried again. Does nothing for a closed dispute. No juror waits on it.
    function deliverRuling(uint256 disputeId) external;

    /// @notice The constructor's first argument.
    function settings() external view returns (Settings memory);

    /// @notice The constructor's second argument, with the beneficiary filled in.
    function options() external view returns (Options memory);

    /// @notice The jury size, fee and deposit of `round`, counted from 0.
    function terms(uint256 round) external view returns (Terms memory);

    /// @notice The table of `round`: p(1) to p(n), in wei. Reverts if each choice has its own.
    function payments(uint256 round) external view returns (int256[] memory);

    /// @notice The table that pays a vote for `choice`, counted from 1, in `round`.
    function paymentsFor(uint256 round, uint256 choice) external view returns (int256[] memory);

    /// @notice The largest deposit of any round. A juror is in the pool while this much of her stake is not locked.
    function minimumStake() external view returns (uint256);

    /// @notice How many jurors a draw that began now could choose from.
    function poolSize() external view returns (uint256);

    /// @notice The sum of all stakes.
    function totalStake() external view returns (uint256);

    /// @notice The money of `owner`. All zeros for a stranger.
    function getAccount(address owner) external view returns (AccountView memory);

    /// @notice Disputes are numbered from 0 to one less than this.
    function disputeCount() external view returns (uint256);

    /// @notice The disputes that are not closed, among the `count` that are numbered from `start`.
    function openDisputes(uint256 start, uint256 count) external view returns (uint256[] memory disputeIds);

    /// @notice The state of a dispute.
    function getDispute(uint256 disputeId) external view returns (DisputeView memory);

    /// @notice How many choices a dispute has.
    function choicesOf(uint256 disputeId) external view returns (uint256);

    /// @notice The latest round's refusals, then its votes for each choice. All zeros until the tally.
    function getTally(uint256 disputeId) external view returns (uint256[] memory);

    /// @notice The ticket of the dispute's coin toss, or of the draw under way if it is in line. Otherwise 0.
    function ticketOf(uint256 disputeId) external view returns (uint64 ticket);

    /// @notice The seats filled so far, in order. Empty once the whole jury is paid: see `JurorPaid` for those.
    function getSeats(uint256 disputeId) external view returns (SeatView[] memory);

    /// @notice `keccak256(abi.encode(chain id, court, disputeId, round, juror, vote, salt))`.
    /// @dev Compute it yourself: asking a node shows it the vote.
    function commitmentOf(
        uint256 disputeId,
        uint256 round,
        address juror,
        uint8 vote,
        bytes32 salt
    ) external view returns (bytes32);
}
