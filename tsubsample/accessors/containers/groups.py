"""Read ``by=`` with pandas' and xarray's own grouping, and match groups in batches."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.clock import Clock
from .spelt_times import period_starts, without_arrow
from .time_axis import TimeAxis, as_times, holds_dates, ticks
from .xarray_decoding import time_labels

Likeness = Literal["length", "spacing", "times", "labels"]
#: A group in which more of the steps skip rows, such as the Januaries of a monthly
#: record, is a series in its own right. A season of three months skips at a third.
_MOST_JUMPS = 0.4


@dataclass(frozen=True, eq=False)
class Groups:
    """The rows of an index, in groups."""

    index: pd.Index
    labels: pd.Index
    #: The positions of the first group's rows, then the second's, and so on.
    positions: Ints
    sizes: Ints

    @cached_property
    def _starts(self) -> Ints:
        return self.sizes.cumsum() - self.sizes

    @cached_property
    def largest(self) -> TimeAxis:
        group = self.sizes.argmax()
        rows = self.positions[self._starts[group] :][: self.sizes[group]]
        return TimeAxis.of_rows(self.index, rows)

    @property
    def codes(self) -> Ints:
        """The group of each row, or -1 if it has none."""
        codes = np.full(len(self.index), -1)
        codes[self.positions] = np.arange(len(self.labels)).repeat(self.sizes)
        return codes

    def reindexed(self, labels: pd.Index) -> "Groups":
        """The groups with these `labels`; one that is absent has no rows."""
        found = self.labels.get_indexer(labels)
        if (found < 0).all():
            raise ValueError(
                f"by= gives the samples no group in common ({labels[0]!r} against "
                f"{self.labels[0]!r}). Use keys that both have, such as 'time.month'."
            )
        parts = np.split(self.positions, self._starts[1:])
        positions = np.concatenate([parts[k] for k in found[found >= 0]])
        return Groups(self.index, labels, positions, self.sizes[found] * (found >= 0))

    @cached_property
    def _whole(self) -> TimeAxis:
        return TimeAxis(self.index)

    @cached_property
    def _ranks(self) -> Ints:
        """Each row's place in time."""
        order = self._whole.order
        return np.arange(len(self.index)) if order is None else np.argsort(order)

    @cached_property
    def _times(self) -> Floats:
        """Each row's time, in days if it is a date; NaN if that is not known."""
        whole, unknown = self._whole, np.full(len(self.index), np.nan)
        if whole.times is None or not self.largest.is_time:
            return unknown
        if not whole.is_dated:
            return np.asarray(ticks(self.index), float)
        known = np.asarray(whole.times.notna())
        unknown[known] = TimeAxis(whole.times[known]).elapsed
        return unknown[self._ranks]

    @cached_property
    def _stacked(self) -> bool:
        return self._whole.times is not None and not self._whole.times.is_unique

    def _are_stretches(self, positions: Ints) -> Bools:
        """Which groups are parts of one record, as summers are, with few jumps."""
        jumps = np.diff(self._ranks[positions]) != 1
        return (jumps.sum(axis=1) < _MOST_JUMPS * jumps.shape[1]) & (not self._stacked)

    def clock(self, positions: Ints) -> Clock:
        """The steps of groups of one size, from their `positions` in time order."""
        if not positions.size:
            return Clock.of_rows(0)
        owners = np.arange(len(positions)).repeat(positions.shape[1])
        times, dated = self._times[positions].ravel(), self._whole.is_dated
        own = Clock.of(times, owners, in_days=dated).steps.reshape(positions.shape)
        # Between two stretches, the rows of other groups are steps on any axis.
        skipped = np.diff(self._ranks[positions])
        skipped *= self._are_stretches(positions)[:, None]
        return Clock.of_spans(np.maximum(np.diff(own), skipped))

    @property
    def are_staggered(self) -> bool:
        """Whether they are entities on their own stamps, and not parts of one record.

        Such entities take turns, and each keeps time far better than all together do.
        """
        rows, dates = self.largest.order, period_starts(self._whole.times)
        assert rows is not None
        if self._stacked or dates is None:
            return False
        if len(rows) < 3 or self._are_stretches(rows[None])[0]:
            return False
        firsts = self._ranks[self.positions[self._starts[self.sizes > 0]]]
        for part in ("month", "day_of_week", "hour"):
            if list(getattr(dates[firsts], part, ())) == list(self.labels):
                return False
        return 2 * _steadiness(np.sort(self._times)) < _steadiness(self._times[rows])

    def alike(self, same: Likeness) -> Iterator[tuple[Ints, Ints, TimeAxis]]:
        """Sets of groups with the `same` length, spacing, times or labels.

        Each comes with its groups' positions in time order, and the first one's axis.
        """
        stamps = ticks(self.index)
        for size in np.unique(self.sizes):
            groups = np.flatnonzero(self.sizes == size)
            positions = self.positions[self._starts[groups, None] + np.arange(size)]
            for rows in _rows_alike(positions, stamps, same, self.largest.is_time):
                first = positions[rows[0]]
                axis = TimeAxis(self.index[first])
                order = slice(None) if axis.order is None else axis.order
                yield groups[rows], positions[rows][:, order], axis


