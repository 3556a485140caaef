"""`triobol calibrate`: fit the model to recorded votes."""

from argparse import ArgumentParser, Namespace

from triobol.api.votes import calibrate_votes
from triobol.cli.flags import values
from triobol.cli.flags.votes import add_source_arguments, source_from
from triobol.cli.render.calibrate import print_calibration
from triobol.cli.render.output import print_json
from triobol.cli.render.votes import notice_export
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE, Exponential
from triobol.game.population import Feedback
from triobol.votes.calibration.cases import MAX_CORRELATION


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser, with_truth=True)
    parser.add_argument(
        "-o",
        "--output",
        type=values.output_file,
        metavar="FILE",
        help="write the fitted jurors and cases, for --population of other commands",
    )
    parser.add_argument(
        "--plot", type=values.plot_file, metavar="FILE", help="draw the fit, as .png, .svg or .pdf"
    )
    fit = parser.add_argument_group("the fit")
    fit.add_argument(
        "--ignore-truth", action="store_true", help="fit every case as if its truth were unknown"
    )
    fit.add_argument(
        "--correlation",
        type=values.number(0, MAX_CORRELATION),
        metavar="R",
        help="how strongly votes on one case are right or wrong together (default: fitted)",
    )
    fit.add_argument(
        "--seed",
        type=values.seed,
        default=0,
        help="chooses the cases that are held out to check the fit (default: 0)",
    )
    assumed = parser.add_argument_group("what the population file assumes")
    assumed.add_argument(
        "--effort-family",
        type=str.lower,
        choices=FAMILIES,
        default=Exponential.family,
        help="the shape of the curve from effort to accuracy (default: %(default)s)",
    )
    assumed.add_argument(
        "--effort-rate",
        type=values.number(MIN_RATE, MAX_RATE),
        default=1.0,
        metavar="RATE",
        help="how fast effort buys accuracy (default: the paper's 1)",
    )
    assumed.add_argument(
        "--feedback",
        type=str.lower,
        choices=[rule.value for rule in Feedback],
        default=Feedback.AVERAGE.value,
        help="whether jurors respond to the last dispute or to the average (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    document = calibrate_votes(
        **source_from(arguments),
        truth=arguments.truth,
        truth_columns=arguments.truth_columns,
        truth_sheet=arguments.truth_sheet,
        ignore_truth=arguments.ignore_truth,
        correlation=arguments.correlation,
        seed=arguments.seed,
        effort_family=arguments.effort_family,
        effort_rate=arguments.effort_rate,
        feedback=arguments.feedback,
        output=arguments.output,
        plot=arguments.plot,
    ).document()
    notice_export(document["record"], arguments.export)
    if arguments.json:
        print_json(document)
    else:
        print_calibration(document, arguments.output, arguments.plot)
    return 1 if arguments.output is not None and not document["identified"] else 0
