"""How persistent a statistic's error is, from its influence series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Bools, Floats, Ints, Triple
from tsubsample._work import for_each
from tsubsample.data import structure
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.structure import without_cycle
from tsubsample.statistics.order import winsorized
from tsubsample.statistics.record import Coefficient, Influence, curves_fitted

#: The assumed correlation of a function's error with the data's absolute deviations.
_UNKNOWN_SHARE = 0.25
#: Volatility that clusters at all is taken to be at least this persistent.
_CLUSTERED = 0.97
#: It clusters past this score, unless the level's own persistence explains that.
_CLUSTER_SCORE, _PERSISTENT_LEVEL = 2, 0.5
#: A factor that varies by less than this share of its mean is constant.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Dependence:
    """Measures by series and component."""

    #: The coefficient of the AR(1) that is as persistent as the slowest variation.
    persistence: Floats
    #: The standard deviation and kurtosis of the influence series.
    deviation: Floats
    kurtosis: Floats
    #: The largest kurtosis among the series that the statistic is computed from.
    data_kurtosis: Floats
    #: The persistence of clustered volatility that the statistic follows, or 0.
    volatility: Floats
    #: For a coefficient, the lower of the persistences of its regressor and the noise,
    #: which `n_eff` reports, and the higher. For others, both are the `persistence`.
    reported: Floats
    slowest_part: Floats
    #: The influence series without any seasonal cycle; the data if there are none.
    influences: list[Influence]
    #: For each of those, how far unevenly observed seasons move its mean.
    imbalances: list[Floats]
    #: Whether the runs of the influence series shared a signal, which was removed.
    shared: Bools


def _persistence(batch: Batch, u: Floats) -> Triple:
    """The persistence, standard deviation and kurtosis of `u` within its runs."""
    runs = batch.in_runs(u)
    rows = runs.values, runs.counts, runs.means
    r, deviation, kurtosis = kernels.dependence.persistence(*rows)
    return runs.mean(r), runs.root_mean_square(deviation), runs.mean(kurtosis)


def block_deviation(batch: Batch, u: Floats, sizes: Ints) -> Floats:
    """The root of the long-run variance of `u` that blocks within runs show."""
    runs = batch.in_runs(u)
    own = np.minimum(sizes[runs.series], runs.counts - 1)
    each = kernels.dependence.block_deviation(runs.values, runs.counts, own, runs.means)
    return runs.root_mean_square(each)


def contributions(batch: Batch, influence: Influence) -> Floats:
    """What each observation adds to the error, up to the influence's unit."""
    u = batch.centered(influence.series)
    if isinstance(influence, Coefficient) and influence.curve is not None:
        return u * influence.curve
    if not influence.detrended:
        return u
    times = structure.centered_times(batch)
    return u * times / np.sqrt(batch.mean(times**2))


def _factor_measures(batch: Batch, factor: Floats) -> tuple[Any, ...]:
    """A factor's persistence and kurtosis; its absolute deviations, and theirs."""
    level, deviation, kurtosis = _persistence(batch, without_cycle(batch, factor))
    about = factor if batch.season is None else structure.anomalies(batch, factor)
    center, ones = batch.mean(about)[:, 0], np.ones(len(batch))
    size = without_cycle(batch, kernels.moments.rescaled(about, center, ones, True))
    r, _, _ = _persistence(batch, size)
    runs = batch.in_runs(size)
    rows = runs.values, runs.counts
    score = kernels.dependence.slow_component_score(*rows, _CLUSTERED)
    # A sample from a calm period understates how long volatile periods last.
    clustered = (runs.mean(score) > _CLUSTER_SCORE) & (level < _PERSISTENT_LEVEL)
    r = np.where(clustered, np.maximum(r, _CLUSTERED), r)
    # An intercept's weights beside centred regressors differ only by rounding.
    real = deviation > _ROUNDING * abs(batch.mean(factor)[:, 0])
    return level * real, np.where(real, kurtosis, 3.0), size, r * real, clustered & real