def _steadiness(times: Floats) -> float:
    """The share of the time that passes in spans of about the usual length."""
    spans = np.diff(times)
    usual = np.quantile(spans, 0.5, method="lower")
    return float(spans[abs(spans - usual) < usual / 5].sum() / spans.sum())


def _rows_alike(
    positions: Ints, stamps: Any, same: Likeness, is_time: bool
) -> list[Any]:
    """The rows of `positions` that one axis can stand for. It may sort each by time."""
    if same == "labels":
        return list(np.arange(len(positions))[:, None])
    if stamps is None:
        return [np.arange(len(positions))]
    own = stamps[positions]
    rising = (own[:, 1:] > own[:, :-1]).all(axis=1)
    if is_time and not rising.all():
        order = np.argsort(own, axis=1, kind="stable")
        positions[:] = np.take_along_axis(positions, order, axis=1)
        own = stamps[positions]
        rising = (own[:, 1:] > own[:, :-1]).all(axis=1)
    if same == "length" and rising.all():
        return [np.arange(len(positions))]
    found: dict[bytes, list[int]] = {}
    for row, key in enumerate(own if same == "times" else own - own[:, :1]):
        any_spacing = same == "length" and rising[row]
        found.setdefault(b"" if any_spacing else key.tobytes(), []).append(row)
    return list(found.values())


def _checked(groups: Groups) -> Groups:
    if groups.sizes.any():
        return groups
    raise ValueError("by= gives no group: the data are empty, or every key is missing.")


def _local_times(dates: Any) -> Any:
    """Dates as every xarray takes them: without a zone, and in nanoseconds."""
    if not isinstance(dates, pd.DatetimeIndex):
        return dates
    try:
        return dates.tz_localize(None).as_unit("ns")
    except pd.errors.OutOfBoundsDatetime:
        return dates.tz_localize(None)


def _date_column(frame: pd.DataFrame, key: Any) -> Hashable:
    """The column of dates that a key cuts into periods or parts, if any."""
    name = None
    if isinstance(key, pd.Grouper) and key.freq is not None:
        name = key.key
    elif isinstance(key, str) and key not in frame.columns:
        name = key.rpartition(".")[0]
    return name if name is not None and name in frame.columns else None


def _check_labels(theirs: pd.Index, ours: pd.Index) -> None:
    """Refuse a Series of keys that cannot be aligned with the data."""
    shared = ours.isin(theirs).any()
    if len(ours) and not (shared and theirs.is_unique):
        fault = "has repeated labels" if shared else "shares no labels with the data"
        raise ValueError(
            f"by {fault}, so it cannot be aligned. Give it the data's own index. For "
            "two samples, name a column or level that both have."
        )


def _with_date_parts(obj: Any, key: Any) -> Any:
    """A key such as "time.season" as xarray reads it; any other as it is."""
    if isinstance(key, pd.Series):
        key, index = key.set_axis(without_arrow(key.index)), without_arrow(obj.index)
        flat = key.index.nlevels == index.nlevels == 1
        if flat and not key.index.equals(index):
            _check_labels(key.index, index)
        return key
    names = [*obj.index.names, *getattr(obj, "columns", ())]
    if not isinstance(key, str) or key in names:
        return key
    source, _, part = key.rpartition(".")
    if source in getattr(obj, "columns", ()):
        dates = pd.Index(obj[source])
    elif source in obj.index.names:
        dates = obj.index.get_level_values(source)
    else:
        known = ["time", *filter(None, names)]
        _checks.choice("by", source if source == "time" else key, known)
        dates = obj.index
    dates = period_starts(as_times(dates))
    if not isinstance(dates, pd.DatetimeIndex):
        raise ValueError(f"by={key!r} needs dates; convert them with pd.to_datetime.")
    parts = getattr(xr.DataArray(_local_times(dates)).dt, part or "date")
    return pd.Index(parts.to_numpy(), name=part)


