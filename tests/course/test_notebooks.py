"""What every committed notebook with outputs must be like."""

import re
from itertools import pairwise

import pytest
import yaml

import qrmlib
from tools import notebooks

RUN = notebooks.find(*notebooks.RUN)


def name(path):
    return f"{path.parent.name}/{path.stem}"


def test_the_three_folders_and_the_contents_agree():
    chapters = [path.name for path in notebooks.find("notebooks")]
    assert chapters
    for folder in ("solutions", "exercises"):
        assert [path.name for path in notebooks.find(folder)] == chapters
    parts = yaml.safe_load((notebooks.ROOT / "_toc.yml").read_text())["parts"]
    listed = [
        c["file"] for part in parts if "numbered" in part for c in part["chapters"]
    ]
    assert listed == [name(path) for path in notebooks.find("notebooks")]


@pytest.mark.parametrize("path", RUN, ids=name)
def test_nbval_has_text_to_compare_in_every_cell(path):
    notebook = notebooks.read(path)
    cells = notebooks.code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert "widgets" not in notebook.metadata
    for cell in cells:
        exempt = [tag for tag in notebooks.tags(cell) if tag.startswith("nbval")]
        assert exempt == ["nbval-ignore-output"] * ("explore(" in cell.source), cell.id
        assert "NBVAL" not in cell.source
        assert "execution" not in cell.metadata
        for output in cell.outputs:
            assert output.output_type != "error"
            assert output.get("name") != "stderr"
            assert all(
                kind.startswith("text/") for kind in output.get("data", ["text/"])
            )


@pytest.mark.parametrize("path", RUN, ids=name)
def test_every_figure_has_a_caption_and_is_discussed(path):
    cells = notebooks.read(path).cells
    prose = "".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for cell, following in pairwise(cells):
        if "explore(" in cell.source or "figure" in cell.metadata.get("mystnb", {}):
            assert following.source.startswith("**Figure.** "), cell.id
        shown = [o.data["text/plain"] for o in cell.get("outputs", []) if "data" in o]
        if any(text.startswith("<Figure") for text in shown):
            assert len(shown) == len(cell.outputs) == 1, cell.id
            assert cell.metadata.mystnb.image.alt
            assert f"figure](#{cell.metadata.mystnb.figure.name})" in prose


@pytest.mark.parametrize("path", notebooks.find("notebooks"), ids=name)
def test_a_chapter_links_to_its_exercises(path):
    assert f"](../exercises/{path.name})" in notebooks.read(path).cells[-1].source


def test_the_data_page_credits_every_set():
    page = (notebooks.ROOT / "book" / "data.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^`(\w+)`\n: ", page, re.M)) == qrmlib.datasets.__all__
