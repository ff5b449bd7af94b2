"""Simulated regressions in which a few stretches of time decide the slope."""

import numpy as np
import xarray as xr
from scipy import signal

from benchmarks.coverage import rivals
from benchmarks.coverage.beside_rivals import (
    DEFAULT,
    UNFLAGGED,
    labelled,
    ours,
    regressed,
)
from benchmarks.coverage.scoring import missed_unflagged, score, verdict
from benchmarks.processes import BURN_IN, generator, standard_ar
from benchmarks.tables import met

COUNT = 4000
#: A predictive regression's rows, its predictor's root, and their shocks' correlation.
MONTHS, ROOT, CORRELATION = 600, 0.99, -0.95
#: The plain regression, and the one that the warning about its predictor advises.
PREDICTIONS = {"Plain": "y ~ x", "With `lag(x)`": "y ~ x + lag(x)"}


def _noise(r, n, name):
    return standard_ar(r, n, COUNT, "slopes", name).to_numpy().T


def slope_designs():
    designs = {
        f"AR(1) {r}": ([_noise(r, 250, name) for name in "yx"], (0.925, 1.3))
        for r in (0.0, 0.5, 0.8)
    }
    # Four persistent regressors, and noise in proportion to the one that is tested.
    noise, *x = (_noise(0.9, 128, name) for name in range(5))
    designs["Uneven noise"] = [abs(x[0]) * noise, *x], (0.92, np.inf)
    for name, (arrays, target) in designs.items():
        result = ours(rivals.slope, *arrays)
        own = {DEFAULT: score(result), "`regress`": score(regressed(*arrays))}
        yield (
            {"Design": name, "n": arrays[0].shape[1]}
            | {
                k: score(tool(rivals.slope, *arrays))
                for k, tool in rivals.RIVALS.items()
            }
            | own
            | {UNFLAGGED: f"{missed_unflagged(result):.3f}"}
            | verdict(own.values(), target)
        )


def _terms_in_time(n, r):
    y = labelled(_noise(r, n, "time"))
    t = xr.DataArray(np.arange(n) - (n - 1) / 2, dims="time")
    data = xr.Dataset({"y": y, "t": t, "late": (t > 0.3 * n).astype(float)})
    results = {
        'Line, `"ols"`': y.subsample.ci("ols", x=t),
        "Line": data.subsample.regress("y ~ t"),
        "Parabola": data.subsample.regress("y ~ t + I(t**2)"),
        "Late dummy": data.subsample.regress("y ~ late"),
    }
    scores = {k: score(v.isel(component=-1).to_pandas()) for k, v in results.items()}
    trend = score(y.subsample.ci("trend").to_pandas())
    lines = [cell for name, cell in scores.items() if name.startswith("Line")]
    held = all(cell.meets((0.925, 1.4)) for cell in scores.values()) and all(
        abs(line.width / trend.width - 1) <= 0.1 for line in lines
    )
    row = {"n": n, "AR(1)": r, '`"trend"`': trend} | scores
    return row | {"Target": "≥ 0.925 / ≤ 1.40; a line as the trend", "Met": met(held)}


def terms_in_time():
    for n, r in ((50, 0.0), (50, 0.6), (250, 0.0), (250, 0.6), (250, 0.8)):
        yield _terms_in_time(n, r)


def _predictions(horizon, count=COUNT // 2):
    """A persistent x, and the sum y of the next returns, which it does not predict."""
    shape = 2, count, BURN_IN + MONTHS
    shocks, own = generator("predictive", horizon).standard_normal(shape)
    x = signal.lfilter([1], [1, -ROOT], shocks)[:, BURN_IN:]
    returns = CORRELATION * shocks + np.sqrt(1 - CORRELATION**2) * own
    total = returns[:, BURN_IN:].cumsum(axis=1)
    y = total[:, horizon:] - total[:, :-horizon]
    return xr.Dataset({"y": labelled(y), "x": labelled(x[:, :-horizon])})


def predictive_regressions():
    for horizon in (1, 12, 24, 36, 60, 120):
        data = _predictions(horizon)
        for name, formula in PREDICTIONS.items():
            result = data.subsample.regress(formula).sel(component="x").to_pandas()
            silent = missed_unflagged(result)
            yield {
                "Horizon": horizon,
                "Regression": name,
                "Coverage / width": score(result),
                "Flagged": f"{(result['flags'] > 0).mean():.2f}",
                UNFLAGGED: f"{silent:.3f}",
                "Target": "≤ 0.10 with no flag",
                "Met": met(silent <= 0.1),
            }


STUDIES = [slope_designs, terms_in_time, predictive_regressions]
