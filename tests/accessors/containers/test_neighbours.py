"""polars tables where pyarrow is not installed."""

from datetime import date, datetime

import pandas as pd
import pytest

from tsubsample.accessors.containers.neighbours import converted

pl = pytest.importorskip("polars")
pytest.importorskip("pyarrow")


def test_polars_converts_the_same_without_pyarrow(monkeypatch):
    labels = ["b", None, "a"]
    table = pl.DataFrame(
        {
            "whole": [1, None, 3],
            "real": pl.Series([0.5, None, 2], dtype=pl.Float32),
            "text": labels,
            "category": pl.Series(labels, dtype=pl.Categorical),
            "enum": pl.Series(labels, dtype=pl.Enum(["c", "b", "a"])),
            "day": [date(2020, 1, 1), None, date(2020, 1, 3)],
            "time": pl.Series([datetime(2020, 1, 1)] * 3).dt.replace_time_zone("CET"),
        }
    )
    expected = table.to_pandas()

    def missing(*_):
        raise ModuleNotFoundError("pyarrow")

    monkeypatch.setattr(pl.DataFrame, "to_pandas", missing)
    monkeypatch.setattr(pl.Series, "to_pandas", missing)
    found = converted(table)
    found["day"] = found["day"].dt.as_unit(expected["day"].dt.unit)
    pd.testing.assert_frame_equal(found, expected)
    pd.testing.assert_series_equal(converted(table["time"]), expected["time"])
