"""The fewest observations that give a result."""

import numpy as np
import pandas as pd
import pytest

from tests.support import ar1, quiet

DRAWS = {"n_resamples": 19, "rng": 0}


@quiet
@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({}, 6),
        ({"statistic": "skew"}, 9),
        ({"statistic": "kurt"}, 12),
        ({"statistic": "return_level", "period": 5}, 12),
        ({"statistic": "autocorr", "lag": 2}, 15),
        ({"statistic": "ar_root", "lags": 2}, 21),
        ({"statistic": "ols", "x": ar1(50, seed=1, columns=2)}, 12),
        ({"statistic": "spearman", "x": ar1(50, seed=1)}, 9),
        ({"statistic": "skew", "block_size": 3}, 4),
        ({"block_size": 1}, 3),
        ({"block_size": 10}, 11),
        ({"block_size": 10, "method": "m-out-of-n", **DRAWS}, 10),
        ({"block_size": "politis-white"}, 20),
        ({"block_size": "bickel-sakov", "candidates": [7, 9, 12]}, 8),
        ({"season_length": 5}, 10),
        ({"season_length": 3, "statistic": "kurt"}, 12),
        ({"calibration": "long-memory"}, 8),
        ({"calibration": "double"}, 30),
        ({"calibration": "double", "season_length": 7}, 36),
        ({"outer_size": 12, "block_size": 3}, 13),
        ({"rate": "estimate"}, 32),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else None,
)
def test_one_observation_fewer_gives_nan(options, least):
    x = ar1(50)
    data = pd.DataFrame({"enough": x[:least], "short": x[: least - 1]}, x.index)
    stderr = data.subsample.ci(**options)["stderr"]
    assert np.isfinite(stderr["enough"]).all()
    assert np.isnan(stderr["short"]).all()
