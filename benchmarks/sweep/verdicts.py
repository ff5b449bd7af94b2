"""Score a cell against the promise: its intervals cover, or its series are flagged."""

import traceback
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

import tsubsample
from benchmarks.sweep.calls import result_of, truth
from benchmarks.sweep.cells import BANDS

SERIES = 400
#: Among thousands of cells, many look short by chance. Those are judged on this many
#: fresh series instead.
SERIES_TO_CONFIRM = 2000
#: Series may miss with no flag up to this many times as often as the level allows.
MOST_MISSES = 2
WIDEST, WIDEST_FOR_LONG_MEMORY = 2.0, 2.6
#: The share of the cells on normal data in which most series may be flagged.
MOSTLY_FLAGGED = 0.03
#: A true value comes from a finite record, and a tie with it may be lost to rounding.
SLACK = 1e-9


@dataclass(frozen=True)
class Verdict:
    #: "answered", "refused", "crashed", or "no truth" for a ratio of two zeros.
    outcome: str
    #: The share of the series that miss with no flag.
    missed: float = np.nan
    #: The median half-width of those with no flag, over the ideal one.
    width: float = np.nan
    flagged: float = np.nan
    #: How the cell falls short, if it does.
    fault: str = ""

    def __str__(self):
        if self.outcome != "answered":
            return self.fault or self.outcome
        return (
            f"{self.missed:.3f} miss with no flag, width {self.width:.2f}, "
            f"{self.flagged:.0%} flagged"
        )


def _is_refusal(error):
    """Whether the library raised it on purpose."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    ours = Path(tsubsample.__file__).parent in Path(last.filename).parents
    return ours and type(error) in (ValueError, TypeError) and "raise" in last.line


def _holds_a_curve(cell):
    whole = cell.verb == "trend_band" and cell.statistic != "pointwise"
    return whole or cell.verb in BANDS or cell.statistic == "together"


def _half_widths(cell, result):
    if cell.verb in BANDS:
        return result["radius"]
    side = cell.options.get("alternative")
    if side is None:
        return (result["upper"] - result["lower"]) / 2
    return abs(result["upper" if side == "less" else "lower"] - result["estimate"])


def _ideal(cell, errors, level):
    """The half-width that would just cover, by component."""
    if cell.verb in BANDS:
        return errors.max(set(errors.dims) - {"cell"}).quantile(level)
    ideal = errors.quantile(level, "cell", method="higher")
    # An estimate that is nearly always one value can only be bracketed by the next. One
    # that cannot err at all, as the intercept of detrended data, has no ideal width.
    ideal = ideal.where(ideal > SLACK, 0.5 if cell.shape == "rounded" else np.nan)
    if cell.verb != "region" and not _holds_a_curve(cell):
        return ideal
    order = np.inf if _holds_a_curve(cell) or cell.options.get("norm") == "max" else 2
    if cell.options.get("standardize") is False:
        ideal = xr.ones_like(ideal)  # One radius serves components of any scale.
    scaled = (errors / ideal).fillna(0).transpose("cell", ...).to_numpy()
    lengths = np.linalg.norm(scaled.reshape(len(scaled), -1), order, axis=1)
    # A symmetric set that reaches the next value does so on both sides.
    return ideal * (np.nanquantile(lengths, level, method="higher") or 2)


def _scored(cell, result):
    true, level = truth(cell), result.attrs["confidence_level"]
    if cell.verb == "region":
        held = result["pvalue"] > 1 - level
        held = held.all(set(held.dims) - {"cell"})
    else:
        held = (result["lower"] - SLACK <= true) & (true <= result["upper"] + SLACK)
    if _holds_a_curve(cell):
        held = held.all(set(held.dims) - {"cell"})
    flagged = result["flagged"]
    missed = float((~held & ~flagged).mean("cell").where(true.notnull().any()).max())
    ideal = _ideal(cell, abs(result["estimate"] - true), level)
    halves = _half_widths(cell, result)
    widths = xr.where(halves <= SLACK, 0.0, halves / ideal).where(~flagged)
    width = float(widths.median("cell").max()) if flagged.mean() <= 0.5 else np.nan
    long_memory = any(
        c in result.attrs["calibration"] for c in ("long-memory", "pooled")
    )
    faults = {
        "misses": missed > MOST_MISSES * (1 - level) + SLACK,
        "too wide": width - SLACK > (WIDEST_FOR_LONG_MEMORY if long_memory else WIDEST),
    }
    fault = ", ".join(name for name, found in faults.items() if found)
    return Verdict("answered", missed, width, float(flagged.mean()), fault)


def _tried(cell, count, seed):
    with warnings.catch_warnings(action="ignore"):
        if truth(cell).isnull().any():
            return Verdict("no truth")
        try:
            result = result_of(cell, count, seed)
        except Exception as error:
            if _is_refusal(error):
                return Verdict("refused")
            return Verdict("crashed", fault=repr(error))
        return _scored(cell, result)


def verdict(cell, seed=0):
    """How the cell fares, on series drawn from `seed`."""
    first = _tried(cell, SERIES, seed)
    in_doubt = first.outcome == "answered" and first.fault and first.missed < 0.16
    return _tried(cell, SERIES_TO_CONFIRM, seed + 1) if in_doubt else first
