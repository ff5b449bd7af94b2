"""Run named studies, print their tables, and write them into the manual."""

import argparse
import re
import time
import warnings
from pathlib import Path

import pandas as pd

import tsubsample
from benchmarks.abridged import ONLY_PRINTED, abridged

DOCS = Path(__file__).parents[1] / "docs"
#: Where the data that are not on PyPI lie, from the command line.
PATHS = argparse.Namespace(control_runs=None, stations=None)


def markdown(rows):
    """A list of dicts as a Markdown table."""
    frame = pd.DataFrame(rows, dtype=object).fillna("")
    lines = [list(frame), ["---"] * frame.shape[1], *frame.to_numpy()]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def met(condition):
    return "yes" if condition else "**no**"


def write(name, table):
    """Replace what stands between the two markers of this table."""
    marked = re.compile(rf"(<!-- table: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS.rglob("*.md"):
        text, found = marked.subn(
            lambda m: f"{m[1]}\n{table}\n\n{m[2]}", page.read_text()
        )
        if found:
            page.write_text(text)
            return
    raise LookupError(f"No page in docs/ has a place for the table {name!r}.")


def main(studies, description):
    """The command line of a group of studies, each a function that yields rows."""
    by_name = {study.__name__.replace("_", "-"): study for study in studies}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "studies", nargs="*", help=f"default: all of {', '.join(by_name)}"
    )
    parser.add_argument(
        "--write", action="store_true", help="update the tables in docs/"
    )
    parser.add_argument("--control-runs", help="a folder of netCDF control runs")
    parser.add_argument("--stations", help="the netCDF file of daily station data")
    arguments = parser.parse_args(namespace=PATHS)
    if unknown := set(arguments.studies) - set(by_name):
        parser.error(f"no such study: {', '.join(unknown)}")
    warnings.simplefilter("ignore", tsubsample.SubsampleWarning)
    tsubsample.set_options(progress=False)
    for name in arguments.studies or by_name:
        started = time.perf_counter()
        rows = list(by_name[name]())
        table = markdown(rows)
        print(
            f"\n{name} ({time.perf_counter() - started:.0f} s)\n\n{table}", flush=True
        )
        if arguments.write and rows and name not in ONLY_PRINTED:
            write(name, markdown(abridged(name, rows)))
