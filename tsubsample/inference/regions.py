"""Joint confidence regions, over the components of a statistic or over series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Notes, Problem
from tsubsample._typing import Bools, Fields, Floats, Ints
from tsubsample.inference.calibrations import double, widened
from tsubsample.inference.calibrations.adaptive import adaptive_law, note_many_at_once
from tsubsample.inference.calibrations.roots import RootLaw, Roots, block_roots
from tsubsample.inference.core.options import Options
from tsubsample.inference.core.screening import diagnosed_study, for_all_series, screen
from tsubsample.inference.core.study import Study
from tsubsample.inference.norm_sets import NormSet
from tsubsample.inference.rates import with_estimated_rate
from tsubsample.statistics.batch import Batch, Sample, each_input
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.subsamples import Blocks


def _norm(x: Floats, norm: str) -> Floats:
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
        return ~np.isnan(self.gathered(known))

    def scaled(self, errors: Floats, scale: Floats) -> Floats:
        """Errors in units of `scale`; components without any error add nothing."""
        idle = ~self.active[..., None] | (errors == 0)
        return np.where(idle, 0.0, errors / scale[..., None])

    def distances(self, sizes: Ints) -> RootLaw:
        options, each = self.studies[0].options, np.repeat(sizes, self.group)
        roots = [block_roots(study, each) for study in self.studies]
        stderrs = [part.stderr for part in roots]
        adaptive = options.uses_t
        if adaptive:
            # The block values give the joint shape, and the adaptive law each spread.
            laws = [
                adaptive_law(s, each, r)
                for s, r in zip(self.studies, roots, strict=True)
            ]
            stderrs = [law.stderr for law in laws]
            roots = [
                _with_spread(r, stderr)
                for r, stderr in zip(roots, stderrs, strict=True)
            ]
        scale = self.gathered(stderrs)
        if not options.standardize:
            scale = np.ones_like(scale)
        errors = self.scaled(self.gathered([part.errors() for part in roots]), scale)
        norms = _norm(errors, options.norm)
        # Idle components must not hide that a shorter series has fewer blocks.
        number = self.studies[0].subsamples(each).number[:: self.group]
        norms[:, 0][np.arange(norms.shape[-1]) >= number[:, None]] = np.nan

        origin = np.zeros((len(norms), 1))
        batch = self.studies[0].batch.one_per_group(self.group)
        distances = Roots(norms, origin, origin + 1, options.is_random)
        law = RootLaw(batch, options, origin, distances, fields={"scale": scale})
        components = self.active.sum(axis=1, keepdims=True)
        if not adaptive:
            if options.standardize:
                joint = np.repeat(components, self.group)
                note_many_at_once(self.studies[0], each, joint)
            return law
        inverse = np.where(self.active, 1 / self.gathered([t.degrees for t in laws]), 0)
        degrees = components / inverse.sum(axis=1, keepdims=True)
        if options.norm == "euclidean":
            return widened.length_of_normals(law, components, degrees)
        if options.standardize:
            return widened.largest_of_normals(law, errors, components, degrees)
        return widened.WidenedLaw(**vars(law), degrees=degrees)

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
            return self.scaled(self.gathered(errors), law.fields["scale"]), ratios[
                ..., None
            ]

        (small, small_ratio), (large, large_ratio) = roots(inner), roots(outer)
        norm = law.options.norm
        limits = _norm(large * large_ratio, norm)[:, 0]
        limits[np.arange(limits.shape[1]) > (law.batch.counts - outer)[:, None]] = (
            np.nan
        )
        code = kernels.double.MAXIMUM if norm == "max" else kernels.double.EUCLIDEAN
        return double.exceedances(
            small * small_ratio, large * small_ratio, outer - inner + 1, limits, code
        )[:, None]


def _with_spread(roots: Roots, stderr: Floats) -> Roots:
    """The roots about their own mean, stretched to a standard deviation of `stderr`."""
    _, offset, deviation, _ = roots.summary
    scale = np.where(deviation > 0, stderr / deviation, 0.0)
    return Roots(roots.values, roots.center + offset, scale, roots.random)


def _common_rows(
    sample: Sample, statistics: Sequence[Statistic], options: Options, group: int
) -> tuple[Batch, Bools, Bools]:
    """Keep the times at which every usable series of a group is observed.

    Returns the batch, the series that take part, and those in groups that can be used.
    """
    batch, members = screen(sample, statistics, options)
    complete = batch.moved_from is None and members.all()
    if group == 1 or (complete and "block_size" not in sample.given):
        return batch, members, members
    live = members.reshape(-1, group)
    if "block_size" in sample.given:
        sizes = np.where(live, sample.given["block_size"].reshape(-1, group), np.nan)
        largest = np.repeat(np.fmax.reduce(sizes, axis=1), group)
        sample = replace(sample, given=sample.given | {"block_size": largest})
    # A series that is left out stands in as a copy of one that is not.
    rows = np.arange(len(members))
    rows = np.where(
        members, rows, np.repeat(rows[::group] + live.argmax(axis=1), group)
    )
    observed = ~np.isnan(batch.unpacked(batch.values, batch.counts))[rows]
    common = observed.reshape(len(live), group, observed.shape[1]).all(axis=1)
    sample = replace(
        sample,
        values=sample.values[rows],
        inputs=each_input(lambda column: column[rows], sample.inputs),
    )
    populated = np.repeat(live.any(axis=1), group)
    quiet = replace(sample, notes=Notes())
    joint, usable = screen(quiet, statistics, options, np.repeat(common, group, axis=0))
    joint = replace(joint, sample=replace(joint.sample, notes=sample.notes))
    joint.note(Problem.NO_COMMON_TIMES, members & ~usable, joint.counts)
    return joint, members, usable & populated


def region(
    statistics: Sequence[Statistic],
    options: Options,
    names: Sequence[str],
    group: int,
    sample: Sample,
) -> Fields:
    """The fields of `region`, for each `group` of consecutive series."""
    batch, members, usable = _common_rows(sample, statistics, options, group)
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


def _solve(joint: Region, options: Options, rates: Sequence[Fields]) -> Fields:
    studies: Sequence[Study] = joint.studies
    law, fields = joint.solve()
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
        errors = joint.scaled((estimate - null)[..., None], fields["scale"])
        fields["pvalue"] = law.pvalue(-_norm(errors, options.norm)[..., 0])
    if rates[0]:
        fields["rate"] = joint.gathered([rate["rate"] for rate in rates])
    rows = len(studies[0].batch)
    return {
        name: np.where(joint.active, field, np.nan).reshape(rows, -1)
        for name, field in fields.items()
    }
