"""A calibration in the terminal."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from triobol.cli.render.output import console, grid
from triobol.cli.render.votes import record_lines
from triobol.formatting import count
from triobol.text import printable

Document = Mapping[str, Any]

_TERMS = (
    "The case correlation says how much the votes on one case are right or wrong together. Work "
    "leads an informed juror toward the truth, and a misinformed one away from it. The ceiling is "
    "the share of cases that do not mislead most jurors."
)


def print_calibration(document: Document, output: Path | None, plot: Path | None) -> None:
    screen = console()
    screen.print(_conclusion(document), style="bold")
    figures = grid("", "estimate", "95% interval", left=1)
    for row in _rows(document):
        figures.add_row(*row)
    screen.print("", figures, "", _TERMS, "", sep="\n")
    screen.print(*record_lines(document["record"]), _counting(document), sep="\n")
    sections = {"Warnings": "warnings", "What these votes cannot tell": "cannot_tell"}
    for heading, key in sections.items():
        if document[key]:
            screen.print(f"\n{heading}", style="bold")
        for line in document[key]:
            screen.print(f"- {printable(line)}")
    if output is None:
        screen.print("\nWrite a population file with -o FILE.")
    else:
        screen.print(f"\nWrote {printable(str(output))}, for --population. {_written(document)}")
    if plot is not None:
        screen.print(f"Drew {printable(str(plot))}.")


def _conclusion(document: Document) -> str:
    majority = document["majority_accuracy"]
    low, high = document["verdict_ceiling_interval"]
    if not document["truth_known"]:
        return (
            "Without the truth, these votes show agreement, not accuracy. If most votes are right, "
            f"the ceiling on right verdicts lies between {low:.1%} and {high:.1%}."
        )
    return (
        f"The majority was right in {majority['observed']:.1%} of cases. If jurors erred "
        f"independently, that would be {majority['independent']:.1%}. The fit suggests that no "
        f"table or jury size gets more than {document['verdict_ceiling']:.1%} of verdicts right."
    )


def _rows(document: Document) -> Iterator[tuple[str, str, str]]:
    majority, holdout, lean = (document[key] for key in ("majority_accuracy", "holdout", "lean"))
    assumed = ", assumed" * document["correlation_assumed"]
    figures = [
        ("vote accuracy", document, "vote_accuracy"),
        (f"case correlation{assumed}", document, "case_correlation"),
        ("informed share of seats", document, "informed_share"),
        ("lean toward vote 1", lean, "difference")
        if lean["difference"] is not None
        else ("share of votes for 1", lean, "votes_for_1"),
        ("majority right: observed", majority, "observed"),
        ("  predicted", majority, "predicted"),
        ("  if errors were independent", majority, "independent"),
    ]
    if holdout:
        figures += [
            (f"in {holdout['cases']:,} cases held out: observed", holdout, "observed"),
            ("  predicted from the others", holdout, "predicted"),
        ]
    for name, source, key in (*figures, ("ceiling on right verdicts", document, "verdict_ceiling")):
        interval = source.get(f"{key}_interval")
        value = "unknown" if source[key] is None else f"{source[key]:.4f}"
        yield name, value, "{:.4f} to {:.4f}".format(*interval) if interval else ""


def _counting(document: Document) -> str:
    used = document["counted"]
    others = (
        ("repeated_seats", "repeated seat", ""),
        ("split_seats", "seat", " of jurors who voted equally for both labels"),
        ("votes_without_truth", "vote", " on cases with no truth"),
    )
    left_out = [count(used[key], noun) + rest for key, noun, rest in others if used[key]]
    return (
        f"Fitted {count(used['votes'], 'vote')} on {count(used['cases'], 'case')}, counting each "
        f"juror once on a case. Left out: {', '.join(['absent votes', 'refusals', *left_out])}."
    )


def _written(document: Document) -> str:
    difficulty = document["difficulty"]
    text = (
        f"In it, informed jurors have a mean accuracy of {difficulty['mean']:.4f} and a case "
        f"correlation of "
        f"{difficulty['correlation']:.4f}"
    )
    if reversed_jurors := difficulty["reversed_jurors"]:
        jurors = count(reversed_jurors, "seemingly misinformed juror")
        text += f". The votes of {jurors} were reversed to find these"
    if document["population"]["feedback"] == "average":
        text += (
            ". Its jurors respond to the average of past disputes. With --feedback last, "
            "one misleading case can turn a jury against the truth"
        )
    return f"{text}."
