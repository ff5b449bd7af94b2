"""Pictures of results. matplotlib is imported on first use."""

from .changes import change_point, change_points, onset_map, rolling, trend_band
from .common import Ax, Axes, Subject, as_frame, require_matplotlib
from .estimates import (
    cdf_band,
    distribution,
    intervals,
    rate,
    refuse,
    sensitivity,
    spectral_band,
)
from .maps import KEYWORDS, plane
