"""What must hold exactly, whatever the statistic, the options and the container."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from tests.properties.calls import (
    COLUMNS,
    ROWS,
    assert_fields_equal,
    calls,
    every_statistic,
)
from tests.support import quiet
from tsubsample.statistics import catalog, skill

pytestmark = quiet
# An example is small already, and shrinking it would take minutes.
few = settings(max_examples=4, phases=[Phase.generate])
IN_UNITS = ("estimate", "lower", "upper", "stderr")

LOCATIONS = (
    *("mean", "median", "quantile", "trimmed_mean"),
    *("expected_shortfall", "return_level"),
)
SHAPES = ("autocorr", "corr", "spearman", "skew", "kurt", "ar_root")
#: The power of the data's scale that a statistic carries, if not 1.
POWERS = {"var": 2, "function": 2} | dict.fromkeys(
    (*SHAPES, "sharpe", "sortino", "nse", "kge"), 0
)


def moved(fields, scale=1.0, shift=0.0):
    """The fields in the statistic's units, and those that have none."""
    found = {k: scale * fields[k] + shift * (k != "stderr") for k in IN_UNITS}
    return found | {k: fields[k] for k in ("block_size", "nobs", "n_eff")}


@every_statistic
@few
@given(st.data(), st.sampled_from([2.0**-30, 2.0**40]))
def test_scaling_the_data_scales_the_interval(statistic, data, scale):
    call = data.draw(calls(statistic))
    scale = 1.0 if statistic == "proportion" else scale
    plain = call.accepted(call.frame(), "ci")
    seen = {"x": scale * call.inputs["x"]} if statistic in skill.FACTORIES else {}
    scaled = call(scale * call.frame(), "ci", **seen)
    assert_fields_equal(moved(scaled, scale ** -POWERS.get(statistic, 1)), moved(plain))


@pytest.mark.parametrize(
    "statistic", [*LOCATIONS, *SHAPES, "var", "std", "trend", "theil_sen", "ols"]
)
@few
@given(st.data())
def test_shifting_the_data_shifts_only_a_location(statistic, data):
    call = data.draw(calls(statistic))
    plain = call.accepted(call.frame(), "ci")
    follows = [1, 0] if statistic == "ols" else statistic in LOCATIONS
    shift = 64.0 * np.array(follows) * ("detrend" not in call.options)
    shifted = call(call.frame() + 64, "ci")
    assert_fields_equal(moved(shifted, shift=-shift), moved(plain), rtol=1e-5)


@every_statistic
@few
@given(st.data(), st.booleans())
def test_swapping_two_samples_negates_their_difference(statistic, data, paired):
    call = data.draw(calls(statistic)).without("alternative")
    a, b = call.frame(), call.frame(1, ROWS if paired else ROWS + 12)
    forth = call.accepted(a, "compare", b, paired=paired)
    back = call(b, "compare", a, paired=paired)
    # Where independent samples are drawn from, each one's draws go with its place.
    if not paired and np.isnan(call(a)["df"]).any():
        assert_fields_equal(forth, {"estimate": -back["estimate"]})
        return
    mirrored = {
        "estimate": -back["estimate"],
        "lower": -back["upper"],
        "upper": -back["lower"],
        "pvalue": back["pvalue"],
        "nobs": back["nobs_other"],
    }
    assert_fields_equal(forth, mirrored)


@every_statistic
@few
@given(st.data(), st.booleans())
def test_groups_equal_the_loop_over_them(statistic, data, own_sizes):
    call = data.draw(calls(statistic))
    frame = call.frame(rows=3 * ROWS - 12)
    key = np.repeat([2, 0, 1], [ROWS, ROWS, ROWS - 12])
    sizes = {}
    if own_sizes:
        sizes = {"block_size": pd.Series([12, 24, 24])[::-1]}
        call = replace(call, container="frame")
    each = [call.accepted(frame[key == group], **sizes) for group in range(3)]
    looped = {name: np.concatenate([e[name] for e in each]) for name in each[0]}
    assert_fields_equal(call(frame, by=key, **sizes), looped)


@every_statistic
@few
@given(st.data())
def test_a_batch_equals_its_single_series(statistic, data):
    call = data.draw(calls(statistic))
    frame = call.frame()
    assume("pooled" not in call.options.values())  # It learns from the others.
    frame.iloc[:12, 1] = np.nan
    together = call.accepted(frame)
    each = [call.on(frame[column]) for column in range(COLUMNS)]
    alone = {name: np.concatenate([e[name] for e in each]) for name in each[0]}
    assert_fields_equal(together, alone)


@every_statistic
@few
@given(st.data(), st.integers(0, 30), st.integers(0, 30))
def test_missing_rows_at_either_end_change_nothing(statistic, data, before, after):
    call = data.draw(calls(statistic))
    long = call.frame(rows=ROWS + 60)
    frame = long.iloc[30 : 30 + ROWS]
    padded = frame.reindex(long.index[30 - before : 30 + ROWS + after])
    assert_fields_equal(call.accepted(padded), call(frame))


@every_statistic
@few
@given(st.data(), st.integers(10, ROWS), st.integers(1, COLUMNS))
def test_any_chunks_give_the_same_numbers(statistic, data, rows, columns):
    call = replace(data.draw(calls(statistic)), container="array")
    eager = call.accepted(call.frame())
    chunked = call.held(call.frame()).chunk(time=rows, cell=columns)
    assert_fields_equal(call.on(chunked), eager)


@pytest.mark.parametrize(
    "statistic",
    [name for name, takes in catalog.KEYWORDS.items() if "weights" in takes],
)
@settings(few, max_examples=12)
@given(st.data(), st.sampled_from([1e-9, 1.0, 7.0]))
def test_equal_weights_are_no_weights(statistic, data, weight):
    call = data.draw(calls(statistic)).without("weights", "rate")
    frame = call.frame()
    weighted = call.accepted(frame, weights=pd.Series(weight, frame.index))
    assert_fields_equal(weighted, call(frame))


@every_statistic
@few
@given(st.data(), st.sampled_from(["test", "compare"]))
def test_a_null_is_rejected_just_when_the_interval_leaves_it_out(statistic, data, verb):
    call = replace(data.draw(calls(statistic)), container="array")
    frame, others, options = call.frame()[[0]], [], {}
    if verb == "compare":
        others, options = [call.frame(1)[[0]]], {"paired": data.draw(st.booleans())}
    interval = call.accepted(frame, verb if others else "summary", *others, **options)
    alpha = 1 - call.options.get("confidence_level", 0.95)
    ends = np.nan_to_num([interval["lower"][0], interval["upper"][0]], nan=np.inf)
    assume(np.isfinite(interval["stderr"]).all())
    for end, outward in zip(ends, (-1, 1), strict=True):
        if not np.isfinite(end).all():
            continue
        step = outward * 1e-3 * interval["stderr"][0]
        inside, outside, far = (
            call(frame, verb, *others, null=null.squeeze().tolist(), **options)
            for null in (end - step, end + step, end + 1e6 * step)
        )
        assert (inside["pvalue"] > alpha - 1e-9).all()
        # Few subsamples may not be able to reject at this level at all.
        assert (outside["pvalue"] <= np.maximum(alpha, far["pvalue"]) + 1e-9).all()
