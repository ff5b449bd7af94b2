"""Coverage of comparisons, regions, bands, estimated rates and heavy tails."""

import numpy as np
import xarray as xr
from scipy import stats

import tsubsample
from benchmarks import processes
from benchmarks.coverage.scoring import SERIES, score, score_radius, verdict
from benchmarks.processes import simulate

COUNT = 4000
COEFFICIENTS = (-0.6, 0.0, 0.5, 0.8)


def _first_rows(result):
    return result.groupby(level=0).first()


def region_score(data, **options):
    """The region for the mean and median, both truly 0."""
    result = data.subsample.region(["mean", "median"], **options)
    error = np.sqrt(
        ((result["estimate"] / result["scale"]) ** 2).groupby(level=0).sum()
    )
    return score_radius(_first_rows(result)["radius"], error)


def cdf_score(data, r, **options):
    """The band for the normal margin of an AR(1)."""
    error = stats.ks_1samp(
        data.to_numpy() * np.sqrt(1 - r * r), stats.norm.cdf, method="asymp"
    )
    return score_radius(
        data.subsample.cdf_band(at=[0], **options)["radius"], error.statistic
    )


def spectral_score(data, r, **options):
    result = data.subsample.spectral_band(**options)
    frequency = result.index.get_level_values("frequency").to_numpy()
    truth = 2 / np.pi * np.arctan((1 + r) / (1 - r) * np.tan(np.pi * frequency))
    error = abs(result["estimate"] - truth).groupby(level=0).max()
    return score_radius(_first_rows(result)["radius"], error)


def regions_and_bands():
    with_gaps = processes.gappy
    for name, scorer, wrap, target in (
        (
            "`region`, mean and median",
            lambda data, r: region_score(data),
            None,
            (0.93, 1.20),
        ),
        ("`cdf_band`", cdf_score, None, (0.93, 1.20)),
        ("`spectral_band`", spectral_score, None, (0.92, 1.35)),
        ("`spectral_band`, with gaps", spectral_score, with_gaps, None),
    ):
        scores = {}
        for r in COEFFICIENTS:
            process = wrap(processes.ar(r)) if wrap else processes.ar(r)
            scores[f"AR(1) {r}"] = scorer(simulate(process, 200, COUNT, r, "sets"), r)
        yield (
            {"Set": name}
            | scores
            | (verdict(scores.values(), target) if target else {})
        )


def many_series():
    for width in (2, 10, 100):
        for norm in ("max", "euclidean"):
            row = {"Series": width, "norm": norm}
            for r in COEFFICIENTS:
                values = simulate(
                    processes.ar(r), 250, 1000 * width, r, "across"
                ).to_numpy()
                data = xr.DataArray(
                    values.reshape(250, -1, width), dims=["time", "run", "series"]
                )
                result = data.subsample.region(across="series", norm=norm)
                errors = (result["estimate"] / result["scale"]).to_numpy()
                error = np.linalg.norm(errors, np.inf if norm == "max" else 2, axis=1)
                row[f"AR(1) {r}"] = score_radius(result["radius"][:, 0], error)
            yield row


def comparisons():
    for statistic, paired in (
        ("mean", False),
        ("median", False),
        ("mean", True),
        ("median", True),
    ):
        scores = {}
        for r in (0.0, 0.2, 0.5, 0.8):
            first = simulate(
                processes.ar(r), 250 if paired else 150, SERIES, r, "first"
            )
            second = 2 * simulate(processes.ar(r), 250, SERIES, r, "second")
            result = first.subsample.compare(
                second + first if paired else second, statistic, paired=paired
            )
            scores[f"AR(1) {r}"] = score(result)
        row = {"Statistic": statistic, "paired": paired} | scores
        yield row | (
            verdict(scores.values(), (0.93, 1.20))
            if (statistic, paired) == ("mean", False)
            else {}
        )


def k_samples():
    for r in (0.0, 0.5, 0.8):
        samples = [
            scale * simulate(processes.ar(r), n, COUNT, r, "k samples")
            for n, scale in ((100, 1), (150, 3), (250, 2))
        ]
        ours = [
            tsubsample.ksample_test([s[i] for s in samples])["pvalue"]
            for i in range(COUNT)
        ]
        classical = stats.f_oneway(*samples, equal_var=False).pvalue
        yield {
            "Process": f"AR(1) {r}",
            "`ksample_test`": f"{np.mean(np.array(ours) <= 0.05):.3f}",
            "Welch's ANOVA": f"{np.mean(classical <= 0.05):.3f}",
        }


def heavy_tails():
    for name, process in (
        ("Pareto(1.5)", processes.pareto),
        ("symmetric stable 1.5", processes.stable(1.5)),
    ):
        data = simulate(process, 1000, SERIES, name)
        ours = score(data.subsample.ci(studentize=True))
        row = {
            "Process": name,
            "Default": score(data.subsample.ci()),
            "`studentize=True`": ours,
        }
        yield row | verdict([ours], (0.92, np.inf))


def estimated_rates():
    def uniform(rng, n, count):
        return rng.random((n, count)) - 1

    cases = [
        (f"fractional noise, H {h}", processes.fractional_noise(h), "mean", 1 - h)
        for h in (0.5, 0.6, 0.7, 0.8, 0.85)
    ]
    cases += [(f"AR(1) {r}", processes.ar(r), "mean", 0.5) for r in (0.5, 0.8)]
    cases += [
        ("independent", processes.WHITE, "median", 0.5),
        ("independent", processes.WHITE, "sharpe", 0.5),
        ("uniform", uniform, "max", 1.0),
    ]
    cases = [(*case, 2000) for case in cases]
    cases += [(f"AR(1) {r}", processes.ar(r), "mean", 0.5, 250) for r in (0.8, 0.95)]
    for name, process, statistic, rate, n in cases:
        result = simulate(process, n, COUNT, name).subsample.ci(
            statistic, rate="estimate"
        )
        ours = score(result)
        row = {
            "Process": name,
            "Statistic": statistic,
            "n": f"{n:,}",
            "True rate": f"{rate:.2f}",
            "Estimate": f"{result['rate'].mean():.3f} ± {result['rate'].std():.3f}",
            "Coverage / width": ours,
        }
        yield row | verdict([ours], (0.92, np.inf))


STUDIES = [
    regions_and_bands,
    many_series,
    comparisons,
    k_samples,
    heavy_tails,
    estimated_rates,
]
