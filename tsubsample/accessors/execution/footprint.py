"""How much memory the work on one series takes, which sets tiles and limits."""

import math
from collections.abc import Sequence
from functools import partial

from tsubsample.inference.options import Options
from tsubsample.statistics.autoregression import Autoregression
from tsubsample.statistics.record import Records, Statistic
from .jobs import Layouts

#: Arrays as long as the subsamples that one component needs at once, alone or jointly.
_COPIES, _JOINT_COPIES = 4, 7
#: Arrays as long as the data that checking them needs.
_CHECKS = 4


def _of_statistic(statistic: Statistic, options: Options, layouts: Layouts) -> float:
    rows = sum(len(layout.labels) * layout.runs for layout in layouts)
    calibration = options.calibration
    if calibration.leaves_out(statistic, layouts[0].runs):
        return statistic.width * 1000.0  # Its groups and halves, a few times over.
    draws = options.is_random or (len(layouts) > 1 and not calibration.gives_t)
    each: float = statistic.width * (_JOINT_COPIES if options.norm else _COPIES)
    if options.norm or options.estimates_rate or not calibration.gives_t:
        # A regression holds a matrix for each subsample.
        each += layouts[0].inputs.get("x", 0) ** 2 * ("x" in statistic.inputs)
    if isinstance(statistic, Autoregression):
        each += statistic.arrays_held(rows)
    if options.block_size == "bickel-sakov":
        sizes = len(options.candidates or ()) or 2 * math.log(rows + 3)
        each += statistic.width * sizes ** min(len(layouts), 2)
    # Random methods keep running sums of the data, and sums for each draw.
    sums = (16 * rows + 4 * options.n_resamples) * options.is_random
    own = calibration.values_held(options, statistic.width, rows)
    return float(each * max(rows, options.n_resamples * draws) + sums + own)


def values_per_series(
    statistics: Records, options: Sequence[Options], layouts: Layouts, length: int
) -> float:
    """About the most float64 values held at once, for a result with `length` rows."""
    data = sum(len(a.labels) * a.runs * (2 * a.columns + _CHECKS) for a in layouts)
    work = list(map(partial(_of_statistic, layouts=layouts), statistics, options))
    result = _COPIES * length * sum(statistic.width for statistic in statistics)
    return data + (sum(work) if options[0].norm else max(work)) + result
