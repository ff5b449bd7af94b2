"""Sphinx settings. Build with ``make docs``."""

import shutil
from pathlib import Path

import tsubsample

project = "tsubsample"
release = tsubsample.__version__
author = "the tsubsample developers"
copyright = f"2026, {author}"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["_build"]
html_theme = "furo"
default_role = "literal"
autodoc_typehints = "none"
add_module_names = False

# Pages with code cells run at each build; the notebooks show their stored outputs.
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True
docs = Path(__file__).parent
shutil.copytree(docs.parent / "notebooks", docs / "generated", dirs_exist_ok=True)
