"""pint quantities, recognised without importing pint."""

import re
from functools import reduce
from operator import mul
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def is_quantity_dtype(dtype: object) -> bool:
    return type(dtype).__name__ == "PintType"


def _quantity(obj: Any) -> Any:
    if isinstance(obj, xr.DataArray):
        # Reading `data` would load a variable that is still in its file.
        obj = obj.variable._data
    elif isinstance(obj, pd.Series):
        is_pint = is_quantity_dtype(obj.dtype)
        obj = getattr(obj.array, "quantity", None) if is_pint else None
    return obj if hasattr(type(obj), "magnitude") and hasattr(obj, "units") else None


def unit_of(obj: Any) -> Any:
    """The pint unit of an array, Series or number, or None."""
    quantity = _quantity(obj)
    return None if quantity is None else quantity.units


def symbol(unit: Any) -> str:
    return f"{unit:~C}" or "1"


def in_one_unit(obj: Any) -> Any:
    """A DataFrame with all its quantities in the unit of the first."""
    if not isinstance(obj, pd.DataFrame):
        return obj
    dtypes = list(filter(is_quantity_dtype, obj.dtypes))
    if len(set(dtypes)) < 2:
        return obj
    first: Any = dtypes[0]
    return plain(obj, first.units, "Each column").astype(first)


def _convertible(unit: Any, target: Any) -> Any:
    """`target`, or `unit` if that is its difference, as delta_degC is of degC."""
    if str(unit).removeprefix("delta_") == str(target).removeprefix("delta_"):
        return unit
    try:
        (1 * unit).to(target)
    except TypeError:
        raise ValueError(f"convert {unit} and {target} to one scale first") from None
    return target


def _expressed(unit: Any, basis: list[Any]) -> Any:
    """The product of whole powers of the `basis` that measures what `unit` does."""
    for known in basis:
        if known.dimensionality == unit.dimensionality:
            return _convertible(unit, known)
    if not basis or not unit.dimensionality:
        return None
    units = [unit, *basis]
    kinds = {kind for own in units for kind in own.dimensionality}
    exponents = np.array([[u.dimensionality[k] for u in units] for k in kinds], float)
    powers = np.linalg.lstsq(exponents[:, 1:], exponents[:, 0], rcond=None)[0].round()
    if not np.allclose(exponents[:, 1:] @ powers, exponents[:, 0]):
        return None
    return reduce(mul, (u ** int(p) for u, p in zip(basis, powers, strict=True) if p))


def consistent(units: list[Any]) -> list[Any]:
    """Units in which plain arithmetic is right: each in terms of those before it."""
    found: list[Any] = []
    basis: list[Any] = []
    for unit in units:
        known = None if unit is None else _expressed(unit, basis)
        if known is None and unit is not None:
            basis.append(known := unit)
        found.append(known)
    return found


def check_alike(units: list[Any]) -> None:
    a, b = units[0], units[-1]
    if a is not None and b is not None and a.dimensionality != b.dimensionality:
        raise ValueError(f"{symbol(a)} and {symbol(b)} measure different things")


def as_statistic(
    value: Any, unit: Any, template: str | None, is_difference: bool, what: str
) -> Any:
    """`value` without pint, in the unit of a statistic of data in `unit`.

    `template` is the statistic's `units`. A difference of 1 K is one of 1 degC.
    """
    quantity = _quantity(value)
    if quantity is None or unit is None:
        return plain(value)
    if template in (None, "{}") and not is_difference:
        return plain(value, unit, what)
    make = type(quantity)

    def step(of: Any) -> Any:
        return make(1.0, str(of)) - make(0.0, str(of))

    # To pint a decade is a factor of ten, and "year-1" a subtraction.
    formula = re.sub(r"(?<=[a-z)])(-\d)", r"**\1", template or "{}")
    formula = formula.replace("decade", "(10 year)").format(f"({step(unit).units})")
    try:
        factor = (step(quantity.units) / make(formula)).to("").magnitude
    except TypeError:
        raise ValueError(
            f"{what} must have the statistic's units, "
            f"{(template or '{}').format(symbol(unit))}; got {symbol(quantity.units)}."
        ) from None
    return plain(value) * factor


def plain(obj: Any, unit: Any = None, what: str | None = None) -> Any:
    """`obj` without pint, converted to `unit` if there is one.

    If it cannot be converted it is left as it is, unless `what` names it for an error.
    """
    if isinstance(obj, pd.DataFrame) and any(map(is_quantity_dtype, set(obj.dtypes))):
        units = unit if isinstance(unit, list) else [unit] * obj.shape[1]
        units = units if len(units) == obj.shape[1] else [None] * obj.shape[1]
        columns = [plain(obj.iloc[:, i], own, what) for i, own in enumerate(units)]
        return pd.concat(columns, axis=1).set_axis(obj.columns, axis=1)
    quantity = _quantity(obj)
    if quantity is None:
        return obj
    if unit is not None and not isinstance(unit, list):
        try:
            quantity = quantity.to(str(unit))
        except TypeError as error:  # pint's DimensionalityError is one.
            if what is not None:
                message = f"{what} must have the data's units. {error}"
                raise ValueError(message) from None
    if isinstance(obj, xr.DataArray):
        bare = obj.copy(deep=False, data=quantity.magnitude)
        return bare.assign_attrs(units=symbol(quantity.units))
    if isinstance(obj, pd.Series):
        return pd.Series(quantity.magnitude, obj.index, name=obj.name)
    return quantity.magnitude
