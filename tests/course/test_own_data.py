"""The report on a reader's file, for files unlike the example."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from tools import notebooks

NAME = r"_$\x$"
FILES = {
    "prices": (
        f"Date,{NAME} Close\n2024-01-15,50\n2024-01-14,\n2024-01-13,100",
        69.315,
    ),
    "returns": (f"{NAME}\n1%\n-3%\n2%", 0.03),
    "claims": (
        f"date;id;{NAME}\n13.01.2024;1;7,5\n13.01.2024;2;1\n14.01.2024;3;2",
        7.5,
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_short_file_gets_its_losses_and_reasons(kind, tmp_path, monkeypatch, capsys):
    text, largest = FILES[kind]
    (path := tmp_path / "own.csv").write_text(text)
    notebook = notebooks.read(notebooks.ROOT / "book" / "own_data.ipynb")
    settings, *cells = notebooks.code_cells(notebook)
    monkeypatch.setattr(plt, "show", lambda: plt.gcf().draw_without_rendering())
    names = {}
    with plt.rc_context(), pd.option_context("display.html.use_mathjax", True):
        exec(settings.source, names)
        names["path"] = path
        for cell in cells:
            exec(cell.source, names)
    assert names["holds"] == kind
    assert names["losses"].max() == pytest.approx(largest, rel=1e-4)
    assert "Skipped the backtest: it needs 500 losses" in capsys.readouterr().out
