"""The rows of a regression: their order, their entities, and which one is earlier."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Ints
from tsubsample.accessors.containers.time_axis import TimeAxis

#: Times are evenly spaced if each lies this near a whole number of steps after the
#: last, or less near across a gap. Months differ in length by half as much.
_UNEVEN = 0.2


def _steps(axis: TimeAxis) -> Ints:
    """Each time's place on an even axis that has lost some; else its row number."""
    rows, clock = np.arange(len(axis)), axis.known_elapsed
    if clock is None or not axis.is_time or len(axis) < 3:
        return rows
    spans = np.diff(clock)
    usual = np.quantile(spans, 0.5, method="lower")
    if not spans.min() > (1 - _UNEVEN) * usual:
        return rows
    # On a calendar of trading days, Monday follows Friday.
    weekdays = np.unique(np.floor(clock + 0.05) % 7)
    if axis.is_dated and usual < 1.5 and clock[-1] > 7 and len(weekdays) < 7:
        return rows
    counts = spans / spans[spans < (1 + _UNEVEN) * usual].mean()
    if (abs(counts - np.rint(counts)) > _UNEVEN * np.sqrt(counts)).any():
        return rows
    return np.r_[0, np.rint(counts).cumsum()].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows in order of entity, and then of time."""

    #: The times in order; in a panel, each once.
    times: "pd.Index[Any]"
    #: Where each row is in the user's data, or None if nothing moved.
    order: Ints | None
    #: Each row's place in `times`, and in a panel the number of its entity.
    periods: Ints
    entities: Ints | None = None

    @classmethod
    def of_series(cls, times: "pd.Index[Any]") -> Self:
        axis = TimeAxis(times)
        return cls(axis.labels, axis.order, np.arange(len(times)))

    @classmethod
    def of_panel(cls, names: "pd.Index[Any]", times: "pd.Index[Any]") -> Self:
        """Rows that lack an entity or a time are left out."""
        entities, _ = names.factorize()
        periods, labels = times.factorize(sort=True)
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
        order = np.flatnonzero(known)[np.argsort(places[known])]
        for row in order[1:][np.diff(places[order]) == 0][:1]:
            raise ValueError(
                f"A panel has one row for each entity and time, but "
                f"{names[[row]].tolist()[0]!r} has several at {times[row]}. Drop or "
                "average the repeats, or name other columns as panel= and dim=."
            )
        return cls(distinct, order, periods[order], entities[order])

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def _row_steps(self) -> Ints:
        return _steps(TimeAxis(self.times))[self.periods]

    def earlier(self, lag: Any) -> Ints:
        """The row of the same entity `lag` steps before each, or -1 if it has none."""
        lag = _checks.whole("The k of lag(x, k)", lag, -(10**12))
        steps = self._row_steps
        end = steps.max(initial=0) + 1
        places = steps if self.entities is None else steps + end * self.entities
        rows = np.searchsorted(places, places - lag).clip(max=len(self) - 1)
        found = (places[rows] == places - lag) & (steps >= lag) & (steps - lag < end)
        return np.where(found, rows, -1)
