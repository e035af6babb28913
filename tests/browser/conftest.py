"""Chromium, and the built site on a loopback address."""

import functools
import http.server
import os
import shutil
import threading

import pytest

from tools.notebooks import ROOT


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def browser():
    names = [
        os.environ.get("CHROMIUM", "chromium"),
        "chromium-browser",
        "google-chrome",
    ]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        unavailable("Chromium was not found; put it on PATH or name it in CHROMIUM")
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

    handler = functools.partial(Quiet, directory=site_folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
