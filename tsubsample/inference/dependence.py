"""How persistent a statistic's error is, from its influence series."""

from dataclasses import dataclass, replace

import numpy as np

from tsubsample import kernels
from tsubsample._typing import Floats
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.order import winsorized
from tsubsample.statistics.record import Influence, Statistic


@dataclass(frozen=True)
class Dependence:
    """Measures by series and component."""

    #: The coefficient of the AR(1) that is as persistent as the slowest variation.
    persistence: Floats
    #: The kurtosis of the influence series.
    kurtosis: Floats
    #: The largest kurtosis among the series that the statistic is computed from.
    data_kurtosis: Floats
    #: The influence series without any seasonal cycle; the data if there are none.
    influences: list[Influence]


def _factor_persistence(batch: Batch, factor: Floats) -> tuple[Floats, Floats]:
    """The persistence of a series' level or of its size, whichever is slower."""
    level, kurtosis = kernels.dependence.persistence(
        batch.without_cycle(factor), batch.counts
    )
    size, _ = kernels.dependence.persistence(
        batch.without_cycle(abs(batch.anomalies(factor))), batch.counts
    )
    return np.maximum(level, size), kurtosis


def _of_influence(batch: Batch, influence: Influence) -> tuple[Floats, Floats, Floats]:
    r, kurtosis = kernels.dependence.persistence(influence.series, batch.counts)
    if not influence.factors:
        return r, kurtosis, kurtosis
    # A nonlinear influence series looks least persistent in just the samples whose
    # estimate is furthest off, so its factors set a floor.
    floors, tails = zip(
        *(_factor_persistence(batch, f) for f in influence.factors), strict=True
    )
    return np.maximum(r, np.min(floors, axis=0)), kurtosis, np.max(tails, axis=0)


def measure(batch: Batch, statistic: Statistic, estimate: Floats) -> Dependence:
    """Measure the dependence that matters for `statistic`."""
    if statistic.influence is None:
        columns = [
            winsorized(replace(batch, values=column))
            for column in (batch.values, *batch.companions)
        ]
        slowest = np.max([_factor_persistence(batch, c)[0] for c in columns], axis=0)
        persistence = np.broadcast_to(slowest[:, None], estimate.shape)
        normal = np.full(estimate.shape, 3.0)
        data = [
            Influence(batch.without_cycle(c)) for c in (batch.values, *batch.companions)
        ]
        return Dependence(persistence, normal, normal, data)

    influences = [
        replace(influence, series=batch.without_cycle(influence.series))
        for influence in statistic.influence(batch, estimate)
    ]
    measures = np.array([_of_influence(batch, influence) for influence in influences])
    persistence, kurtosis, data_kurtosis = measures.transpose(1, 2, 0)
    return Dependence(persistence, kurtosis, data_kurtosis, influences)
