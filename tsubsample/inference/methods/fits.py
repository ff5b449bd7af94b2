"""Screen and diagnose series to which a curve or a change is fitted."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tsubsample._typing import Fields, Floats
from tsubsample.data.batch import Batch, Sample
from tsubsample.inference.checks.diagnostics import diagnose_scores
from tsubsample.inference.errors.scores import Scores
from tsubsample.inference.methods.screening import for_all_series, screen
from tsubsample.inference.options import Options
from tsubsample.statistics.record import Influence, Statistic

#: Each fitted term lowers the residuals' lag-one correlation r by (1 + r) / n. Near a
#: random walk, which is what matters here, it takes about this many times as much.
_HIDDEN_BY_A_TERM = 2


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
    return for_all_series(found, usable, [batch], names, (statistic.width, length))


def diagnose_residuals(
    batch: Batch, residuals: Floats, terms: int, options: Options, robust: bool = False
) -> Floats:
    """Note doubts about the noise under a level and more `terms`; return its n_eff."""
    noise = Scores(
        replace(batch, values=residuals), [Influence(residuals)], robust=robust
    )
    r = noise.dependence.persistence
    r = r + _HIDDEN_BY_A_TERM * terms * (1 + r) / noise.counts
    diagnose_scores(noise := noise.with_persistence(r.clip(max=1)), options)
    return noise.n_eff
