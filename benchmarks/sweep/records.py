"""The data of a cell, which hold whatever its options are for."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import signal

ROWS, MEMBERS = 180, 3
#: The data lie about this level, so that ratios have a denominator.
LEVEL = 3.0
PERSISTENCE, MISSING = 0.3, 0.15

#: From standard normal noise, a cycle and a line, the values that are recorded.
SHAPES = {
    "normal": lambda z, cycle, line: LEVEL + z + cycle + line,
    "skewed": lambda z, cycle, line: LEVEL + 2 * np.expm1(0.4 * z) + cycle + line,
    "rounded": lambda z, cycle, line: np.round(LEVEL + 1.5 * z + cycle + line),
    "half-zero": lambda z, cycle, line: np.maximum(z + cycle, 0) + line,
}


@dataclass(frozen=True)
class Process:
    """What a cell's data are drawn from."""

    shape: str
    persistence: float
    has_cycle: bool
    has_line: bool
    #: "events" and "returns" are for the statistics that need such values.
    kind: str

    @classmethod
    def of(cls, cell):
        options = cell.options
        independent = options.get("method") in ("iid", "m-out-of-n")
        kinds = {"proportion": "events", "sharpe": "returns", "sortino": "returns"}
        return cls(
            cell.shape,
            0.0 if independent else PERSISTENCE,
            "season_length" in options,
            "detrend" in options and cell.statistic != "proportion",
            kinds.get(cell.statistic, "values"),
        )

    def noise(self, rng, rows, sizes):
        """A stationary AR(1) of unit variance."""
        r, shocks = self.persistence, rng.standard_normal((rows, *sizes.values()))
        shocks[1:] *= np.sqrt(1 - r * r)
        values = signal.lfilter([1], [1, -r], shocks, axis=0)
        return xr.DataArray(values, dims=["time", *sizes])

    def _cycle_and_line(self, rows):
        steps = xr.DataArray(np.arange(rows), dims="time")
        cycle = self.has_cycle * np.sin(2 * np.pi * steps / 12 + 0.4)
        return cycle, self.has_line * (steps % ROWS / ROWS - 0.5)

    def values(self, noise):
        shaped = SHAPES[self.shape]
        values = shaped(noise, *self._cycle_and_line(len(noise)))
        if self.kind == "events":
            return 1.0 * (values > shaped(0.5, 0, 0))
        return values - shaped(0.2, 0, 0) if self.kind == "returns" else values

    def regressor(self, noise):
        """A series that has the data's cycle and line."""
        cycle, line = self._cycle_and_line(len(noise))
        return LEVEL + noise + (cycle + line) / 2

    def related(self, rng, noise):
        """Noise of the same kind that has a correlation of 0.6 with `noise`."""
        sizes = {dim: noise.sizes[dim] for dim in noise.dims[1:]}
        return 0.6 * noise + 0.8 * self.noise(rng, len(noise), sizes)


def with_gaps(rng, values):
    """Lose single values at random, and one stretch of a tenth of `ROWS`."""
    starts = rng.integers(len(values), size=values.shape[1:])
    since = np.subtract.outer(np.arange(len(values)), starts)
    lost = (rng.random(values.shape) < MISSING) | ((since >= 0) & (since < ROWS // 10))
    return values.where(~lost)


def monthly(values, first=0):
    """With dates that start `first` months after a January."""
    months = np.datetime64("1700-01") + first + np.arange(len(values))
    return values.assign_coords(time=months.astype("datetime64[ns]"))
