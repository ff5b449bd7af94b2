"""Corrections for making many tests at once.

The stepdown of Romano and Wolf (2005) needs the joint law of the p-values. Each test
brings a direction: the slowest cosine components of its error, scaled to length 1.
Tests that err together point the same way, and the cosines of their directions with a
random one have about the joint law of their t ratios.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from tsubsample._typing import Bools, Fields, Floats
from tsubsample._work import in_pieces
from tsubsample.data.measures import cosines
from ..calibrations.adaptive import Jackknife
from ..errors.dependence import contributions
from ..errors.study import Study
from ..options import Options

#: The fields that carry each test's direction to the place where all tests meet.
DIRECTION = tuple(f"direction {k}" for k in range(32))


def unit_length(vectors: Floats) -> Floats:
    """The vectors along the last axis with length 1, or else 0."""
    return np.nan_to_num(vectors / np.hypot.reduce(vectors, axis=-1, keepdims=True))


def slow_components(series: Floats, count: int = len(DIRECTION)) -> Floats:
    """`count` cosine components along the last axis; 0 for those that would be fast."""
    length = series.shape[-1]
    used = min(count, max(length // 4, 8), length - 1)
    starts = np.arange(used + 1) * length // (used + 1)
    sums = np.add.reduceat(np.nan_to_num(series), starts, axis=-1)
    out = np.zeros((*series.shape[:-1], count))
    out[..., :used] = cosines(sums)[..., 1:]
    return out


def directions(study: Study, count: int = len(DIRECTION)) -> Floats:
    """The direction of each estimate's error, by series and component."""
    if study.statistic.influence is None:
        options = replace(study.options, calibration=Jackknife())
        study = Study.of(study.batch.silenced(), study.statistic, options)
    batch = study.batch
    each = (contributions(batch, u) for u in study.dependence.influences)
    on_axis = [batch.unpacked(series, batch.counts) for series in each]
    return unit_length(slow_components(np.stack(on_axis, axis=1), count))


def direction_fields(vectors: Floats) -> Fields:
    return dict(zip(DIRECTION, np.moveaxis(vectors, -1, 0), strict=True))


def random_directions(options: Options, size: int) -> Floats:
    rng = np.random.default_rng([options.seed, 2])
    return unit_length(rng.standard_normal((options.n_resamples, size)))


def cosine_at(tail: Floats, size: int) -> Floats:
    """What the cosine with a random direction exceeds with probability `tail`."""
    return 1 - 2 * scipy.special.betaincinv((size - 1) / 2, (size - 1) / 2, tail)


def _passed_by_chance(ordered: Floats, vectors: Floats, options: Options) -> Floats:
    """For each p-value, how often it or one after it would be as small by chance."""
    vectors = vectors[:, vectors.any(axis=0)]
    size, two_sided = vectors.shape[1], options.alternative == "two-sided"
    if size < 2:
        return np.ones(len(ordered))
    limits = cosine_at(ordered / (1 + two_sided), size)[::-1]
    draws, backwards = random_directions(options, size), vectors[::-1].T.copy()
    counts = np.zeros(len(ordered))

    def piece(start: int, stop: int) -> None:
        alike = draws[start:stop] @ backwards
        if two_sided:
            np.abs(alike, out=alike)
        counts[:] += (np.maximum.accumulate(alike, axis=1) >= limits).sum(axis=0)

    in_pieces(piece, len(draws), len(ordered), threads=False)
    return (counts[::-1] + 1) / (len(draws) + 1)


def _within_family(options: Options, pvalues: Floats, *direction: Floats) -> Floats:
    """Adjust all the p-values that are not NaN."""
    out = np.full(pvalues.shape, np.nan)
    tested = ~np.isnan(pvalues)
    p = pvalues[tested]
    if not p.size:
        return out
    if options.adjust == "fdr":
        out[tested] = scipy.stats.false_discovery_control(p)
        return out
    order = np.argsort(p)
    bounds = p[order] * np.arange(len(p), 0, -1)
    if direction:
        vectors = np.stack([part[tested][order] for part in direction], axis=1)
        # Holm's bound always holds, and is finer than the draws for small p-values.
        bounds = _passed_by_chance(p[order], vectors, options).clip(p[order], bounds)
    p[order] = np.maximum.accumulate(bounds)
    out[tested] = np.minimum(p, 1)
    return out


def adjusted(options: Options, apart: Bools, *fields: Floats) -> Floats:
    """Adjust the p-values, which come before any of their `DIRECTION`.

    The components are the last axis, and those `apart` are a family of their own.
    """
    by_component = [field.reshape(-1, len(apart)) for field in fields]
    if len(by_component[0]) == 1 or not apart.any():
        return _within_family(options, *fields)
    out = np.empty(by_component[0].shape)
    for family in (apart, ~apart):
        out[:, family] = _within_family(options, *(f[:, family] for f in by_component))
    return out.reshape(fields[0].shape)


class Chain(NamedTuple):
    """Intervals that hold together, by the bound of Hunter (1976) and Worsley (1982).

    If any of a series' chain misses, either the first does, or one misses while the one
    before it holds. That is nearly exact for neighbours that err alike, as horizons do.
    """

    #: Between each pair of neighbours, the tangent of half the angle of their errors.
    turns: Floats
    #: How many bounds each estimate has, and how many such chains are reported.
    sides: int
    copies: int

    @classmethod
    def of(cls, directions: Floats, sides: int, copies: int) -> "Chain":
        """From vectors of length 1 that go together as the errors do, or else 0."""
        r = np.einsum("skm,skm->sk", directions[:, 1:], directions[:, :-1])
        r = np.clip(abs(r) if sides == 2 else r, -0.999, 1)
        return cls(np.sqrt((1 - r) / (1 + r)), sides, copies)

    def chance(self, tail: Floats) -> Floats:
        """That of any miss, if each bound misses with the chance `tail`."""
        z = np.maximum(-scipy.special.ndtri(tail), 0)[..., None]
        later = 2 * scipy.special.owens_t(z, self.turns[:, None]).sum(axis=-1)
        return np.minimum(self.copies * self.sides * (tail + later), 1)

    def tail(self, alpha: float) -> Floats:
        """The inverse of `chance`, as a column."""
        tail = np.full((len(self.turns), 1), alpha / (self.sides * self.copies))
        tail /= self.turns.shape[1] + 1
        for _ in range(8):  # The two are nearly in proportion.
            tail *= alpha / self.chance(tail)
        return tail
