"""Screen and diagnose series to which a curve or a change is fitted."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tsubsample._typing import Fields, Floats
from tsubsample.inference.core.options import Options
from tsubsample.inference.core.screening import (
    diagnosed_study,
    for_all_series,
    screen,
)
from tsubsample.statistics import moments
from tsubsample.statistics.batch import Batch, Sample
from tsubsample.statistics.record import Statistic


def each_fit(
    compute: Callable[[Batch], Fields],
    statistic: Statistic,
    options: Options,
    fewest: int,
    names: Sequence[str],
    length: int,
    sample: Sample,
) -> Fields:
    """`compute` on the series that have the `fewest` rows, with NaN for the others."""
    batch, usable = screen(sample, [statistic], options, fewest=fewest)
    found = compute(batch.select(usable)) if usable.any() else {}
    fields = for_all_series(found, usable, [batch], names, (1, length))
    fields["flags"][:] = sample.notes.flags(len(usable))[:, None, None]
    return fields


def diagnose_residuals(
    batch: Batch, residuals: Floats, options: Options, robust: bool = False
) -> None:
    """Note what is doubtful about the noise. In the data, the fit would look so."""
    mean = replace(moments.mean(), robust=robust, of_events=None)
    diagnosed_study(replace(batch, values=residuals), mean, options, thorough=True)
