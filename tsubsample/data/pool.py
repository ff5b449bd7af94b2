"""What series of one kind teach each other, carried from a first pass to the next."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from tsubsample._typing import Floats, Ints


@dataclass(frozen=True, eq=False)
class Pool:
    """The lessons of one sample's series, as a part of the work on them sees those."""

    #: Whether this is the first pass, in which one batch has all the series that teach.
    learning: bool = True
    lessons: dict[Hashable, list[Floats]] = field(default_factory=dict)
    #: What is being worked on, such as a statistic. Each has lessons of its own.
    topic: tuple[Hashable, ...] = ()
    #: So has each group or window of rows. This is that of each series, if any.
    groups: Ints | None = None

    def about(self, *topic: Hashable) -> "Pool":
        return replace(self, topic=(*self.topic, *topic))

    def take(self, rows: Ints) -> "Pool":
        return self if self.groups is None else replace(self, groups=self.groups[rows])

    def taught(self, learn: Callable[[Ints], Floats], usual: Floats, n: int) -> Floats:
        """The lesson for each of `n` series, or else the `usual` one.

        The first pass will `learn` it from the rows of each group. Lessons that it
        learns on one topic are averaged for the second.
        """
        groups = np.zeros(n, np.int64) if self.groups is None else self.groups
        names, places = np.unique(groups, return_inverse=True)
        found = np.tile(usual, (len(names), 1))
        for k, group in enumerate(names.tolist()):
            if self.learning:
                found[k] = learn(np.flatnonzero(places == k))
                self.lessons.setdefault((self.topic, group), []).append(found[k])
            elif known := self.lessons.get((self.topic, group)):
                found[k] = sum(known) / len(known)
        return found if len(names) == 1 else found[places]
