"""Coverage and width of simulated confidence sets."""

from dataclasses import dataclass

import numpy as np

#: Series in a cell, unless a study says otherwise.
SERIES = 10_000


@dataclass(frozen=True)
class Score:
    coverage: float
    #: The median half-width over the 95% quantile of the true error: ideally 1.
    width: float
    count: int
    #: The same for the 90th percentile of the half-width.
    wide: float = np.nan

    def __str__(self):
        return f"{self.coverage:.3f} / {self.width:.2f}"

    @property
    def with_tail(self):
        return f"{self} / {self.wide:.2f}"

    def meets(self, target):
        return self.coverage >= target[0] and self.width <= target[1]


def score(result, truth=0.0):
    """Score intervals; one that is NaN counts as a miss."""
    covered = (result["lower"] <= truth) & (truth <= result["upper"])
    usual, wide = np.nanquantile(result["upper"] - result["lower"], [0.5, 0.9]) / 2
    error = np.nanquantile(abs(result["estimate"] - truth), 0.95)
    return Score(np.mean(covered), usual / error, len(covered), wide / error)


def missed_unflagged(result, truth=0.0):
    """The share of all intervals that miss and have no flag."""
    covered = (result["lower"] <= truth) & (truth <= result["upper"])
    return np.mean(~covered & (result["flags"] == 0))


def score_radius(radius, error):
    """Score balls, given each one's true distance from its estimate."""
    radius, error = np.asarray(radius), np.asarray(error)
    width = np.nanmedian(radius) / np.nanquantile(error, 0.95)
    return Score(np.mean(error <= radius), width, len(error))


def verdict(scores, target):
    """The last two columns of a row that has a target."""
    coverage, width = target
    limits = f"≥ {coverage}" + (f" / ≤ {width:.2f}" if np.isfinite(width) else "")
    return {
        "Target": limits,
        "Met": "yes" if all(s.meets(target) for s in scores) else "**no**",
    }
