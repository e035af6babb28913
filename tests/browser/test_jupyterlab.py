"""A chapter in a real JupyterLab."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest

from tools.notebooks import ROOT

CHAPTER = "01_risk_and_capital.ipynb"
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@pytest.fixture
def lab(browser, tmp_path):
    """The address and token of a server that keeps all its files in a new folder."""
    shutil.copy(ROOT / "notebooks" / CHAPTER, tmp_path)
    for name, values in SETTINGS.items():
        file = tmp_path / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    folders = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | {name: str(tmp_path / f) for name, f in folders.items()},
    )
    try:
        for _ in range(600):
            time.sleep(0.1)
            if list(tmp_path.glob("runtime/jpserver-*-open.html")):
                break
        (info,) = tmp_path.glob("runtime/jpserver-*.json")
        details = json.loads(info.read_text())
        yield details["url"], details["token"]
    finally:
        server.terminate()
        server.wait(60)


def test_a_slider_redraws_its_figure(open_page, lab):
    from playwright.sync_api import expect

    url, token = lab
    page, _ = open_page(url, viewport={"width": 1300, "height": 900})
    page.set_default_timeout(120_000)
    page.goto(f"{url}lab/tree/{CHAPTER}?token={token}")
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()

    explorer = page.locator(".widget-vbox").first
    before = explorer.locator("img").get_attribute("src")
    expect(explorer.locator(".widget-label").first).to_have_text("Years to maturity")
    expect(explorer.locator(".widget-readout")).to_have_text("6")
    explorer.get_by_role("slider").press("ArrowRight")
    expect(explorer.locator(".widget-readout")).to_have_text("7")
    expect(explorer.locator("img")).not_to_have_attribute(
        "src", before, timeout=120_000
    )
    assert explorer.locator("img").evaluate(
        "i => i.decode().then(() => i.naturalWidth)"
    )

    notebook = page.locator(".jp-Notebook")
    expect(notebook.get_by_text("Definition 1").first).to_be_visible()
    expect(notebook.get_by_text("It does not survive").first).to_be_hidden()
