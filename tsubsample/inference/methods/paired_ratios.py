"""Fieller's interval for the ratio of a statistic between two paired samples."""

from dataclasses import replace

import numpy as np

from tsubsample._typing import Ints
from tsubsample.data.subsamples import whole
from tsubsample.inference.calibrations.base import student_law
from tsubsample.inference.errors.study import Study
from tsubsample.inference.laws.contrasts import RatioLaw
from tsubsample.statistics.links import Link
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.share_links import Wilson


def fieller_law(study: Study, sizes: Ints, statistic: Statistic) -> RatioLaw:
    """The law of the ratio in `study`, which is that of `statistic` in its two samples.

    The calibration gives the error at the estimated ratio. The samples' own spreads
    and their correlation say how that error changes for other ratios.
    """
    joint, series = student_law(study, sizes), whole(study.batch)
    samples = study.batch.paired_samples()
    halves = [Study.of(half.silenced(), statistic, study.options) for half in samples]
    parts = []
    first, second = (half.scores.error_series().swapaxes(0, 1) for half in halves)
    for a, b, ratio in zip(first, second, study.estimate.T, strict=True):
        errors = a, b, a - ratio[:, None] * b
        deviations = [np.sqrt(series.covariance(u, u)) for u in errors]
        parts.append([*deviations, series.correlation(a, b)])
    above, below, left, correlation = np.concatenate(parts, axis=-1)
    gain = np.where(left > 0, joint.spread * abs(halves[1].estimate) / left, 0.0)
    laws = [
        replace(joint, link=Link(), estimate=half.estimate, spread=gain * own)
        for half, own in zip(halves, (above, below), strict=True)
    ]
    degrees, events = joint.degrees, halves[0].events & halves[1].events
    if events.any() and study.options.calibration.corrected:
        # Few events say little of their own error, so each share has Wilson's interval.
        shares = [student_law(half, sizes) for half in halves]
        for k, share in enumerate(shares):
            spread = np.where(events, share.spread, laws[k].spread)
            laws[k] = replace(laws[k], link=Wilson(events), spread=spread)
        fewest = np.minimum(shares[0].degrees, shares[1].degrees)
        degrees = np.where(events, fewest, degrees)
    return RatioLaw(laws[0], laws[1], degrees, np.nan_to_num(correlation))
