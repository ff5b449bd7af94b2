"""Intervals that hold together, by the bound of Hunter (1976) and Worsley (1982).

If any interval of a chain misses, either the first does, or one misses while the one
before it holds. That is nearly exact for neighbours that err alike, as horizons do.
"""

from typing import NamedTuple

import numpy as np
import scipy

from tsubsample._typing import Floats


class Chain(NamedTuple):
    """The estimates that are reported together, for each series."""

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
