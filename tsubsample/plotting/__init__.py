"""Pictures of results. matplotlib is imported on first use."""

from tsubsample.plotting.common import Subject, require_matplotlib
from tsubsample.plotting.curves import (
    cdf_band,
    distribution,
    over_lags,
    rate,
    sensitivity,
    spectral_band,
)
from tsubsample.plotting.estimates import forest
from tsubsample.plotting.maps import KEYWORDS, maps, plane

__all__ = [
    "KEYWORDS",
    "Subject",
    "cdf_band",
    "distribution",
    "forest",
    "maps",
    "over_lags",
    "plane",
    "rate",
    "require_matplotlib",
    "sensitivity",
    "spectral_band",
]
