"""Type aliases shared by every layer."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Pair = tuple[Floats, Floats]
Triple = tuple[Floats, Floats, Floats]

#: Result fields by name, with a row per series.
Fields = dict[str, Floats]
Names = Sequence[str]
Function = Callable[..., Any]
Compute = Callable[..., Fields]
#: The labels of a vector's components; None for a scalar.
Components = tuple[Hashable, ...] | None
