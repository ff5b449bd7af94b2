"""Editors and `help` show each method's real parameters, help and result."""

import inspect
import re
from pathlib import Path

import pandas as pd
import pytest

import tsubsample
from tests.editors import usage
from tests.released.interface import X, public_functions
from tests.support import quiet
from tools import write_stubs
from tsubsample.statistics import catalog

FUNCTIONS = {
    name: function
    for name, function in public_functions().items()
    if name.startswith(("subsample.", "plot.", "ksample"))
}


def test_the_stubs_are_up_to_date():
    stale = write_stubs.PATH.read_text() != write_stubs.stubs()
    assert not stale, "Run: python -m tools.write_stubs"


@quiet
def test_calls_return_the_types_that_pyright_infers(monkeypatch):
    found = []
    monkeypatch.setattr(usage, "assert_type", lambda *pair: found.append(pair))
    usage.calls()
    assert found
    for result, kind in found:
        assert isinstance(result, pd.Series if isinstance(kind, str) else kind)


@pytest.mark.parametrize("in_notebook", [False, True])
def test_jedi_shows_every_parameter_and_its_help(in_notebook):
    jedi = pytest.importorskip("jedi")
    accessor = "x.subsample" if in_notebook else "tsubsample.subsample([1.0])"
    owners = {"": "tsubsample", "subsample": accessor, "plot": f"{accessor}.plot"}
    calls = [f"{owners[o]}.{m}()" for o, _, m in (n.rpartition(".") for n in FUNCTIONS)]
    code = "\n".join(["import tsubsample", *calls])
    project = jedi.Project(Path(tsubsample.__file__).parents[1])
    script = (
        jedi.Interpreter(code, [{"x": X}], project=project)
        if in_notebook
        else jedi.Script(code, project=project)
    )
    for k, (name, function) in enumerate(FUNCTIONS.items()):
        signature = script.get_signatures(k + 2, len(calls[k]) - 1)[0]
        names = [parameter.name for parameter in signature.params]
        assert names == list(inspect.signature(function).parameters), name
        text = " ".join(signature.docstring(raw=True).split())
        assert all(re.search(rf"\b{n}(:|,| :) ", text) for n in {*names} - {"options"})


def test_help_lists_the_common_options_first():
    text = inspect.getdoc(X.subsample.ci)
    names = list(inspect.signature(X.subsample.ci).parameters)
    common, rare = text.split("Other Parameters")
    for name in ("confidence_level", "season_length", "calibration", "by"):
        assert f"\n{name} : " in common
        assert names.index(name) < names.index("q") < names.index("outer_size")
    assert "\nouter_size : " in rare


def test_help_gives_keywords_under_their_statistic():
    entries = inspect.getdoc(X.subsample.ci).split('\n``"')[1:]
    for entry, (name, keywords) in zip(entries, catalog.KEYWORDS.items(), strict=True):
        assert entry.startswith(name)
        listed = re.findall(r"^ {4}(\w+) : ", entry, re.M)
        expected = ["per"] if name in ("trend", "theil_sen") else keywords
        assert listed == [k for k in expected if k not in ("x", "weights")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_points_to_methods_that_exist(name):
    section = inspect.getdoc(FUNCTIONS[name]).split("See Also\n")[1].split("\n\n")[0]
    others = re.findall(r"(\w+) : ", section)
    assert others
    assert all(hasattr(X.subsample, n) or hasattr(tsubsample, n) for n in others)
