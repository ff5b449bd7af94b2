"""pint quantities, recognised without importing pint."""

from typing import Any

import pandas as pd
import xarray as xr


def is_quantity_dtype(dtype: object) -> bool:
    return type(dtype).__name__ == "PintType"


def _quantity(obj: Any) -> Any:
    if isinstance(obj, xr.DataArray):
        # Reading `data` would load a variable that is still in its file.
        obj = obj.variable._data
    elif isinstance(obj, pd.Series):
        obj = (
            getattr(obj.array, "quantity", None)
            if is_quantity_dtype(obj.dtype)
            else None
        )
    return obj if hasattr(type(obj), "magnitude") and hasattr(obj, "units") else None


def unit_of(obj: Any) -> Any:
    """The pint unit of an array, Series or number, or None."""
    quantity = _quantity(obj)
    return None if quantity is None else quantity.units


def symbol(unit: Any) -> str:
    return f"{unit:~C}" or "1"


def plain(obj: Any, unit: Any = None, what: str | None = None) -> Any:
    """`obj` without pint, converted to `unit` if there is one.

    If it cannot be converted it is left as it is, unless `what` names it for an error.
    """
    if isinstance(obj, pd.DataFrame) and any(map(is_quantity_dtype, set(obj.dtypes))):
        units = unit if isinstance(unit, list) else [unit] * obj.shape[1]
        units = units if len(units) == obj.shape[1] else [None] * obj.shape[1]
        columns = [
            plain(c, u, what) for (_, c), u in zip(obj.items(), units, strict=True)
        ]
        return pd.concat(columns, axis=1).set_axis(obj.columns, axis=1)
    quantity = _quantity(obj)
    if quantity is None:
        return obj
    if unit is not None and not isinstance(unit, list):
        try:
            quantity = quantity.to(str(unit))
        except TypeError as error:  # pint's DimensionalityError is one.
            if what is not None:
                raise ValueError(
                    f"{what} must have the data's units. {error}"
                ) from None
    if isinstance(obj, xr.DataArray):
        return obj.copy(deep=False, data=quantity.magnitude).assign_attrs(
            units=symbol(quantity.units)
        )
    if isinstance(obj, pd.Series):
        return pd.Series(quantity.magnitude, obj.index, name=obj.name)
    return quantity.magnitude
