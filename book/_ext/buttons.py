"""Buttons that open a notebook on Binder, Colab or a JupyterHub.

The theme's own send all three to one branch, but Colab and a hub need the copies that
install the library.
"""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools import repository

from .staleness import all_pages_if_changed

_ICONS = {"Binder": "binder.svg", "Colab": "colab.png", "JupyterHub": "jupyterhub.svg"}


def outdated_pages(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Every page must be written again if an address has changed."""
    now = repository.configured(Path(app.srcdir))
    return all_pages_if_changed(env, "qrm_repository", now)


def add(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    home = vars(app.env).get("qrm_repository")
    if not home or context.get("page_source_suffix") != ".ipynb":
        return
    buttons = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Open on {service}",
            "icon": f"_static/images/logo_{_ICONS[service]}",
            "url": url,
        }
        for service, url in home.links(f"{page}.ipynb").items()
    ]
    group = {
        "type": "group",
        "tooltip": "Run this notebook",
        "icon": "fas fa-rocket",
        "label": "launch-buttons",
        "buttons": buttons,
    }
    context["header_buttons"].insert(0, group)
