"""Array aliases shared by every layer."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: Result fields by name, with a row per series.
Fields = dict[str, Floats]
