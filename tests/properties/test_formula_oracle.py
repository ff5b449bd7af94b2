"""A sample of awkward tables, on which `regress` must give what statsmodels does."""

import pytest

for needed in ("formulaic", "hypothesis", "pyarrow", "statsmodels"):
    pytest.importorskip(needed)

from hypothesis import HealthCheck, given, settings  # noqa: E402

from benchmarks.oracle import formulas  # noqa: E402


@settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(formulas.cases())
def test_regress_agrees_with_statsmodels(case):
    assert formulas.check(case) in ("agreed", "warned", "refused")
