"""Joint confidence regions, over the components of a statistic or over series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsubsample import kernels
from tsubsample._notes import Notes
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints, Pair
from tsubsample.data.batch import Batch, Sample
from tsubsample.data.subsamples import Blocks
from tsubsample.statistics.record import Influence
from ..calibrations import double
from ..calibrations.base import error_of, student, student_law
from ..checks.diagnostics import note_many_at_once
from ..errors.joint import VECTORS_EACH, Joint, gathered
from ..errors.scores import Scores
from ..errors.study import Studies, block_roots
from ..laws import wald
from ..laws.roots import RootLaw, Roots
from ..laws.student import block_degrees
from ..laws.wald import Correlation
from ..options import Options
from .norm_sets import NormSet
from .rates import with_estimated_rate
from .screening import Plan, common_rows, diagnosed_study, for_all_series

#: A Euclidean test is blind along a direction with less than this share of the usual
#: variance; or with less than the second, if a Wald test then rejects.
_NARROW, _NARROW_IF_MISSED = 0.05, 0.2


def _norm(x: Floats, norm: str | None) -> Floats:
    """The norm over axis 1, safe from overflow."""
    largest = abs(x).max(axis=1, keepdims=True)
    if norm == "max":
        return largest
    ratios = x / np.where((largest > 0) & (largest < np.inf), largest, 1)
    return largest * np.sqrt((ratios * ratios).sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Region(NormSet):
    """The components are those of every study, for every series of a group."""

    #: By series, whether it takes part. The rest only keep the groups rectangular.
    members: Bools | None = None
    #: By group and component, whether it takes part, if only some do.
    chosen: Bools | bool = True

    def gathered(self, parts: Sequence[Floats]) -> Floats:
        """Arrays by series and component, one for each study, as one by group."""
        full = [
            np.broadcast_to(part, s.estimate.shape + part.shape[2:])
            for s, part in zip(self.studies, parts, strict=True)
        ]
        return gathered(full, self.group)

    @property
    def active(self) -> Bools:
        assert self.members is not None
        members = self.members[:, None]
        known = [np.where(members, study.estimate, np.nan) for study in self.studies]
        return ~np.isnan(self.gathered(known)) & self.chosen

    @property
    def scores(self) -> list[Scores]:
        """Blocks suit the chosen components, however persistent the others are."""
        edges = np.cumsum([study.statistic.width for study in self.studies])
        chosen = np.broadcast_to(self.chosen, self.active.shape).reshape(-1, edges[-1])
        masks = np.split(chosen, edges[:-1], axis=1)
        return [
            study.scores.with_persistence(study.dependence.persistence * mask)
            for study, mask in zip(self.studies, masks, strict=True)
        ]

    def scaled(self, errors: Floats, scale: Floats) -> Floats:
        """Errors in units of `scale`; components without any error add nothing."""
        idle = ~self.active[..., None] | (errors == 0)
        return np.where(idle, 0.0, errors / scale[..., None])

    def measured(self, errors: Floats, fields: Fields) -> Floats:
        """Errors on the axes of the norm of a law with these `fields`."""
        scaled = self.scaled(errors, fields["scale"])
        if "whitening" not in fields:
            return scaled
        # A constant that misses its null is infinitely far away along any axes.
        missed = np.isinf(scaled)
        whitened = fields["whitening"] @ np.where(missed, 0, scaled)
        return np.where(missed, scaled, whitened)

    def correlation(self, sizes: Ints, roots: Sequence[Roots] = ()) -> Correlation:
        """That of the estimates, from any `roots` or else from the influence series."""
        joint = Joint([study.scores for study in self.studies], self.active, self.group)
        if not roots and all(scores.influences for scores in joint.each):
            return student(self.studies[0].options).correlation(joint, sizes)
        each = np.repeat(sizes, self.group)
        roots = roots or [block_roots(study, each) for study in self.studies]
        errors = self.gathered([part.errors() for part in roots])
        vectors = block_degrees(joint.counts[:, 0], sizes)
        return Correlation(*wald.correlation(errors, self.active), vectors)

    @property
    def _batch(self) -> Batch:
        return self.studies[0].batch.one_per_group(self.group)

    @property
    def _calibrates_axes(self) -> bool:
        """Whether each decorrelated axis gets a block size and an error of its own.

        Among many series, one that varies slowly would otherwise blunt the whole test.
        """
        linear = all(study.statistic.influence for study in self.studies)
        options = self.studies[0].options
        free = options.calibration.corrected and options.block_size == "auto"
        return linear and free and self.group > 1

    def _as_means(self, series: Floats) -> Pair:
        """The standard error of each of these series' means, and its degrees."""
        first, shape = self.studies[0], series.shape[:2]
        rows = np.repeat(np.arange(0, len(first.batch), self.group), shape[1])
        batch = first.batch.select(rows).silenced().about("axes")
        values = series.reshape(len(rows), -1) + 0 * batch.values
        batch = replace(batch, values=values, inputs={})
        error = error_of(Scores(batch, [Influence(values)]), first.options)
        return error.spread.reshape(shape), error.degrees.reshape(shape)

    def _axis_errors(self, whitening: Floats, spread: Floats, factors: Floats) -> Pair:
        """The standard error along each axis, and its degrees of freedom.

        Each component's own error is `factors` times its `spread`.
        """
        series = self.gathered([s.scores.error_series() for s in self.studies])
        usable = self.active & (spread > 0)
        series = np.nan_to_num(series * np.where(usable, 1 / spread, 0)[..., None])
        errors, degrees = self._as_means(whitening @ series)
        if not all(study.statistic.average for study in self.studies):
            # A fit hides more noise than a mean does, on the axes as in the components.
            plain = self._as_means(series)[0]
            known = usable & (plain > 0)
            hidden = np.sum(factors / plain, axis=1, where=known) / known.sum(axis=1)
            errors = errors * np.fmax(hidden, 1)[:, None]
        # An idle component's axis holds only rounding, which must not be scaled up.
        return np.where(usable & (errors > 0), errors, 1.0), degrees

    def _wald(self, sizes: Ints) -> RootLaw:
        laws = [student_law(s, np.repeat(sizes, self.group)) for s in self.studies]
        matrix, spread, vectors = self.correlation(sizes)
        whitening, redundant = wald.whitening(matrix)
        scale = self.gathered([law.outer_stderr for law in laws])
        # Decorrelate first and rescale to the adaptive errors second, so that an exact
        # linear relation between the estimates still cancels.
        in_units = [np.full((1, 1), s.statistic.link.keeps_units) for s in self.studies]
        known = np.logical_and(self.gathered(in_units), self.active)
        factors = np.where(known & (spread > 0) & (scale > 0), scale / spread, 1.0)
        axes, degrees = factors, self.gathered([law.degrees for law in laws])
        count = np.maximum((self.active & (scale > 0)).sum(axis=1, keepdims=True), 1)
        if self._calibrates_axes:
            steps = self.gathered([law.spread for law in laws])
            factors = np.where(self.active & (spread > 0), steps / spread, 1.0)
            axes, degrees = self._axis_errors(whitening, spread, factors)
            # Redundant estimates share fewer dimensions than there are axes.
            shares = np.einsum("gij,gji->gi", whitening @ matrix, whitening)
            shares = np.where(shares > 0, shares, 1.0)
            seen = wald.overfit_seen(vectors, count - redundant, degrees)
            axes = axes / np.sqrt(shares * seen)
        whitening = whitening * factors[:, None] / axes[..., None]
        far = self.gathered([law.far_degrees + 0 * law.degrees for law in laws])
        far = np.fmin(degrees, far)
        tails = [wald.mean_degrees(each, self.active) for each in (degrees, far)]
        options = self.studies[0].options
        law = wald.hotelling(self._batch, options, count, redundant, tails, vectors)
        return replace(law, fields={"scale": scale, "whitening": whitening})

    def distances(self, sizes: Ints) -> RootLaw:
        options, each = self.studies[0].options, np.repeat(sizes, self.group)
        adaptive = options.calibration.gives_t
        if adaptive and options.norm == "mahalanobis":
            return self._wald(sizes)
        roots = [block_roots(study, each) for study in self.studies]
        stderrs = [part.stderr for part in roots]
        if adaptive:
            # The block values give the joint shape, and the adaptive law each spread.
            laws = [student_law(study, each) for study in self.studies]
            stderrs = [law.outer_stderr for law in laws]
            roots = list(map(_with_spread, roots, stderrs))
        scale = self.gathered(stderrs)
        fields = {"scale": scale if options.standardize else np.ones_like(scale)}
        if options.norm == "mahalanobis":
            fields["whitening"], _ = wald.whitening(self.correlation(sizes, roots)[0])
        errors = self.measured(self.gathered([part.errors() for part in roots]), fields)
        norms = _norm(errors, options.norm)
        # A shorter series has fewer blocks, even if its inactive components read 0.
        number = self.studies[0].subsamples(each).number[:: self.group]
        norms[:, 0][np.arange(norms.shape[-1]) >= number[:, None]] = np.nan
        origin = np.zeros((len(norms), 1))
        distances = Roots(norms, origin, origin + 1, options.is_random)
        law = RootLaw(self._batch, options, origin, distances, fields=fields)
        components = self.active.sum(axis=1, keepdims=True)
        if not adaptive:
            if options.standardize:
                at_once = np.repeat(components, self.group)
                note_many_at_once(self.studies[0], each, at_once)
            return law
        degrees = self.gathered([law.degrees for law in laws])
        degrees = wald.mean_degrees(degrees, self.active)
        if options.norm == "euclidean":
            return wald.length_of_normals(law, components, degrees)
        if options.standardize:
            return wald.largest_of_normals(law, errors, components, degrees)
        return wald.WidenedLaw(**vars(law), degrees=degrees)

    def pvalue(self, law: RootLaw, errors: Floats) -> Floats:
        """That of the point that the estimates miss by `errors`."""
        distance = _norm(self.measured(errors[..., None], law.fields), law.options.norm)
        return law.pvalue(-distance[..., 0])

    def half_widths(self, law: RootLaw) -> Floats:
        widths = super().half_widths(law) * law.fields["scale"]
        return np.where(self.active, widths, 0.0)

    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        def roots(sizes: Ints) -> Pair:
            each = np.repeat(sizes, self.group)
            errors = [
                s.statistic.on(Blocks(s.batch, each)) - s.estimate[..., None]
                for s in self.studies
            ]
            ratios = self.gathered([s.tau_ratio(each) for s in self.studies])
            return self.gathered(errors), ratios[..., None]

        (small, small_ratio), (large, large_ratio) = roots(inner), roots(outer)
        norm = law.options.norm
        limits = _norm(self.measured(large * large_ratio, law.fields), norm)[:, 0]
        last = (law.batch.counts - outer)[:, None]
        limits[np.arange(limits.shape[1]) > last] = np.nan
        code = kernels.double.MAXIMUM if norm == "max" else kernels.double.EUCLIDEAN
        small = self.measured(small * small_ratio, law.fields)
        large = self.measured(large * small_ratio, law.fields)
        pvalues = double.exceedances(small, large, outer - inner + 1, limits, code)
        return pvalues[:, None]

    def bootstrap_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        outer, inner = np.repeat(outer, self.group), np.repeat(inner, self.group)
        parts = [double.bootstrapped_windows(s, outer, inner) for s in self.studies]

        def distances(errors: Floats) -> Floats:
            measured = self.measured(errors.reshape(*errors.shape[:2], -1), law.fields)
            norms = _norm(measured, law.options.norm)
            return norms.reshape(len(errors), 1, *errors.shape[2:])

        observed, errors = map(distances, map(self.gathered, zip(*parts, strict=True)))
        return double.bootstrap_pvalues(observed, errors, "greater")


