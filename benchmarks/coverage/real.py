"""Coverage on real records, with the tools that their users would otherwise run."""

import numpy as np
import pandas as pd

from benchmarks.coverage import records
from benchmarks.coverage.peers import PEERS, TREND_PEERS
from benchmarks.coverage.scoring import Score, verdict


def pooled(results):
    """Score each record's windows against that record's own error.

    `results` pairs each record's intervals with the share of the error that shows.
    """
    covered, widths = [], []
    for result, visible in results:
        errors = abs(result["estimate"]) / visible
        half_widths = (result["upper"] - result["lower"]) / 2
        covered.extend(errors <= half_widths)
        widths.extend(half_widths / np.quantile(errors, 0.95))
    return Score(np.mean(covered), np.nanmedian(widths), len(covered))


def visible(statistic, n, length):
    """Removing the whole record's mean took part of each window's error."""
    return np.sqrt(1 - n / length) if statistic == "mean" else 1.0


def _peer(interval):
    def intervals(windows, statistic):
        bounds = [interval(windows[c].dropna().to_numpy(), c) for c in windows]
        result = pd.DataFrame(bounds, columns=["lower", "upper"])
        return result.assign(estimate=windows.subsample.ci(statistic)["estimate"])

    return intervals


def _rows(kinds):
    widths = []
    for statistic, peers in (("mean", PEERS), ("trend", TREND_PEERS)):
        tools = {name: _peer(peers[name]) for name in TREND_PEERS} | {
            "Default": lambda windows, s: windows.subsample.ci(s),
            "`long-memory`": lambda w, s: w.subsample.ci(s, calibration="long-memory"),
        }
        for kind in kinds:
            scores = {
                name: pooled(
                    (tool(windows, statistic), visible(statistic, kind.n, length))
                    for windows, length in kind.windows()
                )
                for name, tool in tools.items()
            }
            ours = scores["`long-memory`"]
            widths.append(ours.width)
            row = {"Record": kind.name, "n": f"{kind.n:,}", "Statistic": statistic}
            yield (
                row | {"Windows": ours.count} | scores | verdict([ours], (0.92, np.inf))
            )
    average = Score(1.0, np.mean(widths), len(widths))
    row = {"Record": "Average width", "`long-memory`": f"{average.width:.2f}"}
    yield row | verdict([average], (0, 1.5))


def real_records():
    yield from _rows(records.all_records())


def untuned_records():
    yield from _rows(records.untuned_records())


def reference_runs():
    def halves(statistic, n):
        for run in records.control_runs():
            first, second = np.array_split(run, 2)
            results = [
                windows.subsample.ci(statistic, reference=other)
                for half, other in ((first, second), (second, first))
                for windows, _ in records.Records("", [half], n).windows()
            ]
            yield pd.concat(results), visible(statistic, n, len(run))

    for n in (30, 60) if records.control_runs() else ():
        scores = {s: pooled(halves(s, n)) for s in ("mean", "trend")}
        yield {"n": n} | scores | verdict(scores.values(), (0.935, 1.45))


STUDIES = [real_records, untuned_records, reference_runs]
