"""Intervals and Wald tests for estimates that are known by their scores alone."""

import numpy as np

from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.inference.calibrations.base import Law, error_of
from tsubsample.inference.checks.diagnostics import diagnose_scores, diagnose_sums
from tsubsample.inference.errors.panels import PanelError
from tsubsample.inference.errors.scores import Error, Scores
from tsubsample.inference.laws import wald
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.methods import second_opinion
from tsubsample.inference.options import Options


def diagnosed_error(
    scores: Scores, options: Options, sizes: Ints | None = None
) -> Error:
    """The error of the `scores`, with what is doubtful about it noted."""
    if scores.panel is None:
        diagnose_scores(scores, options)
    error = error_of(scores, options, sizes)
    if isinstance(error, PanelError):
        diagnose_sums(scores.batch, error, options)
    second_opinion.check_error(scores, error, options)
    return error


def tested(law: Law, estimate: Floats, null: Floats | float) -> Fields:
    """The fields of estimates whose errors have this `law`."""
    shift = estimate - law.estimate
    lower, upper = law.bounds()
    return law.fields | {
        "estimate": estimate,
        "stderr": law.stderr,
        "statistic": law.statistic(null - shift),
        "pvalue": law.pvalue(null - shift),
        "lower": lower + shift,
        "upper": upper + shift,
        "df": law.degrees if isinstance(law, StudentLaw) else np.full((1, 1), np.nan),
    }


def wald_test(batch: Batch, error: Error, misses: Floats, options: Options) -> Fields:
    """The test that all the `misses`, which have this `error`, are 0."""
    matrix, spread, vectors = error.jointly()
    whitening, redundant = wald.whitening(matrix)
    varies = error.spread > 0
    # Decorrelate first and rescale to the calibrated errors second, so that an exact
    # linear relation between the estimates still cancels.
    axes = (whitening @ np.where(varies, misses / spread, 0.0)[..., None])[..., 0]
    axes = np.where(varies, axes * spread / error.spread, 0.0)
    # An estimate without any error is infinitely far from a null that it misses.
    axes = np.where(varies | (misses == 0), axes, misses / error.spread)
    count = np.maximum(varies.sum(axis=1, keepdims=True), 1)
    tails = error.degrees, np.minimum(error.degrees, error.far_degrees)
    degrees = [wald.mean_degrees(own, ~np.isnan(error.spread)) for own in tails]
    law = wald.hotelling(batch, options, count, redundant, degrees, vectors)
    squares = (axes**2).sum(axis=1, keepdims=True)
    return error.fields | {
        "statistic": squares / misses.shape[1],
        "pvalue": law.pvalue(np.sqrt(squares)),
        "df": law.denominator_degrees,
    }
