"""Seeded stationary processes. Each maps (rng, n, count) to `count` columns."""

import zlib

import numpy as np
import pandas as pd
from scipy import signal, stats

BURN_IN = 1500


def generator(*names):
    """A stream of its own for each cell of a study, whatever else is run."""
    return np.random.default_rng([2026, zlib.crc32(repr(names).encode())])


def normal(rng, shape):
    return rng.standard_normal(shape)


def exponential(rng, shape):
    return rng.standard_exponential(shape) - 1


def student(rng, shape):
    return rng.standard_t(5, shape)


def arma(ar=(), ma=(), shocks=normal):
    def process(rng, n, count):
        noise = shocks(rng, (count, n + BURN_IN))
        return signal.lfilter(np.r_[1, ma], np.r_[1, -np.array(ar)], noise)[
            :, BURN_IN:
        ].T

    return process


def mixture(*parts):
    """The sum of independent processes, given as (weight, process)."""
    return lambda rng, n, count: sum(w * process(rng, n, count) for w, process in parts)


def recursion(step):
    """A process from ``step(state, shock)``, which returns the state and the value."""

    def process(rng, n, count):
        state, values = np.ones(count), rng.standard_normal((n + 300, count))
        for t in range(len(values)):
            state, values[t] = step(state, values[t])
        return values[300:]

    return process


def garch(alpha, beta):
    """With unit variance."""

    def step(variance, shock):
        value = np.sqrt(variance) * shock
        return 1 - alpha - beta + alpha * value**2 + beta * variance, value

    return recursion(step)


def _threshold(x, shock):
    return (np.where(x > 0, 0.3, 0.8) * x + shock,) * 2


def _regimes(level, shock):
    # The shock's far tails, which are independent of its sign, switch the regime.
    level = np.where(abs(shock) > 2.17, -level, level)
    return level, 0.5 * level + shock


def gappy(process):
    """Lose 15% of the values at random, and one stretch of a tenth of the length."""

    def with_gaps(rng, n, count):
        values = process(rng, n, count).copy()
        since = np.arange(n)[:, None] - rng.integers(n, size=count)
        values[
            (rng.random(values.shape) < 0.15) | ((since >= 0) & (since < n // 10))
        ] = np.nan
        return values

    return with_gaps


def seasonal(process, amplitude=3.0, period=12):
    def with_cycle(rng, n, count):
        cycle = amplitude * np.sin(2 * np.pi * np.arange(n) / period)
        return process(rng, n, count) + cycle[:, None]

    return with_cycle


def fractional_noise(hurst):
    """Exact fractional Gaussian noise, by circulant embedding."""

    def process(rng, n, count):
        k = np.arange(n + 1.0)
        covariance = np.diff(abs(np.r_[-1, k, n + 1]) ** (2 * hurst), 2) / 2
        power = np.fft.fft(np.r_[covariance, covariance[-2:0:-1]]).real.clip(0)
        noise = normal(rng, (count, 2 * n)) + 1j * normal(rng, (count, 2 * n))
        return np.fft.fft(noise * np.sqrt(power / (2 * n))).real[:, :n].T

    return process


def pareto(rng, n, count):
    """Pareto with tail index 1.5, less its mean."""
    return rng.pareto(1.5, (n, count)) - 2


def stable(alpha, beta=0.0):
    return lambda rng, n, count: stats.levy_stable.rvs(
        alpha, beta, size=(n, count), random_state=rng
    )


def ar(r):
    return arma([r])


WHITE = arma()
PROCESSES = {
    "independent": WHITE,
    **{f"AR(1) {r}": ar(r) for r in (-0.6, -0.5, 0.2, 0.5, 0.8, 0.9, 0.95)},
    "GARCH(1,1)": garch(0.1, 0.85),
    "AR(1) 0.8, exponential shocks": arma([0.8], shocks=exponential),
    "AR(1) 0.9 plus noise": mixture((1, ar(0.9)), (2.3, WHITE)),
    "MA(1) -0.5": arma(ma=[-0.5]),
    "AR(2) 1.3, -0.6": arma([1.3, -0.6]),
    "AR(1) 0.5, t(5) shocks": arma([0.5], shocks=student),
    "AR(1) 0.7 with gaps": gappy(ar(0.7)),
    "threshold AR": recursion(_threshold),
    "sine AR": recursion(lambda x, shock: (0.6 * np.sin(x) + shock,) * 2),
    "two regimes": recursion(_regimes),
    "log-normal AR(1) 0.6": lambda rng, n, count: np.exp(0.5 * ar(0.6)(rng, n, count)),
    "MA(10), equal weights": arma(ma=[1] * 10),
    "AR(3) 0.2, 0.2, 0.4": arma([0.2, 0.2, 0.4]),
    "AR at lag 12, 0.6": arma([0] * 11 + [0.6]),
    "AR(1) 0.98 under noise": mixture((0.05, ar(0.98)), (1, WHITE)),
    "AR(1) 0.9 under AR(1) -0.6": mixture((0.3, ar(0.9)), (1, ar(-0.6))),
    "AR(1) 0.99 plus AR(1) 0.5": mixture((0.1, ar(0.99)), (1, ar(0.5))),
    "fractional noise, H 0.7": fractional_noise(0.7),
}


def simulate(process, n, count, *names):
    """A frame of `count` series; `process` may be a name in `PROCESSES`."""
    if isinstance(process, str):
        process, names = PROCESSES[process], (process, *names)
    return pd.DataFrame(process(generator(n, *names), n, count))


def standard_ar(r, n, count, *names):
    """A frame of AR(1) series with unit variance."""
    values = generator(r, n, *names).standard_normal((count, n))
    values[:, 1:] *= np.sqrt(1 - r * r)
    return pd.DataFrame(signal.lfilter([1], [1, -r], values).T)
