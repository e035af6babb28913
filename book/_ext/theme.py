"""Scripts that the theme loads and this book does not need."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx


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
