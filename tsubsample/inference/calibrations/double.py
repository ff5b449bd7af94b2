"""Double subsampling (Shao and Politis, sections 3.1, 4 and 5.2).

The p-value is computed again on every window of n' observations, with blocks that
are the same fraction of it, and the distribution of those p-values sets the level.
Under a bootstrap, each window's p-value is a bootstrap's too (section 3.2).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample import _limits, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Pair
from tsubsample._work import for_each, in_pieces
from tsubsample.data.batch import Batch, Sample, each_input
from tsubsample.data.clock import Season
from tsubsample.data.packing import pack
from tsubsample.data.subsamples import Blocks, Resamples
from tsubsample.statistics.curves import CURVES
from .. import features as f
from ..errors import block_sizes
from ..errors.study import Studies, Study, root_law
from ..laws.roots import ROUNDING, Level, RootLaw, Roots, with_ties
from ..options import Options
from .base import Calibration, WindowPvalues

#: The paper's smallest and largest outer sizes, and the length that they are for.
_PAPER_LENGTH = 200
_FOR_VECTORS, _FOR_BANDS = (5, 40), (10, 60)
#: Up to so many blocks in a window, visiting each is faster than a tree.
_FEW_BLOCKS = 100
#: A bootstrap is run on at most so many evenly spaced windows, with so many resamples.
_WINDOWS, _RESAMPLES = 256, 499
#: A shorter series has no choice of windows with room for inner blocks.
_FEWEST_ROWS = 30
SMALLER_WINDOWS = "Use a smaller outer_size."


class _WindowLevel(Level):
    """The empirical law of the windows' p-values."""

    strict = True

    def __init__(self, pvalues: Floats, smallest: Floats | float = 0.0) -> None:
        """`smallest` is the uncalibrated p-value of a null beyond every root."""
        self._smallest = smallest * (1 + ROUNDING)
        self._ordered = np.sort(pvalues, axis=-1)
        self._count = (~np.isnan(pvalues)).sum(axis=-1)

    def nominal(self, alpha: float) -> Floats:
        rank = (alpha * self._count * (1 + ROUNDING)).astype(np.int64)
        rank = np.minimum(rank, np.maximum(self._count - 1, 0))
        return np.take_along_axis(self._ordered, rank[..., None], axis=-1)[..., 0]

    def calibrate(self, pvalue: Floats) -> Floats:
        below = (self._ordered <= pvalue[..., None] * (1 + ROUNDING)).sum(axis=-1)
        # Beyond the largest root, every interval leaves the null out.
        return np.where(pvalue > self._smallest, below, 0 * pvalue) / self._count

    def note_unreachable(self, batch: Batch, alpha: float, allowed: Ints) -> None:
        """No warning: it is usual here, and shows as a `calibrated_level` of 1."""


