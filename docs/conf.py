"""Sphinx settings. Build with ``make docs``."""

import tsubsample

project = "tsubsample"
release = tsubsample.__version__
author = "the tsubsample developers"
copyright = f"2026, {author}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["_build"]
html_theme = "furo"
default_role = "literal"
autodoc_typehints = "none"
add_module_names = False
