"""The features that a call can have, and which of them go together.

A feature is a set of one label, so that declarations are unions. Calibrations declare
all that they support; anything that is not declared is refused.
"""

from typing import NamedTuple

from tsubsample.statistics.record import Records, Statistic
from .options import GIVEN, Asked

Features = frozenset[str]
NOTHING: Features = frozenset()


def feature(label: str) -> Features:
    return frozenset([label])


def _choices(option: str, *values: str) -> list[Features]:
    return [feature(f"{option}={value!r}") for value in values]


# A call has one feature from each family, or one for each of its statistics.
BLOCKS, IID, M_OUT_OF_N = _choices("method", "blocks", "iid", "m-out-of-n")
MBB, CIRCULAR, STATIONARY = _choices("method", "mbb", "circular", "stationary")
BOOTSTRAPS, SUBSETS = MBB | CIRCULAR | STATIONARY, BLOCKS | IID | M_OUT_OF_N

AUTO_SIZE, POLITIS_WHITE, MIN_VOLATILITY, BICKEL_SAKOV = _choices(
    "block_size", "auto", "politis-white", "min-volatility", "bickel-sakov"
)
GIVEN_SIZE = feature("a given block_size")
UNSEARCHED = AUTO_SIZE | GIVEN_SIZE | POLITIS_WHITE
ANY_SIZE = UNSEARCHED | MIN_VOLATILITY | BICKEL_SAKOV

OWN_RATE, GIVEN_RATE = feature("the statistic's own rate"), feature("a given rate")
ESTIMATED_RATE = feature("rate='estimate'")
NO_RATE = feature("a maximum or minimum without rate=")
ANY_RATE = OWN_RATE | GIVEN_RATE | ESTIMATED_RATE

ONE_SAMPLE, SAMPLES = feature("one sample"), feature("independent samples")
PAIRED, PAIRED_RATIO = feature("a paired difference"), feature("a paired ratio")
REGION, ELLIPSOID = feature("a region"), feature("norm='mahalanobis'")
BAND, JOINT, RATE_FIT = feature("a band"), feature("joint=True"), feature("rate()")
FITTED = feature("trend_band() or a search for changes")
ONE_SERIES, SETS = ONE_SAMPLE | PAIRED | PAIRED_RATIO, REGION | ELLIPSOID | BAND

ROOT_N = feature("a statistic with rate 0.5")
SLOPE = feature("a trend, whose rate is not 0.5")
EXTREME, UNIT_ROOT = feature("a maximum or minimum"), feature("an autoregressive root")

INFLUENCE = feature("a statistic with an influence series")
PAIRED_QUANTILE, FUNCTION = feature("paired quantiles"), feature("a plain function")
ANY_FORM = INFLUENCE | PAIRED_QUANTILE | FUNCTION

LEVEL, SHAPE = feature("a level or trend"), feature("a spread, shape or relation")

FAMILIES = (
    *(BOOTSTRAPS | SUBSETS, ANY_SIZE, ANY_RATE | NO_RATE, ANY_FORM, LEVEL | SHAPE),
    ONE_SERIES | SAMPLES | JOINT | SETS | RATE_FIT | FITTED,
    ROOT_N | SLOPE | EXTREME | UNIT_ROOT,
)

# A call may have any of these.
SEASON, DETREND = feature("season_length="), feature("detrend=True")
X, WEIGHTS, GROUPS = feature("x="), feature("weights="), feature("by=")
REPLICATES, REFERENCE = feature("replicates="), feature("reference=")
PANEL = feature("panel=")
SCORES = feature("an influence series given, or simultaneous=")
CANDIDATES, OUTER_SIZE = feature("candidates="), feature("outer_size=")
QUANTILES, STUDENTIZE = feature("interval="), feature("studentize=")
MEAN_CENTER, NULL_CENTER = feature("center='mean'"), feature("centring at the null")
ADJUST = feature("adjust=")
#: P-values that are counts of blocks can be exactly 0, and so cannot be adjusted.
ADJUST_ON_BLOCKS = feature("adjust= on counts of blocks")

#: What every calibration that works on the data alone supports.
USUAL = ANY_SIZE | CANDIDATES | LEVEL | SHAPE | SEASON | DETREND | X | WEIGHTS | GROUPS


