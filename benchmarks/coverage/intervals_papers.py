"""The simulations of Politis, Romano and Wolf, and of Shao and Politis."""

from itertools import product

import numpy as np
from scipy import stats

from benchmarks import processes
from benchmarks.coverage.scoring import score, score_radius
from benchmarks.coverage.sets import COEFFICIENTS, cdf_score, region_score
from benchmarks.processes import simulate

#: Table 1 of Politis, Romano and Wolf: blocks of 4, 8, 16 and 32, then data-driven.
TABLE_1 = {
    "normal": {
        0.2: (0.93, 0.92, 0.91, 0.89, 0.93),
        0.5: (0.87, 0.90, 0.89, 0.88, 0.92),
        0.8: (0.74, 0.84, 0.87, 0.87, 0.87),
        0.95: (0.41, 0.53, 0.64, 0.73, 0.74),
        -0.5: (0.97, 0.95, 0.94, 0.92, 0.93),
    },
    "exponential": {
        0.2: (0.92, 0.92, 0.92, 0.89, 0.92),
        0.5: (0.88, 0.90, 0.90, 0.88, 0.91),
        0.8: (0.70, 0.81, 0.86, 0.86, 0.90),
        0.95: (0.44, 0.57, 0.67, 0.74, 0.72),
        -0.5: (0.97, 0.95, 0.93, 0.91, 0.94),
    },
}


def politis_romano_wolf():
    for shocks, rows in TABLE_1.items():
        for r, published in rows.items():
            process = processes.arma([r], shocks=getattr(processes, shocks))
            data = simulate(process, 250, 100_000, shocks, r)
            row = {"Shocks": shocks, "AR(1)": r}
            for size, paper in zip(
                (4, 8, 16, 32, "min-volatility"), published, strict=True
            ):
                ours = score(data.subsample.ci(block_size=size, calibration="none"))
                row[size] = f"{ours.coverage:.3f} ({paper:.2f})"
            yield row


#: Table 1 of Shao and Politis: the linear and quadratic terms at 0.05, then at 0.1.
FIXED_B = {
    "G": ("blocks", "greater", (-0.2289, -0.1325), (-0.1039, -0.8407)),
    "G~": ("blocks", "two-sided", (-0.3929, 0.6394), (-0.3285, -0.4088)),
    "H": ("mbb", "greater", (-0.3431, 0.5766), (-0.4079, 0.2256)),
    "H~": ("mbb", "two-sided", (-0.2121, 0.2624), (-0.2461, 0.1174)),
}


