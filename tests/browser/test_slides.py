"""Slide decks, opened from their files. ALL_SLIDES=1 inspects every chapter's."""

import os
import re

import pytest

from tools import built, chapters, slides

NAME = "03_var_and_es"
INSPECTED = chapters.names() if os.environ.get("ALL_SLIDES") else [NAME]

INSPECT = """() => {
  const faults = [];
  const frame = document.querySelector("main").getBoundingClientRect();
  const floor = document.querySelector("footer").getBoundingClientRect().top;
  const seen = "h1, h2, p, .piece, mjx-math, pre, table, img, label, summary";
  document.querySelector(".current").classList.remove("current");
  document.querySelectorAll(".slide").forEach((slide, n) => {
    const fault = (what) => faults.push(`slide ${n + 1}: ${what}`);
    slide.classList.add("current");
    if (!slide.querySelector("h1, h2").innerText) fault("no heading");
    for (const open of [false, true]) {
      slide.querySelectorAll("details").forEach((e) => (e.open = open));
      for (const e of slide.querySelectorAll(seen)) {
        if (!e.checkVisibility()) continue;
        const box = e.getBoundingClientRect();
        const cut = e.matches("h2, pre, label") && e.scrollWidth > e.clientWidth + 1;
        if (cut || box.bottom > floor || box.left < frame.left + 40
            || box.right > frame.right - 40) fault(`${e.tagName} overflows`);
        const size = parseFloat(getComputedStyle(e).fontSize);
        if (size < 18) fault(`${e.tagName} is set in ${size}px`);
        if (e.matches("img") && !(e.naturalWidth && box.height > 250)) fault("picture");
      }
    }
    for (const math of slide.querySelectorAll(".math"))
      if (math.querySelector("mjx-merror") || !math.querySelector("mjx-container"))
        fault("unrendered maths");
    slide.classList.remove("current");
  });
  return faults;
}"""


@pytest.fixture
def open_deck(open_page, site_folder, tmp_path):
    def open_deck(name):
        slides.make(site_folder, [name], tmp_path)
        page, faults = open_page(
            tmp_path.as_uri(), viewport={"width": 1280, "height": 720}
        )
        page.goto((tmp_path / "index.html").as_uri())
        page.get_by_role("link").click()
        page.locator("main.ready").wait_for()
        return page, faults

    return open_deck


@pytest.mark.parametrize("name", INSPECTED)
def test_every_slide_fits_and_no_word_is_lost(open_deck, site_folder, tmp_path, name):
    page, faults = open_deck(name)
    assert faults + page.evaluate(INSPECT) == []
    shown = built.parse((tmp_path / f"{name}.html").read_text("utf-8")).get_text()
    shown = re.sub(r"\s", "", shown)
    article = built.article(site_folder, f"notebooks/{name}.html")
    for block in article.select("p, div.math, .cell_output pre, td"):
        assert re.sub(r"\s", "", block.get_text()) in shown


def test_a_lecture(open_deck):
    page, faults = open_deck(NAME)
    slide, press = page.locator(".current"), page.keyboard.press
    press("ArrowRight")
    assert "An insurer can take on" in slide.inner_text()
    press("ArrowDown")
    press("ArrowDown")
    assert slide.locator("h2").inner_text().startswith("3.2.")
    while not slide.get_by_text("Theorem 3.1").count():
        press("Space")
    press("s")
    assert "Proof" not in slide.locator("h2").inner_text()
    press("ArrowLeft")
    assert "Proof of Theorem 3.1" in slide.locator("h2").inner_text()

    number = page.evaluate(
        "[...document.querySelectorAll('.slide')]"
        ".findIndex(s => s.querySelector('input')) + 1"
    )
    page.evaluate(f"location.hash = {number}")
    slide.get_by_text("Predict, then move").wait_for()
    answer, picture = slide.locator("details p"), slide.locator("img")
    before = picture.get_attribute("src")
    slide.get_by_role("slider").first.press("ArrowRight")
    assert picture.get_attribute("src") != before
    assert answer.is_hidden()
    press("PageDown")
    assert answer.is_visible()
    press("PageDown")
    assert page.url.endswith(f"#{number + 1}")
    assert faults == []
