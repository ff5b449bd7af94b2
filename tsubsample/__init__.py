"""Honest error bars for dependent data.

Importing this package adds ``.subsample`` to pandas and xarray objects. The names in
``__all__`` and the accessor's methods are the public interface; the subpackages are
private.
"""

from tsubsample._problems import Flag, SubsampleWarning
from tsubsample._settings import set_options
from tsubsample.accessors.accessor import subsample
from tsubsample.accessors.methods.fits import Fit, from_fit
from tsubsample.accessors.methods.k_samples import ksample_ci, ksample_test
from tsubsample.statistics.callables import bounded
from tsubsample.statistics.record import Influence, Statistic

__version__ = "1.1.0"
__all__ = [
    "Fit",
    "Flag",
    "Influence",
    "Statistic",
    "SubsampleWarning",
    "__version__",
    "bounded",
    "from_fit",
    "ksample_ci",
    "ksample_test",
    "set_options",
    "subsample",
]

Flag.__module__ = SubsampleWarning.__module__ = __name__
