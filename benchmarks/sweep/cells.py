"""The sweep's cells: a method, a statistic, up to two options and a kind of data."""

import inspect
import zlib
from dataclasses import dataclass
from itertools import combinations, product
from typing import get_args

import numpy as np
import pandas as pd

from benchmarks.sweep.records import SHAPES
from tsubsample import Fit, from_fit
from tsubsample.inference import features
from tsubsample.inference.calibrations import registry
from tsubsample.inference.options import RULES, Method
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
    "lagged_corr": {"statistic": "corr", "lag": 1},
    "slope": {"statistic": "ols", "component": "x"},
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
VERBS += ("regress", "from_fit", "rolling", "trend_band", "change_points")
#: What stands in for the statistic of `regress`: its keywords.
MODELS = {
    "terms": {"formula": "y ~ x"},
    "combination": {"formula": "y ~ x", "hypotheses": "intercept + 4 * x = 0"},
    "quotient": {"formula": "y ~ x", "hypotheses": "intercept / x"},
    "instrument": {"formula": "y ~ [x ~ z]"},
    "effects": {"formula": "y ~ x | month"},
    "horizons": {"formula": "lead(y, h) ~ lead(x, h)", "horizons": [0, 5]},
    "together": {"formula": "y ~ x", "simultaneous": True},
}
#: The same for `from_fit`.
FITS = ("poisson", "logit", "robust", "quantile_regression")
#: The same for `trend_band`.
CURVES = {
    "line": {"degree": 1},
    "cubic": {"degree": 3},
    "pointwise": {"degree": 2, "simultaneous": False},
    "smooth": {"smooth": "6YS"},
    "derivative": {"smooth": "6YS", "derivative": True},
}
_STATISTICS_OF = {
    "regress": MODELS,
    "from_fit": FITS,
    "trend_band": CURVES,
    "change_points": ("mean", "trend"),
    "region": [*STATISTICS, "lagged_corr", "slope"],
    **dict.fromkeys(BANDS, (None,)),
}

#: The settings that bring each feature about. True also stands for a fitting array.
_SETTINGS_OF = {
    features.SEASON: [("season_length", "year")],
    features.DETREND: [("detrend", True)],
    features.WEIGHTS: [("weights", True)],
    features.REFERENCE: [("reference", True)],
    features.REPLICATES: [("replicates", "member")],
    features.PANEL: [("panel", "entity"), ("cluster", "state")],
    features.GROUPS: [("by", True)],
    features.GIVEN_SIZE: [("block_size", 12)],
    features.QUANTILES: [("interval", "symmetric"), ("interval", "equal-tailed")],
    features.ESTIMATED_RATE: [("rate", "estimate")],
    features.STUDENTIZE: [("studentize", True)],
    features.PAIRED: [("paired", True)],
    features.PAIRED_RATIO: [("contrast", "ratio")],
    features.REGION: [("norm", "max"), ("standardize", False)],
    features.ELLIPSOID: [("norm", "mahalanobis")],
    **{
        features.feature(f"{option}={value!r}"): [(option, value)]
        for option, values in (("method", get_args(Method)), ("block_size", RULES))
        for value in values[1:]
    },
}
#: Features that need no setting: defaults, and those of a method or a statistic.
_IMPLIED = features.BLOCKS.union(
    features.AUTO_SIZE | features.OWN_RATE | features.X | features.ANY_FORM,
    features.ONE_SAMPLE | features.SAMPLES | features.BAND | features.FITTED,
    features.ROOT_N | features.SLOPE | features.UNIT_ROOT,
    features.LEVEL | features.SHAPE | features.SCORES,
)
#: Features that give no bounds, that only narrow a search, or that have no true value.
_LEFT_OUT = features.JOINT.union(
    features.RATE_FIT | features.ADJUST | features.ADJUST_ON_BLOCKS,
    features.MEAN_CENTER | features.NULL_CENTER,
    features.CANDIDATES | features.OUTER_SIZE,
    features.EXTREME | features.NO_RATE | features.GIVEN_RATE,
)


def _values():
    """The values to try of each option, for all that any calibration declares."""
    declared = features.NOTHING.union(*(c.supports for c in registry.CALIBRATIONS))
    values = {
        "confidence_level": [0.9],
        "alternative": ["less", "greater"],
        "calibration": list(registry.named()),
    }
    for label in sorted(declared - _IMPLIED - _LEFT_OUT):
        for option, value in _SETTINGS_OF[features.feature(label)]:
            values.setdefault(option, []).append(value)
    return dict(sorted(values.items()))


VALUES = _values()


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
        """Whether it calls for each series, or tries costly sizes: up to a minute."""
        if self.statistic in (*FITS, "together"):
            return True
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
    methods = [from_fit, Fit.summary]
    if verb != "from_fit":
        methods = [getattr(pd.Series([]).subsample, verb)]
    takes = [name for own in methods for name in inspect.signature(own).parameters]
    each = [(name, v) for name in VALUES if name in takes for v in VALUES[name]]
    pairs = [(a, b) for a, b in combinations(each, 2) if a[0] != b[0]]
    return [(), *((setting,) for setting in each), *pairs]


def cells(share=1.0, seed=0, verbs=VERBS):
    """A `share` of all the cells. Adding an option leaves the others as they were."""
    for verb in verbs:
        statistics = _STATISTICS_OF.get(verb, [*STATISTICS, "lagged_corr"])
        for parts in product(statistics, _settings(verb), SHAPES, (False, True)):
            if zlib.crc32(repr((seed, verb, parts)).encode()) < share * 2**32:
                yield Cell(verb, *parts)
