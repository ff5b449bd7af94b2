"""Seeded data, hypothesis strategies and slow definitions for the tests."""

import math
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view as blocks
from scipy import signal

from tsubsample import SubsampleWarning
from tsubsample.kernels import _jit

quiet = pytest.mark.filterwarnings("ignore::tsubsample.SubsampleWarning")
seeds = st.integers(0, 2**32)


def ar1(n=200, r=0.4, seed=0, columns=None):
    """A monthly AR(1): a Series, or a DataFrame of independent columns."""
    noise = np.random.default_rng(seed).standard_normal((columns or 1, n + 200))
    values = signal.lfilter([1], [1, -r], noise)[:, 200:].T
    index = pd.date_range(
        "1980", periods=n, freq="MS" if n <= 3000 else "h", name="time"
    )
    frame = pd.DataFrame(values, index)
    return frame if columns else frame[0].rename("x")


def grid(n=120, shape=(3, 4), seed=0):
    frame = ar1(n, seed=seed, columns=math.prod(shape))
    coords = {
        "time": frame.index,
        "lat": ("lat", np.arange(shape[0]) * 10.0, {"units": "degrees_north"}),
        "lon": np.arange(shape[1]) * 5.0,
    }
    values = frame.to_numpy(copy=True).reshape(n, *shape)
    return xr.DataArray(values, coords, name="tas", attrs={"units": "K"})


@st.composite
def batches(draw, longest=60, smallest=1):
    """Rows of unequal length, padded with NaN, and a block size for each.

    Values have ties or none, and sizes favour the extremes.
    """
    rng = np.random.default_rng(draw(seeds))
    counts = np.array(
        draw(st.lists(st.integers(smallest + 1, longest), min_size=1, max_size=3))
    )
    sizes = np.array(
        [
            draw(st.sampled_from([smallest, n - 1, n]) | st.integers(smallest, n))
            for n in counts
        ]
    )
    shape = len(counts), counts.max()
    values = draw(
        st.sampled_from(
            [
                rng.normal(size=shape),
                rng.integers(3, size=shape) * 0.1,
                rng.normal(size=shape).cumsum(axis=1),
                np.exp(5 * rng.normal(size=shape)),
            ]
        )
    )
    return (
        np.where(np.arange(shape[1]) < counts[:, None], values, np.nan),
        counts,
        sizes,
    )


def slow_rolling(function, counts, sizes, *arrays):
    """`function` of every block of every row, padded with NaN."""
    out = np.full((len(counts), (counts - sizes).max() + 1), np.nan)
    for row, (n, size) in enumerate(zip(counts, sizes, strict=True)):
        for j in range(n - size + 1):
            out[row, j] = function(*(array[row, j : j + size] for array in arrays))
    return out


def upper_quantile(values, p, random=False):
    """The ceil(p N)-th smallest value, in exact arithmetic."""
    rank = math.ceil(Fraction(str(round(p, 10))) * (len(values) + random))
    return np.sort(values)[min(rank, len(values)) - 1]


def slow_roots(x, statistic, size, rate=0.5):
    x = np.asarray(x)
    return size**rate * (
        np.array([statistic(b) for b in blocks(x, size)]) - statistic(x)
    )


def ecdf_distance(a, b):
    points = np.concatenate([a, b])
    return abs(
        (a[:, None] <= points).mean(axis=0) - (b[:, None] <= points).mean(axis=0)
    ).max()


