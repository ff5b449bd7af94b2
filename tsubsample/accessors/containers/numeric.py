"""Turn a column of any numeric type into an array, or say why it is not numeric."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def is_numeric(dtype: Any) -> bool:
    """Whether every value of this dtype is a real number or missing."""
    if isinstance(dtype, np.dtype):
        return dtype.kind in "fiub"
    types = pd.api.types
    return types.is_numeric_dtype(dtype) or types.is_bool_dtype(dtype)


def _is_real(value: object) -> bool:
    real = isinstance(value, numbers.Real | Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)


def refusal(
    what: str,
    value: object,
    otherwise: str = "or leave such columns out with numeric_only=True.",
) -> TypeError:
    """The error for a value in `what` that is not a real number."""
    if isinstance(value, str):
        way_out = (
            "Convert text with pd.to_numeric, read markers for missing values with "
            "na_values= (and separators with decimal= or thousands=)"
        )
        value = str(value)
    else:
        way_out = "Convert it with pd.to_numeric, move dates to the index"
    rule = f"{what} must hold real numbers"
    return TypeError(f"{rule}; got {value!r}. {way_out}, {otherwise}")


def as_array(column: Any, what: str) -> NDArray[Any]:
    """A Series or array as a numeric array, with NaN for missing values.

    Plain numeric arrays come back as they are, and become float64 a tile at a time.
    """
    if is_numeric(column.dtype):
        if isinstance(column.dtype, np.dtype):
            return np.asarray(column)
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    if str(column.dtype).startswith(("category", "dictionary")):
        raise TypeError(
            f"{what} must hold real numbers; got categories. For a term each in a "
            "regression, use pd.get_dummies(..., drop_first=True). If they are "
            "amounts, use astype(float); or leave them out with numeric_only=True."
        )
    if column.dtype.kind in "mMc" and column.size:
        raise refusal(what, pd.Series(np.asarray(column).ravel()[:1]).iloc[0])

    objects = np.asarray(column, dtype=object)
    missing = pd.isna(objects)
    present = objects[~missing]
    examples = {type(value): value for value in present}
    if not all(map(_is_real, examples.values())):
        raise refusal(what, culprit(present))
    floats = np.full(objects.shape, np.nan)
    floats[~missing] = present.astype(float)
    return floats


def culprit(values: NDArray[Any]) -> object:
    """The first value that is no number; of text, one that does not spell a number."""
    offenders = [value for value in values if not _is_real(value)]
    return next((value for value in offenders if not _parses(value)), offenders[0])


def _parses(value: object) -> bool:
    try:
        return isinstance(value, str) and float(value) is not None
    except ValueError:
        return False
