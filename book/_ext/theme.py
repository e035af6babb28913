"""The style sheets, scripts and icon that a page loads."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools import notebooks

from .staleness import all_pages_if_changed


def outdated_pages(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx copies a changed style sheet or script only if it also writes a page."""
    now = notebooks.fingerprint("book/_static/*")
    return all_pages_if_changed(env, "qrm_static", now)


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """jupyter-book always loads Thebe, whose script throws an error when unused."""
    for files in ("script_files", "css_files"):
        context[files][:] = [
            file
            for file in context[files]
            if "thebe" not in f"{file.filename} {file.attributes.get('body')}"
        ]


def drop_icon_script(app: Sphinx, error: Exception | None) -> None:
    """This script weighs 1.5 MB, and the theme's web font draws the same icons."""
    script = Path(app.outdir) / "_static" / "scripts" / "fontawesome.js"
    if script.exists():
        script.write_text("")


def write_front_door(app: Sphinx, error: Exception | None) -> None:
    """jupyter-book's redirect names no icon, so browsers ask for one that is absent."""
    first = f"{app.config.root_doc}.html"
    (Path(app.outdir) / "index.html").write_text(
        '<!doctype html><html lang="en"><title>Welcome</title>\n'
        '<link rel="icon" href="_static/icon.svg">\n'
        f'<meta http-equiv="refresh" content="0; url={first}">\n'
        f'<a href="{first}">Open the book</a></html>\n'
    )
