"""Change points and trend bands, beside the tests that assume independence."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import ruptures
import xarray as xr
from scipy import stats
from statsmodels.stats.diagnostic import breaks_cusumolsresid

from benchmarks.coverage import records
from benchmarks.coverage.scoring import Score, verdict
from benchmarks.processes import simulate, standard_ar
from benchmarks.tables import met

#: The series in a cell, and in one of the slower studies.
COUNT, FEWER = 4000, 1000
COEFFICIENTS, LENGTHS = (0.0, 0.5, 0.8), (60, 100, 250)
STATISTICS = ("mean", "median", "std", "trend")
SLOW_NOISE = ("AR(1) 0.9 plus noise", "fractional noise, H 0.7")


def pettitt(frame):
    """The p-value of each column, by Pettitt's own approximation."""
    n = len(frame)
    sums = (2 * stats.rankdata(frame, axis=0) - n - 1).cumsum(axis=0)
    return np.minimum(2 * np.exp(-6 * abs(sums).max(axis=0) ** 2 / (n**3 + n**2)), 1)


def cusum(frame):
    residuals = (frame - frame.mean()).to_numpy().T
    return np.array([breaks_cusumolsresid(column, ddof=1)[1] for column in residuals])


def _pvalues(frame):
    found = {f"`{s}`": frame.subsample.change_point(s) for s in STATISTICS}
    ours = {name: result["pvalue"] for name, result in found.items()}
    ours["`mean`, no flag"] = ours["`mean`"].mask(found["`mean`"]["flags"] > 0, 1)
    slow = frame.subsample.change_point(calibration="long-memory")["pvalue"]
    peers = {"Pettitt": pettitt(frame), "CUSUM": cusum(frame)}
    return pd.DataFrame(ours | {"`mean`, long-memory": slow} | peers)


def _found(*frames):
    """The share of all their series in which each test finds a change."""
    return (pd.concat(map(_pvalues, frames)) <= 0.05).mean()


def _shown(shares):
    return dict(shares.map("{:.3f}".format))


def changes_found():
    for r in COEFFICIENTS:
        each = [_found(standard_ar(r, n, COUNT, "change")) for n in LENGTHS]
        sizes = pd.DataFrame(each).max()
        row = {"Data": f"AR(1) {r}"} | _shown(sizes)
        yield row | {"Target": "≤ 0.08", "Met": met(sizes.iloc[:4].max() <= 0.08)}
    for name in SLOW_NOISE:
        yield {"Data": name} | _shown(_found(simulate(name, 100, COUNT, "change")))
    if runs := records.control_runs():
        sizes = _found(*(w for w, _ in records.Records("", runs, 100).windows()))
        row = {"Data": "control runs"} | _shown(sizes)
        held = sizes["`mean`, long-memory"] <= 0.1
        yield row | {"Target": "≤ 0.10", "Met": met(held)}
    noise, rows = standard_ar(0.0, 100, COUNT, "power"), np.arange(100)
    yield {"Data": "line"} | _shown(_found(noise.add(rows / 50, axis=0)))
    power = _found(noise.add(rows >= 50, axis=0))
    row = {"Data": "step"} | _shown(power)
    yield row | {"Target": "≥ 0.88", "Met": met(power["`mean`"] >= 0.88)}


def _changed(noise, statistic, onset, size):
    """Larger by `size` deviations, 1 + `size` times as wide, or bent to 4 `size`."""
    since = (np.arange(len(noise)) - onset)[:, None]
    if statistic == "std":
        return noise * (1 + size * (since >= 0))
    if statistic == "trend":
        return noise + 4 * size * np.maximum(since, 0) / since.max()
    return noise + size * (since >= 0)


def _held(noise, statistic, share, size):
    onset = int(share * len(noise))
    found = _changed(noise, statistic, onset, size).subsample.change_point(statistic)
    return ((found["earliest"] <= onset) & (onset <= found["latest"])).mean()


def change_point_limits():
    """The lowest coverage over the lengths, two places and two sizes of change."""
    for r in COEFFICIENTS:
        noises = [standard_ar(r, n, COUNT, "limits") for n in LENGTHS]
        cases = list(product(noises, (0.25, 0.5), (1, 3)))
        held = pd.Series(
            {
                f"`{s}`": min(_held(z, s, *case) for z, *case in cases)
                for s in STATISTICS
            }
        )
        row = {"Noise": f"AR(1) {r}"} | _shown(held)
        yield row | {"Target": "≥ 0.92", "Met": met(held.min() >= 0.92)}


