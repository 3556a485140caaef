"""A calibration in the terminal."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from triobol.cli.render.output import console, grid
from triobol.cli.render.votes import record_lines
from triobol.formatting import count
from triobol.text import printable

Document = Mapping[str, Any]

_TERMS = (
    "The case correlation says how much the votes on one case are right or wrong together. Work "
    "leads an informed juror toward the truth, and a misinformed one away from it. The prior is "
    "the share of cases in which a label is true. The ceiling is the share of cases that do not "
    "mislead the jury."
)
_CONCENTRATION = " The lower the rival concentration, the more the wrong votes gather on one label."
_SHOWN_JURORS = 10


def print_calibration(document: Document, output: Path | None, plot: Path | None) -> None:
    screen = console()
    screen.print(printable(_conclusion(document)), style="bold")
    figures = grid("", "estimate", "95% interval", left=1)
    for row in _rows(document):
        figures.add_row(*row)
    if document["identified"]:
        terms = _TERMS + _CONCENTRATION * (document["rival_concentration"] is not None)
        screen.print("", figures, "", terms, sep="\n")
    elif document["truth_known"]:
        screen.print("", figures, sep="\n")
    if document["habit_voters"]:
        screen.print("", _habit_voters(document), sep="\n")
    if (unshown := len(document["habit_voters"]) - _SHOWN_JURORS) > 0:
        screen.print(f"... and {unshown:,} more, whom --json lists.")
    screen.print()
    screen.print(*record_lines(document["record"]), _counting(document), sep="\n")
    if document["identified"]:
        _print_advice(screen, document, output)
    if plot is not None:
        screen.print(f"Drew {printable(str(plot))}.")


def _print_advice(screen: Console, document: Document, output: Path | None) -> None:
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


def _habit_voters(document: Document) -> Table:
    labels = document["record"]["labels"]
    heading = "votes by habit" if document["identified"] else "keeps to one answer"
    jurors = grid(heading, "answer", "given in", left=2)
    for each in document["habit_voters"][:_SHOWN_JURORS]:
        given = f"{each['votes_for_label']:,} of {count(each['votes'], 'case')}"
        jurors.add_row(printable(each["juror"]), printable(labels[each["label"] - 1]), given)
    return jurors


def _conclusion(document: Document) -> str:
    if not document["identified"]:
        return str(document["warnings"][0])
    return _verdicts(document) + _docket(document)


def _docket(document: Document) -> str:
    if not document["lopsided"]:
        return ""
    prior = document["prior"]
    shares = prior if isinstance(prior, list) else [prior, 1 - prior]
    label = document["record"]["labels"][shares.index(max(shares))]
    return f" The docket is lopsided: {label!r} is true in {max(shares):.1%} of cases."


def _verdicts(document: Document) -> str:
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
    observed = ("majority right: observed", majority, "observed")
    figures = [
        ("vote accuracy", document, "vote_accuracy"),
        (f"case correlation{assumed}", document, "case_correlation"),
        *_label_figures(document),
        ("habit voters' share of seats", document, "habit_share"),
        (f"lean toward vote {lean['label']}", lean, "difference")
        if lean["difference"] is not None
        else ("share of votes for 1", lean, "votes_for_1"),
        observed,
        ("  predicted", majority, "predicted"),
        ("  if errors were independent", majority, "independent"),
    ]
    if holdout:
        figures += [
            (f"in {holdout['cases']:,} cases held out: observed", holdout, "observed"),
            ("  predicted from the others", holdout, "predicted"),
        ]
    figures.append(("ceiling on right verdicts", document, "verdict_ceiling"))
    for name, source, key in figures if document["identified"] else (figures[0], observed):
        interval = source.get(f"{key}_interval")
        value = "unknown" if source[key] is None else f"{source[key]:.4f}"
        yield name, value, "{:.4f} to {:.4f}".format(*interval) if interval else ""


def _label_figures(document: Document) -> list[tuple[str, Document, str]]:
    if not isinstance(document["prior"], list):
        return [
            ("prior of vote 1", document, "prior"),
            ("informed share of seats", document, "informed_share"),
        ]
    shares = zip(document["prior"], document["prior_interval"], strict=True)
    return [
        ("rival concentration", document, "rival_concentration"),
        *(
            (f"prior of vote {label}", {"prior": share, "prior_interval": interval}, "prior")
            for label, (share, interval) in enumerate(shares, start=1)
        ),
    ]


def _counting(document: Document) -> str:
    used = document["counted"]
    others = (
        ("repeated_seats", "repeated seat", ""),
        ("split_seats", "seat", " of jurors who voted equally for two labels"),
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
    if document["lopsided"]:
        text += ". It records the prior"
    if document["population"]["feedback"] == "average":
        text += (
            ". Its jurors respond to the average of past disputes. With --feedback last, "
            "one misleading case can turn a jury against the truth"
        )
    return f"{text}."
