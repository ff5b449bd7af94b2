"""The errors of estimates that are linear in the noise, and Wald tests of them."""

from dataclasses import dataclass, replace

import numpy as np

from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Batch, Inputs
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Grouping, unpadded
from tsubsample.statistics.coefficients import influences_of, note_feedback
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.regression import refitted
from ..calibrations.base import Law, error_of
from ..checks.diagnostics import diagnose_scores, diagnose_sums, note_shared_feedback
from ..errors.panels import Panel, PanelError
from ..errors.scores import Error, Scores
from ..errors.study import Study
from ..laws import wald
from ..options import Options
from . import multiplicity, second_opinion
from .intervals import check_against_default, chosen_sizes, sizing
from .regions import Region
from .screening import diagnosed_study


def _diagnosed_error(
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


def _wald_test(batch: Batch, error: Error, misses: Floats, options: Options) -> Fields:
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
    statistic, pvalue = squares / misses.shape[1], law.pvalue(np.sqrt(squares))
    tested = {"statistic": statistic, "pvalue": pvalue, "df": law.denominator_degrees}
    return error.fields | tested


def _residuals(batch: Batch, estimates: Estimates) -> Batch:
    inputs: Inputs = {**batch.inputs, "x": estimates.columns}
    return replace(batch, values=estimates.residuals, inputs=inputs)


def _decorrelated(misses: Estimates) -> Estimates:
    """Combinations that say the same, but would not correlate under plain noise."""
    active = np.ones(misses.values.shape, bool)
    matrix, length = wald.correlation(np.nan_to_num(misses.weights), active)
    return misses.combined(wald.whitening(matrix)[0] / length[:, None])


@dataclass(frozen=True, eq=False)
class Errors:
    """Finds the errors of a model's estimates, along one time axis or in a panel."""

    options: Options
    #: The options of a joint test.
    joint: Options
    #: What a series must be long enough for.
    statistic: Statistic
    panel: Panel | None = None

    def _on_scores(self, options: Options) -> bool:
        calibration = options.calibration
        return calibration.gives_t and not calibration.leaves_out(self.statistic, 1)

    def _study(self, batch: Batch, estimates: Estimates, options: Options) -> Study:
        """For the calibrations that fit the terms again on each subsample."""
        note_feedback(noise := _residuals(batch, estimates), estimates)
        statistic = refitted(estimates, self.statistic.min_size)
        return diagnosed_study(noise, statistic, options, thorough=True)

    def _scores(self, batch: Batch, estimates: Estimates) -> Scores:
        weights, residuals = estimates.weights, estimates.residuals
        if (panel := self.panel) is not None:
            if not estimates.are_scores:
                panel = replace(panel, fit=estimates)
            each = (weights * residuals[:, None]).swapaxes(0, 1)
            return Scores(batch, [Influence(u, estimates.unit) for u in each], panel)
        if estimates.are_scores:
            own = [Influence(np.ascontiguousarray(u)) for u in weights.swapaxes(0, 1)]
            return Scores(replace(batch, values=own[0].series), own)
        note_feedback(noise := _residuals(batch, estimates), estimates)
        influences = influences_of(noise, estimates)
        return Scores(noise, influences, min_size=self.statistic.min_size)

    def _error(self, batch: Batch, estimates: Estimates, sizes: Ints | None) -> Error:
        error = _diagnosed_error(self._scores(batch, estimates), self.options, sizes)
        if self.panel is not None and isinstance(error, PanelError):
            note_shared_feedback(batch, estimates, self.panel.periods, error.shared)
        return error

    def law(
        self, batch: Batch, estimates: Estimates, sizes: Ints | None = None
    ) -> tuple[Law, Ints]:
        if self._on_scores(self.options):
            error = self._error(batch, estimates, sizes)
            return error.law(batch, self.options, 0 * estimates.values), error.sizes
        study = self._study(batch, estimates, self.options)
        sizes = chosen_sizes(study) if sizes is None else sizes
        law = study.law(sizes)
        check_against_default(study, sizes, law)
        return replace(law, fields=sizing(study, sizes)), sizes

    def wald(self, batch: Batch, misses: Estimates) -> Fields:
        """The test that all the `misses` are 0."""
        if self.panel is not None:
            misses = _decorrelated(misses)
        if self._on_scores(self.joint):
            error = self._error(batch, misses, None)
            return _wald_test(batch, error, misses.values, self.options)
        study = self._study(batch, misses, self.joint)
        joint = Region([study], 1, np.ones(len(batch), bool))
        law, sizes, _ = joint.solve()
        distances = joint.measured(misses.values[..., None], law.fields)
        return sizing(study, sizes) | {
            "statistic": (distances**2).mean(axis=1),
            "pvalue": joint.pvalue(law, misses.values),
            "df": getattr(law, "denominator_degrees", np.nan),
        }

    def directions(self, batch: Batch, estimates: Estimates) -> Floats:
        """Vectors of length 1 whose cosines are about the errors' correlations."""

        def vector(u: Floats) -> Floats:
            if self.panel is None:
                return multiplicity.slow_components(batch.unpacked(u, batch.counts))
            ways, u = (self.panel.entities, self.panel.periods), unpadded(batch, u)
            return np.hstack([Grouping.of(batch, way).sums(u) for way in ways])

        scores = estimates.weights.swapaxes(0, 1) * estimates.residuals
        return multiplicity.unit_length(np.stack(list(map(vector, scores)), axis=1))

    def correlation(self, batch: Batch, estimates: Estimates, sizes: Ints) -> Floats:
        """That of the errors of the `estimates`."""
        if self.panel is None and self._on_scores(self.options):
            return self._error(batch, estimates, sizes).jointly().matrix
        directions = self.directions(batch, estimates)
        return directions @ directions.swapaxes(1, 2)
