# For type checkers, since the modules load on first use.
from . import changes as changes
from . import cycles as cycles
from . import dependence as dependence
from . import double as double
from . import ecdf as ecdf
from . import gaps as gaps
from . import jitted as jitted
from . import moments as moments
from . import order as order
from . import partitions as partitions
from . import regression as regression
from . import resampling as resampling
from . import selection as selection
from . import slopes as slopes
