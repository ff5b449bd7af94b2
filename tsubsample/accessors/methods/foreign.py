"""Put a model that was fitted elsewhere on its rows, as an analysis."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks
from tsubsample.inference.methods.regressions import Known
from tsubsample.models.linear_models import Model
from ..arguments.adapters import Adapted
from ..arguments.designs import Design
from ..arguments.model_options import Dependence
from ..containers import misread_times
from ..containers.time_axis import TimeAxis, as_times, holds_dates
from ..containers.variables import FrameVariables
from .tables import Analysis

_TIME_WORDS = re.compile("(?i)time|date|year|quarter|month|week|day|period|^t$")


def _along_rows(option: str, key: Any, model: Adapted) -> Any:
    """The value of a column, a level or an array in each row that the model used."""
    data, used = model.data, model.used
    if not _checks.is_list(key):
        names = [*data, *filter(None, data.index.names)]
        _checks.choice(option, key, names, ", or an array")
        return data[key].array if key in data else data.index.get_level_values(key)
    labelled = isinstance(key, pd.Series) and key.index.is_unique
    if labelled and not model.renumbered and data.index.isin(key.index).all():
        return key.reindex(data.index).array
    values = key.to_flat_index() if isinstance(key, pd.Index) else pd.Index(key)
    if used is not None and len(values) == len(used):
        values = values[used]
    if len(values) != len(data):
        raise ValueError(
            f"{option} needs a value for each of {len(data)} rows; got {len(values)}."
        )
    named = isinstance(key, pd.Series) and model.renumbered and key.name in data
    if named and not values.equals(own := pd.Index(data[key.name])):
        # The same values in another order were sorted after the fit.
        return own if values.sort_values().equals(own.sort_values()) else values
    return values


def _levels(index: pd.Index, keys: dict[str, Any]) -> dict[str, Any]:
    """The time and the entities in an index of two levels, given the other `keys`."""
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    one_time = all(_TIME_WORDS.search(str(name)) for name in index.names)
    one_time |= not any(index.names) and TimeAxis(index).is_time  # As years and months.
    if len(levels) != 2 or one_time:
        return {}

    def is_time(level: pd.Index) -> tuple[bool, ...]:
        taken = any(level.equals(pd.Index(keys[k])) for k in keys.keys() - {"dim"})
        given = "dim" in keys and level.equals(pd.Index(keys["dim"]))
        named = bool(_TIME_WORDS.search(str(level.name)))
        return given, not taken, holds_dates(level), as_times(level) is not None, named

    entities, times = sorted(levels, key=is_time)
    return {"dim": times} | ({} if "cluster" in keys else {"panel": entities})


def _variables(model: Adapted, arguments: Dependence) -> FrameVariables:
    given = {k: getattr(arguments, k, None) for k in ("panel", "dim", "cluster")}
    keys = {k: _along_rows(k, v, model) for k, v in given.items() if v is not None}
    keys = _levels(index := model.data.index, keys) | keys
    for name in (name for name, own in keys.items() if pd.isna(own).any()):
        raise ValueError(f"{name} is missing in some rows that the model used.")
    frame = pd.DataFrame({name: pd.Index(own) for name, own in keys.items()})
    frame = frame.reindex(range(len(index))).set_axis(index)
    variables = FrameVariables(frame, [k if k in keys else None for k in given], None)
    if variables.clusters is None and "dim" not in keys:
        times, formula = variables.rows.times, f"| {' '.join(model.effects)}"
        doubt = misread_times.in_regression(model.data, times, formula, None, None)
        variables.report.add(doubt)
    return variables


def analysis_of(model: Adapted, arguments: Dependence) -> Analysis:
    variables, labels = _variables(model, arguments), tuple(model.estimate.index)
    values = np.asarray(model.estimate, np.float64)
    order: Any = slice(None) if variables.rows.order is None else variables.rows.order

    def in_order(x: Any) -> Any:
        return None if x is None else np.array(np.asarray(x, float)[order].T, order="C")

    x, names, matrix = in_order(model.x), list(map(str, labels)), None
    response, places, constant = x[0], list(range(len(x))), False
    if model.residuals is not None:
        response, matrix = values @ x + in_order(model.residuals), np.eye(len(x))
        # As in a formula, the constant comes first, and is fitted by centring.
        flat = [k for k in places if x[k].min() == x[k].max() != 0]
        if constant := bool(flat) and len(x) > 1:
            places.remove(flat[0])
            matrix = matrix[:, [flat[0], *places]]
            matrix[flat[0]] /= x[flat[0], 0]
    instruments = [] if model.instruments is None else list(in_order(model.instruments))
    columns = [*(x[k] for k in places), *instruments]
    inner = Model(
        tuple(names[k] for k in places),
        constant,
        tuple(map(places.index, model.endogenous)),
        ("an instrument",) * len(instruments),
        tuple(pd.factorize(np.asarray(g)[order])[0] for g in model.effects.values()),
    )
    design = Design(
        response,
        columns,
        in_order(model.weights),
        inner,
        (True,) * (1 + len(columns)),
        [0.0] * len(columns),
        model.name,
        tuple(model.effects),
        {name: [name] for name in names if matrix is not None},
    )
    known = Known(values, matrix, model.smooth, model.doubtful)
    options = {k: getattr(arguments, k) for k in ("calibration", "block_size")}
    kept = Dependence(**options)  # The other arguments hold the user's data.
    return Analysis(variables, [design], kept, model.name, (), known, labels)
