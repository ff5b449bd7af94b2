"""The difference or the ratio of a statistic between two paired samples."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import Subsamples, whole
from .links import LOG, Link
from .moments import note_small_denominator
from .record import Coefficient, Influence, Statistic

Contrast = Literal["difference", "ratio"]


@dataclass(frozen=True)
class Quotient(Link):
    """Marks the ratio of a statistic between paired samples, for Fieller's interval."""

    of: Statistic


def slopes(
    contrast: Contrast, first: Floats, second: Floats
) -> tuple[Floats | float, Floats | float]:
    """How fast the contrast rises with the first estimate and falls with the other."""
    return (1.0, 1.0) if contrast == "difference" else (1 / second, first / second**2)


def _difference(batch: Batch, a: Influence, b: Influence) -> Influence:
    pooled: Floats | float = 0.0
    if np.any(np.fmax(a.pooled, b.pooled) > 0):
        # What the samples share cancels.
        shared = np.nan_to_num(whole(batch).correlation(a.factors[0], b.factors[0]))
        own = np.sqrt(1 - shared**2) * b.pooled
        pooled = np.hypot(a.pooled - shared * b.pooled, own)
    if isinstance(a, Coefficient) and isinstance(b, Coefficient):
        one, two = a.leverage, b.leverage  # Each depends on its own residuals.
        if one and two:
            a = replace(a, leverage=lambda sizes: np.sqrt(one(sizes) * two(sizes)))
    return replace(
        a,
        series=a.series * a.unit - b.series * b.unit,
        unit=1.0,
        factors=a.factors + b.factors,
        rows=np.minimum(a.rows, b.rows),
        support=np.minimum(a.support, b.support),
        pooled=pooled,
        caution=np.sqrt(a.caution * b.caution),
    )


def _times(i: Influence, factor: Floats | float) -> Influence:
    return replace(i, unit=i.unit * factor, pooled=i.pooled * factor)


def paired(statistic: Statistic, contrast: Contrast) -> Statistic:
    """The statistic of a paired batch's first sample against that of its second."""
    linearise, is_ratio = statistic.influence, contrast == "ratio"

    def value(subsamples: Subsamples) -> list[Floats]:
        halves = map(subsamples.of, subsamples.batch.paired_samples())
        first, second = map(statistic.value, halves)
        return list(map(np.divide if is_ratio else np.subtract, first, second))

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        assert linearise is not None
        halves, found = batch.paired_samples(), []
        estimates = list(map(statistic.estimate, halves))
        pairs = zip(*map(linearise, halves, estimates), strict=True)
        for i, (a, b) in enumerate(pairs):
            above, below = (estimate[:, i, None] for estimate in estimates)
            if is_ratio:
                note_small_denominator(batch, below, b.series * b.unit)
            rise, fall = slopes(contrast, above, below)
            found.append(_difference(batch, _times(a, rise), _times(b, fall)))
        return found

    def of_events(batch: Batch) -> Bools:
        assert statistic.of_events is not None
        first, second = batch.paired_samples()
        return statistic.of_events(first) & statistic.of_events(second)

    low, high = statistic.bounds
    additive = linearise is not None and statistic.link.keeps_units
    difference = replace(
        statistic,
        value=value,
        influence=influence if additive else None,
        bounds=(low - high, high - low),
        link=Link(),
        paired=True,
        of_events=statistic.of_events and of_events,
        inputs=(*statistic.inputs, "other"),
    )
    if not is_ratio:
        return difference
    link = LOG if low >= 0 and not statistic.of_events else Quotient(statistic)
    bounds = 0.0 if low >= 0 else -math.inf, math.inf
    return replace(difference, bounds=bounds, link=link, of_events=None)
