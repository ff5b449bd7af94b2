"""Independent runs of one process: check the error within them against that between.

Within a run there is much to learn from, but slow variation does not show. Between
runs all of it shows, but they are few. So the true variance is taken to be either the
one seen within runs or anything larger, and the spread between them weighs the two.
"""

from dataclasses import replace

import numpy as np
import scipy

from tsubsample._typing import Floats
from tsubsample.inference.calibrations.student import StudentLaw, matching_t
from tsubsample.inference.core.dependence import contributions
from tsubsample.inference.core.study import Study
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.record import Influence

#: The prior odds of a larger variance, for each factor of e that it may be larger by.
_ODDS_OF_MORE = 0.2
_NODES = (np.arange(8) + 0.5) / 8


def _between(batch: Batch, influence: Influence) -> tuple[Floats, Floats]:
    """The standard error from the spread of the runs, and its degrees of freedom."""
    u = contributions(batch, influence)
    totals = np.nansum(
        batch.unpacked(u, batch.counts).reshape(*batch.run_counts.shape, -1), axis=-1
    )
    counts = batch.counts[:, None]
    concentration = ((batch.run_counts / counts) ** 2).sum(axis=1, keepdims=True)
    spread = np.hypot.reduce(totals, axis=1, keepdims=True) / counts
    return influence.unit * spread / np.sqrt(1 - concentration), 1 / concentration - 1


def _log_variance(
    ratio: Floats, within: Floats, between: Floats
) -> tuple[Floats, Floats]:
    """The posterior mean and variance of the log variance, over that within runs.

    `ratio` is the variance between runs over that within; the others are their degrees
    of freedom.
    """
    a, b, odds = between / 2, within / 2, between * ratio / within
    # The density of the log of an F ratio, if the runs hide nothing.
    same = np.exp(
        a * np.log(odds) - (a + b) * np.log1p(odds) - scipy.special.betaln(a, b)
    )
    same_mean = np.log(b + a * ratio) - scipy.special.psi(a + b)
    same_variance = scipy.special.polygamma(1, a + b)

    above = np.maximum(scipy.special.gammainc(a, a * ratio), 1e-300)
    chi = scipy.special.gammaincinv(a[..., None], above[..., None] * _NODES)
    logs = np.log((a * ratio)[..., None] / chi)
    more = _ODDS_OF_MORE * above / (_ODDS_OF_MORE * above + same)
    gap = logs.mean(axis=-1) - same_mean
    variance = (1 - more) * (same_variance + more * gap**2) + more * logs.var(axis=-1)
    return same_mean + more * gap, variance


def checked_between_runs(law: StudentLaw, study: Study) -> StudentLaw:
    """The `law` from within the runs, revised by the spread between them."""
    parts = [_between(study.batch, i) for i in study.dependence.influences]
    spread, degrees = (np.hstack(part) for part in zip(*parts, strict=True))
    # Runs that are each constant, such as stuck chains, leave only that spread.
    within = np.maximum(law.spread, 1e-8 * spread)
    ratio = np.maximum((spread / within) ** 2, 1e-8)
    factor, revised = matching_t(*_log_variance(ratio, law.degrees, degrees))
    informed = (degrees > 0) & (within > 0)
    factor = np.where(informed, factor, 1.0)
    return replace(
        law,
        spread=np.where(informed, within * factor, law.spread),
        degrees=np.where(informed, np.maximum(revised, degrees), law.degrees),
        far_degrees=np.inf,
        fields={
            "n_eff": np.fmax(study.n_eff / np.maximum(factor, 1) ** 2, degrees + 1)
        },
    )
