"""What is asked about a model's terms: combinations, ratios and other functions."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Bools, Floats, Pair
from tsubsample.models.least_squares import Estimates

#: A derivative is taken over this share of each term's standard error.
_STEP = 1e-3
#: A function is doubtful if, two standard errors out, it has left its tangent by this
#: share of its own reach. For an exponential, 95% is then down to about 0.91.
_MOST_BEND = 0.5
#: The steps of the search for a ratio's bounds, which leave them exact to about 1e-6.
_SEARCHES = 12


class Restriction(NamedTuple):
    """That some functions of the terms have the values in `null`."""

    #: One for each function, or only one if they are tested jointly.
    labels: tuple[Hashable, ...]
    null: Floats
    #: Linear functions have a row each here. Others map the terms to their values, by
    #: series.
    matrix: Floats | None = None
    function: Callable[[Floats], Floats] | None = None
    #: For a ratio, the multiples of the terms and of 1, above the line and below it.
    fraction: Floats | None = None

    @property
    def is_joint(self) -> bool:
        return len(self.labels) < len(self.null)

    def _around(self, terms: Floats, steps: Floats) -> Pair:
        """The values as each term, on the last axis, moves up and down by its step."""
        assert self.function is not None
        moves = np.eye(terms.shape[1])[:, None] * steps
        up, down = ([self.function(terms + s * m) for m in moves] for s in (1, -1))
        return np.stack(up, axis=-1), np.stack(down, axis=-1)

    def linearised(self, terms: Estimates, stderr: Floats) -> Estimates:
        """The functions' estimates by the delta method, given the terms' `stderr`."""
        if self.matrix is not None:
            return terms.combined(self.matrix)
        assert self.function is not None
        steps = np.fmax(_STEP * stderr, 1e-9 * abs(terms.values) + 1e-300)
        up, down = self._around(terms.values, steps)
        values = self.function(terms.values)
        slopes = (up - down) / (2 * steps[:, None]) + 0 * values[..., None]
        return terms.combined(slopes)._replace(values=values + 0 * values)

    def bends(self, terms: Floats, stderr: Floats, own: Floats) -> Bools:
        """Whether each function, whose error is `own`, is too far from a line."""
        if self.function is None or self.fraction is not None:
            return np.zeros(own.shape, bool)
        up, down = self._around(terms, 2 * stderr)
        bend = abs((up + down) / 2 - self.function(terms)[..., None]).sum(axis=-1)
        straight = bend <= _MOST_BEND * 2 * own + 1e-9 * abs(up[..., 0])
        steps = (own == 0) & stderr.any(axis=1, keepdims=True)  # Flat between jumps.
        return (~straight | steps) & ~np.isnan(own)


def ratio_bounds(
    fraction: Floats, terms: Floats, reach: Callable[[Floats], Floats]
) -> Pair:
    """The values c for which the test of a - c b = 0 does not reject, after Fieller.

    `reach` gives the half-width of the interval for each combination of the `terms`.
    """
    above, below = (terms @ row[:-1, None] + row[-1] for row in fraction)
    ratio, sides = above / below, np.array([-1.0, 1.0])[:, None]
    at_ratio = (fraction[0, :-1] - ratio * fraction[1, :-1])[:, None]

    def excess(nearness: Floats) -> Floats:
        """It is 0 where 1 / `nearness` is the distance to each side's bound."""
        combinations = nearness[..., None] * at_ratio - sides * fraction[1, :-1]
        return reach(combinations) / abs(below) - 1

    # Far from the estimate, it is the test of the denominator.
    far, near = np.zeros((len(terms), 2)), 3 * abs(below) / reach(at_ratio) * np.ones(2)
    at_far, at_near = excess(far), excess(near)
    unbounded = at_far >= 0
    for _ in range(_SEARCHES):  # The Illinois form of false position.
        gap = at_near - at_far
        new = np.where(gap == 0, near, near - at_near * (near - far) / gap)
        at_new = excess(new)
        crossed = at_new * at_near < 0
        far, at_far = np.where(crossed, [near, at_near], [far, at_far / 2])
        near, at_near = new, at_new
    # Without any error, the search has nothing to go by.
    distance = np.where(unbounded, np.inf, np.nan_to_num(1 / near))
    return ratio - distance[:, :1], ratio + distance[:, 1:]
