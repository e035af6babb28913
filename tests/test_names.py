"""A column's name is shown as it is written, and never as markup."""

import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import qrmlib as qrm

NAMES = ["<b>x</b>", "A & B", "$AAPL$", "Price ($) in $", "_hidden", "50%", r"a\b"]
NAMES += [r"$\nothing$", r"a\$b", "$x_$"]


def drawn(figure):
    """The pieces of text in the picture. Mathematics would come letter by letter."""
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file := io.BytesIO(), format="svg")
    texts = ElementTree.fromstring(file.getvalue()).findall(".//{*}text")
    return {(text.text or "").removeprefix("\u200b") for text in texts}


@pytest.mark.parametrize("plot", [qrm.plots.mark, qrm.plots.intervals])
@pytest.mark.parametrize("parse_math", [True, False])
def test_in_legends_and_ticks(plot, parse_math):
    with plt.rc_context({"text.parse_math": parse_math}):
        assert drawn(plot(dict.fromkeys(NAMES, 1.0)).figure) >= set(NAMES)


def test_on_axes():
    figure, axes = plt.subplots(len(NAMES) // 2, layout="none")
    for ax, *pair in zip(axes, NAMES[::2], NAMES[1::2], strict=True):
        qrm.plots.copula_scatter(pd.DataFrame([[0.2, 0.7]], columns=pair), ax=ax)
    assert drawn(figure) >= set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_in_html(name):
    fit = qrm.multivariate.fit_normal(pd.DataFrame({name: [1.0, 2.0, 4.0]}))
    page = ElementTree.fromstring(f"<a>{fit._repr_html_().replace('<br>', '')}</a>")
    assert f"mu[{name}]" in [cell.text for cell in page.iter("th")]
    if "$" in name:
        assert "mathjax_ignore" in page.find("div").get("class").split()
