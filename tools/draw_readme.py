"""Draw docs/trend-map.png, the README's picture."""

from pathlib import Path

import iris_sample_data
import xarray as xr

import tsubsample

path = f"{iris_sample_data.path}/A1B_north_america.nc"
air = xr.load_dataset(path)["air_temperature"].sel(time=slice("1980", "2039"))
ax = tsubsample.subsample(air).plot.ci(
    "trend", per="decade", calibration="pooled", adjust="fdr", cmap="Reds"
)
ax.figure.savefig(Path(__file__).parents[1] / "docs" / "trend-map.png", dpi=100)
