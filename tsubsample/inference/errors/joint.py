"""How the errors of several estimates go together, within a series or across some."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.measures import slowest
from ..laws.student import block_degrees
from ..laws.wald import Correlation, correlation
from .scores import Scores

#: Among fewer vectors, one episode can make two estimates look perfectly correlated.
_FEWEST_VECTORS = 20
#: Each further estimate gets so many more vectors.
VECTORS_EACH = 3


def gathered(parts: Sequence[Floats], group: int) -> Floats:
    """Arrays by series and component, side by side for each `group` of series."""
    joined = np.concatenate(parts, axis=1)
    return joined.reshape(len(joined) // group, -1, *joined.shape[2:])


class Joint(NamedTuple):
    """The estimates of `each`, for every `group` of consecutive series."""

    each: Sequence[Scores]
    #: By group and component, whether it takes part.
    active: Bools
    group: int = 1

    @property
    def counts(self) -> Ints:
        """The observations of each group, as a column."""
        return self.each[0].counts[:: self.group]

    def slow_components(self, numbers: Floats) -> Floats:
        """So many cosine components of each error, each of about the error's size."""
        own = np.repeat(numbers.astype(np.int64), self.group)
        parts = [slowest(s.error_series(False), s.batch.counts, own) for s in self.each]
        return gathered(parts, self.group) / np.sqrt(self.counts)[..., None]


def prewhitened(joint: Joint, sizes: Ints) -> Correlation:
    """From slow components, which are equally variable once an AR(1) is divided out."""
    counts, width = joint.counts, joint.active.sum(axis=1, keepdims=True)
    least = np.minimum(_FEWEST_VECTORS, counts / 4)
    vectors = np.ceil(np.maximum(block_degrees(counts[:, 0], sizes), least))
    vectors = np.minimum(vectors + VECTORS_EACH * (width - 1), counts - 1)
    own = gathered([s.dependence.persistence for s in joint.each], joint.group)
    r = np.sum(own, axis=1, where=joint.active, keepdims=True) / np.maximum(width, 1)
    found = joint.slow_components(vectors)
    angles = np.pi * np.arange(1, found.shape[-1] + 1) / counts
    found *= (np.sqrt(1 + r * r - 2 * r * np.cos(angles)) / (1 - r))[:, None]
    return Correlation(*correlation(found, joint.active), vectors)