def _band(frame, degree=1, truth=0.0, **options):
    """Its width is against the narrowest band in proportion to the true errors."""
    band = frame.subsample.trend_band(degree, **options)
    errors, upper = (
        band[name].to_numpy().reshape(-1, len(frame)) - truth
        for name in ("estimate", "upper")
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
        for n in (100, 250):
            usual, slow = scores(standard_ar(r, n, COUNT, "band"))
            target = 0.92, 1.8 if (r, n) == (0.8, 100) else 1.4
            row = {"Noise": f"AR(1) {r}", "n": n} | usual | slow
            yield row | verdict(usual.values(), target)
    for name in SLOW_NOISE:
        usual, slow = scores(simulate(name, 250, COUNT, "band"))
        yield {"Noise": name, "n": 250} | usual | slow


def smooth_bands():
    """The worst of a `smooth` of 50 and of 100 rows, under a wave 1.5 times as long."""
    rows = np.arange(250)
    for r in COEFFICIENTS:
        noise, found = standard_ar(r, 250, FEWER, "smooth"), {"Curve": [], "Slope": []}
        for smooth in (50, 100):
            rate = 2 * np.pi / (1.5 * smooth)
            wave, slope = (
                2 * np.sin(rate * rows + 1),
                2 * rate * np.cos(rate * rows + 1),
            )
            band = partial(_band, noise.add(wave, axis=0), smooth=smooth)
            found["Curve"].append(band(truth=wave))
            found["Slope"].append(band(truth=slope, derivative=True))
        worst = {
            name: Score(min(s.coverage for s in own), max(s.width for s in own), FEWER)
            for name, own in found.items()
        }
        yield {"Noise": f"AR(1) {r}"} | worst | verdict(worst.values(), (0.92, 1.5))


def pelt(frame):
    """How many changes ruptures finds in each column, with the BIC's usual penalty."""
    counts = []
    for x in frame.to_numpy().T:
        variance = (stats.median_abs_deviation(np.diff(x), scale="normal") ** 2) / 2
        search = ruptures.KernelCPD("linear", min_size=5).fit(x)
        counts.append(len(search.predict(pen=3 * variance * np.log(len(x)))) - 1)
    return np.array(counts)


def _several(frame, onsets, sizes, statistic="mean"):
    """How often the number is right, and then how often the worst limits hold."""
    since = np.arange(len(frame))[:, None] - np.array(onsets, int)
    signal = (since >= 0 if statistic == "mean" else np.maximum(since, 0)) @ sizes
    data = xr.DataArray(frame.add(signal, axis=0), dims=["time", "series"])
    found = {}
    for name in ("long-memory", "adaptive"):
        result = data.subsample.change_points(statistic, calibration=name)
        right = result["n_changes"] == len(sizes)
        found[name] = float(right.mean())
    if statistic == "mean":
        found["ruptures"] = (pelt(data.to_pandas()) == len(sizes)).mean()
    own = result.isel(series=right, change=slice(len(sizes)))
    for name, truth, low, high in (
        ("onset", onsets, "earliest", "latest"),
        ("size", sizes, "lower", "upper"),
    ):
        held = (own[low] <= np.array(truth)) & (own[high] >= np.array(truth))
        found[name] = float(held.mean("series").min()) if sizes else np.nan
    return pd.Series(found)


def several_changes():
    """The lowest shares over the two lengths."""
    columns = {"adaptive": "Default", "long-memory": "long-memory"}
    columns |= {"ruptures": "ruptures", "onset": "`onset`", "size": "`size`"}

    def row(name, found, target=None):
        shown = _shown(found.dropna())
        cells = {"Data": name} | {c: shown.get(k, "") for k, c in columns.items()}
        limits = found.reindex(["onset", "size"]).fillna(1).min() >= 0.9
        held = target and limits and found["adaptive"] >= target
        return cells | ({"Target": f"≥ {target}", "Met": met(held)} if target else {})

    def lowest(r, changes):
        noises = (standard_ar(r, n, FEWER, "several") for n in (120, 250))
        return pd.DataFrame([_several(z, *changes(len(z))) for z in noises]).min()

    for r in COEFFICIENTS:
        yield row(f"none, AR(1) {r}", lowest(r, lambda n: ([], [])), 0.92)
    if runs := records.control_runs():
        windows = [w for w, _ in records.Records("", runs, 100).windows()]
        frame = pd.concat(windows, axis=1, ignore_index=True)
        yield row("none, control runs", _several(frame, [], []))
    for r in COEFFICIENTS[:2]:
        steps = lowest(r, lambda n: ([n // 3, 2 * n // 3], [3, -3]))
        yield row(f"steps, AR(1) {r}", steps, 0.88)
    ramp = lowest(0.5, lambda n: ([n // 3, 2 * n // 3], [30 / n, -30 / n], "trend"))
    yield row("bends, AR(1) 0.5", ramp)


def regression_breaks():
    """The worst over two lengths, and one or three regressors as slow as the noise.

    Breaks found where there is none; where the noise is in proportion to a regressor;
    and where a slope rises by 1 midway, with the coverage of that date.
    """
    for r in COEFFICIENTS:
        found = []
        for n, count in product((120, 250), (1, 3)):
            noise, *x = (
                xr.DataArray(standard_ar(r, n, FEWER, k), dims=["time", "series"])
                for k in range(count + 1)
            )
            regressors = xr.Dataset({f"x{k}": own for k, own in enumerate(x)})
            plain, uneven, broken = (
                y.subsample.change_point("ols", x=regressors).isel(component=0)
                for y in (noise, noise * x[0], noise + x[0] * (noise["time"] >= n // 2))
            )
            held = (broken["earliest"] <= n // 2) & (broken["latest"] >= n // 2)
            shares = (z["pvalue"] <= 0.05 for z in (plain, uneven, broken))
            found.append([float(z.mean()) for z in (*shares, held)])
        table = pd.DataFrame(found, columns=["None", "Uneven", "Break", "`onset`"])
        worst = pd.concat([table.max()[:2], table.min()[2:]])
        row = {"Noise": f"AR(1) {r}"} | _shown(worst)
        yield row | {"Target": "≤ 0.08", "Met": met(worst["None"] <= 0.08)}


STUDIES = [changes_found, change_point_limits, several_changes, regression_breaks]
STUDIES += [trend_bands, smooth_bands]
