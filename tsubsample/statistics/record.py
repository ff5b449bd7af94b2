"""The record that declares a statistic."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from tsubsample import _checks
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch, Input
from tsubsample.data.subsamples import OfRows, Subsamples, whole
from .links import Link

#: The series in ``x=`` by name, each with its values if all the data share them.
Regressors = Mapping[Hashable, Floats | None]

#: On fewer observations than this, a ratio's denominator is too often near 0.
RATIO_SIZE = 8
#: A mean of fewer rows than this is too far from normal, and its variance too noisy.
FEW_ROWS = 10
#: A denominator within so many standard errors of 0 may be 0.
NEAR_ZERO = 2.5


@dataclass(frozen=True)
class Influence:
    """A series whose mean errs as one component of a `Statistic` does.

    Parameters
    ----------
    series : ndarray
        The influence function at each observation, with a row for each series. A
        constant may be added to it.
    unit : float or ndarray, default 1.0
        A factor that turns the error of its mean into that of the statistic.
    factors : tuple of ndarray, optional
        The series that it is a product or nonlinear function of. It is taken to be at
        least as persistent as the least persistent of them.
    detrended : bool, default False
        Whether it is the residual from a fitted line.
    rows, support, pooled : float or ndarray, optional
        For an estimate that may rest on few rows: how many carry its weight, how many
        independent ones carry its variance, and a standard error to fall back on.
    caution : float or ndarray, default 1.0
        The factor by which `series` times `unit` overstates the error on purpose.

    Examples
    --------
    >>> import tsubsample
    >>> def of_mean_square(batch, estimate):
    ...     return [tsubsample.Influence(batch.values**2, factors=(batch.values,))]
    """

    series: Floats
    unit: Floats | float = 1.0
    factors: tuple[Floats, ...] = ()
    detrended: bool = False
    rows: Floats | float = math.inf
    support: Floats | float = math.inf
    pooled: Floats | float = 0.0
    caution: Floats | float = 1.0


@dataclass(frozen=True)
class Coefficient(Influence):
    """The influence of a fit's coefficient, which hides some of the noise."""

    #: From each series' block size, the factor by which such blocks understate it.
    leverage: Callable[[Ints], Floats] | None = None
    #: Where the estimate weights the noise by a curve in time, how many curves were
    #: fitted, as a column; and that curve, with a mean square of 1. `series` is then
    #: the noise itself, as if `detrended`.
    curves: Ints | None = None
    curve: Floats | None = None


def curves_fitted(influence: Influence) -> Ints:
    """How many curves in time the series is the residual from, as a column."""
    if isinstance(influence, Coefficient) and influence.curves is not None:
        return influence.curves
    return np.full((1, 1), int(influence.detrended))


