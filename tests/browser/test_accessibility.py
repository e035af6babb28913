"""axe-core on one page of each kind, in both themes."""

import os

import pytest
from axe_playwright_python.sync_playwright import Axe

from tools import notebooks

# Each letter of a formula is an element, and they would take most of the time.
GLYPHS = {"exclude": ["mjx-math"]}
KINDS = [
    "book/welcome",
    "book/reference/credit",
    "notebooks/03_var_and_es",
    "solutions/23_credit_mixtures",
]
EVERY = [
    path.relative_to(notebooks.ROOT).with_suffix("").as_posix()
    for path in [
        *notebooks.find(*notebooks.RUN),
        *(notebooks.ROOT / "book").rglob("*.md"),
    ]
]


@pytest.mark.parametrize(("theme", "width"), [("light", 375), ("dark", 1400)])
@pytest.mark.parametrize("name", EVERY if os.environ.get("ALL_PAGES") else KINDS)
def test_there_is_no_serious_finding(open_page, site, name, theme, width):
    page, _ = open_page(
        site, color_scheme=theme, viewport={"width": width, "height": 800}
    )
    page.goto(f"{site}{name}.html")
    page.evaluate(
        "document.querySelectorAll('article details').forEach(e => e.open = true)"
    )
    page.evaluate("window.MathJax?.startup?.promise")
    page.wait_for_timeout(400)  # for colours to finish their transitions
    serious = [
        f"{rule['id']}: {len(rule['nodes'])}, such as {node['html'][:120]} "
        f"{node['failureSummary'][:300]}"
        for rule in Axe().run(page, GLYPHS).response["violations"]
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"][:3]
    ]
    assert not serious, "\n".join(serious)