def periodogram_cdf(x, frequencies):
    """The periodogram summed up to each frequency, over its total."""
    n = len(x)
    own = np.arange(1, n // 2 + 1) / n
    power = abs(np.exp(-2j * np.pi * own[:, None] * np.arange(n)) @ (x - x.mean())) ** 2
    return (own <= np.asarray(frequencies)[:, None] + 1e-12) @ power / power.sum()


def spectral_distance(a, b):
    frequencies = np.concatenate([np.arange(len(x) // 2 + 1) / len(x) for x in (a, b)])
    return abs(periodogram_cdf(a, frequencies) - periodogram_cdf(b, frequencies)).max()


def numbers(result):
    """All the numbers of any result, flat."""
    if isinstance(result, xr.Dataset):
        fields = result.compute().values()
        return np.concatenate([v.to_numpy().ravel() for v in fields]).astype(float)
    return np.asarray(result, dtype=float).ravel()


def assert_same(actual, expected, rtol=1e-9):
    np.testing.assert_allclose(
        numbers(actual), numbers(expected), rtol=rtol, atol=1e-12
    )


def coverage(result, truth=0.0):
    return np.mean((result["lower"] <= truth) & (truth <= result["upper"]))


def relative_width(result, truth=0.0):
    """The median half-width, over the one that would just cover 95%."""
    half = np.nanmedian(result["upper"] - result["lower"]) / 2
    return half / np.quantile(abs(result["estimate"] - truth), 0.95)


def assert_calibrated(result, truth=0.0, widest=1.4):
    """For several hundred series, whose coverage is known to about 0.01."""
    assert coverage(result, truth) > 0.915
    assert relative_width(result, truth) < widest


#: From a frame, the same columns in each container.
HOLDERS = {
    "series": lambda frame: frame.iloc[:, 0],
    "frame": lambda frame: frame,
    "array": lambda frame: xr.DataArray(frame.rename_axis(columns="cell")),
    "dask": lambda frame: HOLDERS["array"](frame).chunk(time=50, cell=1),
    "dataset": lambda frame: HOLDERS["array"](frame).to_dataset(name="a"),
}
every_container = pytest.mark.parametrize("held", HOLDERS.values(), ids=HOLDERS)


def first(result, field):
    """A field of the first series, from the result of any container."""
    return np.ravel(result[field if field in result else f"a_{field}"])[0]


#: Every verb, called so that all the series of a container get the same rows.
VERBS = {
    "ci": lambda x, **k: x.subsample.ci(**k),
    "ci-list": lambda x, **k: x.subsample.ci(["median", "var", "autocorr"], **k),
    "ci-callable": lambda x, **k: x.subsample.ci(np.std, raw=True, **k),
    "ci-mbb": lambda x, **k: x.subsample.ci(
        "trimmed_mean", method="mbb", n_resamples=199, rng=1, **k
    ),
    "test": lambda x, **k: x.subsample.test(null=0.3, **k),
    "summary": lambda x, **k: x.subsample.summary("trend", null=0.01, **k),
    "compare": lambda x, **k: x.subsample.compare(x, paired=False, **k),
    "region": lambda x, **k: x.subsample.region(["mean", "std"], null=[0, 1], **k),
    "wald": lambda x, **k: x.subsample.region(
        ["mean", "std"], norm="mahalanobis", null={"mean": 0}, **k
    ),
    "cdf_band": lambda x, **k: x.subsample.cdf_band(at=[-0.5, 0.5], **k),
    "spectral_band": lambda x, **k: x.subsample.spectral_band(**k),
    "rate": lambda x, **k: x.subsample.rate(**k),
    "block_size": lambda x, **k: x.subsample.block_size(rule="min-volatility", **k),
    "sensitivity": lambda x, **k: x.subsample.sensitivity(block_sizes=[4, 9], **k),
    "distribution": lambda x, **k: x.subsample.distribution(block_size=8, **k),
}
every_verb = pytest.mark.parametrize("verb", VERBS.values(), ids=VERBS)


def warned(function):
    """The result, and the text of its one warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function()
    assert [w.category for w in caught] == [SubsampleWarning]
    assert "tsubsample/accessors/methods" not in caught[0].filename
    return result, str(caught[0].message)


def run_uncompiled(monkeypatch):
    for limit in ("UNCOMPILED_STEPS", "UNCOMPILED_CALLS"):
        monkeypatch.setattr(_jit, limit, math.inf)
    monkeypatch.setattr(_jit, "_is_cached", lambda function: False)
