"""The sweep's cells: a method, a statistic, up to two options and a kind of data."""

import inspect
import zlib
from dataclasses import dataclass
from itertools import combinations, product
from typing import get_args

import numpy as np
import pandas as pd

from benchmarks.sweep.records import SHAPES
from tsubsample.inference.calibrations import registry
from tsubsample.inference.core.options import RULES, Method
from tsubsample.statistics import catalog


def mean_square(values, axis):
    """Stands for a user's function."""
    return np.mean(values**2, axis=axis)


#: The keywords of the statistics that need some.
KEYWORDS = {
    "quantile": {"q": 0.8},
    "expected_shortfall": {"q": 0.15},
    "return_level": {"period": 20},
    "function": {"statistic": mean_square, "vectorized": True},
}
# The extremes of unbounded data have no true value to cover.
STATISTICS = [*(name for name in catalog.FACTORIES if name not in ("min", "max"))]
STATISTICS.append("function")
_COPY_EACH_BLOCK = (
    *("theil_sen", "spearman", "return_level", "expected_shortfall"),
    *("skew", "kurt", "function", None),
)
BANDS = ("cdf_band", "spectral_band")
VERBS = ("ci", "summary", "compare", "region", *BANDS)

#: The values to try of each option. True also stands for an array of the right kind.
VALUES = {
    "season_length": ["year"],
    "detrend": [True],
    "weights": [True],
    "reference": [True],
    "replicates": ["member"],
    "by": [True],
    "confidence_level": [0.9],
    "alternative": ["less", "greater"],
    "calibration": list(registry.named()),
    "method": [name for name in get_args(Method) if name != "blocks"],
    "block_size": [12, *(rule for rule in RULES if rule != "auto")],
    "interval": ["symmetric", "equal-tailed"],
    "rate": ["estimate"],
    "studentize": [True],
    "paired": [True],
    "contrast": ["ratio"],
    "norm": ["max", "mahalanobis"],
    "standardize": [False],
}


@dataclass(frozen=True)
class Cell:
    verb: str
    #: None for a band.
    statistic: str | None
    settings: tuple[tuple[str, object], ...]
    shape: str
    gaps: bool

    @property
    def options(self):
        return dict(self.settings)

    @property
    def is_slow(self):
        """Whether it tries many sizes, each of which is costly: up to a minute."""
        options = self.options
        searches = {"double", "min-volatility", "bickel-sakov", "estimate"}
        costly = "method" in options or self.statistic in _COPY_EACH_BLOCK
        return costly and not searches.isdisjoint(options.values())

    def __str__(self):
        arguments = [self.statistic, *(f"{k}={v}" for k, v in self.settings)]
        call = f"{self.verb}({', '.join(filter(None, arguments))})"
        return f"{call} on {self.shape} data" + " with gaps" * self.gaps


def _settings(verb):
    """No option, each one alone, and each pair, of those that the method has."""
    takes = inspect.signature(getattr(pd.Series([]).subsample, verb)).parameters
    each = [(name, v) for name in VALUES if name in takes for v in VALUES[name]]
    pairs = [(a, b) for a, b in combinations(each, 2) if a[0] != b[0]]
    return [(), *((setting,) for setting in each), *pairs]


def cells(share=1.0, seed=0, verbs=VERBS):
    """A `share` of all the cells. Adding an option leaves the others as they were."""
    for verb in verbs:
        statistics = [None] if verb in BANDS else STATISTICS
        for parts in product(statistics, _settings(verb), SHAPES, (False, True)):
            if zlib.crc32(repr((seed, verb, parts)).encode()) < share * 2**32:
                yield Cell(verb, *parts)
