"""Tables 3 to 6 of Bertail, Politis and Romano: the rate of a squared mean."""

import numba
import numpy as np

from benchmarks import processes
from benchmarks.processes import simulate

REPETITIONS = 100
#: The table, the true mean, and the sizes n i / divisor for i = 1 to 20.
DESIGNS = ((3, 2.0, 21), (4, 0.0, 21), (5, 2.0, 42), (6, 0.0, 42))
#: The published means at n = 1000, in the order of `DESIGNS`.
ESTIMATORS = (
    ("quantile", "99%", [0.99], (0.5186, 0.9086, 0.5249, 0.9389)),
    ("quantile", "95%", [0.95], (0.5137, 0.9012, 0.5182, 0.9344)),
    ("quantile", "90%", [0.90], (0.5114, 0.8986, 0.5145, 0.9362)),
    ("quantile", "75%", [0.75], (0.5054, 0.9143, 0.5084, 0.9556)),
    (
        "quantile",
        "75% to 95%",
        np.linspace(0.75, 0.95, 20),
        (0.5093, 0.9025, 0.5122, 0.9419),
    ),
    ("range", "99%", [0.99], (0.4996, 0.8845, 0.4992, 0.9254)),
    ("range", "95%", [0.95], (0.5000, 0.8647, 0.4999, 0.9123)),
    ("range", "75%", [0.75], (0.5004, 0.8315, 0.5002, 0.8952)),
    (
        "range",
        "75% to 99%",
        np.linspace(0.75, 0.99, 10),
        (0.5003, 0.8484, 0.4999, 0.9044),
    ),
)


@numba.njit(fastmath=True)
def squared_mean(x):
    return x.mean() ** 2


def bertail():
    for estimator, label, probs, published in ESTIMATORS:
        row = {"estimator": estimator, "probs": label}
        for (table, level, divisor), paper in zip(DESIGNS, published, strict=True):
            data = simulate(processes.WHITE, 1000, REPETITIONS, table) + level
            rates = [
                series.subsample.rate(
                    squared_mean,
                    estimator=estimator,
                    probs=probs,
                    block_sizes=1000 * np.arange(1, 21) // divisor,
                    method="m-out-of-n",
                    calibration="none",
                    n_resamples=3000,
                    rng=seed,
                )["rate"]
                for seed, series in data.items()
            ]
            error = np.std(rates) / np.sqrt(REPETITIONS)
            row[f"Table {table}"] = f"{np.mean(rates):.3f} ± {error:.3f} ({paper:.3f})"
        yield row


STUDIES = [bertail]
