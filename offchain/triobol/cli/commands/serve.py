"""`triobol serve`: the juror's page for a deployed court."""

from argparse import ArgumentParser, Namespace

from triobol.api.serve import DEFAULT_HOST, DEFAULT_PORT, serve_court
from triobol.cli.flags import values
from triobol.cli.flags.court import add_court_arguments, add_gateway_argument, court_from
from triobol.cli.render.serve import attend


def add_arguments(parser: ArgumentParser) -> None:
    add_court_arguments(parser)
    add_gateway_argument(parser)
    parser.add_argument(
        "--port",
        type=values.whole_number(0, 65_535),
        default=DEFAULT_PORT,
        metavar="N",
        help="the port to listen on, or 0 for any free one (default: %(default)s)",
    )
    parser.add_argument(
        "--host",
        default=DEFAULT_HOST,
        metavar="ADDRESS",
        help="the address to listen on (default: %(default)s, which only this machine can reach)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name under which browsers reach the page; may be repeated",
    )


def run(arguments: Namespace) -> int:
    server = serve_court(
        court_from(arguments),
        port=arguments.port,
        host=arguments.host,
        allowed_hosts=arguments.allow_host,
    )
    attend(server, "The juror's page is at {url}", as_json=arguments.json)
    return 0
