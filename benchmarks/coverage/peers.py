"""Other tools' 95% intervals for the mean of one series."""

import numpy as np
import statsmodels.api as sm
import tsbootstrap
from arch import bootstrap
from scipy import stats


def arch_stationary(x, seed):
    """The stationary bootstrap at its Politis-White size, with the basic interval."""
    size = max(1.0, bootstrap.optimal_block_length(x)["stationary"].iloc[0])
    return bootstrap.StationaryBootstrap(size, x, seed=seed).conf_int(np.mean, 499)[
        :, 0
    ]


def tsbootstrap_moving(x, seed):
    """Moving blocks of the default length, with the default interval."""
    method = tsbootstrap.MovingBlock()
    lower, upper, _ = tsbootstrap.conf_int(
        x, "mean", method=method, random_state=seed, backend="compiled"
    )
    return lower.item(), upper.item()


def newey_west(x, seed):
    """Bartlett weights over the usual 4 (n / 100)**(2 / 9) lags."""
    lags = int(4 * (len(x) / 100) ** (2 / 9))
    fit = sm.OLS(x, np.ones(len(x))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    return fit.conf_int()[0]


def effective_sample_size(x, seed):
    """A t interval on n (1 - r) / (1 + r) observations."""
    r = np.corrcoef(x[1:], x[:-1])[0, 1]
    n = max(2.0, len(x) * (1 - r) / (1 + r))
    return stats.t.interval(0.95, n - 1, x.mean(), x.std(ddof=1) / np.sqrt(n))


PEERS = {
    "arch": arch_stationary,
    "tsbootstrap": tsbootstrap_moving,
    "Newey-West": newey_west,
    "AR(1) rule": effective_sample_size,
}


def _line(x):
    times = np.arange(len(x)) - (len(x) - 1) / 2
    slope = times @ x / (times @ times)
    return times, slope, x - x.mean() - slope * times


def arch_stationary_trend(x, seed):
    """The same bootstrap of the residuals from the fitted line."""
    times, slope, residuals = _line(x)
    size = max(1.0, bootstrap.optimal_block_length(residuals)["stationary"].iloc[0])
    draws = bootstrap.StationaryBootstrap(size, residuals, seed=seed)
    return slope + draws.conf_int(lambda e: times @ e / (times @ times), 499)[:, 0]


def newey_west_trend(x, seed):
    lags = int(4 * (len(x) / 100) ** (2 / 9))
    model = sm.OLS(x, sm.add_constant(np.arange(len(x))))
    return model.fit(cov_type="HAC", cov_kwds={"maxlags": lags}).conf_int()[1]


def effective_sample_size_trend(x, seed):
    """The rule as climate scientists apply it to the residuals of a trend."""
    times, slope, residuals = _line(x)
    r = np.corrcoef(residuals[1:], residuals[:-1])[0, 1]
    degrees = max(1.0, len(x) * (1 - r) / (1 + r) - 2)
    error = np.sqrt(residuals @ residuals / degrees / (times @ times))
    return stats.t.interval(0.95, degrees, slope, error)


TREND_PEERS = {
    "Newey-West": newey_west_trend,
    "AR(1) rule": effective_sample_size_trend,
    "arch": arch_stationary_trend,
}