def brute_force_pvalues(method, alternative, b, n=1000, draws=4000, count=40_000):
    """The p-values of white noise, straight from the paper's definitions."""
    rng, size = processes.generator(method, b), round(b * n)
    for _ in range(count):
        walk = np.r_[0, rng.standard_normal(n).cumsum()]
        sums = walk[size:] - walk[:-size] - b * walk[-1]
        if method == "mbb":
            roots = sums[rng.integers(len(sums), size=(n // size, draws))].sum(axis=0)
        else:
            roots = sums / np.sqrt(b)
        two_sided = alternative == "two-sided"
        yield np.mean(abs(roots) >= abs(walk[-1]) if two_sided else roots >= walk[-1])


def fixed_b_laws():
    x = simulate("independent", 1000, 1)[0]
    for name, (method, alternative, *polynomials) in FIXED_B.items():
        for b in (0.05, 0.1, 0.2):
            row = {"Law": name, "b": b}
            pvalues = list(brute_force_pvalues(method, alternative, b))
            for alpha, (linear, quadratic) in zip(
                (0.05, 0.1), polynomials, strict=True
            ):
                result = x.subsample.ci(
                    method=method,
                    alternative=alternative,
                    block_size=1000 * b,
                    calibration="fixed-b",
                    confidence_level=1 - alpha,
                )
                row[f"{alpha}: table"] = f"{1 - result['calibrated_level']:.4f}"
                row[f"{alpha}: brute force"] = f"{np.quantile(pvalues, alpha):.4f}"
                row[f"{alpha}: paper"] = f"{alpha + linear * b + quadratic * b * b:.4f}"
            yield row


def shao_politis_intervals():
    for name in ("independent", "AR(1) 0.5", "AR(1) 0.8", "MA(1) -0.5"):
        data = simulate(name, 100, 10_000, "figure 1")
        for method in ("blocks", "mbb"):
            row = {"Process": name, "method": method}
            for size in range(3, 17):
                plain, calibrated = (
                    score(
                        data.subsample.ci(
                            method=method,
                            block_size=size,
                            calibration=c,
                            n_resamples=999,
                            rng=size,
                        )
                    )
                    for c in ("none", "fixed-b")
                )
                gain = calibrated.coverage - plain.coverage
                row[size] = f"{100 * plain.coverage:.1f} {100 * gain:+.1f}"
            yield row


def shao_politis_other_models():
    linear = {
        "AR(1) 0": ([], []),
        "AR(1) 0.5": ([0.5], []),
        "AR(1) 0.8": ([0.8], []),
        "MA(1) -0.5": ([], [-0.5]),
    }
    models = {
        f"{name}, {shocks}": processes.arma(*orders, getattr(processes, shocks))
        for shocks in ("normal", "exponential")
        for name, orders in linear.items()
    } | {name: processes.PROCESSES[name] for name in ("sine AR", "threshold AR")}
    for name, process in models.items():
        data = simulate(process, 100, 4000, name, "other models")
        long = simulate(process, 5000, 1000, name, "truth").to_numpy().ravel()
        truths = {"mean": long.mean(), "trimmed_mean": stats.trim_mean(long, 0.25)}
        for statistic, truth in truths.items():
            row = {"Process": name, "Statistic": statistic}
            for method, size in product(("blocks", "mbb"), (4, 8, 16)):
                options = {
                    "method": method,
                    "block_size": size,
                    "n_resamples": 499,
                    "rng": size,
                }
                plain, calibrated = (
                    score(
                        data.subsample.ci(statistic, calibration=c, **options), truth
                    ).coverage
                    for c in ("none", "fixed-b")
                )
                row[f"{method} {size}"] = (
                    f"{100 * plain:.1f} {100 * (calibrated - plain):+.1f}"
                )
            yield row


def _cdf_score(data, margin, **options):
    """The band for a margin that is known from a long sorted series."""
    ranks = np.searchsorted(margin, data.to_numpy()) / len(margin)
    error = stats.ks_1samp(ranks, stats.uniform.cdf, method="asymp").statistic
    return score_radius(data.subsample.cdf_band(at=[0], **options)["radius"], error)


def _vector_score(data, margin, **options):
    result = data.subsample.region(["mean", "median"], standardize=False, **options)
    errors = result["estimate"].to_numpy().reshape(-1, 2) - [0, np.median(margin)]
    return score_radius(result["radius"][::2], np.hypot(*errors.T))


def double_bootstrap():
    for name, scorer, outer in (
        ("region", _vector_score, 15),
        ("cdf_band", _cdf_score, 30),
    ):
        for shocks, r in product(("normal", "exponential"), COEFFICIENTS):
            process = processes.arma([r], shocks=getattr(processes, shocks))
            data = simulate(process, 200, 1000, shocks, r, "double")
            margin = np.sort(
                simulate(process, 5000, 400, shocks, r, "truth"), axis=None
            )
            row = {"Set": name, "Shocks": shocks, "AR(1)": r}
            for method in ("blocks", "mbb"):
                options = {
                    "method": method,
                    "block_size": 20,
                    "n_resamples": 199,
                    "rng": 0,
                }
                row[f"{method}, none"] = scorer(
                    data, margin, calibration="none", **options
                )
                row[f"{method}, double"] = scorer(
                    data, margin, outer_size=outer, **options
                )
            yield row


def shao_politis_sets():
    for name, outer in (("region", 15), ("cdf_band", 30)):
        for r in COEFFICIENTS:
            data = simulate(processes.ar(r), 200, 1000, r, "figures 2 and 3")

            def scored(data=data, r=r, name=name, **options):
                if name == "region":
                    return region_score(data, standardize=False, **options)
                return cdf_score(data, r, **options)

            default = scored()
            for size in np.rint(200 * np.array([0.02, 0.05, 0.1, 0.2])).astype(int):
                yield {
                    "Set": name,
                    "AR(1)": r,
                    "b": size / 200,
                    "none": scored(block_size=size, calibration="none"),
                    "double, fixed": scored(block_size=size, outer_size=outer),
                    "double, chosen": scored(block_size=size, outer_size="auto"),
                    "default, own size": default,
                }


STUDIES = [
    politis_romano_wolf,
    fixed_b_laws,
    shao_politis_intervals,
    shao_politis_other_models,
    shao_politis_sets,
    double_bootstrap,
]
