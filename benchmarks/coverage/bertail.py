"""Tables 1 to 6 of Bertail, Politis and Romano: the rate of a squared mean."""

from itertools import product

import numpy as np

import tsubsample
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


#: The published means of Tables 1 and 2, each at n = 100, 1,000 and 5,000.
TWO_SIZES = (
    ("quantile", "99%", [0.99], (0.531, 0.508, 0.500, 0.843, 0.872, 0.893)),
    ("quantile", "90%", [0.90], (0.536, 0.496, 0.505, 0.843, 0.858, 0.874)),
    (
        "quantile",
        "75% to 95%",
        np.linspace(0.75, 0.95, 30),
        (0.522, 0.504, 0.505, 0.844, 0.872, 0.886),
    ),
    ("range", "99%", [0.99], (0.506, 0.497, 0.498, 0.753, 0.814, 0.852)),
    ("range", "75%", [0.75], (0.488, 0.494, 0.501, 0.771, 0.798, 0.844)),
    (
        "range",
        "75% to 99%",
        np.linspace(0.75, 0.99, 10),
        (0.509, 0.498, 0.500, 0.787, 0.813, 0.845),
    ),
)

SQUARED_MEAN = tsubsample.Statistic(
    "squared mean", lambda s: [s.mean(s.batch.values) ** 2]
)


def _cell(n, level, table, paper, **options):
    rates = [
        series.subsample.rate(
            SQUARED_MEAN,
            method="m-out-of-n",
            calibration="none",
            n_resamples=3000,
            rng=seed,
            **options,
        )["rate"]
        for seed, series in (
            simulate(processes.WHITE, n, REPETITIONS, table) + level
        ).items()
    ]
    error = np.std(rates) / np.sqrt(REPETITIONS)
    return f"{np.mean(rates):.3f} ± {error:.3f} ({paper:.3f})"


def bertail_two_sizes():
    designs = list(product(((1, 2.0), (2, 0.0)), (100, 1000, 5000)))
    for estimator, label, probs, published in TWO_SIZES:
        row = {"estimator": estimator, "probs": label}
        for ((table, level), n), paper in zip(designs, published, strict=True):
            options = {
                "estimator": estimator,
                "probs": probs,
                "block_sizes": [n * 4 // 10, n * 9 // 10],
            }
            row[f"Table {table}, n = {n:,}"] = _cell(n, level, table, paper, **options)
        yield row


def bertail():
    for estimator, label, probs, published in ESTIMATORS:
        row = {"estimator": estimator, "probs": label}
        for (table, level, divisor), paper in zip(DESIGNS, published, strict=True):
            sizes = 1000 * np.arange(1, 21) // divisor
            row[f"Table {table}"] = _cell(
                1000,
                level,
                table,
                paper,
                estimator=estimator,
                probs=probs,
                block_sizes=sizes,
            )
        yield row


STUDIES = [bertail_two_sizes, bertail]
