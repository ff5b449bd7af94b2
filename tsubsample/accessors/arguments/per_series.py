"""Read the options that may differ between components, series or samples."""

from collections.abc import Hashable, Mapping
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample._typing import Components
from tsubsample.inference.errors.block_sizes.search import check_size
from tsubsample.inference.options import RULES
from tsubsample.statistics.record import Records, Statistic
from ..containers import quantities
from ..containers.base import Container
from ..containers.durations import is_duration, read_duration
from ..containers.time_axis import TimeAxis


def _finite(name: str, value: Any) -> float:
    return _checks.between(name, _checks.unwrapped(value))


def plain_null(
    null: Any,
    data: Container,
    statistics: Records,
    components: Components,
    contrast: Any,
) -> Any:
    """`null` with each pint quantity as a number in the unit of its estimate."""
    records = [record for record in statistics for _ in range(record.width)]

    def number(value: Any, record: Statistic, unit: Any = data.common_unit) -> Any:
        if unit is None and data.quantity_unit and quantities.unit_of(value):
            raise ValueError(
                "null is a quantity, but the columns have different units. Convert "
                "them to one, or give plain numbers."
            )
        template = "1" if contrast == "ratio" else record.units
        is_spread = record.bounds[0] == 0 or contrast is not None
        return quantities.as_statistic(value, unit, template, is_spread, "null")

    if isinstance(null, Mapping):
        by_label = dict(zip(components or (), records, strict=False))
        return {k: number(v, by_label.get(k, records[0])) for k, v in null.items()}
    is_quantity, units = quantities.unit_of(null) is not None, data.quantity_unit
    if is_quantity and not np.ndim(null):
        if components is not None:
            return [number(null, record) for record in records]
        if isinstance(units, list) and data.common_unit is None and not data.table:
            return [number(null, records[0], unit) for unit in units]
    elif components is not None and is_quantity and isinstance(null, pd.Series):
        return plain_null(dict(null.items()), data, statistics, components, contrast)
    elif isinstance(null, list | tuple) or (is_quantity and components is not None):
        each = chain(records, repeat(records[0]))
        return [number(v, record) for v, record in zip(null, each, strict=False)]
    return number(null, records[0])


def read_null(
    null: Any, components: Components, data: Container, some: bool
) -> tuple[tuple[float, ...], Any]:
    """The null for each component, and any that is given for each series.

    If it may name only `some` of them, the others get NaN.
    """
    width = 1 if components is None else len(components)
    if not _checks.is_list(null):
        return (_finite("null", null),) * width, None
    if components is None:
        if some and isinstance(null, Mapping):
            if not null:
                raise ValueError("null must name at least one series.")
            null = {label: _finite("each null", v) for label, v in null.items()}
            null = data.by_label("null", null)
        return (0.0,), data.per_series("null", null)
    rule = f"a number, or one for each of {list(components)}"
    if isinstance(null, dict | pd.Series):
        # A result spells its labels as text if any of them is.
        spelt: dict[Any, Hashable] = {str(c): c for c in components if c not in null}
        renamed = {spelt.get(key, key): value for key, value in null.items()}
        some, null = some and isinstance(null, dict), renamed
        if some and 0 < len(null) < width:
            key = partial(_checks.choice, "each key of null", choices=components)
            named = {key(label): _finite("each null", v) for label, v in null.items()}
            return tuple(named.get(label, np.nan) for label in components), None
        if not all(label in null for label in components):
            raise ValueError(_checks.complaint("null", rule, null))
        null = [null[label] for label in components]
    values = tuple(_finite("each null", value) for value in null)
    if len(values) != width:
        raise ValueError(_checks.complaint("null", rule, null))
    return values, None


def read_size(
    size: Any, data: Container, axis: TimeAxis, smallest: int, season: int | None
) -> Any:
    """A number of observations, or a column with one for each series."""
    if _checks.is_list(size):
        return data.per_series("block_size", size)
    if is_duration(size):
        rules = ", ".join(map(repr, RULES))
        rule = f"one of {rules}, an int, or a duration such as '30D'"
        rows = axis.rows_in(read_duration("block_size", size, rule))
        rows, cycle = max(2, smallest) if rows is None else rows, season or 1
        size = cycle * max(1, round(rows / cycle))
    size = _checks.whole("block_size", _checks.unwrapped(size))
    check_size("block_size", size, smallest, season)
    return float(size)


def for_each_sample(name: str, value: Any, count: int) -> list[Any]:
    if count == 1 or not isinstance(value, list | tuple | np.ndarray):
        return [value] * count
    if len(value) != count:
        rule = f"one value, or one for each of {count} samples"
        raise ValueError(_checks.complaint(name, rule, value))
    return list(value)
