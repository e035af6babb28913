"""The Sphinx extension that turns the notebooks into the site."""

from typing import Any

from sphinx.application import Sphinx

from . import buttons, execution, gallery, results_table, theme, withheld


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", execution.outdated_pages)
    app.connect("env-before-read-docs", execution.run_notebooks)
    app.connect("source-read", execution.substitute)
    app.connect("env-updated", theme.outdated_pages)
    app.connect("html-page-context", theme.drop_thebe)
    app.connect("build-finished", theme.drop_icon_script)
    app.connect("build-finished", theme.write_front_door)
    # Priorities above 500 follow the table of contents, the theme and the lines above.
    app.connect("config-inited", withheld.exclude, priority=950)
    app.connect("source-read", withheld.unlink_page, priority=950)
    app.connect("missing-reference", withheld.unlink_reference)
    app.connect("build-finished", withheld.unlink_downloads)
    app.connect("env-updated", buttons.outdated_pages)
    app.connect("html-page-context", buttons.add, priority=950)
    app.add_directive("reproduced-results", results_table.ReproducedResults)
    app.add_directive("copula-gallery", gallery.CopulaGallery)
    return {"parallel_read_safe": True}
