"""A seeded slice of the sweep: every call that is accepted covers, or is flagged."""

from dataclasses import replace

import pytest

from benchmarks.sweep import verdicts
from benchmarks.sweep.cells import BANDS, VERBS, Cell, cells

# Some methods have few cells, so they get a larger share.
FEW = (*BANDS, "regress", "trend_band")
SLICE = [*cells(share=0.0004), *cells(share=0.004, verbs=FEW)]
SLICE += cells(share=0.01, verbs=["change_points"])
SLICE = [cell for cell in dict.fromkeys(SLICE) if not cell.is_slow]
SLICE.append(Cell("from_fit", "logit", (), "normal", True))


@pytest.mark.parametrize("cell", SLICE, ids=str)
def test_it_covers_or_is_flagged(cell):
    found = verdicts.verdict(cell)
    assert not found.fault, found


def test_the_slice_has_every_method():
    assert {cell.verb for cell in SLICE} == set(VERBS)


@pytest.mark.parametrize(
    ("factor", "flagged", "fault"),
    [(1, False, ""), (0.5, False, "misses"), (3, False, "too wide"), (0.5, True, "")],
)
def test_a_wrong_interval_falls_short_unless_flagged(
    monkeypatch, factor, flagged, fault
):
    def stretched(*arguments, original=verdicts.result_of):
        r = original(*arguments)
        ends = {
            k: r.estimate + factor * (r[k] - r.estimate) for k in ("lower", "upper")
        }
        return r.assign(ends | {"flagged": r.flagged | flagged})

    monkeypatch.setattr(verdicts, "result_of", stretched)
    assert verdicts.verdict(Cell("ci", "mean", (), "normal", False)).fault == fault


def test_only_an_error_raised_on_purpose_is_a_refusal(monkeypatch):
    cell = Cell("ci", "mean", (("detrend", True),), "normal", False)
    assert verdicts.verdict(cell).outcome == "refused"
    monkeypatch.setattr("numpy.hstack", lambda *_: int("one"))
    assert verdicts.verdict(replace(cell, settings=())).outcome == "crashed"
