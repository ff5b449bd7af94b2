"""Default intervals for three real records. Run with ``make demo``."""

import warnings

import iris_sample_data
import xarray as xr
from statsmodels.datasets import co2, nile

import tsubsample


def show(title, compute):
    print(f"\n{title}\n{'-' * len(title)}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", tsubsample.SubsampleWarning)
        print(compute().round(3).to_string())
    for warning in caught:
        print(f"Warning: {warning.message}")


flow = nile.load_pandas().data.set_index("year")["volume"]
show("The Nile's mean flow, 1871-1970 (1e8 m3 a year)", flow.subsample.ci)
show("The same after the drop of 1898", flow.loc[1899:].subsample.ci)

weekly = co2.load_pandas().data["co2"]
show("The trend of Mauna Loa CO2 (ppm a year)", lambda: weekly.subsample.ci("trend"))

air = xr.load_dataset(f"{iris_sample_data.path}/A1B_north_america.nc").air_temperature
show(
    "Warming over North America in scenario A1B, 2000-2099 (K a decade), by cell",
    lambda: (
        air.sel(time=slice("2000", None))
        .subsample.ci("trend", per="decade")
        .to_dataframe()[["estimate", "lower", "upper", "n_eff"]]
        .describe()
    ),
)
