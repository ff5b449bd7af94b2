"""A sample of the cases that ``make oracle`` runs."""

from benchmarks.oracle import tally, times


def test_lags_and_windows_agree_with_pandas_and_statsmodels():
    outcomes, failures = tally(times, 80)
    assert not failures
    assert outcomes["agreed"] > 0.8 * outcomes.total()
