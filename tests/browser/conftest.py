"""Chromium, and the built site on a loopback address."""

import functools
import http.server
import os
import threading

import pytest

from tools import chromium
from tools.notebooks import ROOT

SUB_PATH = "/a/course/"  # as on GitHub Pages, the site is not at the top of its server
LOOPBACK_ONLY = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def browser():
    try:
        program = chromium.find()
    except ValueError as error:
        unavailable(str(error))
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=LOOPBACK_ONLY)


@pytest.fixture(scope="module")
def open_page(browser):
    """Gives a tab that should use one server only, and a list for its faults.

    The tests of a module share their tabs, because a new one compiles the theme's
    scripts again, which triples the time for a page.
    """
    tabs = {}

    def new_tab(server, options):
        page, faults = browser.new_context(**options).new_page(), []

        def note(request):
            if not request.url.startswith((server, "data:", "blob:")):
                faults.append(f"outside request to {request.url}")

        page.on("request", note)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"),
        )
        return page, faults

    def open_page(server, **options):
        if (key := repr([server, options])) not in tabs:
            tabs[key] = new_tab(server, options)
        page, faults = tabs[key]
        faults.clear()
        return page, faults

    yield open_page
    for page, _ in tabs.values():
        page.context.close()


@pytest.fixture(scope="session")
def site_folder():
    folder = ROOT / "_build" / "html"
    if not (folder / "index.html").exists():
        unavailable("the site is not built; run: python3 tools/run.py site")
    return folder


@pytest.fixture(scope="session")
def site(site_folder):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def translate_path(self, path):
            inside = path.startswith(SUB_PATH)
            return super().translate_path(path[len(SUB_PATH) :]) if inside else ""

    handler = functools.partial(Quiet, directory=site_folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()
