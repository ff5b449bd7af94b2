"""How often each warning fires, on data that deserve it and data that do not."""

import warnings

import numpy as np

import tsubsample
from benchmarks import processes
from benchmarks.processes import simulate

COUNT = 2000
PHRASES = {
    "Few effective": "effective observations",
    "Volatility": "long spells",
    "Cycle": "strong cycle",
    "Heavy tails": "A few points",
    "Extreme quantile": "too extreme",
    "Any": "",
}


def _random_walk(rng, n, count):
    return processes.WHITE(rng, n, count).cumsum(axis=0)


def _trending(rng, n, count):
    return processes.WHITE(rng, n, count) + np.linspace(0, 4, n)[:, None]


def message(series, statistic, keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", tsubsample.SubsampleWarning)
        series.subsample.ci(statistic, **keywords)
    return str(caught[0].message) if caught else None


def warning_rates():
    noise = processes.ar(0.5)
    cases = [
        (process, process, n, statistic, keywords)
        for process, n in (
            ("independent", 100),
            ("AR(1) 0.5", 100),
            ("AR(1) 0.5", 1000),
        )
        for statistic, keywords in (
            ("mean", {}),
            ("var", {}),
            ("trend", {}),
            ("quantile", {"q": 0.9}),
        )
    ] + [
        ("random walk", _random_walk, 250, "mean", {}),
        ("noise plus a rise of 4 sd", _trending, 250, "mean", {}),
        (
            "AR(1) 0.5 plus a cycle of amplitude 3",
            processes.seasonal(noise),
            250,
            "mean",
            {},
        ),
        (
            "AR(1) 0.5 plus a cycle of amplitude 1.5",
            processes.seasonal(noise, 1.5),
            250,
            "mean",
            {},
        ),
        ("Pareto(1.5)", processes.pareto, 1000, "mean", {}),
        ("independent", "independent", 100, "quantile", {"q": 0.99}),
    ]
    for name, process, n, statistic, keywords in cases:
        data = simulate(process, n, COUNT, name, "warnings")
        messages = [message(data[column], statistic, keywords) for column in data]
        row = {
            "Process": name,
            "n": n,
            "Statistic": f"{statistic} {keywords.get('q', '')}".strip(),
        }
        yield row | {
            kind: f"{np.mean([m is not None and phrase in m for m in messages]):.1%}"
            for kind, phrase in PHRASES.items()
        }


STUDIES = [warning_rates]