def _with_spread(roots: Roots, stderr: Floats) -> Roots:
    """The roots about their own mean, stretched to a standard deviation of `stderr`."""
    _, offset, deviation, _ = roots.summary
    scale = np.where(deviation > 0, stderr / deviation, 0.0)
    return Roots(roots.values, roots.center + offset, scale, roots.random)


def region(group: int, plan: Plan, sample: Sample) -> Fields:
    """The fields of `region`, over all statistics of `group` consecutive series."""
    statistics, (options, *_), names, _ = plan
    batch, members, usable = common_rows(sample, statistics, options, group)
    edges = np.cumsum([0, *(statistic.width for statistic in statistics)]).tolist()
    found: Fields = {}
    joint, flagged = Notes(), "flags" in names
    if usable.any():
        chosen = replace(batch.select(usable), reported=members[usable])
        own, studies, rates = replace(options, null=None), [], []
        for statistic, first in zip(statistics, edges, strict=False):
            with chosen.for_components(range(first, first + statistic.width)) as part:
                study = diagnosed_study(part, statistic, own, flagged)
                study, rate = with_estimated_rate(study)
            studies.append(replace(study, batch=study.batch.noting_in(joint)))
            rates.append(rate)
        found = _solve(Region(studies, group, members[usable]), options, rates)
    sample.notes.extend(joint)
    fields = for_all_series(found, usable, [batch], names, (edges[-1], 1))
    if flagged:  # A doubt about the set itself concerns all of its series.
        shared = np.bitwise_or.reduce(joint.flags(len(usable)).reshape(-1, group), 1)
        bits = (np.repeat(shared, group) * members)[:, None, None]
        fields["flags"] = np.bitwise_or(fields["flags"], bits)
    if group > 1:
        counts = fields["nobs"] = fields["nobs"].copy()
        counts[~members] = (~np.isnan(sample.values[~members])).sum(1)[:, None, None]
    return fields


