"""The table of a model: its terms, or hypotheses about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints, Pair
from tsubsample.data.batch import Batch, Sample
from tsubsample.models import linear_models
from tsubsample.models.least_squares import Estimates
from tsubsample.models.linear_models import Model, Solution, are_stretches
from tsubsample.statistics.regression import less_season
from ..calibrations.base import Law
from ..checks.diagnostics import note_nickell_bias
from ..laws.student import StudentLaw
from . import multiplicity
from .linear import Errors
from .multiplicity import Chain
from .restrictions import Restriction, ratio_bounds
from .screening import for_all_series, screen

FIELDS = (
    *("estimate", "stderr", "statistic", "pvalue", "lower", "upper", "df"),
    *("block_size", "nobs", "n_eff", "flags", "rsquared"),
)
#: Instruments are weak below Staiger and Stock's first-stage F. Each one adds to the
#: bias, and this much F for each keeps that under half a standard error.
_WEAK, _F_PER_INSTRUMENT = 10, 4
#: Another library's fit is not at its optimum if Newton's next step would move it by so
#: many standard errors. Less costs under 0.01 of coverage.
_NEXT_STEP = 0.25


class Known(NamedTuple):
    values: Floats
    #: What turns the model's terms into them; None if its columns are their influence.
    matrix: Floats | None
    #: Whether they should make their scores sum to 0, and whether they are in doubt.
    smooth: bool = False
    doubtful: bool = False


class Family(NamedTuple):
    """Intervals hold together over each `group` of series, and so many such groups."""

    group: int
    groups: int


@dataclass(frozen=True, eq=False)
class Regression:
    """All that `regress` and `Fit` do to a sample."""

    model: Model
    errors: Errors
    #: For the response and each column, whether a formula made it.
    made: tuple[bool, ...]
    #: What to report; by default, the terms.
    restrictions: Sequence[Restriction] = ()
    family: Family | None = None
    known: Known | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        stepdown = self.errors.options.adjust == "stepdown"
        return FIELDS + multiplicity.DIRECTION * stepdown

    def __call__(self, sample: Sample) -> Fields:
        sample = replace(sample, made=self.made)
        batch, usable = screen(sample, [self.errors.statistic], self.errors.options)
        found = self._table(batch.select(usable)) if usable.any() else {}
        rows = sum(len(r.labels) for r in self.restrictions) or len(self.model.terms)
        fields = for_all_series(found, usable, [batch], self.fields, (rows, 1))
        return fields | {"flags": sample.notes.flags(len(usable), rows).astype(float)}

    def details(self, sample: Sample) -> Fields:
        """The terms' correlations, the residuals, and the first stages' F."""
        batch, usable = screen(sample, [self.errors.statistic], self.errors.options)
        batch, count = batch.silenced(), len(self.model.terms)
        shapes = (count, count), sample.values.shape[1:], (len(self.model.endogenous),)
        found = [np.full((len(usable), *shape), np.nan) for shape in shapes]
        if usable.any():
            fit = self._fit(batch := batch.select(usable))
            _, sizes = self.errors.law(batch, fit.terms)
            found[0][usable] = self.errors.correlation(batch, fit.terms, sizes)
            found[1][usable] = batch.unpacked(fit.terms.residuals, batch.counts)
            found[2][usable] = self._first_stages(batch, fit)
        return dict(zip(("correlation", "resid", "first_stage"), found, strict=True))

    def _fit(self, batch: Batch) -> Solution:
        if (known := self.known) is None:
            return self._least_squares(batch)
        if known.matrix is None:
            steps = np.hstack([batch.mean(u) for u in batch.x])
            scores, ones = np.stack(batch.x, 1) - steps[..., None], 1 + 0 * batch.values
            terms = Estimates(known.values + steps, scores, ones, (), False)
            fit = Solution(terms, np.full((1, 1), np.nan), [], [])
        else:
            terms = (fit := self._least_squares(batch)).terms.combined(known.matrix)
        error = np.linalg.norm(terms.weights * terms.residuals, axis=-1) / batch.counts
        least = _NEXT_STEP * error + 1e-7 * abs(known.values)
        moves = known.smooth & (abs(terms.values - known.values) > least)
        batch.note(Problem.NOT_AT_OPTIMUM, moves | known.doubtful)
        return fit._replace(terms=terms._replace(values=known.values[None]))

    def _least_squares(self, batch: Batch) -> Solution:
        """The fit, with its errors scaled up for the parameters that it took."""
        model, n, panel = self.model, batch.counts, self.errors.panel
        phases = np.zeros(1, np.int64)
        if not model.effects:
            batch, phases = less_season(batch)
        fit = linear_models.fit(batch, model)
        # Blocks see what an effect does to the errors if its groups are stretches.
        is_free = are_stretches if panel is None else panel.allows_for
        # Every calibration allows for one fitted mean already.
        slopes = len(model.terms) - (not model.effects) + phases.ravel()
        each = zip(model.effects, fit.levels, strict=True)
        lost = slopes + sum(count - 1 for groups, count in each if not is_free(groups))
        spare = n - slopes - 1 - sum(levels - 1 for levels in fit.levels)
        unit = np.where(spare > 0, np.sqrt(n / (n - lost)), np.nan)[:, None]
        batch.note(Problem.TOO_SHORT, spare <= 0, n - spare + 1)
        residuals = fit.terms.residuals + 0 * unit
        return fit._replace(terms=fit.terms._replace(residuals=residuals, unit=unit))

    def _first_stages(self, batch: Batch, fit: Solution) -> Floats:
        """The F of each instrumented term, noting where it is weak."""
        count = len(self.model.instruments) - len(self.model.endogenous) + 1
        f = np.empty((len(batch), len(fit.first_stages)))
        for k, stage in enumerate(fit.first_stages):
            f[:, [k]] = self.errors.law(batch.silenced(), stage)[0].stderr ** -2 / count
        weak = f < max(_WEAK, _F_PER_INSTRUMENT * count)
        batch.note(Problem.WEAK_INSTRUMENTS, weak, f)
        return f

    def _chain(self, batch: Batch, estimates: Sequence[Estimates]) -> Chain | None:
        """The estimates in order, each through all the series of its group."""
        if self.family is None or not estimates:
            return None
        (group, groups), options = self.family, self.errors.options
        own = np.hstack([self.errors.directions(batch, e) for e in estimates])
        every = np.zeros((len(batch.sample.values), *own.shape[1:]))
        every[batch.series] = own
        every = every.reshape(-1, group, *own.shape[1:]).swapaxes(1, 2)
        sides = 1 + (options.alternative == "two-sided")
        chain = Chain.of(every.reshape(len(every), -1, own.shape[-1]), sides, groups)
        return chain._replace(turns=chain.turns[batch.series // group])

    def _inverted(
        self, batch: Batch, terms: Estimates, asked: Restriction, sizes: Ints, tail: Any
    ) -> Fields:
        """A ratio's test and bounds, from linear tests of its cross products."""
        assert asked.fraction is not None
        (above, below), side = asked.fraction, self.errors.options.alternative

        def law(matrix: Floats) -> Law:
            return self.errors.law(batch.silenced(), terms.combined(matrix), sizes)[0]

        def reach(matrix: Floats) -> Floats:
            return np.fmin(*np.abs(_bounds(law(matrix), tail)))

        lower, upper = ratio_bounds(asked.fraction, terms.values, reach)
        batch.note(Problem.SMALL_DENOMINATOR, np.isinf(upper - lower))
        sign = np.sign(terms.values @ below[:-1] + below[-1])[:, None, None]
        cross = np.nan_to_num(sign) * (above - asked.null * below)
        miss = (cross[..., :-1] @ terms.values[..., None])[..., 0] + cross[..., -1]
        tested = law(cross[..., :-1])
        lower = lower - (np.inf if side == "less" else 0)
        upper = upper + (np.inf if side == "greater" else 0)
        found = {"statistic": tested.statistic(-miss), "pvalue": tested.pvalue(-miss)}
        return found | {"lower": lower, "upper": upper}

    def _table(self, batch: Batch) -> Fields:
        fit, count = self._fit(batch), len(self.model.terms)
        terms, sizes, stderr = fit.terms, None, np.zeros(1)
        each = [(Restriction(self.model.terms, np.zeros(count)), terms)]
        if self.restrictions:  # The terms set the blocks, so that "x = 0" is x's row.
            law, sizes = self.errors.law(batch.silenced(), terms)
            stderr = law.stderr
            each = [(r, r.linearised(terms, stderr)) for r in self.restrictions]
        chain = self._chain(batch, [own for asked, own in each if not asked.is_joint])
        tail = None if chain is None else chain.tail(self.errors.options.alpha)

        def row(own: Batch, asked: Restriction, estimates: Estimates) -> Fields:
            noted = own.silenced() if asked.is_joint else own
            law, chosen = self.errors.law(noted, estimates, sizes)
            note_nickell_bias(own, estimates, self.model.effects, law.stderr)
            own.note_each(Problem.CURVED, asked.bends(terms.values, stderr, law.stderr))
            misses = estimates.values - asked.null
            if asked.is_joint:
                fields = self.errors.wald(own, estimates._replace(values=misses))
                return fields | {"n_eff": fields["n_eff"].min(axis=1, keepdims=True)}
            fields = _tested(law, estimates.values, misses, tail)
            if asked.fraction is not None:
                fields |= self._inverted(own, terms, asked, chosen, tail)
            if chain is not None:
                fields["pvalue"] = chain.chance(fields["pvalue"] / chain.sides)
            return fields

        rows, first, blank = [], 0, 0 * terms.residuals[:, :1]
        for asked, estimates in each:
            places = range(first, first := first + len(asked.labels))
            with batch.for_components(places) as own:
                found = row(own, asked, estimates)
            nothing = blank + np.zeros(len(places))
            rows.append({name: nothing + found.get(name, np.nan) for name in FIELDS})
        self._first_stages(batch, fit)
        # So far the residuals stood in for the data.
        batch.sample.notes.found.pop(Problem.CONSTANT, None)
        constant = kernels.gaps.is_constant(batch.values, batch.counts)
        batch.note(Problem.CONSTANT, constant)
        batch.note(Problem.UNDEFINED, np.isnan(terms.values))
        fields = {name: np.hstack([own[name] for own in rows]) for name in FIELDS}
        fields["rsquared"] = blank + fit.rsquared
        return fields | self._for_stepdown(batch, each)

    def _for_stepdown(
        self, batch: Batch, each: Sequence[tuple[Restriction, Estimates]]
    ) -> Fields:
        """The tests' directions. Without any, as in a panel, the stepdown is Holm's."""
        if self.errors.options.adjust != "stepdown":
            return {}
        if self.errors.panel is not None or any(asked.is_joint for asked, _ in each):
            return dict.fromkeys(multiplicity.DIRECTION, np.zeros(1))
        own = [self.errors.directions(batch, estimates) for _, estimates in each]
        return multiplicity.direction_fields(np.hstack(own))


def _bounds(law: Law, tail: Floats | None) -> Pair:
    return law.bounds(tail) if isinstance(law, StudentLaw) else law.bounds()


def _tested(law: Law, estimate: Floats, misses: Floats, tail: Floats | None) -> Fields:
    """The fields of an `estimate` that `misses` its null, given its error's `law`."""
    lower, upper = _bounds(law, tail)
    return law.fields | {
        "estimate": estimate,
        "stderr": law.stderr,
        "statistic": law.statistic(law.estimate - misses),
        "pvalue": law.pvalue(law.estimate - misses),
        "lower": lower + estimate - law.estimate,
        "upper": upper + estimate - law.estimate,
        "df": law.degrees if isinstance(law, StudentLaw) else np.full((1, 1), np.nan),
    }
