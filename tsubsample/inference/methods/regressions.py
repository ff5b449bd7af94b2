"""The table of a regression: its terms, or hypotheses about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.data.batch import Batch, Inputs, Sample
from tsubsample.inference.calibrations.base import Law
from tsubsample.inference.checks.feedback import note_nickell_bias, note_shared_feedback
from tsubsample.inference.errors.panels import Panel, PanelError
from tsubsample.inference.errors.scores import Error, Scores
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws import wald
from tsubsample.inference.methods.intervals import check_against_default, sizing
from tsubsample.inference.methods.linear import diagnosed_error, tested, wald_test
from tsubsample.inference.methods.regions import Region
from tsubsample.inference.methods.screening import (
    diagnosed_study,
    for_all_series,
    screen,
)
from tsubsample.inference.methods.trials import chosen_sizes
from tsubsample.inference.options import Options
from tsubsample.models import linear_models
from tsubsample.models.effects import are_stretches
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Model, Solution
from tsubsample.statistics.coefficients import influences_of, note_feedback
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.regression import refitted

FIELDS = (
    *("estimate", "stderr", "statistic", "pvalue", "lower", "upper", "df"),
    *("block_size", "nobs", "n_eff", "flags", "rsquared"),
)
#: Instruments are weak below Staiger and Stock's first-stage F. Each one adds to the
#: bias, and this much F for each keeps that under half a standard error.
_WEAK, _F_PER_INSTRUMENT = 10, 4


class Hypothesis(NamedTuple):
    """That `matrix` times the coefficients gives `values`; a row for each equation."""

    matrix: Floats
    values: Floats


def _residuals(batch: Batch, estimates: Estimates) -> Batch:
    inputs: Inputs = {**batch.inputs, "x": estimates.columns}
    return replace(batch, values=estimates.residuals, inputs=inputs)


def _decorrelated(misses: Estimates) -> Estimates:
    """Combinations that say the same, but would not correlate under plain noise."""
    active = np.ones(misses.values.shape, bool)
    matrix, length = wald.correlation(np.nan_to_num(misses.weights), active)
    return misses.combined(wald.whitening(matrix)[0] / length[:, None])


@dataclass(frozen=True, eq=False)
class Regression:
    """All that `regress` does to a sample."""

    model: Model
    hypotheses: Sequence[Hypothesis]
    options: Options
    #: The options of a joint test.
    joint: Options
    #: What a series must be long enough for.
    statistic: Statistic
    panel: Panel | None = None

    def __call__(self, sample: Sample) -> Fields:
        batch, usable = screen(sample, [self.statistic], self.options)
        found = self._table(batch.select(usable)) if usable.any() else {}
        shape = len(self.hypotheses or self.model.terms), 1
        fields = for_all_series(found, usable, [batch], FIELDS, shape)
        fields["flags"][:] = sample.notes.flags(len(usable), shape[0])
        return fields

    def _fit(self, batch: Batch) -> Solution:
        """The fit, with its errors scaled up for the parameters that it took."""
        model, n = self.model, batch.counts
        fit = linear_models.fit(batch, model)
        # Blocks see what an effect does to the errors if its groups are stretches.
        is_free = are_stretches if self.panel is None else self.panel.allows_for
        # Every calibration allows for one fitted mean already.
        slopes = len(model.terms) - (not model.effects)
        lost = slopes + sum(
            levels - 1
            for groups, levels in zip(model.effects, fit.levels, strict=True)
            if not is_free(groups)
        )
        spare = n - slopes - 1 - sum(levels - 1 for levels in fit.levels)
        unit = np.where(spare > 0, np.sqrt(n / (n - lost)), np.nan)[:, None]
        batch.note(Problem.TOO_SHORT, spare <= 0, n - spare + 1)
        residuals = fit.terms.residuals + 0 * unit
        return fit._replace(terms=fit.terms._replace(residuals=residuals, unit=unit))

    def _study(self, batch: Batch, estimates: Estimates, options: Options) -> Study:
        """For the calibrations that fit the terms again on each subsample."""
        note_feedback(noise := _residuals(batch, estimates), estimates)
        statistic = refitted(estimates, self.statistic.min_size)
        return diagnosed_study(noise, statistic, options, thorough=True)

    def _error(self, batch: Batch, estimates: Estimates, sizes: Ints | None) -> Error:
        noise, weights = _residuals(batch, estimates), estimates.weights
        if self.panel is None:
            note_feedback(noise, estimates)
            influences = influences_of(noise, estimates)
            scores = Scores(noise, influences, min_size=self.statistic.min_size)
        else:
            panel = replace(self.panel, columns=estimates.columns, weights=weights)
            products = (weights * estimates.residuals[:, None]).swapaxes(0, 1)
            scores = Scores(
                batch, [Influence(u, estimates.unit) for u in products], panel
            )
        error = diagnosed_error(scores, self.options, sizes)
        if self.panel is not None and isinstance(error, PanelError):
            note_shared_feedback(batch, estimates, self.panel.periods, error.shared)
        return error

    def _law(
        self, batch: Batch, estimates: Estimates, sizes: Ints | None = None
    ) -> tuple[Law, Ints]:
        """The law of the errors, and its block sizes."""
        if self.options.calibration.gives_t:
            error = self._error(batch, estimates, sizes)
            return error.law(batch, self.options, 0 * estimates.values), error.sizes
        study = self._study(batch, estimates, self.options)
        sizes = chosen_sizes(study) if sizes is None else sizes
        law = study.law(sizes)
        check_against_default(study, sizes, law)
        return replace(law, fields=sizing(study, sizes)), sizes

    def _wald(self, batch: Batch, misses: Estimates) -> Fields:
        """The test that all the `misses` are 0."""
        if self.panel is not None:
            misses = _decorrelated(misses)
        if self.joint.calibration.gives_t:
            error = self._error(batch, misses, None)
            return wald_test(batch, error, misses.values, self.options)
        study = self._study(batch, misses, self.joint)
        joint = Region([study], 1, np.ones(len(batch), bool))
        law, sizes, _ = joint.solve()
        distances = joint.measured(misses.values[..., None], law.fields)
        return sizing(study, sizes) | {
            "statistic": (distances**2).mean(axis=1),
            "pvalue": joint.pvalue(law, misses.values),
        }

    def _note_weak_instruments(self, batch: Batch, fit: Solution) -> None:
        count = len(self.model.instruments) - len(self.model.endogenous) + 1
        for stage in fit.first_stages:
            law, _ = self._law(batch.silenced(), stage)
            f = 1 / (count * law.stderr**2)
            weak = f < max(_WEAK, _F_PER_INSTRUMENT * count)
            batch.note(Problem.WEAK_INSTRUMENTS, weak, f)

    def _rows(
        self, batch: Batch, fit: Solution, asked: Hypothesis | None, sizes: Ints | None
    ) -> Fields:
        """The row of one hypothesis, or else those of all the terms."""
        estimates = fit.terms if asked is None else fit.terms.combined(asked.matrix)
        null = 0.0 if asked is None else asked.values
        is_joint = asked is not None and len(asked.values) > 1
        law, _ = self._law(batch.silenced() if is_joint else batch, estimates, sizes)
        note_nickell_bias(batch, estimates, self.model.effects, law.stderr)
        if not is_joint:
            return tested(law, estimates.values, null)
        fields = self._wald(batch, estimates._replace(values=estimates.values - null))
        return fields | {"n_eff": fields["n_eff"].min(axis=1, keepdims=True)}

    def _table(self, batch: Batch) -> Fields:
        fit, sizes = self._fit(batch), None
        if self.hypotheses:  # The terms set the block size, so that "x = 0" is x's row.
            _, sizes = self._law(batch.silenced(), fit.terms)
        rows = [] if self.hypotheses else [self._rows(batch, fit, None, sizes)]
        for k, asked in enumerate(self.hypotheses):
            with batch.for_component(k) as own:
                rows.append(self._rows(own, fit, asked, sizes))
        self._note_weak_instruments(batch, fit)
        # So far the residuals stood in for the data.
        batch.sample.notes.found.pop(Problem.CONSTANT, None)
        batch.note(
            Problem.CONSTANT, kernels.gaps.is_constant(batch.values, batch.counts)
        )
        blank = 0 * fit.terms.residuals[:, :1]
        batch.note(Problem.UNDEFINED, np.isnan(fit.terms.values))
        return {
            name: np.hstack([blank + row.get(name, np.nan) for row in rows])
            for name in FIELDS
        } | {"rsquared": blank + fit.rsquared}
