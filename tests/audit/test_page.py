"""The report in a real browser, whose own network log shows each request."""

import json
import os
import re
import shutil
import subprocess
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

import triobol
from tests.design import oracle

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
]
MARKUP = '</title></style><img src="/spy"><script>document.title="ran"</script>'


class Dom(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def browse(tmp_path):
    """Open a file in `tmp_path`: gives its live DOM, and every URL that the page asked for."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"

        def open_page(name):
            log = tmp_path / f"{name}.netlog"
            command = [
                CHROMIUM,
                *FLAGS,
                *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
                # Nothing but loopback can be reached, by the page or by the browser itself.
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                f"--user-data-dir={tmp_path / 'profile'}",
                f"--log-net-log={log}",
                "--dump-dom",
                f"{origin}/{name}",
            ]
            shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
            events = [each.get("params", {}) for each in json.loads(log.read_text())["events"]]
            asked = {each["url"] for each in events if each.get("initiator") == origin}
            return Dom(shown.stdout), {url.removeprefix(origin) for url in asked}

        yield open_page
        server.shutdown()


def test_the_page_fetches_nothing_and_markup_stays_text(cli, tmp_path, browse):
    table, population = tmp_path / "table.json", tmp_path / "population.json"
    table.write_text(json.dumps({"name": MARKUP, "payments": list(oracle.two_level(15, 0.9))}))
    classes = [{"name": MARKUP, "share": 0.5, "effort": {"rate": 2}}, {"share": 0.5}]
    population.write_text(json.dumps({"classes": classes}))
    cli("audit", table, table, "--population", population, "--html", tmp_path / "report.html")
    dom, requests = browse("report.html")
    assert requests == set()
    assert dom.links == ["data:,"]
    assert dom.tags.count("svg") == 5
    assert not {"img", "script"} & set(dom.tags)
    assert MARKUP in dom.text


def test_the_browser_does_show_a_request(tmp_path, browse):
    (tmp_path / "leaky.html").write_text('<link rel="icon" href="data:,"><img src="/spy">')
    assert browse("leaky.html")[1] == {"/spy"}


def test_a_lone_tables_name_stays_text(cli, tmp_path):
    table = tmp_path / "table.json"
    table.write_text(json.dumps({"name": MARKUP, "payments": [-9, 3, 3]}))
    cli("audit", table, "--unit", "1gwei", "--html", tmp_path / "report.html")
    dom = Dom((tmp_path / "report.html").read_text())
    assert not {"img", "script"} & set(dom.tags)
    assert dom.text.count(MARKUP) == 2


HIT_TEST = """<script>
const dots = [...document.querySelectorAll(".dot")];
const hidden = dots.filter(dot => {
  dot.scrollIntoView({block: "center"});
  const box = dot.getBoundingClientRect(), shares = [0.2, 0.35, 0.5, 0.65, 0.8];
  const at = (x, y) => document.elementFromPoint(box.x + x * box.width, box.y + y * box.height);
  return shares.flatMap(x => shares.filter(y => at(x, y) === dot)).length < 5;
});
document.title = `${hidden.length} of ${dots.length} hidden`;
</script>"""


def test_dots_at_one_point_do_not_hide_each_other(tmp_path, browse):
    tables = [triobol.Table(oracle.two_level(7, target)) for target in (0.9, 0.9, 0.901)]
    # The page forbids scripts, so the one that measures it goes into a copy without that rule.
    page = re.sub("<meta http-equiv[^>]*>", "", triobol.audit_tables(tables).html())
    (tmp_path / "dots.html").write_text(page + HIT_TEST)
    # Each table has seven payments, two equilibria and two ends to its safe range of priors.
    assert "0 of 33 hidden" in browse("dots.html")[0].text.split("\n")
