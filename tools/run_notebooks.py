"""Execute the notebooks; with ``--save``, store their outputs."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, record_timing=False).execute()
    if "--save" in sys.argv:
        nbformat.write(notebook, path)
    print(f"ran {path.name}")
