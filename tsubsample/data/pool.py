"""What series of one kind teach each other, carried from a first pass to the next."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Floats, Ints


class Pool(NamedTuple):
    """The lessons of one sample, as some series in one part of the work see them."""

    known: dict[Hashable, list[Floats]]
    #: Whether this is the first pass, in which one batch has all the series that teach.
    learning: bool
    #: Each series' group or window, and the work at hand. Each has its own lessons.
    groups: Ints
    topic: tuple[Hashable, ...] = ()

    def about(self, *topic: Hashable, rows: Ints | slice = slice(None)) -> "Pool":
        return self._replace(groups=self.groups[rows], topic=(*self.topic, *topic))

    def lessons(self, learn: Callable[[Ints], Floats], width: int) -> Floats:
        """What each series' group will `learn`, or the mean of what it did, or 0."""
        groups, places = np.unique(self.groups, return_inverse=True)
        found = np.zeros((len(groups), width))
        for k, group in enumerate(groups.tolist()):
            if self.learning:
                found[k] = learn(np.flatnonzero(places == k))
                self.known.setdefault((self.topic, group), []).append(found[k])
            elif known := self.known.get((self.topic, group)):
                found[k] = sum(known) / len(known)
        return found if len(groups) == 1 else found[places]