def _note_low_power(
    joint: Region, law: RootLaw, sizes: Ints, errors: Floats, pvalue: Floats
) -> None:
    """Note correlation that blinds a Euclidean test, or that here hid a rejection."""
    alpha, count = law.options.alpha, joint.active.sum(axis=1, keepdims=True)
    # With more estimates, some direction looks narrow by chance.
    known = VECTORS_EACH * count < block_degrees(law.batch.counts, sizes)
    if (known := known & (pvalue > alpha)).any():
        narrowest = np.linalg.eigvalsh(joint.correlation(sizes)[0])[:, :1]
        trials = [s.trial(norm="mahalanobis", standardize=True) for s in joint.studies]
        ellipsoid = replace(joint, studies=trials)
        missed = ellipsoid.pvalue(ellipsoid.law(sizes), errors) < alpha
        narrow = narrowest < np.where(missed, _NARROW_IF_MISSED, _NARROW)
        law.batch.note(Problem.LOW_POWER, known & narrow)


def _solve(joint: Region, options: Options, rates: Sequence[Fields]) -> Fields:
    studies: Studies = joint.studies
    law, sizes, fields = joint.solve()
    fields.pop("whitening", None)
    estimate = joint.gathered([study.estimate for study in studies])
    reach = fields["radius"] * fields["scale"]
    bounds = np.array([study.statistic.bounds for study in studies], float)
    low, high = (joint.gathered(list(ends[:, None, None])) for ends in bounds.T)
    lower, upper = np.clip([estimate - reach, estimate + reach], low, high)
    fields |= {"estimate": estimate, "lower": lower, "upper": upper}
    if options.null is not None:
        null = joint.gathered([study.null for study in studies])
        null = null + np.tile(options.null, joint.group)
        named = joint
        if np.isnan(null).any():
            named = replace(joint, chosen=~np.isnan(null))
            sizes = named.sizes()
            law = named.law(sizes)
        tested = named.active.any(axis=1, keepdims=True)
        fields["pvalue"] = np.where(tested, named.pvalue(law, estimate - null), np.nan)
        if options.norm == "euclidean" and options.calibration.gives_t:
            _note_low_power(named, law, sizes, estimate - null, fields["pvalue"])
    if rates[0]:
        fields["rate"] = joint.gathered([rate["rate"] for rate in rates])
    rows = len(studies[0].batch)
    shown = {k: np.where(joint.active, field, np.nan) for k, field in fields.items()}
    return {name: field.reshape(rows, -1) for name, field in shown.items()}
