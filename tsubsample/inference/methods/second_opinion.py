"""Check a set that follows a paper to the letter against the default's.

The papers' methods hold in the limit, and a short series can be far from it. Their
numbers stay as the papers define them, and a series is flagged where they part from
the default, which is calibrated for its length.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from tsubsample._problems import Problem
from tsubsample._typing import Floats, Function, Ints, Triple
from tsubsample.data.batch import Batch
from ..calibrations.adaptive import Adaptive, Jackknife
from ..calibrations.base import Law
from ..calibrations.finite_sample import Plain
from ..calibrations.long_memory import LongMemory
from ..errors.scores import Error, Scores
from ..errors.study import Sizes, Studies, Study
from ..laws.contrasts import RatioLaw
from ..options import Options, Sampling

#: A set is too narrow if a 95% set shrunk as much would miss this many times as often
#: as it should. The promise allows twice; either set's noise accounts for the rest.
_TAIL, _MOST_MISSES = 0.025, 3
#: Past this ratio of widths, a set is about twice as wide as it need be.
_WIDEST = 1.9
#: With so many blocks, each of so many effective rows, the variance of a mean or a
#: quantile is off by about an eighth at most, which is too little to flag.
_IN_THE_LIMIT = 100, 4

#: From the default's studies, how far its set reaches: by side, series and component.
Reach = Callable[[Studies], Floats]


def reach_of(law: Law | RatioLaw) -> Floats:
    """How far each bound lies from the estimate. Nothing is noted on the way."""
    if isinstance(law, RatioLaw):
        law = replace(law, first=replace(law.first, batch=law.first.batch.silenced()))
    else:
        law = replace(law, batch=law.batch.silenced())
    lower, upper = law.bounds()
    return np.array([law.estimate - lower, upper - law.estimate])


def _is_needed(study: Study, sizes: Ints) -> bool:
    options, statistic = study.options, study.statistic
    if options.calibration.corrected or options.center != "data":
        return False
    if statistic.rate is None:
        return False  # The default has no answer.
    if statistic.scale is not None:
        # For an autoregressive root, the default is plain subsampling at its own size.
        return options.block_size != "auto" or type(options.calibration) is not Plain
    if options.rate is not None and not options.estimates_rate:
        return False
    blocks, rows = _IN_THE_LIMIT
    number = study.counts / sizes[:, None]
    q = statistic.quantile
    plain = statistic.average or q or statistic.influence is None
    # A quantile rests on the rows in its smaller tail, so it needs more in all.
    needed = rows * number / (min(q, 1 - q) if q else 1)
    return not (plain and ((number >= blocks) & (study.scores.n_eff >= needed)).all())


def _by_default(study: Study, long_memory: bool) -> Study:
    statistic, batch = study.statistic, study.batch.silenced()
    if statistic.scale is not None:
        sampling = vars(Sampling(studentize=statistic.scale))
        options = replace(study.options, **sampling, calibration=Plain())
        return replace(study, batch=batch, options=options)
    default = Adaptive() if statistic.influence or statistic.quantile else Jackknife()
    calibration = LongMemory() if long_memory else default
    options = replace(study.options, **vars(Sampling()), calibration=calibration)
    options = replace(options, interval="auto")
    if statistic.influence is None:
        return Study.of(batch, statistic, options)
    study = replace(study, batch=batch, options=options, exponent_error=None)
    return replace(study, exponent=np.full((len(batch), 1), statistic.rate))


def check(
    studies: Studies, sizes: Sizes, batch: Batch, own: Function, default: Reach
) -> None:
    """Note in `batch` where the `own` reach is far from that of the `default`."""
    if not any(map(_is_needed, studies, sizes)):
        return
    ours, options = own(), studies[0].options
    # A user's function may fail on subsamples that its caller never asked for.
    failures = [Exception] * any(s.statistic.influence is None for s in studies)
    with suppress(*failures):
        least = most = default([_by_default(s, False) for s in studies])
        if options.estimates_rate and not options.norm:
            most = default([_by_default(s, True) for s in studies])
        _note_unlike([s.scores for s in studies], options, batch, (ours, least, most))


def check_error(scores: Scores, error: Error, options: Options) -> None:
    """The same for an `error` that was found from the `scores` alone."""
    if not options.calibration.corrected:
        batch, default = scores.batch, Adaptive()
        theirs = default.error(scores, replace(options, calibration=default))
        ours = reach_of(error.law(batch, options, origin := 0 * error.spread))
        least = reach_of(theirs.law(batch, options, origin))
        _note_unlike([scores], options, batch, (ours, least, least))


def _note_unlike(
    each: Sequence[Scores], options: Options, batch: Batch, reaches: Triple
) -> None:
    """Note where ours reaches far less than the least, or far more than the most."""
    ours, least, most = reaches
    # Heavy tails are what studentizing is for, and mislead the default.
    heavy = np.any([s.has_heavy_tails.any(axis=1) for s in each], axis=0)
    trusted = ~heavy.reshape(len(batch), -1).any(axis=1, keepdims=True)
    closed = np.isfinite(least)
    ratio = np.where(closed & (least > 0), ours / least, np.inf)
    allowed = ratio * (1 + options.calibration.allowed_noise(batch.counts[:, None]))
    misses = scipy.special.ndtr(scipy.special.ndtri(_TAIL) * allowed)
    narrow = misses.sum(axis=0) > _MOST_MISSES * _TAIL * closed.sum(axis=0)
    widths = [np.sum(r, axis=0, where=closed) for r in (ours, most)]
    wider = np.where(widths[1] > 0, widths[0] / widths[1], 0.0)
    batch.note(Problem.NARROWER, trusted & narrow, ratio.min(axis=0).clip(0))
    batch.note(Problem.WIDER, trusted & (wider > _WIDEST), wider)
