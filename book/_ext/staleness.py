"""Inputs of every page that Sphinx does not watch by itself."""

from sphinx.environment import BuildEnvironment


def all_pages_if_changed(env: BuildEnvironment, key: str, now: object) -> list[str]:
    """Keep `now` under `key`, and give every page if the last build kept another."""
    before = vars(env).get(key)
    vars(env)[key] = now
    return [] if now == before else list(env.found_docs)
