"""The rows of a regression: their order, their entities, and which one is earlier."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Ints
from tsubsample.data.clock import Clock
from .spelt_times import without_categories
from .time_axis import TimeAxis


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows in order of entity, and then of time."""

    #: The times in order; in a panel, each once.
    times: pd.Index
    #: Where each row is in the user's data, or None if nothing moved.
    order: Ints | None
    #: Each row's place in `times`, and in a panel the number of its entity.
    periods: Ints
    entities: Ints | None = None

    @classmethod
    def of_series(cls, times: pd.Index) -> Self:
        axis = TimeAxis(times)
        return cls(axis.labels, axis.order, np.arange(len(times)))

    @classmethod
    def of_panel(cls, names: pd.Index, times: pd.Index, repeats: bool = False) -> Self:
        """Rows that lack an entity or a time are left out. Some may be `repeats`."""
        entities, _ = names.factorize()
        periods, labels = without_categories(times).factorize(sort=True)
        distinct = pd.Index(labels, name=times.name)
        if len(distinct) and TimeAxis(distinct).times is None:
            raise ValueError(
                "A panel needs dates or numbers as its times, but has labels such as "
                f"{distinct[0]!r}. Convert them with pd.to_datetime, or name another "
                "column as dim=."
            )
        known = (entities >= 0) & (periods >= 0)
        places = entities * len(distinct) + periods
        if known.all() and (np.diff(places) > 0).all():
            return cls(distinct, None, periods, entities)
        order = np.flatnonzero(known)[np.argsort(places[known], kind="stable")]
        for row in order[1:][np.diff(places[order]) == 0][: not repeats]:
            raise ValueError(
                f"A panel has one row for each entity and time, but "
                f"{names[[row]].tolist()[0]!r} has several at {times[row]}. Drop or "
                "average the repeats, or name other columns as panel= and dim=."
            )
        return cls(distinct, order, periods[order], entities[order])

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def clock(self) -> Clock:
        periods = None if self.entities is None else self.periods
        return TimeAxis(self.times).clock(periods, self.entities)

    def earlier(self, lag: Any) -> Ints:
        """The row of the same entity `lag` steps before each, or -1 if it has none."""
        entities, moves_on = self.entities, np.diff(self.periods)
        if entities is not None and not (moves_on | np.diff(entities)).all():
            raise ValueError(
                "a cluster has several rows at one time. Name the entities as panel="
            )
        return self.clock.earlier(_checks.whole("The k of lag(x, k)", lag, -(10**12)))
