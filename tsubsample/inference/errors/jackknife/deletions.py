"""Leave groups out (Kuensch, 1989), and check on larger deletions what that shows.

A small deletion misjudges a statistic with steps, such as a median. Half-samples show
whether that is so, and then set the scale.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsubsample._typing import Bools, Floats, Ints, Pair, Triple
from tsubsample.statistics.record import Statistic
from .effects import CAP, ROUNDING, GroupEffects, typical, with_curvature
from .groups import Groups

#: The stretches that halves are made of, and the most pairs of halves.
_STRETCHES, SPLITS = 12, 64
#: On a series this long, a few pairs will do if they are linear but for this share.
_LONG, _FEW_SPLITS, _LINEAR = 10_000, 6, 0.05
#: A statistic is smooth if the groups predict its halves but for this share.
_SMOOTH = 0.1
#: The halves of a smooth statistic may widen its error by this much, for curvature.
_MOST_WIDENING = 1.15
#: A bend is dropped if halving moves the statistic this many errors more than it can.
_BIASED = 0.25
#: Halves are ignored if their spread is this many times as large without the cap.
_WILD = 1.5
#: No interval holds if halving the data moves the statistic by this many errors.
_IRREGULAR = 0.7
#: Nor if one group makes this share of the error and the halves do not bear it out.
_LONE = 0.95
#: A comb leaves out one group in so many, which thins every period alike.
_TEETH = 4
#: The groups are borne out by combs that they predict but for this share.
_BORNE_OUT = 0.3
#: The rounds of combs that check a function of the rows' positions.
_ROUNDS = 4
#: A parabola is noise up to so many times the polynomials that follow, to this degree.
_NOISE, _DEGREES = 2, 9
#: A block of the pseudo-values spans about this share of them.
_BLOCK = 1 / 9
#: It is taken to miss at most this share of a variance.
_MOST_MISSED = 0.8
#: A fit is local if that widens its error by this much; even effects give about 1.08.
_LOCAL = 1.15


def _of_a_local_fit(groups: Groups, effects: GroupEffects) -> GroupEffects:
    """`effects`, widened where a few neighbouring groups carry them, as for a dummy.

    Their residuals add up to 0, so a block that spans most of them sees little error.
    """
    weights = (effects.of_groups / effects.error[..., None]) ** 2
    place = groups.shares.cumsum(axis=-1) - groups.shares / 2
    missed = np.zeros(weights.shape[:-1])
    for group in range(weights.shape[-1]):
        together = np.maximum(1 - abs(place - place[..., group, None]) / _BLOCK, 0)
        missed += weights[..., group] * (weights * together).sum(axis=-1)
    return replace(effects, factor=1 / np.sqrt(1 - np.fmin(missed, _MOST_MISSED)))


@dataclass(frozen=True, eq=False)
class Deletions:
    """A statistic, and how it changes without each group."""

    groups: Groups
    statistic: Statistic
    estimate: Floats
    #: By series, component and group; NaN where the statistic failed.
    changes: Floats
    #: The series that have been measured.
    done: Bools

    @classmethod
    def none(cls, groups: Groups, statistic: Statistic, estimate: Floats) -> Self:
        changes = np.zeros((*estimate.shape, groups.sizes.shape[1]))
        return cls(groups, statistic, estimate, changes, np.zeros(len(estimate), bool))

    def including(self, rows: Bools, may_fail: bool = True) -> Self:
        new, estimate = rows & ~self.done, self.estimate[..., None]
        keeps = ~np.eye(self.changes.shape[-1], dtype=bool)[:, None] & new[:, None]
        without = self.groups.estimates(self.statistic, keeps, may_fail)
        changes = estimate - np.moveaxis(without, 0, -1)
        changes[abs(changes) < ROUNDING * abs(estimate)] = 0.0
        changes[~new] = self.changes[~new]
        return replace(self, changes=changes, done=self.done | new)

    @cached_property
    def failures(self) -> Bools:
        return np.isnan(self.changes) & self.groups.used

    def raise_any_error(self, where: Bools) -> None:
        """Repeat the first call that failed, and let its exception through."""
        failures = (self.failures & where[..., None]).any(axis=1)
        first = failures & (failures.cumsum(axis=1) == 1)
        self.groups.estimates(self.statistic, ~first[None], may_fail=False)

    @cached_property
    def effects(self) -> GroupEffects:
        # A total loses each group's share of its level, which is no error.
        groups = self.groups
        own = groups.centered(np.nan_to_num(self.changes)) * (1 - groups.shares)
        return GroupEffects.plain(groups.centered(own), self.failures.sum(axis=-1))

    @cached_property
    def without_shifts(self) -> GroupEffects:
        """The effects for a function that counts time by position, such as a slope.

        Closing a gap moves the later rows along any trend, which adds a parabola in
        the place of the gap. That is no error, so it is cut to what noise could give.
        """
        groups, effects = self.groups, self.effects.of_groups
        place = 2 * groups.shares.cumsum(axis=-1) - groups.shares - 1
        powers = groups.shares * place ** np.arange(_DEGREES)[:, None]
        basis = np.linalg.qr(powers.swapaxes(1, 2)).Q
        parts = np.moveaxis(effects @ basis, -1, 0)
        noise = typical(parts[3:]) if len(parts) > 3 else np.inf
        excess = (parts - np.sign(parts) * np.fmin(abs(parts), noise))[:3]
        excess *= abs(parts[:3]) > _NOISE * noise
        shifts = np.einsum("ksc,sgk->scg", excess, basis[..., :3])
        return replace(self.effects, of_groups=effects - shifts)

    def _combs(self, wanted: Bools, rounds: int) -> Pair:
        """How each comb moves the statistic, and how the groups predict that."""
        groups, count = self.groups, self.changes.shape[-1]
        turns = np.random.default_rng(0).integers(_TEETH, size=(rounds, count))
        teeth = (groups.places + turns[:, groups.places // _TEETH]) % _TEETH
        out = teeth[:, None] == np.arange(_TEETH)[:, None, None]
        out = out.reshape(-1, *groups.sizes.shape) & wanted.any(axis=1, keepdims=True)
        seen = self.estimate - groups.estimates(self.statistic, ~out)
        predicted = np.einsum("ksg,scg->ksc", out, np.nan_to_num(self.changes))
        predicted /= 1 - 1 / _TEETH
        return seen - seen.mean(axis=0), predicted - predicted.mean(axis=0)

    def checked_on_combs(self, wanted: Bools) -> GroupEffects:
        """The effects of a function of positions, for which halves mean nothing."""
        if not wanted.any():
            return self.effects
        seen, predicted = self._combs(wanted, _ROUNDS)
        misfit = typical(seen / typical(seen) - predicted / typical(predicted))
        local = _of_a_local_fit(self.groups, self.without_shifts)
        return replace(local, irregular=~(misfit < _BORNE_OUT))

    def _splits(self) -> Bools:
        """By split, series and group, whether the group is in the first half."""
        places, per_season = self.groups.places, self.groups.per_season
        if per_season > 1:
            places = np.indices(places.shape)[1] // per_season
        number = places[:, -1:] + 1
        stretches = np.minimum(number, _STRETCHES)
        # A fixed seed: the splits are part of the method, like the groups.
        draws = np.random.default_rng(0).random((SPLITS, 1, _STRETCHES))
        draws = np.where(np.arange(_STRETCHES) < stretches, draws, np.inf)
        first = draws.argsort(axis=-1).argsort(axis=-1) < stretches // 2
        shifted = (places + np.arange(SPLITS)[:, None, None]) % number
        return np.take_along_axis(first, shifted * stretches // number, axis=-1)

    def _halves(self, first: Bools, splits: Ints) -> tuple[Floats, Ints]:
        """The values on up to so many pairs of halves of each series, and how many."""

        def between(start: int, stop: Ints) -> Floats:
            number = np.arange(SPLITS)[:, None]
            due = ((number >= start) & (number < stop))[..., None]
            keeps = np.concatenate([first & due, ~first & due])
            values = self.groups.estimates(self.statistic, keeps)
            return values.reshape(2, SPLITS, *self.estimate.shape)

        halves = between(0, np.minimum(splits, _FEW_SPLITS))
        seen, predicted, shift = self._compared(first, halves)
        slight = np.hypot(typical(seen - predicted), typical(shift))
        settled = (slight < _LINEAR * typical(seen)).all(axis=1)
        settled &= self.groups.batch.counts >= _LONG
        splits = np.where(settled, _FEW_SPLITS, splits)
        return np.fmax(halves, between(_FEW_SPLITS, splits)), splits

    def _compared(self, first: Bools, halves: Floats) -> Triple:
        """Each pair's error, the groups' forecast of it, and the shift of its mean."""
        groups, estimate = self.groups, self.estimate
        share = ((first * groups.sizes).sum(axis=-1) / groups.batch.counts)[..., None]
        balance = np.sqrt(share * (1 - share))
        # The halves of a total add up to it.
        as_total = halves / np.array([share, 1 - share])
        total_misfit = typical(as_total.mean(axis=0) - estimate)
        is_total = 3 * total_misfit < typical(halves.mean(axis=0) - estimate)
        one, other = np.where(is_total, as_total, halves)
        seen = (one - other) * balance
        predicted = np.einsum("ksg,scg->ksc", first, self.effects.of_groups) / balance
        predicted[np.isnan(seen)] = np.nan
        return seen, predicted, share * one + (1 - share) * other - estimate

    def checked_on_halves(self, splits: Ints) -> GroupEffects:
        """The effects, checked on so many pairs of halves of each series."""
        if not splits.any():
            return self.effects
        first = self._splits()
        halves, splits = self._halves(first, splits)
        seen, predicted, shift = self._compared(first, halves)
        pairs = splits[:, None]
        error, expected = typical(seen), typical(predicted)
        smooth = typical(seen / error - predicted / expected) < _SMOOTH
        # Halves on which a fit breaks down say nothing about the whole.
        wild = ~(typical(seen, np.inf) < _WILD * error)
        failed = 2 * (~np.isnan(seen)).sum(axis=0) < pairs
        bias = np.nansum(np.clip(shift, -CAP * error, CAP * error), axis=0) / pairs
        # The noise of many cells adds up to a bias, which `Biased` allows for.
        of_field = "fields" in self.groups.batch.sample.given
        drift = np.nan_to_num(np.nansum(shift, axis=0) / pairs) * of_field
        bias = drift if of_field else bias
        slight = np.fmin(np.fmax(error / expected, 1), _MOST_WIDENING)
        of_halves = np.hypot(error, typical(shift - bias)) / expected
        factor = np.where(smooth | wild | failed, slight, of_halves)
        lone = abs(self.effects.of_groups).max(axis=-1) > _LONE * self.effects.error
        drifts = abs(bias) > _IRREGULAR * error + 10 * ROUNDING * abs(self.estimate)
        bent, _ = with_curvature(self.effects, self.estimate, halves, seen, shift)
        # A bend would push the bounds the way that a biased estimate has gone already.
        excess = bias - bent.curvature * error**2 / 2
        biased = excess * np.sign(bent.curvature) > _BIASED * error
        factor = np.where(expected > 0, factor, 1.0)
        # Among ties, no small deletion may move the statistic at all.
        least = np.where(expected > 0, 0.0, np.nan_to_num(typical(seen, np.inf)))
        irregular = (drifts & (not of_field)) | (lone & ~smooth)
        kept = replace(bent.unless(biased, self.effects), drift=drift)
        checked = replace(kept, factor=factor, least=least, irregular=irregular)
        # A half may lack a dummy's few rows, which a comb does not.
        local = _of_a_local_fit(self.groups, self.effects)
        doubted = (checked.factor > _MOST_WIDENING) | checked.irregular
        doubted &= self.statistic.multivariate & (local.factor > _LOCAL)
        if of_field or not doubted.any():
            return checked
        seen, predicted = self._combs(doubted, rounds=1)
        borne_out = typical(seen - predicted) < _BORNE_OUT * typical(predicted)
        return checked.unless(doubted & borne_out, local)
