"""Chromium, and the built site on a loopback address."""

import functools
import http.server
import os
import threading

import pytest

from tools import chromium
from tools.notebooks import ROOT

SUB_PATH = "/a/course/"  # as on GitHub Pages, the site is not at the top of its server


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
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_page(browser):
    """Opens a page that may reach one server only; its faults collect in a list."""
    contexts = []

    def open_page(server, **options):
        contexts.append(browser.new_context(**options))
        page, faults = contexts[-1].new_page(), []

        def refuse(route):
            faults.append(f"outside request to {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(server), refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"),
        )
        return page, faults

    yield open_page
    for context in contexts:
        context.close()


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
