"""The long-memory interval equals a posterior that is integrated by brute force."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.formulas import Error, matching_t
from tests.support import ar1, quiet
from tsubsample.inference.errors import spectra

pytestmark = quiet


def posterior(u, stride, tabulated, detrended=False, cycles=np.inf):
    """The error of the mean of `u`, over each spectrum and each scale for it."""
    n, table = len(u) // stride, spectra.table(tabulated, detrended)
    sums = [u[i * stride : (i + 1) * stride].sum() for i in range(n)]
    cosines = np.cos(np.pi * np.outer(range(n), np.arange(n) + 0.5) / n)
    squares = (cosines @ sums) ** 2 * 2 / (n * stride)
    power = np.array([squares[a:b].mean() for a, b in pairwise(table.edges)])
    power[table.edges[1:] > 2 * cycles] /= 1 - 1 / cycles

    # The prior is flat in the log of the scale, so an even grid stands for it.
    best = np.average(power / table.power, axis=1, weights=table.degrees)
    scales = best[:, None] * np.exp(np.linspace(-2, 2, 81))
    expected = scales[..., None] * table.power[:, None]
    half = table.degrees / 2
    likelihood = stats.gamma.pdf(power, half, scale=expected / half).prod(axis=-1)
    weights = table.prior[:, None] * likelihood
    logs = np.log(scales * table.variance[:, None] / len(u))
    mean = np.average(logs, weights=weights)
    return matching_t(mean, np.average((logs - mean) ** 2, weights=weights))


def assert_widens_the_default(x, error, **options):
    default = x.subsample.summary(**options)
    degrees = min(error.degrees, default["df"])
    spread = max(error.reach() / Error(1, degrees).reach(), default["stderr"])
    result = x.subsample.summary(calibration="long-memory", **options)
    assert spread > default["stderr"]
    assert_allclose(result[["stderr", "df"]], [spread, degrees], rtol=1e-5)


@pytest.mark.parametrize(
    ("n", "stride", "tabulated"),
    [(31, 1, 31), (100, 1, 90), (512, 1, 512), (513, 2, 256), (2050, 5, 362)],
)
def test_a_mean(n, stride, tabulated):
    x = ar1(n, 0.5)
    assert_widens_the_default(x, posterior(x.to_numpy(), stride, tabulated))


def test_a_default_with_fewer_degrees_keeps_the_width_at_95_percent():
    x = ar1(128, 0.3)
    error = posterior(x.to_numpy(), 1, 128)
    assert x.subsample.summary(block_size=50)["df"] < error.degrees
    assert_widens_the_default(x, error, block_size=50)


@pytest.mark.parametrize(("n", "stride", "tabulated"), [(64, 1, 64), (1100, 3, 362)])
def test_a_trend(n, stride, tabulated):
    y, t = ar1(n, 0.5).reset_index(drop=True), np.arange(n) - (n - 1) / 2
    residuals = y.to_numpy() - np.polyval(np.polyfit(t, y, 1), t)
    ends = max(1, np.average(residuals**2, weights=t**2) / residuals.var())
    error = posterior(residuals * np.sqrt(ends) / t.std(), stride, tabulated, True)
    assert_widens_the_default(y, error, statistic="trend")


def test_the_means_of_the_phases_are_allowed_for():
    x = ar1(96, 0.5)
    anomalies = x - x.groupby(x.index.month).transform("mean")
    error = posterior(anomalies.to_numpy(), 1, 90, cycles=8)
    assert_widens_the_default(x, error, season_length=12)


def test_the_family_and_its_prior_are_the_documented_ones():
    n, memories = 16, np.array([0.5, 1, 2, 4, 8])
    frequencies = (np.arange(4000) + 0.5) * np.pi / 4000

    def ar(r):
        return abs((1 - r) / (1 - r * np.exp(1j * frequencies))) ** 2

    short = [(0.2, ar(0)), *((0.05 / 3, ar(r)) for r in (-0.6, -0.3, -0.12))]
    shares = 1 / (1 + (memories / (0.15 * n)) ** 2)
    for memory, share in zip(memories, shares / shares.sum(), strict=True):
        red = ar(np.exp(-1 / memory))
        short += [(0.35 * share, red), (0.05 * share, ar(np.exp(-1.5 / memory)) ** 2)]
        short += [(0.35 / 3 * share, 1 + height * red) for height in (3, 12, 50)]
    weights, powers = map(np.array, zip(*short, strict=True))
    long = np.exp(-2.5 * 0.07 * np.arange(1, 7))
    prior, correlations = spectra.members(n)
    assert_allclose(prior, np.outer([0.2, *0.8 * long / long.sum()], weights).ravel())
    covariances = powers @ np.cos(np.outer(frequencies, range(n)))
    assert_allclose(
        correlations[: len(short)], covariances / covariances[:, :1], atol=1e-6
    )


@pytest.mark.parametrize(("detrended", "first", "bands"), [(False, 1, 9), (True, 2, 7)])
def test_bands_grow_by_half_and_count_for_at_most_sixty(detrended, first, bands):
    edges = np.unique(np.rint(np.geomspace(first, 30, bands + 1)))
    table = spectra.table(30, detrended)
    assert_allclose(table.edges, edges)
    assert_allclose(1 / table.degrees, 1 / np.diff(edges) + 1 / 60)
