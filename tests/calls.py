"""A call that can be made again with other options, or on another method."""

import inspect
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import tsubsample
from tests.released.interface import public_functions
from tsubsample.accessors.execution.advice import Wording

PARAMETERS = {
    name.removeprefix("subsample."): set(inspect.signature(function).parameters)
    for name, function in public_functions().items()
    if name.startswith(("subsample.", "ksample"))
}
METHODS = list(PARAMETERS)
#: What stands in for a formula.
_MODEL = {"x", "effects"}


def _regress(data, x=None, effects=None, **options):
    rows = np.arange(len(data))
    x = np.cos(rows**2) if x is None else x
    table = pd.DataFrame({"y": data, "x": x, "month": rows % 12})
    return table.subsample.regress("y ~ x" + f" | {effects}" * bool(effects), **options)


#: The methods that need more than one series and its options.
_CALLS = {
    "compare": lambda x, **k: x.subsample.compare(x, paired=False, **k),
    "rolling": lambda x, /, **k: x.subsample.rolling(window=len(x), **k),
    "regress": _regress,
    "ksample_test": lambda x, **k: tsubsample.ksample_test([x, x], **k),
    "ksample_ci": lambda x, **k: tsubsample.ksample_ci(
        [x, x], lambda a, b, axis: a.mean(axis) - b.mean(axis), vectorized=True, **k
    ),
    "model_confidence_set": lambda x, **k: pd.DataFrame(
        {"a": x, "b": x / 2}
    ).subsample.model_confidence_set(**k),
}


@dataclass(frozen=True)
class Call:
    method: str
    data: Any = field(repr=False)
    options: dict[str, Any]

    def __repr__(self):
        return f"{self.method}({', '.join(self.options)})"

    def __call__(self):
        if self.method in _CALLS:
            return _CALLS[self.method](self.data, **self.options)
        return getattr(self.data.subsample, self.method)(**self.options)

    def on(self, method):
        return replace(self, method=method)

    def changed(self, **options):
        return replace(self, options=self.options | options)

    @cached_property
    def doubts(self):
        """The message of each problem that the call warns of."""
        found, message = {}, Wording.message

        def recorded(wording, problem, *details):
            return found.setdefault(problem, message(wording, problem, *details))

        with (
            mock.patch.object(Wording, "message", recorded),
            warnings.catch_warnings(action="ignore"),
        ):
            self()
        return found

    def is_accepted(self):
        takes = PARAMETERS[self.method] | (
            _MODEL if self.method == "regress" else set()
        )
        try:
            return takes.issuperset(self.options) and self.doubts is not None
        except (TypeError, ValueError):
            return False
