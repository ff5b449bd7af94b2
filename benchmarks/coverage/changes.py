"""Change points and trend bands, beside the tests that assume independence."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import breaks_cusumolsresid

from benchmarks.coverage import records
from benchmarks.coverage.scoring import Score, verdict
from benchmarks.processes import simulate, standard_ar
from benchmarks.tables import met

COUNT = 4000
COEFFICIENTS, LENGTHS = (0.0, 0.5, 0.8), (60, 100, 250)
STATISTICS = ("mean", "median", "std", "trend")
OTHER_NOISE = (
    *("AR(1) -0.5", "AR(2) 1.3, -0.6", "AR(1) 0.7 with gaps", "AR(1) 0.5, t(5) shocks"),
    *(
        "AR(1) 0.8, exponential shocks",
        "AR(1) 0.9 plus noise",
        "fractional noise, H 0.7",
    ),
)


def pettitt(frame):
    """The p-value of each column, by Pettitt's own approximation."""
    n = len(frame)
    sums = (2 * stats.rankdata(frame, axis=0) - n - 1).cumsum(axis=0)
    return np.minimum(2 * np.exp(-6 * abs(sums).max(axis=0) ** 2 / (n**3 + n**2)), 1)


def cusum(frame):
    residuals = (frame - frame.mean()).to_numpy().T
    return np.array([breaks_cusumolsresid(column, ddof=1)[1] for column in residuals])


def _pvalues(frame, statistics=STATISTICS):
    found = {f"`{s}`": frame.subsample.change_point(s) for s in statistics}
    ours = {name: result["pvalue"] for name, result in found.items()}
    ours["`mean`, no flag"] = ours["`mean`"].mask(found["`mean`"]["flags"] > 0, 1)
    slow = frame.subsample.change_point(calibration="long-memory")["pvalue"]
    filled = frame.fillna(frame.mean())
    peers = {"Pettitt": pettitt(filled), "CUSUM": cusum(filled)}
    return pd.DataFrame(ours | {"`mean`, long-memory": slow} | peers)


def _shown(shares):
    return dict(shares.map("{:.3f}".format))


def change_point_size():
    for r in COEFFICIENTS:
        for n in LENGTHS:
            sizes = (_pvalues(standard_ar(r, n, COUNT, "change")) <= 0.05).mean()
            row = {"Unchanging data": f"AR(1) {r}", "n": n} | _shown(sizes)
            yield row | {"Target": "≤ 0.08", "Met": met(sizes.iloc[:4].max() <= 0.08)}
    for name in OTHER_NOISE:
        sizes = (_pvalues(simulate(name, 100, COUNT, "change")) <= 0.05).mean()
        yield {"Unchanging data": name, "n": 100} | _shown(sizes)
    if runs := records.control_runs():
        cut = records.Records("", runs, 100).windows()
        sizes = (pd.concat(_pvalues(windows) for windows, _ in cut) <= 0.05).mean()
        row = {"Unchanging data": "Control runs", "n": 100} | _shown(sizes)
        yield row | {"Target": "≤ 0.10", "Met": met(sizes.iloc[5] <= 0.1)}


def change_point_power():
    for r, n in ((0.0, 100), (0.5, 100), (0.5, 250)):
        frame = standard_ar(r, n, COUNT, "power").add(np.arange(n) >= n // 2, axis=0)
        power = (_pvalues(frame, STATISTICS[:2]) <= 0.05).mean()
        row = {"Noise": f"AR(1) {r}", "n": n} | _shown(power)
        yield row | (
            {} if r else {"Target": "≥ 0.88", "Met": met(power.iloc[0] >= 0.88)}
        )


def _changed(noise, statistic, onset, size):
    """Larger by `size` deviations, 1 + `size` times as wide, or bent to 4 `size`."""
    since = (np.arange(len(noise)) - onset)[:, None]
    if statistic == "std":
        return noise * (1 + size * (since >= 0))
    if statistic == "trend":
        return noise + 4 * size * np.maximum(since, 0) / since.max()
    return noise + size * (since >= 0)


def change_point_limits():
    """The lowest coverage over changes of two sizes, at two places."""
    for r in COEFFICIENTS:
        for n in (60, 250):
            noise, held = standard_ar(r, n, COUNT, "limits"), pd.Series(1.0, STATISTICS)
            for statistic in STATISTICS:
                for onset, size in ((n // 2, 1), (n // 4, 1), (n // 2, 3), (n // 4, 3)):
                    data = _changed(noise, statistic, onset, size)
                    found = data.subsample.change_point(statistic)
                    inside = (found["earliest"] <= onset) & (onset <= found["latest"])
                    held[statistic] = min(held[statistic], inside.mean())
            row = {"Noise": f"AR(1) {r}", "n": n} | _shown(held.rename("`{}`".format))
            yield row | {"Target": "≥ 0.92", "Met": met(held.min() >= 0.92)}


def _band(frame, degree, **options):
    """Its width is against the narrowest band in proportion to the true errors."""
    band = frame.subsample.trend_band(degree, **options)
    errors, upper = (
        band[name].to_numpy().reshape(-1, len(frame)) for name in ("estimate", "upper")
    )
    halves, deviation = upper - errors, np.sqrt((errors**2).mean(axis=0))
    ideal = np.quantile((abs(errors) / deviation).max(axis=1), 0.95) * deviation
    held = (abs(errors) <= halves).all(axis=1)
    return Score(held.mean(), np.median((halves / ideal).mean(axis=1)), len(held))


def trend_bands():
    def scores(frame):
        found = {f"Degree {degree}": _band(frame, degree) for degree in (1, 2, 3)}
        return found, {"1, long-memory": _band(frame, 1, calibration="long-memory")}

    for r in COEFFICIENTS:
        for n in (100, 250, 1000):
            usual, slow = scores(standard_ar(r, n, COUNT, "band"))
            target = 0.92, 1.8 if (r, n) == (0.8, 100) else 1.4
            row = {"Noise": f"AR(1) {r}", "n": n} | usual | slow
            yield row | verdict(usual.values(), target)
    for name in OTHER_NOISE:
        usual, slow = scores(simulate(name, 250, COUNT, "band"))
        yield {"Noise": name, "n": 250} | usual | slow


STUDIES = [change_point_size, change_point_power, change_point_limits, trend_bands]
