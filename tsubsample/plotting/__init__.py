"""Pictures of results. matplotlib is imported on first use."""

from tsubsample.plotting.changes import change_point, onset_map, rolling, trend_band
from tsubsample.plotting.common import Subject, as_frame, require_matplotlib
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
    "as_frame",
    "cdf_band",
    "change_point",
    "distribution",
    "forest",
    "maps",
    "onset_map",
    "over_lags",
    "plane",
    "rate",
    "require_matplotlib",
    "rolling",
    "sensitivity",
    "spectral_band",
    "trend_band",
]
