"""Calibrations declare what they support, and everything else follows from that."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

import tsubsample
from benchmarks import tables
from tests.support import ar1, quiet
from tools import write_support
from tsubsample.inference import features as f
from tsubsample.inference.calibrations import registry
from tsubsample.inference.calibrations.base import Calibration

X = ar1(120)
PACKAGE = Path(tsubsample.__file__).parent


class Doubled(Calibration):
    """Twice as wide as plain subsampling."""

    name = "doubled"
    supports = f.BLOCKS.union(
        f.GIVEN_SIZE, f.OWN_RATE, f.ONE_SAMPLE, f.ROOT_N, f.INFLUENCE, f.LEVEL
    )

    def root_scale(self, options, ratio, fraction):
        return 2 * ratio


@quiet
def test_a_new_calibration_takes_one_class_and_one_line(monkeypatch):
    monkeypatch.setattr(registry, "CALIBRATIONS", [*registry.CALIBRATIONS, Doubled()])
    new, plain = (
        X.subsample.ci(block_size=10, calibration=name) for name in ("doubled", "none")
    )
    assert np.ptp(new[["lower", "upper"]]) == pytest.approx(
        2 * np.ptp(plain[["lower", "upper"]])
    )
    assert new.attrs["calibration"] == "doubled"
    with pytest.raises(ValueError, match=r"'doubled' does not support season_length="):
        X.subsample.ci(block_size=12, calibration="doubled", season_length=12)


def test_no_code_outside_the_folder_names_a_calibration():
    names = {calibration.name for calibration in registry.CALIBRATIONS} - {"reference"}
    found = [
        (path.name, node.value)
        for path in PACKAGE.rglob("*.py")
        if path.parent.name not in ("calibrations", "plotting")
        and path.name != "_problems.py"  # Advice says what to pass.
        and path.name != "__main__.py"  # It calls the library as a user does.
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and node.value in names
    ]
    assert found == [("designs.py", "none")]  # The order of formulaic's terms.


def test_functions_are_short_enough_to_read():
    lengths = {
        node.name: node.end_lineno - node.lineno + 1
        for folder in ("accessors", "inference")
        for path in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.FunctionDef)
    }
    assert max(lengths.values()) <= 80, max(lengths, key=lengths.get)


@quiet
@pytest.mark.parametrize(
    "options",
    [
        {"calibration": "fixed-b", "statistic": "trend"},
        {"calibration": "long-memory", "method": "mbb"},
        {"calibration": "none", "adjust": "holm"},
        {"calibration": "fpc", "reference": ar1(900, seed=1)},
        {"method": "mbb", "rate": 0.3},
        {"method": "iid", "season_length": 12},
        {"statistic": "max"},
        {"statistic": "trend", "detrend": True},
        {"statistic": "trend", "studentize": True},
        {"statistic": "ar_root", "method": "mbb"},
        {"candidates": [4, 8, 12]},
        {"outer_size": 30, "center": "null"},
    ],
    ids=str,
)
def test_a_refusal_names_a_call_that_works(options):
    with pytest.raises(ValueError, match=r"\. Use ") as refusal:
        X.subsample.test(**options)
    option, value = re.search(r"Use .*?(\w+)=(.*)\.$", str(refusal.value)).groups()
    advised = {k: v for k, v in options.items() if k != option}
    advised |= {option: ast.literal_eval(value)} if value else {}
    assert 0 <= X.subsample.test(**advised, n_resamples=99)["pvalue"] <= 1


@pytest.mark.parametrize("name", write_support.TABLES)
def test_the_manual_shows_the_declarations(name):
    table = tables.markdown(list(write_support.TABLES[name]()))
    assert table in (tables.DOCS / "options.md").read_text()
