"""The Sphinx extension that turns the notebooks into the site."""

from typing import Any

from sphinx.application import Sphinx

from . import execution, gallery, results_table, theme


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", execution.outdated_pages)
    app.connect("env-before-read-docs", execution.run_notebooks)
    app.connect("source-read", execution.substitute)
    app.connect("html-page-context", theme.drop_thebe)
    app.connect("build-finished", theme.drop_icon_script)
    app.add_directive("reproduced-results", results_table.ReproducedResults)
    app.add_directive("copula-gallery", gallery.CopulaGallery)
    return {"parallel_read_safe": True}
