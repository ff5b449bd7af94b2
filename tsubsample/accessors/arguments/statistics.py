"""Read `statistic`, its keywords and `studentize` into records and their inputs."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample._typing import Components, Floats
from tsubsample.data.batch import Input
from tsubsample.data.subsamples import Subsamples
from tsubsample.statistics import catalog, moments, skill
from tsubsample.statistics.correlation import lags_of
from tsubsample.statistics.record import Records, Regressors, Statistic, only
from ..containers import quantities
from ..containers.base import Container, Containers
from ..containers.lags import at_lags
from ..containers.time_axis import TimeAxis
from . import callables
from .options import SharedOptions
from .sources import Source

#: The keyword that comes with each input.
_KEYWORD_OF = {"x": "x", "time": "per", "weights": "weights"}


def _items(statistic: Any) -> tuple[list[Any], bool]:
    """The statistics asked for, and whether they came as a list."""
    listed = isinstance(statistic, list | tuple | np.ndarray | pd.Index)
    items = list(statistic) if listed else [statistic]
    if not items:
        raise ValueError("statistic must not be an empty list.")
    for item in items:
        if not (callable(item) or isinstance(item, Statistic)):
            others = ", a list of them, or a callable"
            _checks.choice("statistic", item, catalog.FACTORIES, others)
    return items, listed


def _check_keywords(
    items: Sequence[Any], records: Records, given: dict[str, Any]
) -> None:
    accepted = {_KEYWORD_OF[n] for r in records for n in r.inputs if n in _KEYWORD_OF}
    if "x" in accepted and "x" not in given:
        raise TypeError("The statistic needs the keyword x=.")
    for record in records if "weights" in given else ():
        if "weights" not in record.inputs:
            able = [name for name, own in catalog.KEYWORDS.items() if "weights" in own]
            raise TypeError(
                f"Unexpected keyword 'weights': {record.name!r} would ignore them. Use "
                f"a call of its own for it. These take weights: {', '.join(able)}."
            )
    names = [item for item in items if isinstance(item, str)]
    accepted.update(*(catalog.KEYWORDS[name] for name in names))
    for keyword in sorted(given.keys() - accepted):
        takes = f"only {', '.join(sorted(accepted))}" if accepted else "no keywords"
        hint = "" if names else " Bind a callable's own with functools.partial."
        reason = f"the statistic takes {takes}.{hint}"
        raise TypeError(f"Unexpected keyword {keyword!r}: {reason}")


def are_scores(statistic: Any) -> bool:
    """Whether all are skill scores, for which each series has its own `x`."""
    return all(item in [*skill.FACTORIES] for item in _items(statistic)[0])


def _regressors(data: Container, x: Any, statistic: Any) -> dict[Hashable, Any]:
    if are_scores(statistic):
        frames = isinstance(x, pd.DataFrame) and data.frame is not None
        if frames and (x.shape[1] > 1 or x.columns.isin(data.frame).any()):
            return {"x": data.on_axis(data.partner(x, "x", "x"))[0]}
        if quantities.plain(x, data.common_unit, "x") is x:  # Else they are converted.
            data.compare_units(getattr(x, "attrs", {}).get("units"))
    regressors = data.aligned(x, "x")
    if not 1 <= len(regressors) <= (most := _limits.MAX_REGRESSORS):
        raise ValueError(f"x must hold 1 to {most} series; got {len(regressors)}.")
    return regressors


def _shared_values(data: Container, regressors: dict[Hashable, Any]) -> Regressors:
    arrays = {name: data.in_memory(column) for name, column in regressors.items()}
    return {k: None if a is None or a.ndim > 1 else a for k, a in arrays.items()}


def _weights(data: Container, weights: Any) -> list[Any]:
    columns = list(data.aligned(weights, "weights").values())
    if len(columns) != 1:
        raise ValueError(f"weights must hold one series; got {len(columns)}.")
    return columns


def _with_times(
    samples: Containers, records: list[Statistic], per: Any, detrend: bool
) -> tuple[list[Statistic], Callable[[TimeAxis], Floats | None] | None]:
    """The records with the unit of time in their units, and the times they need."""
    timed = [record.name for record in records if "time" in record.inputs]
    if not timed:
        # A line is fitted against the true times, where there are any.
        return records, (lambda axis: axis.known_elapsed) if detrend else None
    unit = samples[-1].axis.unit_of_time(per, timed[0])
    if len({data.axis.is_dated for data in samples if len(data.axis)}) > 1:
        raise ValueError("To compare trends, give every sample dates, or none of them.")

    def with_unit(record: Statistic) -> Statistic:
        if "{per}" not in (record.units or ""):
            return record
        units = unit and str(record.units).replace("{per}", unit)
        return replace(record, units=units)

    return list(map(with_unit, records)), lambda axis: axis.times_in(per, timed[0])


def unit_of_time(statistic: Any, axis: TimeAxis, per: Any) -> str | None:
    """What `statistic` is per, if it is a slope."""
    if isinstance(statistic, str) and catalog.KEYWORDS[statistic].keys() <= {"weights"}:
        (statistic,) = catalog.named(statistic, {})
    timed = isinstance(statistic, Statistic) and "time" in statistic.inputs
    return axis.unit_of_time(per, statistic.name) if timed else None


def _check_callable_options(
    items: Sequence[Any], data: Container, arguments: SharedOptions
) -> None:
    if all(isinstance(i, str) for i in items) and not callable(arguments.studentize):
        for name in ("raw", "vectorized"):
            if getattr(arguments, name):
                raise ValueError(f"{name}=True is for a callable; leave it out.")
    for name in ("raw", "vectorized", "detrend", "replicates", "weights"):
        value = getattr(arguments, name)
        if data.fields is not None and value is not None and value is not False:
            raise ValueError(f"The function gets a field as it is; leave out {name}=.")
    if arguments.detrend and data.table is not None:
        data.table.require_numbers()
    refused = str if data.fields is None else str | Statistic
    if data.is_table and any(isinstance(item, refused) for item in items):
        raise ValueError("table=True is for a callable; pass other columns as x=.")


def read_statistics(
    samples: Containers, arguments: SharedOptions, others: Containers
) -> tuple[list[Statistic], Components, list[Source]]:
    """The records, their components, and each sample with its inputs.

    `others` are samples without inputs of their own, such as a reference.
    """
    (items, listed), keywords = _items(arguments.statistic), arguments.keywords
    _check_callable_options(items, samples[0], arguments)
    names = [item for item in items if isinstance(item, str)]
    if samples[0].table is not None and all(map(callable, items)):
        tables = [*samples, *others]
        unread = [callables.unread_gaps(f, tables, arguments) for f in items]
        for data in tables:
            data.ignore_gaps(set.intersection(*unread))

    # Beside "autocorr", lag= is that statistic's alone.
    lagged = "corr" in names and "autocorr" not in names and {"x", "lag"} <= {*keywords}
    unlagged = {"corr": {} if lagged else {"lag": None}}
    inputs, named, regressors = [], {}, []
    for data in samples:
        columns: dict[Input, list[Any]] = {}
        if data.is_table:
            columns["table"] = data.columns[1:]
        if arguments.x is not None:
            regressors.append(_regressors(data, arguments.x, items))
            columns["x"] = list(regressors[-1].values())
            keywords["x"] = _shared_values(data, regressors[-1])
        if lagged:
            columns["lagged"] = at_lags(data, arguments.x, lags_of(arguments.lag))
        if arguments.weights is not None:
            columns["weights"] = _weights(data, arguments.weights)
        inputs.append(columns)
        # For each sample, since a statistic may refuse the regressors of any.
        named = {n: catalog.named(n, keywords | unlagged.get(n, {})) for n in names}

    records = []
    for item in items:
        if isinstance(item, Statistic):
            records.append(item)
        elif callable(item):
            # In a list, x may be meant for another item.
            takes_x = len(items) == 1 or callables.needs_two_arguments(item)
            x = regressors[0] if regressors and takes_x else None
            user = callables.prepared(item, samples[:1], arguments, x, arguments.x)
            records.append(user.record())
        else:
            records += named[item]
    _check_keywords(items, records, keywords)
    records, times = _with_times(samples, records, arguments.per, arguments.detrend)
    components = catalog.component_labels(records, listed)
    sources = [Source(*pair, times) for pair in zip(samples, inputs, strict=True)]
    return records, components, sources


def selected(
    records: list[Statistic], labels: Components, component: Any
) -> tuple[list[Statistic], tuple[Hashable, ...]]:
    """The records cut down to one `component` or a list of them, and their labels."""
    labels = labels or (records[0].name,)
    is_label = isinstance(component, tuple) and component in labels
    wanted = [component] if is_label else _checks.listed(component)
    for label in wanted or [wanted]:
        if label not in labels:
            _checks.choice("component", label, labels)
    kept, first = [], 0
    for record in records:
        positions = [k for k in range(record.width) if labels[first + k] in wanted]
        kept += [only(record, positions)] if positions else []
        first += record.width
    return kept, tuple(label for label in labels if label in wanted)


def _scale_of(record: Statistic, subsamples: Subsamples) -> Floats:
    scales = record.value(subsamples)[0]
    if (scales < 0).any():
        raise ValueError("studentize must return a scale, which cannot be negative.")
    return scales


def read_studentize(
    data: Container, arguments: SharedOptions
) -> Callable[[Subsamples], Floats] | None:
    if callable(arguments.studentize):
        function = callables.prepared(arguments.studentize, [data], arguments)
        if function.components is not None:
            raise ValueError("studentize must return one number, not a vector.")
        return partial(_scale_of, function.record())
    if arguments.studentize and data.is_table:
        raise ValueError("With table=True, pass the scale as a callable: studentize=f.")
    return moments.deviation if arguments.studentize else None
