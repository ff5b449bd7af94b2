"""Pictures of results. matplotlib is imported on first use."""

from tsubsample.plotting.changes import (
    change_point,
    change_points,
    onset_map,
    rolling,
    trend_band,
)
from tsubsample.plotting.common import Subject, as_frame, require_matplotlib
from tsubsample.plotting.curves import (
    cdf_band,
    distribution,
    rate,
    sensitivity,
    spectral_band,
)
from tsubsample.plotting.estimates import intervals, refuse
from tsubsample.plotting.maps import KEYWORDS, plane

__all__ = [
    "KEYWORDS",
    "Subject",
    "as_frame",
    "cdf_band",
    "change_point",
    "change_points",
    "distribution",
    "intervals",
    "onset_map",
    "plane",
    "rate",
    "refuse",
    "require_matplotlib",
    "rolling",
    "sensitivity",
    "spectral_band",
    "trend_band",
]
