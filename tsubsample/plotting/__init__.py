"""Pictures of results. matplotlib is imported on first use."""

from tsubsample.plotting.common import Subject, require_matplotlib
from tsubsample.plotting.curves import (
    cdf_band,
    distribution,
    rate,
    sensitivity,
    spectral_band,
)
from tsubsample.plotting.estimates import intervals

__all__ = [
    "Subject",
    "cdf_band",
    "distribution",
    "intervals",
    "rate",
    "require_matplotlib",
    "sensitivity",
    "spectral_band",
]
