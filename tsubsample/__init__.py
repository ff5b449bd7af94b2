"""Honest error bars for dependent data.

Importing this package adds ``.subsample`` to pandas and xarray objects. The names in
``__all__`` and the accessor's verbs are the public interface; the subpackages are
private.
"""

from tsubsample._problems import SubsampleWarning
from tsubsample._settings import set_options
from tsubsample.accessors.accessor import subsample
from tsubsample.accessors.methods.k_samples import ksample_test

__version__ = "0.1.0"
__all__ = [
    "SubsampleWarning",
    "__version__",
    "ksample_test",
    "set_options",
    "subsample",
]

SubsampleWarning.__module__ = __name__
