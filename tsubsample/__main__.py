"""`python -m tsubsample` compiles the common kernels, as for an image or a cluster."""

import warnings

import numpy as np
import xarray as xr

import tsubsample
from tsubsample.kernels import _jit


def main() -> None:
    """Make the common calls on a small grid, with nothing left uncompiled."""
    _jit.UNCOMPILED_CALLS = -1
    values = np.random.default_rng(0).normal(size=(120, 3))
    noise = xr.DataArray(values, dims=("time", "cell"))
    whole, x = noise[:, 1:].assign_coords(time=range(120)), noise[:, 0].to_numpy()
    warnings.simplefilter("ignore", tsubsample.SubsampleWarning)
    for data in map(tsubsample.subsample, (whole, whole.where(whole < 2))):
        for season in (None, 12):
            data.summary(["mean", "median", "std", "trend"], season_length=season)
            data.summary(["corr", "ols"], x=x, season_length=season)
            data.trend_band(season_length=season)
            data.change_point(season_length=season)
        data.ci(calibration="long-memory")
        data.ci(method="mbb")
    print("tsubsample: the common kernels are compiled.")


if __name__ == "__main__":
    main()
