"""The routes."""

import mimetypes
import threading
from collections.abc import Callable, Collection
from contextlib import suppress

from flask import Flask, Response, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from triobol.chain.addresses import parse_address
from triobol.chain.networks import describe_chain
from triobol.court.cases.limits import CASE_SECONDS, Deadline, DocumentError
from triobol.errors import ChainError, InputError, TriobolError
from triobol.web import display, pages
from triobol.web.agenda import agenda_of, calendar_file, deadline_of
from triobol.web.attachments import Attachment, file_response, find_attachment
from triobol.web.orders import Orders
from triobol.web.security import LOOPBACK_NAMES, SANDBOX_POLICY, protect
from triobol.web.site import Site, Visit

LARGEST_REQUEST = 16_384
# Fewer than the server's threads, so that slow files never keep a juror from her ballot.
DOWNLOADS_AT_ONCE = 4

# Windows may list another type, for which a browser refuses to run a module.
mimetypes.add_type("text/javascript", ".js")


def create_app(site: Site, hosts: Collection[str] = LOOPBACK_NAMES) -> Flask:
    app, routes = Flask(__name__), _Routes(site)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    protect(app, hosts)
    display.configure(app.jinja_env)
    app.jinja_env.globals |= {
        "site": site,
        "chain_name": "eth-tester" if site.practice else describe_chain(site.court.node.chain_id),
        "cookie": routes.cookie,
        "Attachment": Attachment,
        "deadline_of": deadline_of,
    }
    app.get("/")(routes.docket)
    app.get("/disputes/<int:number>")(routes.dispute)
    app.get("/disputes/<int:number>/files/<key>")(routes.file)
    app.get("/jurors/")(routes.find_juror)
    app.get("/jurors/<address>")(routes.juror)
    app.get("/jurors/<address>/deadlines.ics")(routes.calendar)
    app.get("/audit")(routes.audit)
    app.get("/audit/report")(routes.audit_report)
    if practice := site.practice:
        app.post("/practice-wallet", endpoint="practice")(lambda: practice.answer(request))
    app.register_error_handler(HTTPException, routes.refusal)
    app.register_error_handler(TriobolError, routes.failure)
    return app


class _Routes:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._downloads = threading.Semaphore(DOWNLOADS_AT_ONCE)
        # It holds a public address, to choose what to show. It grants nothing.
        self.cookie = f"juror-{site.court.address[2:10]}"

    def docket(self) -> str:
        page = min(max(1, request.args.get("page", 1, type=int)), 2**32)
        open_only = "all" not in request.args
        return self._page("docket.html", lambda visit: pages.docket_page(visit, open_only, page))

    def dispute(self, number: int) -> str:
        return self._page("dispute.html", lambda visit: pages.dispute_page(visit, number))

    def find_juror(self) -> ResponseReturnValue:
        if address := request.args.get("address") or self._visitor():
            return redirect(f"/jurors/{_address(address)}")
        return self._page("find_juror.html", lambda visit: {})

    def juror(self, address: str) -> str:
        address = _address(address)
        return self._page("juror.html", lambda visit: pages.juror_page(visit, address))

    def audit(self) -> str:
        return self._page("audit.html", pages.audit_page)

    def audit_report(self) -> Response:
        errand = self._site.errands.start("audit", self._site.audit, pages.AUDIT_SECONDS)
        report = errand.outcome.result().html()
        return Response(report, headers={"Content-Security-Policy": SANDBOX_POLICY})

    def calendar(self, address: str) -> Response:
        with self._site.visit(None) as visit:
            content = calendar_file(visit, _address(address), request.host_url)
        disposition = {"Content-Disposition": "attachment; filename=deadlines.ics"}
        return Response(content, mimetype="text/calendar", headers=disposition)

    def file(self, number: int, key: str) -> Response:
        with self._site.visit(None) as visit:
            dispute = pages.existing_dispute(visit, number)
            attachment = find_attachment(visit.case(dispute, evidence=True), key)
        if not self._downloads.acquire(blocking=False):
            abort(429, "Several files are being fetched already. Try again in a moment.")
        try:
            cases = self._site.cases
            attachment = attachment or find_attachment(
                cases.glance(dispute, Deadline(CASE_SECONDS)), key
            )
            if attachment is None:
                abort(404, "The case names no such file.")
            return file_response(attachment, cases.file(attachment.uri))
        except DocumentError as error:
            abort(502, f"The file cannot be shown. {error}")
        finally:
            self._downloads.release()

    def refusal(self, error: HTTPException) -> ResponseReturnValue:
        return _problem(error.name, error.description or "", is_node_down=False), error.code or 500

    def failure(self, error: TriobolError) -> ResponseReturnValue:
        if request.endpoint == "practice":
            return {"error": str(error)}, 422
        if isinstance(error, ChainError):
            return _problem("The chain cannot be read", str(error), is_node_down=True), 503
        return _problem("That cannot be shown", str(error), is_node_down=False), 500

    def _page(self, template: str, read: Callable[[Visit], pages.Context]) -> str:
        with self._site.visit(self._visitor()) as visit:
            agenda = agenda_of(visit, visit.juror)
            orders = visit.juror and Orders(visit.court, visit.juror)
            context = read(visit)
            return render_template(template, visit=visit, agenda=agenda, orders=orders, **context)

    def _visitor(self) -> str | None:
        if self._site.practice:
            return self._site.practice.session.signer.address
        with suppress(InputError):
            return parse_address(request.cookies.get(self.cookie))
        return None


def _address(text: str) -> str:
    try:
        return parse_address(text)
    except InputError as error:
        abort(404, f"There is no such juror: {error}.")


def _problem(title: str, message: str, *, is_node_down: bool) -> str:
    context = {"title": title, "message": message, "is_node_down": is_node_down}
    return render_template("problem.html", visit=None, **context)
