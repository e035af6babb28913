"""Every page of the built site, in Chromium."""

import pytest

from tools import notebooks

PHONE = {"viewport": {"width": 375, "height": 740}}
SOURCES = [
    *notebooks.find(*notebooks.RUN, "exercises"),
    *sorted((notebooks.ROOT / "book").rglob("*.md")),
]
PAGES = [p.relative_to(notebooks.ROOT).with_suffix(".html").as_posix() for p in SOURCES]

INSPECT = r"""async () => {
  await window.MathJax?.startup?.promise;
  const faults = [];
  for (const math of document.querySelectorAll(".math")) {
    const bad = math.querySelector("mjx-merror, mjx-mtext[style*='red']");
    if (bad || !math.querySelector("mjx-container"))
      faults.push("unrendered maths: " + math.textContent);
  }
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, .math").forEach((e) => e.remove());
  const markup = /.{0,30}(\$|\\[a-z(\[]|:::|\]\(|\{[a-z:]+\}).{0,30}/g;
  faults.push(...(prose.textContent.match(markup) ?? []).map((m) => "markup: " + m));
  for (const image of document.images) {
    if (!image.naturalWidth) faults.push("broken image: " + image.src.slice(0, 80));
    if (!image.alt || image.alt.includes(".png")) faults.push("no alt: " + image.alt);
  }
  document.querySelectorAll("details").forEach((e) => (e.open = true));
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("wider than the screen");
  return faults;
}"""


SWEEP = """async (slider) => {
  const picture = slider.closest(".qrm-explorer").querySelector("img");
  const values = new Set(), pictures = new Set();
  for (let step = 0; step <= slider.max; step++) {
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
    await picture.decode();
    if (slider.ariaValueText === slider.nextElementSibling.innerText)
      values.add(slider.ariaValueText);
    pictures.add(picture.src);
  }
  return values.size > slider.max && pictures.size > slider.max;
}"""


def move_every_slider(page):
    """Each step must show a new value and a new picture, and the keys must work."""
    explorers = page.locator(".qrm-explorer").all()
    for explorer in explorers:
        for label in explorer.locator("label > :first-child").all_inner_texts():
            slider = explorer.get_by_label(label)
            assert slider.evaluate(SWEEP), label
            last = explorer.locator("img").get_attribute("src")
            slider.press("ArrowLeft")
            assert explorer.locator("img").get_attribute("src") != last
    return len(explorers)


@pytest.mark.parametrize(
    ("path", "source"), list(zip(PAGES, SOURCES, strict=True)), ids=PAGES
)
def test_a_page_works_on_a_phone(open_page, site, path, source):
    page, faults = open_page(site, **PHONE)
    page.goto(site + path)
    faults += page.evaluate(INSPECT)
    expected = 0
    if source.suffix == ".ipynb":
        cells = notebooks.code_cells(notebooks.read(source))
        expected = sum("explore(" in cell.source for cell in cells)
    assert move_every_slider(page) == expected
    assert faults == []


def test_a_phone_shows_no_misleading_piece_of_a_formula(open_page, site):
    page, _ = open_page(site, **PHONE)
    page.goto(site + "notebooks/24_operational_risk.html")
    formula = page.locator(".proof mjx-container.qrm-cut").first
    panjer = formula.element_handle()
    faded = "e => getComputedStyle(e).maskImage != 'none'"
    assert panjer.evaluate(faded)
    panjer.evaluate("e => e.scrollLeft = e.scrollWidth")
    page.wait_for_function(f"e => !({faded})(e)", arg=panjer)

    in_tables = page.locator("td mjx-math")
    wraps = in_tables.evaluate_all("l => l.map(e => getComputedStyle(e).whiteSpace)")
    assert set(wraps) == {"nowrap"}


def test_the_pages_that_sphinx_adds(open_page, site, site_folder):
    built = {p.relative_to(site_folder).as_posix() for p in site_folder.rglob("*.html")}
    added = sorted(p for p in built - set(PAGES) if not p.startswith("_static/"))
    listings = [p for p in added if p.startswith("_modules/qrmlib/")]
    page, faults = open_page(site)
    for path in [p for p in added if p not in listings[1:]]:  # one template makes all
        page.goto(site + path)
        page.locator(".bd-main").wait_for()
    assert faults == []


def test_without_scripts_an_explorer_is_a_still_picture(open_page, site):
    page, _ = open_page(site, java_script_enabled=False)
    page.goto(site + "notebooks/03_var_and_es.html")
    explorer = page.locator(".qrm-explorer").first
    assert explorer.locator("img").bounding_box()["height"] > 200
    assert explorer.locator(".qrm-value").all_inner_texts() == ["4", "0.99"]
    assert explorer.get_by_role("slider").first.is_disabled()


def test_there_is_one_search_box_and_it_finds_a_chapter(open_page, site):
    page, faults = open_page(site, viewport={"width": 1400, "height": 900})
    page.goto(site + "book/welcome.html")
    assert page.locator(".search-button-field:visible").count() == 1
    page.goto(site + "search.html?q=subadditive")
    page.locator("ul.search a[href*='notebooks/04_coherence']").first.wait_for()
    assert faults == []


def test_the_menu_and_the_search_open_on_a_phone(open_page, site):
    page, faults = open_page(site, **PHONE)
    page.goto(site + "book/welcome.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-links:visible").get_by_text(
        "Coherent risk measures"
    ).first.click()
    page.wait_for_url("**/04_coherence.html")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").wait_for()
    assert faults == []
