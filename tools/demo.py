"""Five questions about real records, each in one call. Run with ``make demo``."""

import warnings

import iris_sample_data
import xarray as xr
from statsmodels.datasets import co2, macrodata, nile

import tsubsample


def show(title, compute):
    print(f"\n{title}\n{'-' * len(title)}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", tsubsample.SubsampleWarning)
        print(compute().round(3).to_string())
    for warning in caught:
        print(f"Warning: {warning.message}")


BOUNDS = ["estimate", "lower", "upper"]

flow = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]
show(
    "When did the Nile's flow change, and by how much?",
    lambda: flow.subsample.change_point()[
        ["onset", "earliest", "latest", "before", "after", "pvalue"]
    ].astype(float),
)

weekly = co2.load_pandas().data["co2"].loc["1990":]
show(
    "How fast did CO2 rise at Mauna Loa in 1990-2001 (ppm a year)?",
    lambda: weekly.subsample.ci(
        ["trend", "theil_sen"], season_length="year", calibration="long-memory"
    )[BOUNDS],
)

macro = macrodata.load_pandas().data
changes = macro.assign(
    rise=macro["unemp"].diff(), growth=100 * macro["realgdp"].pct_change()
)
show(
    "How does US unemployment move with growth (Okun's law)?",
    lambda: changes.subsample.regress("rise ~ growth + lag(growth)")[BOUNDS],
)
show(
    "Could the Treasury bill rate be a random walk, with a root of 1?",
    lambda: macro["tbilrate"].subsample.ci("ar_root", lags=2)[BOUNDS],
)

air = xr.load_dataset(f"{iris_sample_data.path}/A1B_north_america.nc").air_temperature


def warmed():
    past = air.sel(time=slice("1950", "2009"))
    result = past.subsample.test("trend", calibration="long-memory", adjust="fdr")
    return (result[["pvalue", "pvalue_adjusted"]] < 0.05).mean().to_pandas()


show("In what share of a model's North America was a trend clear in 1950-2009?", warmed)