def pandas_groups(obj: Any, by: Any) -> tuple[Any, Groups]:
    """`obj` without the columns that it is grouped by, and its groups."""
    is_keys = isinstance(by, list) and len(by) != len(obj)
    given = by if is_keys else [by]
    keys = [_with_date_parts(obj, key) for key in given]
    frame = obj.to_frame() if isinstance(obj, pd.Series) else obj
    index, marked = frame.index, frame.copy(deep=False)
    marked.index = without_arrow(index)
    for key in given:
        if (name := _date_column(frame, key)) is not None:
            dates = without_arrow(pd.Index(frame[name]))
            marked[name], index = dates, index if holds_dates(index) else dates
    # A Grouper may sort the rows, so each carries its position along.
    marked.insert(frame.shape[1], "subsample row", np.arange(len(frame)))
    grouped: Any = marked.groupby(keys if is_keys else keys[0], observed=True)
    sizes = grouped.size()
    narrowest = np.min_scalar_type(-len(sizes) - 1)
    codes = grouped.ngroup().to_numpy(na_value=-1).astype(narrowest)
    rows = grouped.obj["subsample row"].to_numpy().ravel()
    positions = rows[np.argsort(codes, kind="stable")][len(frame) - sizes.sum() :]
    if obj.ndim == 2:
        obj = obj.drop(columns=list(grouped.exclusions))
    groups = Groups(index, sizes.index, positions, sizes.to_numpy(np.int64))
    return obj, _checked(groups)


def _key_along(obj: Any, dim: Hashable, index: Any, by: Any) -> Any:
    """A key that holds a value for each row as a DataArray; any other as it is."""
    if isinstance(by, str) and isinstance(obj, xr.Dataset) and by in obj.data_vars:
        by = obj[by]
    if isinstance(by, pd.Series) and index is not None:
        by = by.set_axis(without_arrow(by.index))
        labelled = by.index.is_unique and not isinstance(by.index, pd.RangeIndex)
        if labelled and index.isin(by.index).any():
            by = by.reindex(index)
        elif len(by) != len(index):
            _check_labels(by.index, index)
    is_full_list = isinstance(by, list) and len(by) == obj.sizes[dim]
    if is_full_list or isinstance(by, np.ndarray | pd.Index | pd.Series):
        by = xr.DataArray(np.asarray(by), dims=[dim], name=getattr(by, "name", None))
    if not isinstance(by, xr.DataArray):
        return by
    if by.dims != (dim,):
        raise ValueError(f"by must run along {dim!r} alone; it has {by.dims}.")
    ours, theirs = obj.indexes.get(dim), by.indexes.get(dim)
    if ours is not None and theirs is not None and not theirs.equals(ours):
        by = by.reindex({dim: ours})
    return xr.DataArray(by.to_numpy(), dims=[dim], name=by.name or "group")


def xarray_groups(obj: xr.DataArray | xr.Dataset, dim: Hashable, by: Any) -> Groups:
    rows, index = np.arange(obj.sizes[dim]), time_labels(obj, dim)
    along = {name: v for name, v in obj.coords.variables.items() if v.dims == (dim,)}
    marked = xr.DataArray(rows, obj[dim].coords if dim in obj.coords else along, [dim])
    by = _key_along(obj, dim, index, by)
    by = {dim: by} if isinstance(by, xr.groupers.Grouper) else by
    if isinstance(index, pd.DatetimeIndex | xr.CFTimeIndex) and index.name == dim:
        if not (isinstance(obj[dim].dtype, np.dtype) and obj[dim].dtype.kind == "M"):
            marked = marked.assign_coords({dim: _local_times(index)})
        if isinstance(by, dict) and not marked.get_index(dim).is_monotonic_increasing:
            marked = marked.sortby(dim)  # A resampler needs them in order.
            rows = marked.to_numpy()
    try:
        grouped = marked.groupby(**by) if isinstance(by, dict) else marked.groupby(by)
    except (KeyError, AttributeError) as error:
        part = f"a part of its dates such as '{dim}.season'"
        rule = f"a coordinate along {dim!r}, or {part}"
        raise ValueError(_checks.complaint("by", rule, by)) from error
    labels = grouped.min().to_series().dropna().index
    # An older xarray keys its periods by numpy's dates, which an index makes pandas'.
    found = dict(zip(pd.Index([*grouped.groups]), grouped.groups.values(), strict=True))
    members = [rows[found[label]] for label in labels]
    index = pd.RangeIndex(len(rows)) if index is None else index
    sizes = np.array(list(map(len, members)), np.int64)
    return _checked(Groups(index, labels, np.concatenate([rows[:0], *members]), sizes))