def _calibrated(
    law: RootLaw, sizes: Ints, studies: Studies, window_pvalues: WindowPvalues
) -> RootLaw:
    """Calibrate `law`, choosing the outer size by Bickel and Sakov's rule."""
    batch, counts, each = law.batch, law.batch.counts, [s.scores for s in studies]
    given, smallest = (
        law.options.outer_size,
        block_sizes.smallest_size(each, law.options),
    )
    # Given sizes keep the paper's inner blocks, however short.
    fair = 1 if given else max(s.refits.fair_size for s in each if s.refits)
    least = block_sizes.whole_seasons(batch, np.minimum(fair, counts // 8), smallest)
    if given:
        outers = block_sizes.from_rows(batch, [given[::-1]], smallest + 1)
        valid = outers < counts[:, None]
    else:
        # Growing more slowly than n keeps the windows many and the work subquadratic.
        growth = np.minimum(counts / _PAPER_LENGTH, (counts / _PAPER_LENGTH) ** (2 / 3))
        papers = _FOR_BANDS if studies[0].statistic in CURVES else _FOR_VECTORS
        low, high = (np.maximum(size * growth, 2 * least) for size in papers)
        outers, valid = block_sizes.geometric_sizes(batch, low, high)
    outers = np.where(valid, outers, outers.min(axis=1, keepdims=True))

    def at(outer: Ints) -> Floats:
        inner = block_sizes.whole_seasons(batch, -(-outer * sizes // counts), smallest)
        if not law.options.is_bootstrap:
            inner = np.maximum(inner, least)
        return window_pvalues(outer, np.minimum(inner, outer - 1))

    tried = for_each(at, list(outers.T))
    # Of the closest pair the paper takes the smaller size.
    chosen = block_sizes.most_stable(tried, valid, take_smaller=True)
    pvalues = np.full((*tried[0].shape[:2], max(p.shape[-1] for p in tried)), np.nan)
    for column, found in enumerate(tried):
        pvalues[chosen == column, :, : found.shape[-1]] = found[chosen == column]
    least_pvalue = law.roots.random * law.options.shares / (law.roots.count + 1)
    level = _WindowLevel(pvalues, least_pvalue)
    outer = outers[np.arange(len(batch)), chosen]
    if given:
        batch.note(Problem.LONG_WINDOWS, 3 * outer > counts)
    calibrated = 1 - level.nominal(law.options.alpha)
    fields = {"outer_size": batch.rows_spanned(outer), "calibrated_level": calibrated}
    return replace(law, level=level, fields=law.fields | fields)


def in_windows(
    kernel: Callable[[int, int], Floats], windows: int, steps: Ints
) -> Floats:
    """Run a kernel over all the windows, each costing `steps` for each series."""
    _limits.check_steps(float(steps.max()) * windows, SMALLER_WINDOWS)
    return np.concatenate(in_pieces(kernel, windows, steps.sum()), axis=-1)


def _sliding_exceedances(
    inner: Floats, outer: Floats, limits: Floats, blocks: int, signed: bool
) -> Floats:
    step = max(2 * blocks, 4096)  # A short stretch keeps its tree in the cache.

    def stretch(start: int) -> Floats:
        own, values = slice(start, start + step), inner[start : start + step + blocks]
        arrays = np.argsort(values), values, outer[own], limits[own]
        return kernels.double.sliding_exceedances(*arrays, blocks, signed)

    return np.concatenate(for_each(stretch, range(0, len(limits), step)))


def exceedances(
    inner: Floats, outer: Floats, blocks: Ints, limits: Floats, norm: int
) -> Floats:
    """Each window's share of blocks whose distance from it reaches its limit.

    `inner` and `outer` are by series, component and start.
    """
    width, limits = inner.shape[1], with_ties(limits)
    if width == 1 and blocks.max() > _FEW_BLOCKS:
        signed = norm == kernels.double.SIGNED
        rows = zip(inner[:, 0], outer[:, 0], limits, blocks.tolist(), strict=True)
        return np.array([_sliding_exceedances(*row, signed) for row in rows])
    inner, outer = (np.ascontiguousarray(x.swapaxes(1, 2)) for x in (inner, outer))
    arguments = inner, outer, blocks, limits, norm
    kernel = partial(kernels.double.window_exceedances, *arguments)
    return in_windows(kernel, limits.shape[-1], blocks * width)


def _windows(batch: Batch, row: int, starts: Ints, size: int) -> Batch:
    """Windows of one series as a batch. All stand at the times of the first."""
    members = starts[:, None] + np.arange(size)
    sample, cycle = batch.sample, int(batch.cycle[row])
    inputs = each_input(lambda column: column[row][members], batch.inputs)
    clock = None if sample.times is None else batch.times[row, :size]
    season = None if batch.season is None else Season.of_rows(cycle, size)
    windows = Sample(batch.values[row][members], inputs, clock, sample.labels)
    return pack(replace(windows, season=season), True)[0].silenced()


def bootstrapped_windows(study: Study, outer: Ints, inner: Ints) -> Pair:
    """Each window's error, and its resamples' errors; NaN past a series' last window.

    They are by series, component and window, and the second also by resample.
    """
    batch, statistic, options = study.batch, study.statistic, study.options
    draws, counts = min(options.n_resamples, _RESAMPLES), batch.counts - outer + 1
    shape = *study.estimate.shape, min(counts.max(), _WINDOWS)
    observed, errors = np.full(shape, np.nan), np.full((*shape, draws), np.nan)
    of_blocks = statistic.on(Blocks(batch, outer)) - study.estimate[..., None]
    for row, count in enumerate(counts):
        number = min(count, _WINDOWS)
        starts = np.arange(number) * count // number
        windows = _windows(batch, row, starts, outer[row])
        sizes = np.full(number, inner[row])
        resamples = Resamples(windows, sizes, options.method, draws, options.seed)
        found = statistic.on(resamples) - statistic.estimate(windows)[..., None]
        errors[row, :, :number] = found.swapaxes(0, 1)
        observed[row, :, :number] = of_blocks[row][:, starts]
    return observed, errors


def bootstrap_pvalues(observed: Floats, errors: Floats, side: str) -> Floats:
    return Roots.of_errors(errors, True).share_beyond(observed, side)


def scalar_pvalues(study: Study, outer: Ints, inner: Ints) -> Floats:
    """The windows' p-values for each component on its own."""
    side = study.options.side
    if study.options.is_bootstrap:
        return bootstrap_pvalues(*bootstrapped_windows(study, outer, inner), side)
    small, large = (study.statistic.on(Blocks(study.batch, s)) for s in (inner, outer))
    ratio = study.tau_ratio(inner, outer)[..., None]
    errors = (large - study.estimate[..., None]) / ratio
    blocks = np.repeat(outer - inner + 1, study.statistic.width)

    def shares(sign: int, limits: Floats, norm: int) -> Floats:
        short, long = (sign * x.reshape(len(blocks), 1, -1) for x in (small, large))
        flat = exceedances(short, long, blocks, limits.reshape(len(blocks), -1), norm)
        return flat.reshape(large.shape)

    if side == "symmetric":
        return shares(1, abs(errors), kernels.double.MAXIMUM)
    signs = {"greater": [1], "less": [-1], "equal-tailed": [1, -1]}[side]
    tails = [shares(sign, sign * errors, kernels.double.SIGNED) for sign in signs]
    return np.minimum(1.0, len(tails) * np.min(tails, axis=0))


class Double(Calibration):
    """Adjusts the level by subsampling a second time."""

    name = "double"
    supports = f.USUAL.union(
        f.BLOCKS | f.BOOTSTRAPS | f.ANY_RATE | f.ROOT_N | f.SLOPE | f.EXTREME,
        f.ANY_FORM | f.ONE_SERIES | f.SETS | f.QUANTILES | f.OUTER_SIZE,
    )

    def law(self, study: Study, sizes: Ints) -> RootLaw:
        pvalues = partial(scalar_pvalues, study)
        return _calibrated(root_law(study, sizes), sizes, [study], pvalues)

    set_law = staticmethod(_calibrated)

    def fewest_rows(self, options: Options, several_sizes: Ints) -> Ints | int:
        return 0 if options.outer_size else several_sizes.clip(_FEWEST_ROWS)

    def values_held(self, options: Options, width: int, rows: int) -> float:
        pvalues = width * rows * (len(options.outer_size or ()) or 2 * np.log(rows + 3))
        longest = max(options.outer_size or [2 * rows ** (2 / 3)])
        each_window = 4 * width * _RESAMPLES + 20 * longest
        return pvalues + options.is_bootstrap * min(rows, _WINDOWS) * each_window

    def fields(self, options: Options, scalar: bool) -> tuple[str, ...]:
        return "outer_size", "calibrated_level"
