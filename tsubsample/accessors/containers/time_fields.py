"""Turn result fields that hold positions into the times of the axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample._typing import Floats


def _places(positions: Any) -> Any:
    """With -1 for a missing one."""
    return np.nan_to_num(np.asarray(positions, float), nan=-1).astype(np.int64)


def _looked_up(positions: Floats, table: Any) -> Any:
    return table[_places(positions), ...]


def _for_pandas(labels: "pd.Index[Any]", positions: Any) -> Any:
    places, times = _places(positions), pd.Series(labels.to_flat_index())
    if (places < 0).any() and times.dtype.kind in "iu":
        times = times.astype("Int64")
    return times.reindex(places).array


def with_times(result: Any, fields: Sequence[str], labels: "pd.Index[Any]") -> Any:
    """`result` with the `labels` at the positions that its `fields` hold."""
    if isinstance(result, pd.DataFrame):
        return result.assign(**{n: _for_pandas(labels, result[n]) for n in fields})
    if isinstance(result, pd.Series):
        found = result.astype(object)
        for name in fields:
            found[name] = _for_pandas(labels, [result[name]])[0]
        for name in ("nobs", "flags"):
            found[name] = int(result[name])
        return found
    # The last entry is the missing value, which makes floats of whole numbers. A lazy
    # result must have its type before it is known whether any is missing.
    times = pd.Series(labels.to_flat_index(), dtype=labels.dtype)
    table = times.reindex(range(len(labels) + 1)).to_numpy()
    for name in fields:
        result[name] = xr.apply_ufunc(
            _looked_up,
            result[name],
            kwargs={"table": table},
            dask="parallelized",
            output_dtypes=[table.dtype],
            keep_attrs=True,
        )
    return result
