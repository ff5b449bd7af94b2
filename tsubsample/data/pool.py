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
    #: Each series' group or window of rows, and what is being worked on, such as a
    #: statistic. Each has lessons of its own.
    groups: Ints
    topic: tuple[Hashable, ...] = ()

    def about(self, *topic: Hashable, rows: Ints | slice = slice(None)) -> "Pool":
        return self._replace(groups=self.groups[rows], topic=(*self.topic, *topic))

    def lessons(self, learn: Callable[[Ints], Floats], width: int) -> Floats:
        """A row for each series, or one for all; zeros where nothing was taught.

        The first pass will `learn` from each group's rows. The second takes the mean
        of all that was learnt on the topic.
        """
        groups, places = np.unique(self.groups, return_inverse=True)
        found = np.zeros((len(groups), width))
        for k, group in enumerate(groups.tolist()):
            if self.learning:
                found[k] = learn(np.flatnonzero(places == k))
                self.known.setdefault((self.topic, group), []).append(found[k])
            elif known := self.known.get((self.topic, group)):
                found[k] = sum(known) / len(known)
        return found if len(groups) == 1 else found[places]
