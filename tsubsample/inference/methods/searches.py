"""What allows for a search over dates: its p-value, and the limits of its date."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.models.changes import Change, with_times
from tsubsample.models.polynomials import dot, fit_curve, polynomials
from ..laws.student import t_quantile, t_tail
from ..options import Options
from .trend_bands import upcrossings

#: Where the chance of a crossing is averaged, from the middle to the end of the search.
_NODES = (np.arange(4) + 0.5) / 4
#: So many mean steps are a gap. To move a bend's size by more than its error allows
#: for, a gap must fill these shares of the record, and of the limits for the onset.
_GAP, _LONG_GAP, _OF_LIMITS = 1.5, 0.05, 1 / 3


def _step_crossings(
    ratio: Floats, degrees: Floats, span: Floats, independent: Floats
) -> Floats:
    """How often the t ratio of a step passes `ratio`, over a `span` of log odds.

    This is Siegmund's approximation, averaged over the unknown scale.
    """
    decay = (degrees + 1) / 2 * np.log1p(ratio**2 / degrees)
    density = np.exp(-scipy.special.betaln(0.5, degrees / 2) - decay) / np.sqrt(degrees)
    # Looking only at so many `independent` rows misses the crossings between them.
    normal = ratio * np.sqrt((degrees + 1) / (degrees + ratio**2) / independent)
    x = normal[:, None] * np.cosh(span[:, None] * _NODES / 4)
    below = scipy.special.ndtr(x)
    seen = (below - 0.5) / x / (x * below + np.exp(-x * x / 2) / np.sqrt(2 * np.pi))
    return span * ratio * density * seen.mean(axis=1)


def largest_pvalue(
    ratio: Floats, degrees: Floats, margins: Floats, independent: Floats | None
) -> Floats:
    """The chance that the largest t ratio exceeds `ratio`, if nothing changed.

    `margins` is the share left out at each end. For a bend, `independent` is None.
    """
    span, inside = 2 * np.log(1 / margins - 1), 1 - 2 * t_tail(degrees, ratio)
    # A path that starts inside stays there if it never crosses. At low levels it is
    # likelier to cross than an average path, by a factor that fits simulated paths.
    if independent is None:
        crossings = upcrossings(np.sqrt(3) / 2 * span, degrees, ratio) / inside
    else:
        crossings = _step_crossings(ratio, degrees, span, independent) / inside**3
    pvalue = 2 * t_tail(degrees, ratio) - inside * np.expm1(-crossings)
    return np.select([ratio == 0, np.isinf(ratio)], [1.0, 0.0], pvalue)


def step_limit(options: Options) -> float:
    """How many error variances the best step may explain beyond the true one.

    That is not chi-squared but the larger of two exponential variables, one a side.
    """
    return -2 * math.log1p(-math.sqrt(options.confidence_level))


def onset_limits(
    batch: Batch, options: Options, change: Change, spread: Floats, degrees: Floats
) -> tuple[Ints, Ints]:
    """The first and last onsets that a likelihood ratio does not reject."""
    n, critical = batch.counts, t_quantile(degrees, options.tail)
    if not change.bends:
        critical *= np.sqrt(step_limit(options)) / -scipy.special.ndtri(options.tail)
    # Near the onset, the noisier regime decides, and errors have no time to cancel.
    before = dot(replace(batch, counts=change.onset), *[change.residuals] * 2)[:, 0]
    total = dot(batch, change.residuals, change.residuals)[:, 0]
    noisier = np.maximum(before / change.onset, (total - before) / (n - change.onset))
    variance = np.fmax(spread**2 * np.fmax(n * noisier / total, 1), noisier)
    best = change.gains[np.arange(len(n)), change.onset]
    floor = best - critical**2 * variance
    first, last = kernels.changes.span_above(change.gains, n, floor)
    if not change.bends:
        return first, last
    # A bend is tried only at observations, but may lie anywhere between two.
    shares = np.diff(distinct_rows(batch.times), prepend=np.nan, append=np.nan)
    shares /= np.nansum(shares, axis=1, keepdims=True)
    gaps = np.where(shares * (n[:, None] - 1) > _GAP, shares, 0)
    each, rows = np.arange(len(n)), np.arange(gaps.shape[1])
    within = (rows >= first[:, None]) & (rows <= last[:, None] + 1)
    long = np.fmax(_LONG_GAP, np.nansum(shares * within, axis=1) * _OF_LIMITS)
    batch.note(Problem.BEND_IN_GAP, (gaps * within).max(axis=1) > long)
    first = np.maximum(first - (gaps[each, first] > 0), 1)
    return first, last + (gaps[each, last + 1] > 0)


def dates(batch: Batch, onset: Ints, first: Ints, last: Ints) -> Fields:
    """Observations, with a row for each series, as positions on the axis."""
    at: Any = partial(np.take_along_axis, batch.positions, axis=1)
    # The change may lie anywhere in a gap before the first observation to show it.
    return {"onset": at(onset), "earliest": at(first - 1) + 1, "latest": at(last)}


def one_change(batch: Batch, onset: Ints, limits: Any, *figures: Floats) -> Fields:
    """The fields of `change_point`. A statistic of 0 has no date."""
    names = "before", "after", "statistic", "pvalue"
    fields = {k: f.reshape(len(batch), -1) for k, f in zip(names, figures, strict=True)}
    times = dates(batch, *(k[:, None] for k in (onset, *limits))).items()
    return fields | {k: np.where(fields["statistic"] > 0, t, np.nan) for k, t in times}


def note_curve(
    batch: Batch, options: Options, x: Floats, residuals: Floats, spreads: Floats
) -> None:
    """Note where the limits of some steps would admit a polynomial of as many terms."""
    basis = partial(polynomials, spreads.shape[1])
    left = fit_curve(with_times(replace(batch, values=x)), basis).residuals
    lead = (dot(batch, left, left) - dot(batch, residuals, residuals))[:, 0]
    limit = step_limit(options) * (spreads**2).sum(axis=1)
    batch.note(Problem.STEADY_TREND, lead < limit)
