"""Coverage of `regress`, beside the standard errors that econometricians use."""

from functools import partial

import numpy as np
import statsmodels.api as sm
import xarray as xr
from scipy import stats

from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import standard_ar
from benchmarks.tables import met

COUNT, RIVAL_COUNT = 4000, 1000
ROWS, ENTITIES = 250, 50
#: The persistence of each part of a panel's errors and regressor, besides white noise.
PANELS = {
    "entity effects": {"entity": 0.0},
    "time effects": {"time": 0.0},
    "both effects": {"entity": 0.0, "time": 0.0},
    "AR(1) 0.7 common shocks": {"time": 0.7},
}


def _noise(r, sizes, *names):
    """An AR(1) along the first of these dimensions, for each of `COUNT` series."""
    first, *others = shape = (*sizes.values(), COUNT)
    values = standard_ar(r, first, np.prod(others), "regress", *names).to_numpy()
    return xr.DataArray(values.reshape(shape), dims=[*sizes, "series"])


def _rival_errors(y, x, instruments, combination, covariances):
    """statsmodels' estimate of the `combination`, and each of its standard errors."""
    fitted = instruments @ np.linalg.lstsq(instruments, x, rcond=None)[0]
    slopes = np.linalg.lstsq(fitted, y, rcond=None)[0]
    # This response gives least squares the residuals of two-stage least squares.
    fit = sm.OLS(y + (fitted - x) @ slopes, fitted).fit()
    matrices = (fit.get_robustcov_results(**own).cov_params() for own in covariances)
    return combination @ slopes, *(
        np.sqrt(combination @ m @ combination) for m in matrices
    )


def _rivals(data, regressors, instruments, combination, truth):
    """The coverage of Newey-West, clustered and Driscoll-Kraay intervals."""
    data = data.isel(series=slice(RIVAL_COUNT)).transpose("series", ..., "time")
    periods = data.sizes["time"]
    entity, time = np.divmod(np.arange(data["y"][0].size), periods)
    lags = {"maxlags": int(4 * (periods / 100) ** (2 / 9))}
    clusters = entity if entity.any() else time // 12
    covariances = {
        "HAC": {"cov_type": "hac-panel", "groups": entity, **lags},
        "Clustered": {"cov_type": "cluster", "groups": clusters},
        "Driscoll-Kraay": {"cov_type": "hac-groupsum", "time": time, **lags},
    }

    def columns(names):
        values = np.stack([data[name] for name in names], axis=-1)
        return map(sm.add_constant, values.reshape(len(values), -1, len(names)))

    one = partial(
        _rival_errors, combination=combination, covariances=covariances.values()
    )
    responses = data["y"].to_numpy().reshape(data.sizes["series"], -1)
    estimates, *errors = np.transpose(
        list(map(one, responses, columns(regressors), columns(instruments)))
    )
    degrees = np.inf, clusters.max(), periods - 1
    return {
        name: f"{np.mean(abs(estimates - truth) <= stats.t.isf(0.025, df) * error):.3f}"
        for name, error, df in zip(covariances, errors, degrees, strict=True)
    }


def _scored(result, truth):
    result = result.to_pandas()
    return score(result, truth), np.mean(result["flags"] > 0)


def _one_series(r):
    e, x, u, z, v = (_noise(r, {"time": ROWS}, part) for part in "exuzv")
    data = xr.Dataset(
        {"x": x, "u": 0.6 * x + 0.8 * u, "z": z, "w": z + 0.6 * e + 0.8 * v}
    )
    plain = data.assign(y=1 + x + data["u"] + e)
    cases = {
        "a term": (plain, "y ~ x + u", "x = 1", "xu", "xu", [0, 1, 0]),
        "a sum of terms": (plain, "y ~ x + u", "x + u = 2", "xu", "xu", [0, 1, 1]),
        "an instrument": (
            data.assign(y=1 + x + data["w"] + e),
            *("y ~ x + [w ~ z]", "w = 1", "xw", "xz", [0, 0, 1]),
        ),
    }
    for name, (own, formula, hypothesis, *design, combination) in cases.items():
        result = own.subsample.regress(formula, hypotheses=hypothesis)
        ours, flagged = _scored(result.isel(component=0), sum(combination))
        yield (
            {"Data": f"AR(1) {r}, {name}", "Periods": ROWS, "`regress`": ours}
            | {"Flagged": f"{flagged:.2f}"}
            | _rivals(own, *design, np.array(combination), sum(combination))
            | verdict([ours], (0.925, 1.3))
        )
    wald = plain.subsample.regress("y ~ x + u", hypotheses="x = 1, u = 1")
    held = float((wald["pvalue"] > 0.05).mean())
    yield {
        "Data": f"AR(1) {r}, a Wald test",
        "Periods": ROWS,
        "`regress`": f"{held:.3f}",
        "Flagged": f"{float((wald['flags'] > 0).mean()):.2f}",
        "Target": "≥ 0.925",
        "Met": met(held >= 0.925),
    }


def panel_noise(parts, periods, name, entities=ENTITIES):
    sizes = {"time": periods, "entity": entities}
    own = _noise(0.0, sizes, name)
    return own + sum(
        _noise(r, {dim: sizes[dim]}, name, dim) for dim, r in parts.items()
    )


def _panel(name, periods):
    x, e = (panel_noise(PANELS[name], periods, (name, part)) for part in "xe")
    data = xr.Dataset({"x": x, "y": 1 + x + e})
    result = data.subsample.regress("y ~ x", panel="entity")
    ours, flagged = _scored(result.sel(component="x"), 1)
    row = {"Data": f"Panel, {name}", "Periods": periods, "`regress`": ours}
    row |= {"Flagged": f"{flagged:.2f}"} | _rivals(data, "x", "x", np.array([0, 1]), 1)
    if periods > 12:
        return row | verdict([ours], (0.91, 1.35))
    enough = ours.coverage >= (0.86 if flagged == 1 else 0.91)
    return row | {"Target": "≥ 0.91, or 0.86 if flagged", "Met": met(enough)}


def regress():
    for r in (0.0, 0.5, 0.8):
        yield from _one_series(r)
    for periods in (60, 12):
        for name in PANELS:
            yield _panel(name, periods)


STUDIES = [regress]
