"""Calls to try the exact properties on: any statistic, options and container."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import reject
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.sweep.cells import KEYWORDS, STATISTICS, VALUES
from tests.support import ar1, seeds
from tsubsample.statistics import catalog

ROWS, COLUMNS = 72, 3
every_statistic = pytest.mark.parametrize("statistic", STATISTICS)

_OF_ONE_SAMPLE = (
    *("season_length", "detrend", "weights", "confidence_level", "alternative"),
    *("calibration", "method", "block_size", "interval", "rate", "studentize"),
)
_SETTINGS = [(name, value) for name in _OF_ONE_SAMPLE for value in VALUES[name]]
#: From a frame, the same columns in another container.
CONTAINERS = {
    "frame": lambda frame: frame,
    "array": lambda frame: xr.DataArray(frame.rename_axis(columns="cell")),
    "dataset": lambda frame: CONTAINERS["array"](frame).T.to_dataset(name="a"),
}


@dataclass(frozen=True)
class Call:
    statistic: str
    options: dict
    container: str
    seed: int
    gaps: bool

    def frame(self, stream=0, rows=ROWS):
        """Data that suit the statistic, with other gaps in each column."""
        frame = ar1(rows, seed=[self.seed, stream], columns=COLUMNS) + 0.5
        if self.statistic == "proportion":
            frame = 1.0 * (frame > 0.8)
        lost = np.random.default_rng([self.seed, stream]).random(frame.shape) < 0.1
        return frame.mask(lost & self.gaps)

    @property
    def inputs(self):
        """Any `x` and `weights`, over more dates than the data have."""
        found, x = {}, ar1(3 * ROWS, seed=[self.seed, 9]) + 2
        if "x" in catalog.KEYWORDS.get(self.statistic, ()):
            found["x"] = x
        if "weights" in self.options:
            found["weights"] = np.exp(ar1(3 * ROWS, seed=[self.seed, 8]) / 2)
        return found

    def without(self, *names):
        return replace(
            self, options={k: v for k, v in self.options.items() if k not in names}
        )

    def held(self, frame):
        return CONTAINERS[self.container](frame)

    def on(self, obj, verb="summary", *others, **changes):
        """The fields of the result, each by column and component."""
        keywords = {"statistic": self.statistic, "n_resamples": 59, "rng": 1}
        keywords |= KEYWORDS.get(self.statistic, {}) | self.options | self.inputs
        result = getattr(obj.subsample, verb)(*others, **keywords | changes)
        if isinstance(result, xr.Dataset):
            names = {name: name.removeprefix("a_") for name in result}
            result = result.rename(names).compute()
        elif isinstance(obj, pd.Series):
            return {k: np.array(v, float).reshape(1, -1) for k, v in result.items()}
        width = 2 if self.statistic == "ols" else 1
        return {k: np.array(v, float).reshape(-1, width) for k, v in result.items()}

    def __call__(self, frame, verb="summary", *others, **changes):
        return self.on(self.held(frame), verb, *map(self.held, others), **changes)

    def accepted(self, *arguments, **changes):
        """The result; or, if these options are refused, on to another example."""
        try:
            return self(*arguments, **changes)
        except (TypeError, ValueError) as error:
            assert ". Use " in str(error) or "'weights'" in str(error)
            reject()


def calls(statistic):
    settings = st.lists(st.sampled_from(_SETTINGS), max_size=2).map(dict)
    # Double bootstraps are too slow to repeat so often.
    quick = settings.filter(lambda o: not ("method" in o and "double" in o.values()))
    containers = st.sampled_from(list(CONTAINERS))
    return st.builds(Call, st.just(statistic), quick, containers, seeds, st.booleans())


def assert_fields_equal(actual, expected, rtol=1e-7):
    for name, field in expected.items():
        assert_allclose(actual[name], field, rtol=rtol, atol=1e-9, err_msg=name)
