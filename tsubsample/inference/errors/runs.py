"""Independent runs of one process: check the error within them against that between.

Within a run there is much to learn from, but slow variation does not show. Between
runs all of it shows, but they are few. So the true variance is taken to be either the
one seen within runs or anything larger, and the spread between them weighs the two.
"""

import numpy as np
import scipy

from tsubsample._typing import Floats, Pair
from ..laws.student import matching_t
from .dependence import contributions
from .scores import Error, Scores

#: The prior odds of a larger variance, for each factor of e that it may be larger by.
_ODDS_OF_MORE = 0.2
_NODES = (np.arange(8) + 0.5) / 8


def run_errors(scores: Scores) -> Floats:
    """What each run adds to the estimate's error, by series, component and run."""
    batch = scores.batch
    each = [(contributions(batch, i), i.unit) for i in scores.dependence.influences]
    totals = [np.nansum(batch.by_run(u), axis=-1) * unit for u, unit in each]
    return np.stack(totals, axis=1) / scores.counts[..., None]


def effective_runs(scores: Scores) -> Floats:
    """How many runs of equal length are worth as much, as a column."""
    shares = scores.batch.run_counts / scores.counts
    return 1 / (shares**2).sum(axis=1, keepdims=True)


def restored(error: Error, scores: Scores) -> Error:
    """The `error` within the runs, with the noise that their shared signal took."""
    runs = effective_runs(scores)
    left = np.where(scores.dependence.shared & (runs > 1), 1 - 1 / runs, 1.0)
    return Error(error.spread / np.sqrt(left), error.degrees * left, error.far_degrees)


def _log_variance(ratio: Floats, within: Floats, between: Floats) -> Pair:
    """The posterior mean and variance of the log variance, over that within runs.

    `ratio` is the variance between runs over that within; the others are their degrees
    of freedom.
    """
    a, b, odds = between / 2, within / 2, between * ratio / within
    # The density of the log of an F ratio, if the runs hide nothing.
    log_kernel = a * np.log(odds) - (a + b) * np.log1p(odds)
    same = np.exp(log_kernel - scipy.special.betaln(a, b))
    same_mean = np.log(b + a * ratio) - scipy.special.psi(a + b)
    same_variance = scipy.special.polygamma(1, a + b)

    above = np.maximum(scipy.special.gammainc(a, a * ratio), 1e-300)
    chi = scipy.special.gammaincinv(a[..., None], above[..., None] * _NODES)
    logs = np.log((a * ratio)[..., None] / chi)
    more = _ODDS_OF_MORE * above / (_ODDS_OF_MORE * above + same)
    gap = logs.mean(axis=-1) - same_mean
    variance = (1 - more) * (same_variance + more * gap**2) + more * logs.var(axis=-1)
    return same_mean + more * gap, variance


def revised(spread: Floats, degrees: Floats, errors: Floats, runs: Floats) -> Pair:
    """A `spread` and its `degrees` from within runs, given the runs' own `errors`."""
    between = np.hypot.reduce(errors, axis=-1) / np.sqrt(1 - 1 / runs)
    # Runs that are each constant, such as stuck chains, leave only that spread.
    within = np.maximum(spread, 1e-8 * between)
    ratio = np.maximum((between / within) ** 2, 1e-8)
    factor, found = matching_t(*_log_variance(ratio, degrees, runs - 1))
    informed = (runs > 1) & (within > 0)
    spread = np.where(informed, within * factor, spread)
    return spread, np.where(informed, np.maximum(found, runs - 1), degrees)


def checked_between_runs(error: Error, scores: Scores) -> Error:
    """The `error` from within the runs, revised by the spread between them."""
    runs = effective_runs(scores)
    spread, degrees = revised(error.spread, error.degrees, run_errors(scores), runs)
    n_eff = np.fmax(scores.n_eff / np.fmax(spread / error.spread, 1) ** 2, runs)
    return Error(spread, degrees, fields={"n_eff": n_eff})
