"""Joint confidence regions, over the components of a statistic or over series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample.data.batch import Sample
from tsubsample.data.subsamples import Blocks
from tsubsample.inference.calibrations import double
from tsubsample.inference.calibrations.base import student_law
from tsubsample.inference.errors.block_sizes import rules
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws import wald as ellipsoids
from tsubsample.inference.laws import widened
from tsubsample.inference.laws.roots import RootLaw, Roots, block_roots
from tsubsample.inference.laws.student import block_degrees, note_many_at_once
from tsubsample.inference.methods.norm_sets import NormSet
from tsubsample.inference.methods.rates import with_estimated_rate
from tsubsample.inference.methods.screening import (
    common_rows,
    diagnosed_study,
    for_all_series,
)
from tsubsample.inference.methods.trials import chosen_sizes
from tsubsample.inference.options import Options
from tsubsample.statistics import moments
from tsubsample.statistics.record import Statistic

#: Among fewer vectors, one episode can make two estimates look perfectly correlated.
_FEWEST_VECTORS = 20
#: Each further estimate gets so many more vectors, and is doubtful with under half.
_VECTORS_EACH = 3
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
        joined = np.concatenate(
            [
                np.broadcast_to(part, s.estimate.shape + part.shape[2:])
                for s, part in zip(self.studies, parts, strict=True)
            ],
            axis=1,
        )
        return joined.reshape(len(joined) // self.group, -1, *joined.shape[2:])

    @property
    def active(self) -> Bools:
        assert self.members is not None
        known = [
            np.where(self.members[:, None], s.estimate, np.nan) for s in self.studies
        ]
        return ~np.isnan(self.gathered(known)) & self.chosen

    def sizes(self) -> Ints:
        """Those that suit the chosen components, however persistent the others are."""
        rows, studies = len(self.studies[0].batch), []
        edges = np.cumsum([study.statistic.width for study in self.studies])
        chosen = np.broadcast_to(self.chosen, self.active.shape).reshape(rows, -1)
        for study, mask in zip(self.studies, np.split(chosen, edges, 1), strict=False):
            own = replace(
                study.dependence, persistence=study.dependence.persistence * mask
            )
            studies.append(replace(study, dependence=own))
        return rules.choose(studies, self.endpoints, self.errors, self.group)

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
        return np.where(
            missed, scaled, fields["whitening"] @ np.where(missed, 0, scaled)
        )

    def correlation(
        self, sizes: Ints, roots: Sequence[Roots] = ()
    ) -> tuple[Floats, Floats, Floats]:
        """That of the estimates, their spread, and how many vectors are behind both.

        It comes from any `roots`, or else from the influence series.
        """
        each, counts = (
            np.repeat(sizes, self.group),
            self.studies[0].counts[:: self.group],
        )
        vectors = block_degrees(counts[:, 0], sizes)
        if roots or not all(s.statistic.influence for s in self.studies):
            roots = roots or [block_roots(s, each) for s in self.studies]
            parts = [r.errors() for r in roots]
        else:
            width = self.active.sum(axis=1, keepdims=True)
            vectors = np.ceil(
                np.maximum(vectors, np.minimum(_FEWEST_VECTORS, counts / 4))
            )
            vectors = np.minimum(vectors + _VECTORS_EACH * (width - 1), counts - 1)
            own = self.gathered([s.dependence.persistence for s in self.studies])
            persistence = np.sum(own, axis=1, where=self.active) / np.maximum(
                width[:, 0], 1
            )
            numbers = np.repeat(vectors.astype(np.int64), self.group)
            parts = [
                ellipsoids.slow_components(
                    s, numbers, np.repeat(persistence, self.group)
                )
                for s in self.studies
            ]
        return *ellipsoids.correlation(self.gathered(parts), self.active), vectors

    def _law(self, norms: Floats, fields: Fields) -> RootLaw:
        origin, study = np.zeros((len(norms), 1)), self.studies[0]
        distances = Roots(norms, origin, origin + 1, study.options.is_random)
        batch = study.batch.one_per_group(self.group)
        return RootLaw(batch, study.options, origin, distances, fields=fields)

    def _degrees(self, degrees: Floats) -> Floats:
        """The harmonic mean of the components' degrees of freedom."""
        inverse = np.where(self.active, 1 / degrees, 0)
        return self.active.sum(axis=1, keepdims=True) / inverse.sum(
            axis=1, keepdims=True
        )

    @property
    def _calibrates_axes(self) -> bool:
        """Whether each decorrelated axis gets a block size and an error of its own.

        Among many series, one that varies slowly would otherwise blunt the whole test.
        """
        linear = all(study.statistic.influence for study in self.studies)
        return (
            linear and self.group > 1 and self.studies[0].options.block_size == "auto"
        )

    def _as_means(self, series: Floats) -> tuple[Floats, Floats]:
        """The standard error of each of these series' means, and its degrees."""
        first, shape = self.studies[0], series.shape[:2]
        rows = np.repeat(np.arange(0, len(first.batch), self.group), shape[1])
        batch = first.batch.select(rows).silenced()
        values = series.reshape(len(rows), -1) + 0 * batch.values
        study = Study.of(
            replace(batch, values=values, inputs={}, fitted=None),
            replace(moments.mean(), of_events=None),
            replace(first.options, calibration=first.options.calibration.on_blocks()),
        )
        law = student_law(study, chosen_sizes(study))
        return law.spread.reshape(shape), law.degrees.reshape(shape)

    def _axis_errors(
        self, whitening: Floats, spread: Floats, factors: Floats
    ) -> tuple[Floats, Floats]:
        """The standard error along each axis, and its degrees of freedom.

        Each component's own error is `factors` times its `spread`.
        """
        series = self.gathered(list(map(ellipsoids.error_series, self.studies)))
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
        whitening, redundant = ellipsoids.whitening(matrix)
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
            seen = ellipsoids.overfit_seen(vectors, count - redundant, degrees)
            axes = axes / np.sqrt(shares * seen)
        whitening = whitening * factors[:, None] / axes[..., None]
        fields = {"scale": scale, "whitening": whitening}
        law = self._law(np.zeros((len(sizes), 1, 1)), fields)
        law.batch.note(
            Problem.MANY_COMPONENTS, _VECTORS_EACH / 2 * count > vectors, count
        )
        # With too few vectors, components only look redundant.
        rank = np.where(count < vectors, count - redundant, count + 1)
        return ellipsoids.WaldLaw(
            **vars(law), rank=rank, degrees=self._degrees(degrees), vectors=vectors
        )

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
            roots = [
                _with_spread(r, stderr)
                for r, stderr in zip(roots, stderrs, strict=True)
            ]
        scale = self.gathered(stderrs)
        fields = {"scale": scale if options.standardize else np.ones_like(scale)}
        if options.norm == "mahalanobis":
            fields["whitening"], _ = ellipsoids.whitening(
                self.correlation(sizes, roots)[0]
            )
        errors = self.measured(self.gathered([part.errors() for part in roots]), fields)
        norms = _norm(errors, options.norm)
        # A shorter series has fewer blocks, even if its inactive components read 0.
        number = self.studies[0].subsamples(each).number[:: self.group]
        norms[:, 0][np.arange(norms.shape[-1]) >= number[:, None]] = np.nan
        law, components = (
            self._law(norms, fields),
            self.active.sum(axis=1, keepdims=True),
        )
        if not adaptive:
            if options.standardize:
                note_many_at_once(
                    self.studies[0], each, np.repeat(components, self.group)
                )
            return law
        degrees = self._degrees(self.gathered([law.degrees for law in laws]))
        if options.norm == "euclidean":
            return widened.length_of_normals(law, components, degrees)
        if options.standardize:
            return widened.largest_of_normals(law, errors, components, degrees)
        return widened.WidenedLaw(**vars(law), degrees=degrees)

    def pvalue(self, law: RootLaw, errors: Floats) -> Floats:
        """That of the point that the estimates miss by `errors`."""
        distance = _norm(self.measured(errors[..., None], law.fields), law.options.norm)
        return law.pvalue(-distance[..., 0])

    def half_widths(self, law: RootLaw) -> Floats:
        return np.where(
            self.active, super().half_widths(law) * law.fields["scale"], 0.0
        )

    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        def roots(sizes: Ints) -> tuple[Floats, Floats]:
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
        limits[np.arange(limits.shape[1]) > (law.batch.counts - outer)[:, None]] = (
            np.nan
        )
        code = kernels.double.MAXIMUM if norm == "max" else kernels.double.EUCLIDEAN
        small, large = (
            self.measured(e * small_ratio, law.fields) for e in (small, large)
        )
        return double.exceedances(small, large, outer - inner + 1, limits, code)[
            :, None
        ]

    def bootstrap_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        outer, inner = np.repeat(outer, self.group), np.repeat(inner, self.group)
        parts = [double.bootstrapped_windows(s, outer, inner) for s in self.studies]

        def distances(errors: Floats) -> Floats:
            measured = self.measured(errors.reshape(*errors.shape[:2], -1), law.fields)
            return _norm(measured, law.options.norm).reshape(
                len(errors), 1, *errors.shape[2:]
            )

        observed, errors = (
            distances(self.gathered(p)) for p in zip(*parts, strict=True)
        )
        return double.bootstrap_pvalues(observed, errors, "greater")


