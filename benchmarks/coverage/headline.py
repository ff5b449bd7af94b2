"""The README's table: our coverage beside the best rival's, simulated and real."""

import numpy as np
import pandas as pd

from benchmarks.coverage import peers, records, rivals
from benchmarks.coverage.beside_rivals import (
    DEFAULT,
    LONG_MEMORY,
    TOOLS,
    average,
    window_scores,
)
from benchmarks.coverage.families import families
from benchmarks.coverage.real import pooled
from benchmarks.coverage.scoring import SERIES, score
from benchmarks.processes import simulate

USUAL, RULE = "Newey-West", "AR(1) rule"
EVERY = TOOLS | {USUAL: rivals.usual_newey_west}
#: An interval of more times the ideal width than this has failed, even if it covers.
WIDEST = 2
SIMULATED = {
    "The mean of an AR(1) 0.8, 250 points": "AR(1) 0.8",
    "The same at 0.95": "AR(1) 0.95",
    "The same at 0.9, under white noise": "AR(1) 0.9 plus noise",
}


def _each(peer):
    """A peer for one series, called as a rival is."""

    def intervals(statistic, y, *others):
        result = pd.DataFrame([peer(row, 0) for row in y], columns=["lower", "upper"])
        return result.assign(estimate=statistic(y, *others).estimate)

    return intervals


def _row(name, scores):
    """The best rival is the one that covers nearest to 0.95."""
    own = {tool: scores.pop(tool) for tool in (DEFAULT, LONG_MEMORY)}
    best = min(
        scores, key=lambda k: (scores[k].width > WIDEST, abs(scores[k].coverage - 0.95))
    )
    others = {"Best rival": f"{scores[best]}, {best}", USUAL: scores[USUAL]}
    return {"Data": name} | own | others


def _control_trends():
    runs = records.Records("", records.control_runs(), 60)
    results = []
    for windows, _ in runs.windows():
        y = windows.to_numpy().T
        arrays = y, np.broadcast_to(np.arange(runs.n), y.shape)
        others = rivals.RIVALS | {USUAL: EVERY[USUAL]}
        others[RULE] = _each(peers.effective_sample_size_trend)
        results.append(
            {name: tool(rivals.slope, *arrays) for name, tool in others.items()}
            | {DEFAULT: windows.subsample.ci("trend")}
            | {LONG_MEMORY: windows.subsample.ci("trend", calibration="long-memory")}
        )
    return {name: pooled((run[name], 1) for run in results) for name in results[0]}


def _over_families(statistic, tools):
    rows = (window_scores(statistic, family, tools) for family in families())
    return average([row for row in rows if row])


def _placebo_scores(family):
    pairs = family.placebo_pairs()
    return {name: score(tool(rivals.slope, *pairs)) for name, tool in EVERY.items()}


def headline():
    for_means = EVERY | {RULE: _each(peers.effective_sample_size)}
    for name, process in SIMULATED.items():
        y = simulate(process, 250, SERIES).to_numpy().T
        yield _row(name, {k: score(f(rivals.mean, y)) for k, f in for_means.items()})
    if runs := records.control_runs():
        name = f"60-year trends in {len(runs)} unforced climate runs"
        yield _row(name, _control_trends())
    yield _row("Means of real records", _over_families(rivals.mean, for_means))
    slopes = average([_placebo_scores(family) for family in families()])
    yield _row("Slopes between unrelated real records", slopes)
    yield _row(
        "Correlations of real records", _over_families(rivals.correlation, EVERY)
    )


STUDIES = [headline]
