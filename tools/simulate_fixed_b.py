"""Simulate the fixed-b laws of the p-value, and write the package's fixed_b.npz.

Run as ``python tools/simulate_fixed_b.py``; it takes ten minutes.

In the limit, the roots are a function of the Brownian bridge, and the error of the
estimate is an independent standard normal Z. Given a bridge, the p-value is at most
x exactly when Z passes the roots' 1 - x quantile, which has a known probability, so
only bridges are simulated. A bootstrap root is a sum of independent increments of
the bridge; its distribution is found by convolution, with no resampling error.
"""

from pathlib import Path

import numpy as np
from scipy import fft, special

SEED = 2013
PATHS = 10_000
STEPS = 4000
FRACTIONS = np.r_[0.0025, 0.005, 1:21, 22:51:2, 55:100:5, 99] / np.r_[1, 1, [100] * 45]
PVALUES = np.r_[0, np.geomspace(1e-5, 0.01, 19)[:-1], np.linspace(0.01, 1, 199)]
BINS, SPAN = 4096, 16.0
OUTPUT = (
    Path(__file__).parents[1]
    / "tsubsample"
    / "inference"
    / "calibrations"
    / "fixed_b.npz"
)


def spectrum(increments):
    """The characteristic function of the increments, binned linearly on a circle."""
    place = increments * (BINS / SPAN)
    below = np.floor(place)
    bins = below.astype(int) % BINS
    mass = np.bincount(bins, 1 - (place - below), BINS)
    mass += np.roll(np.bincount(bins, place - below, BINS), 1)
    return fft.rfft(mass / len(increments))


def block_quantiles(bridge, size):
    """Upper quantiles of the subsampling roots and of their magnitudes."""
    roots = (bridge[size : STEPS + 1] - bridge[: STEPS + 1 - size]) / np.sqrt(
        size / STEPS
    )
    ranks = np.minimum(PVALUES * len(roots), len(roots) - 1).astype(int)
    return np.sort(roots)[::-1][ranks], np.sort(abs(roots))[::-1][ranks]


def bootstrap_quantiles(bridge, size, starts):
    """The same for a bootstrap whose blocks begin at one of the first `starts`."""
    blocks, rest = divmod(STEPS, size)
    full = bridge[size : size + starts] - bridge[:starts]
    cut = bridge[rest : rest + starts] - bridge[:starts]
    mass = np.maximum(fft.irfft(spectrum(full) ** blocks * spectrum(cut)), 0)
    mass = fft.fftshift(mass)[::-1]
    edges = (BINS // 2 - 1.5 - np.arange(BINS)) * (SPAN / BINS)
    folded = mass[: BINS // 2] + np.append(mass[-2 : BINS // 2 - 1 : -1], 0)
    largest = blocks * full.max() + cut.max()
    extreme = max(largest, -(blocks * full.min() + cut.min()))
    signed = np.interp(PVALUES, np.cumsum(mass), edges)
    absolute = np.interp(PVALUES, np.cumsum(folded), np.maximum(edges[: BINS // 2], 0))
    signed[0], absolute[0] = largest, extreme
    return np.minimum(signed, largest), np.minimum(absolute, extreme)


def simulate(paths=PATHS, fractions=FRACTIONS, seed=SEED):
    """The laws by method, as arrays over (one-sided, symmetric), b and p-value."""
    rng = np.random.default_rng(seed)
    laws = {
        m: np.zeros((2, len(fractions), len(PVALUES)))
        for m in ("blocks", "mbb", "circular")
    }
    for _ in range(paths):
        noise = rng.standard_normal(STEPS) / np.sqrt(STEPS)
        bridge = np.r_[0, np.cumsum(np.tile(noise - noise.mean(), 2))]
        for i, size in enumerate(np.rint(fractions * STEPS).astype(int)):
            for method, (signed, absolute) in {
                "blocks": block_quantiles(bridge, size),
                "mbb": bootstrap_quantiles(bridge, size, STEPS - size + 1),
                "circular": bootstrap_quantiles(bridge, size, STEPS),
            }.items():
                laws[method][0, i] += special.ndtr(-signed) / paths
                laws[method][1, i] += 2 * special.ndtr(-absolute) / paths
    for law in laws.values():
        law[..., -1] = 1
    return laws


def main():
    # At b = 0 the p-value is uniform.
    uniform = np.broadcast_to(PVALUES, (2, 1, len(PVALUES)))
    tables = {
        method: np.concatenate([uniform, law], axis=1).astype(np.float32)
        for method, law in simulate().items()
    }
    np.savez_compressed(
        OUTPUT, fractions=np.r_[0, FRACTIONS], pvalues=PVALUES, **tables
    )


if __name__ == "__main__":
    main()