def _with_spread(roots: Roots, stderr: Floats) -> Roots:
    """The roots about their own mean, stretched to a standard deviation of `stderr`."""
    _, offset, deviation, _ = roots.summary
    scale = np.where(deviation > 0, stderr / deviation, 0.0)
    return Roots(roots.values, roots.center + offset, scale, roots.random)


def region(
    statistics: Sequence[Statistic],
    options: Options,
    names: Sequence[str],
    group: int,
    sample: Sample,
) -> Fields:
    """The fields of `region` that are in `names`.

    Each region spans all the `statistics`, of `group` consecutive series of `sample`.
    """
    batch, members, usable = common_rows(sample, statistics, options, group)
    found: Fields = {}
    if usable.any():
        chosen = replace(batch.select(usable), reported=members[usable])
        own = replace(options, null=None)
        studies, rates = zip(
            *(with_estimated_rate(diagnosed_study(chosen, s, own)) for s in statistics),
            strict=True,
        )
        found = _solve(Region(studies, group, members[usable]), options, rates)
    width = sum(statistic.width for statistic in statistics)
    fields = for_all_series(found, usable, [batch], names, (width, 1))
    if group > 1:
        fields["nobs"][~members] = (~np.isnan(sample.values[~members])).sum(axis=1)[
            :, None, None
        ]
    return fields


