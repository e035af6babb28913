"""The course's public repository, as _config.yml names it, and links that open it."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode

import yaml

LAUNCH_BRANCH = "launch"


@dataclass(frozen=True)
class Repository:
    url: str
    branch: str
    hub: str

    def links(self, notebook: str) -> dict[str, str]:
        """For each service, the address that opens the notebook at this path."""
        host, project = self.url.split("://")[1].split("/", 1)
        on_github = host == "github.com"
        source = f"gh/{project}" if on_github else f"git/{quote(self.url, safe='')}"
        links = {
            "Binder": f"https://mybinder.org/v2/{source}/{quote(self.branch, safe='')}?"
            + urlencode({"urlpath": f"lab/tree/{notebook}"})
        }
        if on_github:  # Colab reads no other host
            links["Colab"] = (
                f"https://colab.research.google.com/github/{project}/blob/"
                f"{LAUNCH_BRANCH}/{quote(notebook)}"
            )
        if self.hub:
            opened = f"lab/tree/{project.split('/')[-1]}/{notebook}"
            query = {"repo": self.url, "branch": LAUNCH_BRANCH, "urlpath": opened}
            links["JupyterHub"] = (
                f"{self.hub}/hub/user-redirect/git-pull?{urlencode(query)}"
            )
        return links


def configured(root: Path) -> Repository | None:
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    given = config.get("repository") or {}
    url = str(given.get("url") or "").rstrip("/").removesuffix(".git")
    hub = str(given.get("jupyterhub") or "").rstrip("/").removesuffix("/hub")
    if not url and not hub:
        return None
    if not re.fullmatch(r"https?://[\w.:-]+(/[\w.~-]+){2,}", url) or re.match(
        r"https?://github\.com(/[^/]+){3}", url
    ):
        raise ValueError(
            "repository.url in _config.yml must have the form https://HOST/OWNER/NAME, "
            f"not {url!r}"
        )
    if hub and not re.match(r"https?://\S+$", hub):
        raise ValueError(
            "repository.jupyterhub in _config.yml must begin with https://, "
            f"not {hub!r}"
        )
    return Repository(url, str(given.get("branch") or "main"), hub)