def _inherited(
    batch: Batch, measures: tuple[Any, ...], u: Floats | None
) -> tuple[Floats, ...]:
    """What `u` takes on from a factor: persistence, that of volatility, and kurtosis.

    The first is the persistence of the factor's level, or of its size if that is
    slower. Size counts only as far as `u` follows it: the volatility of returns can
    last for years and hardly touch their Sharpe ratio.
    """
    level, kurtosis, size, r, clustered = measures
    share: Floats | float = _UNKNOWN_SHARE
    if u is not None:
        follows = kernels.moments.correlation(u, distinct_rows(size), batch.counts)
        share = np.fmax(abs(follows), 0.0)
    memory = share * (1 + r) / (1 - r)
    volatility = np.where(clustered & (share > _UNKNOWN_SHARE), r, 0.0)
    return np.maximum(level, (memory - 1) / (memory + 1)), volatility, kurtosis


def _of_influence(
    batch: Batch, common: Mapping[int, tuple[Any, ...]], influence: Influence
) -> Floats:
    """`common` has the measures of the factors that components share, by their ids."""
    u = influence.series
    r, deviation, kurtosis = _persistence(batch, u)
    alone = np.array([r, deviation, kurtosis, kurtosis, 0 * r, r, r])
    if not influence.factors:
        return alone
    of_factor = partial(batch.once_if_shared, _factor_measures)
    measures = [common.get(id(f)) or of_factor(f) for f in influence.factors]
    of_factors = [_inherited(batch, m, u) for m in measures]
    floors, volatilities, tails = np.stack(of_factors, 1)
    # The persistence of a square or product is underestimated most when the estimate
    # is furthest off, so it is taken to be at least that of its factors.
    least = slowest = reported = np.maximum(r, floors.min(axis=0))
    is_curve = np.zeros(len(u), bool)
    if isinstance(influence, Coefficient):
        # Leverage allows for that, which leaves the persistence of unrelated factors.
        least = np.minimum(least, floors[:2].prod(axis=0))
        slowest = np.max([m[0] for m in measures], axis=0)
        is_curve = curves_fitted(influence)[:, 0] > 0
    tail, volatility = tails.max(axis=0), volatilities.min(axis=0)
    inherited = np.maximum(r, least), deviation, kurtosis, tail, volatility
    return np.where(is_curve, alone, [*inherited, reported, np.maximum(r, slowest)])


def _of_each_run_alone(batch: Batch, influence: Influence) -> tuple[Influence, Bools]:
    """Without any signal that all the runs share, which adds nothing to the error."""
    signal = structure.shared_signal(batch, influence.series)
    shared: Any = (abs(signal) > 0).any(axis=1)

    def own_part(factor: Floats) -> Floats:
        common = structure.shared_signal(batch, without_cycle(batch, factor))
        return factor - common * shared[:, None]

    if shared.any():
        influence = replace(influence, factors=tuple(map(own_part, influence.factors)))
    return replace(influence, series=influence.series - signal), shared


def _prepared(
    batch: Batch, raw: Sequence[Influence]
) -> tuple[list[Influence], list[Floats], Bools]:
    """The last three fields of a `Dependence`."""
    influences = [replace(i, series=without_cycle(batch, i.series)) for i in raw]
    shared = np.zeros((len(batch), len(raw)), bool)
    if batch.sample.runs > 1:
        for k, influence in enumerate(influences):
            influences[k], shared[:, k] = _of_each_run_alone(batch, influence)
    return influences, [structure.imbalance(batch, i.series) for i in raw], shared


def measure(batch: Batch, raw: Sequence[Influence]) -> Dependence:
    influences, _, _ = prepared = _prepared(batch, raw)
    first, *others = influences
    theirs = {id(f) for other in others for f in other.factors}
    repeated = [f for f in first.factors if id(f) in theirs]
    common = {id(f): batch.once_if_shared(_factor_measures, f) for f in repeated}
    each = partial(_of_influence, batch, common)
    measures = np.array(for_each(each, influences, threads=batch.is_large))
    by_field: list[Any] = [*measures.transpose(1, 2, 0), *prepared]
    return Dependence(*by_field)


def measure_data(batch: Batch, width: int) -> Dependence:
    """What the data say of `width` estimates whose influence is not known."""
    columns = (batch.values, *batch.companions)
    robust = (winsorized(replace(batch, values=column)) for column in columns)
    floors = [_inherited(batch, _factor_measures(batch, x), None)[0] for x in robust]
    unknown = np.full((len(batch), width), np.nan)
    r = np.broadcast_to(np.max(floors, axis=0)[:, None], unknown.shape)
    prepared = _prepared(batch, [Influence(column) for column in columns])
    return Dependence(r, unknown, unknown, unknown, unknown, r, r, *prepared)
