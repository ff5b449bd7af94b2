"""Argument checks with one error template: name, rule, value received."""

import difflib
import numbers
from collections.abc import Collection, Iterable
from math import inf
from typing import Any

import numpy as np


def complaint(name: str, rule: str, value: object, hint: str = "") -> str:
    shown = repr(value.item() if isinstance(value, np.generic) else value)
    if len(shown) > 80:
        shown = f"a {type(value).__name__}"
    return f"{name} must be {rule}; got {shown}. {hint}".rstrip()


def is_number(value: object) -> bool:
    """Whether `value` is a real number other than a boolean or a duration."""
    excluded = bool | np.timedelta64
    return isinstance(value, numbers.Real) and not isinstance(value, excluded)


def is_list(value: object) -> bool:
    """Whether `value` holds several items; text and 0-d arrays do not."""
    iterable = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return iterable and getattr(value, "ndim", 1) > 0


def listed(value: Any) -> list[Any]:
    """The items of `value`, or `value` itself as the only one."""
    return list(value) if is_list(value) else [value]


def unwrapped(value: Any) -> Any:
    """The number in a 0-d array, such as the result for one DataArray."""
    wrapped = getattr(value, "ndim", None) == 0 and hasattr(value, "__len__")
    return np.asarray(value).item() if wrapped else value


def choice(name: str, value: Any, choices: Collection[Any], extra: str = "") -> Any:
    if not is_list(value) and value in choices:
        return value
    close = difflib.get_close_matches(str(value), [str(c) for c in choices], n=1)
    rule = "one of " + ", ".join(map(repr, choices)) + extra
    rule = rule if len(choices) else "left out, since there is none to choose"
    hint = f"Did you mean {close[0]!r}?" if close else ""
    raise ValueError(complaint(name, rule, value, hint))


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(complaint(name, "True or False", value))
    return bool(value)


def whole(name: str, value: Any, low: int = 1, high: int = 10**12) -> int:
    """Return `value` as an int; whole floats count."""
    rule = f"a whole number from {low} to {high:,}"
    if not is_number(value):
        raise TypeError(complaint(name, rule, value))
    if not low <= value <= high or value != int(value):
        raise ValueError(complaint(name, rule, value))
    return int(value)


def wholes(name: str, values: Any, at_least: int = 1) -> tuple[int, ...]:
    """Return the distinct whole numbers in `values`, in increasing order."""
    rule = f"a list of {at_least} to 1,000 different sizes"
    if not is_list(values):
        raise TypeError(complaint(name, rule, values))
    sizes: set[int] = set()
    for value in values:
        sizes.add(whole(f"each of {name}", value))
        if len(sizes) > 1000:
            break
    if not at_least <= len(sizes) <= 1000:
        raise ValueError(complaint(name, rule, values))
    return tuple(sorted(sizes))


def between(
    name: str, value: Any, low: float = -inf, high: float = inf, hint: str = ""
) -> float:
    """Return `value` as a float if it lies strictly between `low` and `high`."""
    if high < inf:
        rule = f"a number between {low:g} and {high:g}"
    else:
        rule = "a finite number" + (f" above {low:g}" if low > -inf else "")
    if not is_number(value):
        raise TypeError(complaint(name, rule, value, hint))
    if not low < value < high:
        raise ValueError(complaint(name, rule, value, hint))
    return float(value)