@dataclass(frozen=True)
class Statistic:
    """A statistic of your own that runs as fast as a named one.

    Its functions work on a batch: arrays with a row for each series, in which the
    observations come first and NaN pads the rest.

    Parameters
    ----------
    name : str
        What results call it.
    value : callable
        From the subsamples ``s``, a list with an array for each component. Build it
        from ``s.mean(a)``, ``s.covariance(a, b)``, ``s.correlation(a, b)``,
        ``s.slope(times, a)`` and ``s.quantile(q)``, with the data in
        ``s.batch.values``. It then serves the whole series, blocks and bootstraps.
    influence : callable, optional
        From the batch and the estimates, a list with an `Influence` for each
        component. With it, the default interval takes one pass over the data.
    components : tuple, optional
        The labels of a vector statistic.
    rate : float or None, default 0.5
        The exponent a of its convergence rate n**a; None if the data decide it.
    bounds : tuple of float, optional
        Its range, to which intervals are clipped.
    link : Link, optional
        The scale on which its error is nearest to normal; by default its own.
    units : str or None, default "{}"
        Its units, with ``{}`` for the data's and ``{per}`` for the unit of time.
    min_size, fair_size : int, default 1
        The fewest observations on which it is defined, and on which it varies much
        as it does on many.
    block_factor : float, default 1.0
        How much longer than usual its automatic blocks must be.
    robust : bool, default False
        Whether a few outliers cannot dominate it, so that heavy tails need no warning.
    average : bool, default False
        Whether it is a plain average, whose spread follows its rate in any block.
    quantile : float, optional
        Which quantile it is, if it is one.
    interpreted : bool, default False
        Whether it runs Python code on each subsample, which threads cannot speed up.
    multivariate, paired : bool, default False
        Whether it relates several series, or is the difference of two paired
        samples. The library sets both.
    inputs : tuple of {"x", "time", "weights"}, optional
        What it reads besides the data: ``batch.x``, the tuple of series passed as
        ``x=``; ``batch.times``, in the unit ``per=``; and ``batch.weights``, which is
        None unless ``weights=`` is passed.
    of_events : callable, optional
        From the batch, the series for which it is a share of 0s and 1s.
    apart : tuple, optional
        The components, such as an intercept, that ``adjust=`` treats as a family of
        their own when there are many series.
    removed_by_detrending : bool, default False
        Whether it measures the level or the trend, which ``detrend=True`` removes.
    scale : callable, optional
        From the subsamples, its standard error times the root of their length. Blocks
        are then always studentized by it, so that its rate need not be known.
    of_maxima : bool, default False
        Whether each row should be the maximum of a long period, so that daily rows get
        a warning.

    Examples
    --------
    >>> import pandas as pd, tsubsample
    >>> mean_square = tsubsample.Statistic(
    ...     "mean_square",
    ...     value=lambda s: [s.mean(s.batch.values**2)],
    ...     influence=lambda batch, _: [tsubsample.Influence(batch.values**2)],
    ... )
    >>> x = pd.Series([3, -1, 4, 1, -5, 9, 2, -6, 5, 3, 5, -8, 9, 7, 0, 3, 2, 3, -8, 4])
    >>> print(x.subsample.ci(mean_square)["estimate"].round(2))
    26.4
    """

    name: str
    value: Callable[[Subsamples], list[Floats]]
    influence: Callable[[Batch, Floats], list[Influence]] | None = None
    components: tuple[Hashable, ...] | None = None
    rate: float | None = 0.5
    bounds: tuple[float, float] = (-math.inf, math.inf)
    link: Link = field(default_factory=Link)
    units: str | None = "{}"
    min_size: int = 1
    fair_size: int = 1
    block_factor: float = 1.0
    robust: bool = False
    average: bool = False
    multivariate: bool = False
    paired: bool = False
    quantile: float | None = None
    interpreted: bool = False
    inputs: tuple[Input, ...] = ()
    of_events: Callable[[Batch], Bools] | None = None
    apart: tuple[Hashable, ...] = ()
    removed_by_detrending: bool = False
    scale: Callable[[Subsamples], Floats] | None = None
    of_maxima: bool = False

    def __post_init__(self) -> None:
        for name in self.inputs:
            _checks.choice("each of inputs", name, get_args(Input))
        if {"x", "table"} & set(self.inputs):
            object.__setattr__(self, "multivariate", True)

    @property
    def width(self) -> int:
        """The number of components."""
        return 1 if self.components is None else len(self.components)

    def on(self, subsamples: Subsamples) -> Floats:
        """The values by series, component and subsample."""
        parts = self.value(subsamples)
        return parts[0][:, None] if len(parts) == 1 else np.stack(parts, axis=1)

    def estimate(self, batch: Batch) -> Floats:
        """The estimates by series and component."""
        return self.on(whole(batch))[..., 0]


Records = Sequence[Statistic]


def only(statistic: Statistic, positions: list[int]) -> Statistic:
    if len(positions) == statistic.width:
        return statistic
    assert statistic.components is not None

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        assert statistic.influence is not None
        found = statistic.influence(batch, statistic.estimate(batch))
        return [found[k] for k in positions]

    def value(s: Subsamples) -> list[Floats]:
        found = statistic.value(s)
        return [found[k] for k in positions]

    labels = tuple(statistic.components[k] for k in positions)
    part = replace(statistic, value=value, components=labels)
    return replace(part, influence=statistic.influence and influence)


def too_few(rows: Floats | Ints | float, counts: Ints) -> Bools:
    """Whether `FEW_ROWS` carry an estimate, and not just because the data are short."""
    return rows < np.minimum(FEW_ROWS, counts / 6)


def for_each_value(
    name: str, value: Any, make: Callable[[Any], Statistic]
) -> list[Statistic]:
    """The statistic at one value of a keyword, or a component at each of a list."""
    if not _checks.is_list(value):
        return [make(value)]
    labels = [_checks.unwrapped(np.asarray(v)) for v in value]
    records = [replace(make(v), components=(v,)) for v in labels]
    if not records:
        raise ValueError(_checks.complaint(name, "a number or a list of them", value))
    return records


def of_values(function: OfRows) -> Callable[[Subsamples], list[Floats]]:
    """A statistic's `value`, from a function of the counts and values of whole rows."""
    return lambda s: s.each(function, s.batch.values)