class Limit(NamedTuple):
    """Within any family that `allowed` draws on, `feature` goes with just those."""

    feature: Features
    allowed: Features
    reason: str

    def excluded(self, asked: Features) -> Features:
        if not self.feature <= asked:
            return NOTHING
        families = (family for family in FAMILIES if family & self.allowed)
        return asked & NOTHING.union(*families) - self.allowed


_UNORDERED = "that method ignores the order of the data"
_FULL_LENGTH = "a bootstrap resamples the full length, so a rate has no effect"
_NO_SEARCH = "only 'min-volatility' and 'bickel-sakov' search"
LIMITS = (
    Limit(SEASON, BLOCKS | BOOTSTRAPS, _UNORDERED),
    Limit(POLITIS_WHITE, BLOCKS | BOOTSTRAPS, _UNORDERED),
    Limit(GIVEN_RATE, SUBSETS, _FULL_LENGTH),
    Limit(ESTIMATED_RATE, SUBSETS, _FULL_LENGTH),
    Limit(NULL_CENTER, SUBSETS, "a bootstrap's test would have no power"),
    Limit(DETREND, SHAPE, "it would remove the very thing that is estimated"),
    Limit(CANDIDATES, MIN_VOLATILITY | BICKEL_SAKOV, _NO_SEARCH),
    Limit(ELLIPSOID, UNSEARCHED | MIN_VOLATILITY, "the rule cannot compare ellipsoids"),
    Limit(JOINT, UNSEARCHED | BICKEL_SAKOV, "that rule compares intervals"),
    Limit(JOINT, OWN_RATE | GIVEN_RATE, "no one sample shows the joint rate"),
    Limit(REPLICATES, AUTO_SIZE | GIVEN_SIZE | OWN_RATE, "blocks would span two runs"),
    Limit(STUDENTIZE, OWN_RATE | GIVEN_RATE, "the scale would hide the rate"),
    Limit(STUDENTIZE, ROOT_N | EXTREME, "a block's spread is no scale for it"),
    Limit(STUDENTIZE, ONE_SAMPLE | PAIRED | SAMPLES, "it scales paired differences"),
    Limit(
        UNIT_ROOT,
        BLOCKS | OWN_RATE | ONE_SAMPLE | SAMPLES | RATE_FIT,
        "it is valid only on the studentized blocks of single series",
    ),
)


def _of_statistic(statistic: Statistic, context: Features) -> Features:
    convergence = {0.5: ROOT_N, None: EXTREME}.get(statistic.rate, SLOPE)
    if statistic.scale is not None and not context >= RATE_FIT:
        convergence = UNIT_ROOT
    form = INFLUENCE
    if statistic.influence is None:
        form = PAIRED_QUANTILE if statistic.quantile else FUNCTION
    kind = LEVEL if statistic.removed_by_detrending else SHAPE
    inputs = {"x": X, "weights": WEIGHTS}
    return convergence.union(form, kind, *(inputs.get(n, ()) for n in statistic.inputs))


def features_of(asked: Asked, statistics: Records, context: Features) -> Features:
    """Those of a call; `context` has its kind of analysis and of data."""
    found = context.union(*(_of_statistic(s, context) for s in statistics))
    rate = ESTIMATED_RATE if asked.estimates_rate else GIVEN_RATE
    if asked.rate is None:
        rate = NO_RATE if found >= EXTREME else OWN_RATE
    size = feature(f"block_size={asked.block_size!r}")
    adjusts = asked.adjust is not None or found >= ADJUST
    present = {
        feature(f"method={asked.method!r}") | rate: True,
        GIVEN_SIZE if asked.block_size == GIVEN else size: True,
        SEASON: asked.season_length is not None,
        DETREND: asked.detrend,
        CANDIDATES: asked.candidates is not None,
        OUTER_SIZE: asked.outer_size is not None,
        QUANTILES: asked.interval != "auto",
        STUDENTIZE: asked.studentize is not None,
        MEAN_CENTER: asked.center == "mean",
        NULL_CENTER: asked.center not in ("data", "mean"),
        ADJUST: adjusts,
        ADJUST_ON_BLOCKS: adjusts and not asked.is_random,
    }
    return found.union(*(features for features, given in present.items() if given))