def _note_low_power(
    joint: Region, law: RootLaw, sizes: Ints, errors: Floats, pvalue: Floats
) -> None:
    """Note correlation that blinds a Euclidean test, or that here hid a rejection."""
    alpha, count = law.options.alpha, joint.active.sum(axis=1, keepdims=True)
    # With more estimates, some direction looks narrow by chance.
    known = (_VECTORS_EACH * count < block_degrees(law.batch.counts, sizes)) & (
        pvalue > alpha
    )
    if known.any():
        narrowest = np.linalg.eigvalsh(joint.correlation(sizes)[0])[:, :1]
        wald = replace(
            joint,
            studies=[
                s.trial(norm="mahalanobis", standardize=True) for s in joint.studies
            ],
        )
        missed = wald.pvalue(wald.law(sizes), errors) < alpha
        law.batch.note(
            Problem.LOW_POWER,
            known & (narrowest < np.where(missed, _NARROW_IF_MISSED, _NARROW)),
        )


def _solve(joint: Region, options: Options, rates: Sequence[Fields]) -> Fields:
    studies: Sequence[Study] = joint.studies
    law, sizes, fields = joint.solve()
    fields.pop("whitening", None)
    estimate = joint.gathered([study.estimate for study in studies])
    reach = fields["radius"] * fields["scale"]
    low, high = (
        joint.gathered(
            [np.full((1, 1), study.statistic.bounds[end]) for study in studies]
        )
        for end in (0, 1)
    )
    fields |= {
        "estimate": estimate,
        "lower": np.clip(estimate - reach, low, high),
        "upper": np.clip(estimate + reach, low, high),
    }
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
    return {
        name: np.where(joint.active, field, np.nan).reshape(rows, -1)
        for name, field in fields.items()
    }
