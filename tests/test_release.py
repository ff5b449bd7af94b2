"""What the repository says about itself agrees with the package."""

import re
from pathlib import Path

import pytest

import tsubsample

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def test_the_citation_has_the_version():
    assert (
        f"\nversion: {tsubsample.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    )


def test_the_manual_lists_every_flag():
    page = (ROOT / "docs/results.md").read_text()
    assert all(f"| {flag.value} | `{flag.name}` |" in page for flag in tsubsample.Flag)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            slugs = [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
            assert anchor in slugs, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_imports_what_registers_the_accessor(page):
    text = page.read_text()
    if ">>> " in text or ".subsample." in "".join(text.split("{code-cell}")[1:]):
        assert re.search(r"^(>>> )?(import .*|from )tsubsample\b", text, re.M)
