"""`triobol calibrate`: fit the model to recorded votes."""

from argparse import ArgumentParser, Namespace

from triobol.cli.flags import values
from triobol.cli.flags.votes import add_source_arguments, record_from
from triobol.cli.render.calibrate import print_calibration
from triobol.cli.render.output import print_json
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_bytes
from triobol.files.populations import population_document, write_population
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE, Exponential
from triobol.game.population import Feedback
from triobol.votes.calibration.cases import MAX_CORRELATION
from triobol.votes.calibration.fit import calibrate
from triobol.votes.calibration.report import calibration_document


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser, with_truth=True)
    parser.add_argument(
        "-o", "--output", type=values.output_file, metavar="FILE", help="write a population file"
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
        help="assume this case correlation, and fit the rest",
    )
    fit.add_argument(
        "--seed", type=values.seed, default=0, help="chooses the cases held out (default: 0)"
    )
    assumed = parser.add_argument_group("what the population file assumes")
    assumed.add_argument(
        "--effort-family",
        type=str.lower,
        choices=FAMILIES,
        default=Exponential.family,
        help="shape of the effort function (default: %(default)s)",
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
        help="the earlier rounds that jurors respond to (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    if arguments.ignore_truth and arguments.truth is not None:
        raise InputError("--truth gives a truth and --ignore-truth ignores it. Drop one.")
    record, history = record_from(arguments)
    calibration = calibrate(
        record,
        use_truth=not arguments.ignore_truth,
        correlation=arguments.correlation,
        seed=arguments.seed,
    )
    document = {"format": FORMAT, **calibration_document(calibration), "population": None}
    if arguments.plot is not None:
        # Imported here because Matplotlib takes longer to load than most fits take to run.
        from triobol.votes.calibration.plot import plot_bytes

        write_bytes(arguments.plot, plot_bytes(calibration, arguments.plot.suffix.lower()[1:]))
    if arguments.output is not None:
        effort_function = FAMILIES[arguments.effort_family](arguments.effort_rate, 1.0)
        population = calibration.population(effort_function, Feedback(arguments.feedback))
        notes = {
            "fitted_to": history.address if history else arguments.votes.name,
            **{key: document[key] for key in ("counted", "truth_known", "warnings", "cannot_tell")},
        }
        write_population(population, arguments.output, notes)
        document["population"] = population_document(population)
    if arguments.json:
        print_json(document)
    else:
        print_calibration(document, arguments.output, arguments.plot)
    return 0
