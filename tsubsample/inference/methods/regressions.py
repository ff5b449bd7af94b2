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
from tsubsample.inference.checks.feedback import note_nickell_bias, note_stambaugh_bias
from tsubsample.inference.errors.panels import Panel
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.methods.intervals import check_against_default, sizing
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
from tsubsample.models.linear_models import Estimates, Fit, Model
from tsubsample.statistics.record import Statistic

FIELDS = (
    *("estimate", "stderr", "statistic", "pvalue", "lower", "upper", "df"),
    *("block_size", "nobs", "n_eff", "flags", "rsquared"),
)
#: Instruments are weak below Staiger and Stock's first-stage F. Each one adds to the
#: bias, and this much F for each keeps that under half a standard error.
_WEAK, _F_PER_INSTRUMENT = 10, 4
#: Doubts whose usual advice names an option that a regression does not have.
_REWORDED = {
    Problem.CYCLE: Problem.CYCLE_IN_ERRORS,
    Problem.FEW_EFFECTIVE: Problem.SLOW_ERRORS,
    Problem.HEAVY_TAILS: Problem.HEAVY_ERRORS,
    Problem.MANY_COMPONENTS: Problem.MANY_EQUATIONS,
}


class Hypothesis(NamedTuple):
    """That `matrix` times the coefficients gives `values`; a row for each equation."""

    matrix: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class OneSeries:
    """Errors along one time axis; `Panel` has the same methods."""

    options: Options
    #: The options of a joint test.
    joint: Options
    min_size: int

    def allows_for(self, groups: Ints) -> bool:
        """Whether blocks see what a fixed effect does to the errors, so it is free."""
        return are_stretches(groups)

    def _study(self, batch: Batch, estimates: Estimates, options: Options) -> Study:
        inputs: Inputs = {**batch.inputs, "x": estimates.columns}
        batch = replace(batch, values=estimates.residuals, inputs=inputs)
        note_stambaugh_bias(batch, estimates)
        statistic = linear_models.errors(estimates, self.min_size)
        return diagnosed_study(batch, statistic, options, thorough=True)

    def solve(
        self, batch: Batch, estimates: Estimates, sizes: Ints | None = None
    ) -> tuple[Law, Ints, Fields]:
        """The law of the errors, its block sizes, and the fields that describe it."""
        study = self._study(batch, estimates, self.options)
        sizes = chosen_sizes(study) if sizes is None else sizes
        law = study.law(sizes)
        check_against_default(study, sizes, law)
        return law, sizes, sizing(study, sizes)

    def wald(self, batch: Batch, misses: Estimates) -> Fields:
        """The test that all the `misses` are 0."""
        study = self._study(batch, misses, self.joint)
        joint = Region([study], 1, np.ones(len(batch), bool))
        law, sizes, _ = joint.solve()
        distances = joint.measured(misses.values[..., None], law.fields)
        return sizing(study, sizes) | {
            "statistic": (distances**2).mean(axis=1),
            "pvalue": joint.pvalue(law, misses.values),
            "df": getattr(law, "denominator_degrees", np.nan),
        }


def _tested(law: Law, estimate: Floats, null: Floats | float) -> Fields:
    """The fields of estimates whose errors have this `law`."""
    shift = estimate - law.estimate
    lower, upper = law.bounds()
    return {
        "estimate": estimate,
        "stderr": law.stderr,
        "statistic": law.statistic(null - shift),
        "pvalue": law.pvalue(null - shift),
        "lower": lower + shift,
        "upper": upper + shift,
        "df": law.degrees if isinstance(law, StudentLaw) else np.full((1, 1), np.nan),
    }


@dataclass(frozen=True, eq=False)
class Regression:
    """All that `regress` does to a sample."""

    model: Model
    hypotheses: Sequence[Hypothesis]
    errors: OneSeries | Panel
    #: What a series must be long enough for.
    statistic: Statistic

    def __call__(self, sample: Sample) -> Fields:
        batch, usable = screen(sample, [self.statistic], self.errors.options)
        found = self._table(batch.select(usable)) if usable.any() else {}
        shape = len(self.hypotheses or self.model.terms), 1
        fields = for_all_series(found, usable, [batch], FIELDS, shape)
        noted = sample.notes.found
        for problem in filter(noted.__contains__, _REWORDED):
            noted.setdefault(_REWORDED[problem], []).extend(noted.pop(problem))
        fields["flags"][:] = sample.notes.flags(len(usable))[:, None, None]
        return fields

    def _fit(self, batch: Batch) -> Fit:
        """The fit, with its residuals scaled up for the parameters that it took."""
        model, n = self.model, batch.counts
        fit = linear_models.fit(batch, model)
        # Every calibration allows for one fitted mean already.
        slopes = len(model.terms) - (not model.effects)
        lost = slopes + sum(
            levels - 1
            for groups, levels in zip(model.effects, fit.levels, strict=True)
            if not self.errors.allows_for(groups)
        )
        spare = n - slopes - 1 - sum(levels - 1 for levels in fit.levels)
        unit = np.where(spare > 0, np.sqrt(n / (n - lost)), np.nan)[:, None]
        batch.note(Problem.TOO_SHORT, spare <= 0, n - spare + 1)
        terms = fit.terms._replace(residuals=fit.terms.residuals * unit)
        return fit._replace(terms=terms)

    def _note_weak_instruments(self, batch: Batch, fit: Fit) -> None:
        count = len(self.model.instruments) - len(self.model.endogenous) + 1
        for stage in fit.first_stages:
            law, _, _ = self.errors.solve(batch.silenced(), stage)
            f = 1 / (count * law.stderr**2)
            weak = f < max(_WEAK, _F_PER_INSTRUMENT * count)
            batch.note(Problem.WEAK_INSTRUMENTS, weak, f)

    def _rows(
        self, batch: Batch, fit: Fit, asked: Hypothesis | None, sizes: Ints | None
    ) -> Fields:
        """The row of one hypothesis, or else those of all the terms."""
        estimates = fit.terms if asked is None else fit.terms.combined(asked.matrix)
        null = 0.0 if asked is None else asked.values
        is_joint = asked is not None and len(asked.values) > 1
        own = batch.silenced() if is_joint else batch
        law, sizes, fields = self.errors.solve(own, estimates, sizes)
        note_nickell_bias(batch, estimates, self.model.effects, law.stderr)
        if not is_joint:
            return fields | _tested(law, estimates.values, null)
        misses = estimates._replace(values=estimates.values - null)
        fields = self.errors.wald(batch, misses)
        return fields | {"n_eff": fields["n_eff"].min(axis=1, keepdims=True)}

    def _table(self, batch: Batch) -> Fields:
        fit, sizes = self._fit(batch), None
        if self.hypotheses:  # The terms set the block size, so that "x = 0" is x's row.
            _, sizes, _ = self.errors.solve(batch.silenced(), fit.terms)
        asked: Sequence[Hypothesis | None] = self.hypotheses or [None]
        rows = [self._rows(batch, fit, one, sizes) for one in asked]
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
