"""Time the library beside its peers, and write book/performance.md.

Name some of the parts as arguments to run those alone, and only print them.
"""

import os
import platform
import re
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import qrmlib as qrm
from tools.notebooks import ROOT

from . import capital, dependence, interaction, single

PARTS = [
    single.selection,
    single.extremes,
    single.garch,
    dependence.multivariate,
    dependence.copulas,
    capital.credit,
    capital.aggregation,
    interaction.waiting,
]

HEAD = """# Performance

`python3 tools/run.py benchmark` writes this page. It ran on {hardware}, with Python {python}, {packages}.

A time is the best of up to seven runs, taken in turns with the peer. *Ratio* is the peer's time over ours, with our target in brackets; from run to run it varies by a quarter or more. *Memory* is the peak that one run allocates, by `tracemalloc`. *Growth* is the ratio of the times for two problems, one ten times the size of the other. A *gain* is our log-likelihood less the peer's, the least over all the fits.
"""  # noqa: E501


def hardware():
    info = Path("/proc/cpuinfo")
    found = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    return f"{os.cpu_count()} cores of {found[1] if found else platform.machine()}"


def main():
    parts = {part.__name__: part for part in PARTS}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"{unknown.pop()} is not one of the parts: {', '.join(parts)}")
    warnings.simplefilter("ignore", qrm.DoubtfulResultWarning)
    names = ["numpy", "scipy", "pandas", "arch", "statsmodels", "pyvinecopulib"]
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    page = HEAD.format(
        hardware=hardware(), python=platform.python_version(), packages=packages
    )
    sections, misses = [], []
    for name in sys.argv[1:] or parts:
        title, *text = parts[name].__doc__.split("\n\n")
        lines = [f"## {title.rstrip('.')}", "", " ".join(" ".join(text).split()), ""]
        lines += [
            "| Job | Time | Ratio | Reached | Memory | Growth |",
            "|---|--:|--:|---|--:|--:|",
        ]
        print(*lines, sep="\n", flush=True)
        for row in parts[name]():
            lines.append(str(row))
            print(row, flush=True)
            misses += [row.job] * row.missed
        sections.append("\n".join(lines) + "\n")
    verdict = "Every target is met, and no peer is faster.\n"
    if misses:
        verdict = f"Below its target, or slower than a peer: {'; '.join(misses)}.\n"
    print(verdict)
    if not sys.argv[1:]:
        text = "\n".join([page, verdict, *sections])
        (ROOT / "book" / "performance.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
