"""The README and every page run as they are written, each in a fresh folder."""

import re

import pytest

from manual import ROOT, notebook
from manual.snippets import FENCE, furnish, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    furnish(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_runs(page):
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize(
    ("language", "block", "error"),
    [
        ("python", "undefined_name", NameError),
        ("python", ">>> 1 + 1\n3", AssertionError),
        ("sh", "phaseslip noise --Q 5 \\\n  --bias 1", AssertionError),
        ("sh", "phaseslip run missing.yaml", AssertionError),
        ("yaml", "studies: {a: {}}", ValueError),
    ],
)
def test_a_broken_snippet_is_caught(language, block, error):
    with pytest.raises(error):
        run_page(f"Text\n\n```{language}\n{block}\n```\n", "page.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r'(?:\]\(|src=")(?!\w+:|#)([^)"#\s]+)', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_notebook_is_the_tutorial():
    written = notebook.notebook_text(notebook.PAGE.read_text(encoding="utf-8"))
    assert notebook.NOTEBOOK.read_text(encoding="utf-8") == written, "run: make docs"
