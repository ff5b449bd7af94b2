"""Pictures of results. matplotlib is imported on first use."""

from .changes import change_point, change_points, onset_map, rolling, trend_band
from .common import Subject, as_frame, require_matplotlib
from .curves import cdf_band, distribution, rate, sensitivity, spectral_band
from .estimates import intervals, refuse
from .maps import KEYWORDS, plane
