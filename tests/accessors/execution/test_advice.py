"""Each warning is raised, its advice is followed, and the problem is gone.

A problem with a `Remedy` needs a `Call`, which is then tried on every method.
"""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from arch.data import nasdaq

from benchmarks import processes
from tests.calls import METHODS, PARAMETERS, Call
from tests.support import ar1, warned
from tsubsample import bounded, from_fit
from tsubsample._problems import YOURS, Flag, Problem, Remedy

X, LONG = ar1(240), ar1(2400, seed=1)
ROW = np.arange(240)
WALK, CYCLE = ar1(240, 0).cumsum(), 3 * np.sin(ROW * np.pi / 6)
HEAVY = pd.Series(np.random.default_rng(0).pareto(1.5, 1000))
STABLE = processes.simulate(processes.stable(1.5), 3000, 1, "heavy")[0].mask(
    lambda x: x.index == 5, 900
)
NASDAQ = nasdaq.load()["Adj Close"].pct_change()
APART = pd.DataFrame({"a": X.where(ROW < 120), "b": X.where(ROW >= 118), "c": X**2})
TIED = pd.Series(np.random.default_rng(0).random(240) < 0.5) * 2.0
TWINS = pd.DataFrame({"a": X, "b": X + 0.1 * LONG[:240]}) - X.mean()
STEPS = np.arange(2400)
DRIFTING = LONG + STEPS / 1500
LINE = np.polyfit(STEPS, DRIFTING, 1)
MANY = ar1(600, 0, seed=1, columns=20)
FIELD = xr.DataArray(
    ar1(60, 0, columns=500).to_numpy() + np.arange(500) / 2000, dims=["time", "cell"]
)


def ci(data, *statistic, **options):
    return Call("ci", data, dict(zip(["statistic"], statistic, strict=False)) | options)


TABLE = MANY[:240].add_prefix("x").assign(y=X, month=ROW % 12)
FIRMS = MANY[:40].rename_axis(columns="firm").stack().to_frame("y")
FIRMS["x"] = MANY[40:80].to_numpy().ravel()
COUNTS = sm.Poisson((X + 4).round(), sm.add_constant(X + TABLE["x0"]))
#: Each period's shocks strike half of the firms.
SHOCKED = FIRMS + np.kron(3 * MANY.iloc[80:120, :2], np.arange(20)[:, None] % 2)


def regress(data, formula, **options):
    # A Wald test has no estimate.
    return lambda: data.subsample.regress(formula, **options)[["pvalue"]]


def needs_a_row(rows):
    return rows.mean() + 0 * rows.get(X.index[50], np.nan)


#: A doubtful call, and the call that follows the advice.
ADVICE = {
    Problem.TOO_SHORT: (ci(X, block_size=240), ci(X, block_size=24)),
    Problem.EMPTY: (ci(X * np.nan), ci(X)),
    Problem.NO_COMMON_TIMES: (
        lambda: APART.subsample.region(across="columns"),
        lambda: APART.drop(columns="b").dropna().subsample.region(across="columns"),
    ),
    Problem.INFINITE: (ci(X.mask(X > 2, np.inf)), ci(X.mask(X > 2))),
    Problem.UNDEFINED: (ci(X, "corr", x=0 * X), ci(X, "corr", x=X**2)),
    Problem.CONSTANT: (ci(0 * X), ci(X)),
    Problem.DROPPED: tuple(
        ci(X.mask(ROW < 20, 0.1), "sharpe", block_size=size, calibration="fixed-b")
        for size in (10, 24)
    ),
    Problem.FIT_FAILS: (ci(X, needs_a_row), ci(X, np.mean)),
    Problem.JOINED_ROWS: tuple(
        ci(X.mask(ROW % 9 == 4), lambda x, mean=mean: mean(np.diff(x) ** 2))
        for mean in (np.mean, np.nanmean)
    ),
    Problem.IRREGULAR: (ci(X, np.max), ci(X, np.max, reference=LONG)),
    Problem.FEW_EFFECTIVE: tuple(
        ci(ar1(250, 0.95, 2), calibration=c) for c in ("auto", "long-memory")
    ),
    Problem.SLOW_PART: tuple(
        ci(X, "ols", x=ar1(240, 0.95, 2), calibration=c)
        for c in ("auto", "long-memory")
    ),
    Problem.WANDERS: tuple(
        ci(x, calibration="long-memory") for x in (WALK, WALK.diff())
    ),
    Problem.STEADY_TREND: tuple(
        lambda s=s: (X + ROW / 60).subsample.change_point(s)[["pvalue"]]
        for s in ("mean", "trend")
    ),
    Problem.OTHER_CHANGES: (
        Call("change_point", X + 50 * (ROW >= 12), {}),
        lambda: (X + 50 * (ROW >= 12)).subsample.change_points()[["size"]],
    ),
    Problem.MORE_CHANGES: (
        Call("change_points", X + 9 * (ROW // 80 == 1), {"max_changes": 1}),
        lambda: (X + 9 * (ROW // 80 == 1)).subsample.change_points()[["size"]],
    ),
    Problem.BEND_IN_GAP: (
        lambda: (
            (X + abs(ROW - 120))
            .mask(abs(ROW - 120) < 20)
            .subsample.change_point("trend")[["pvalue"]]
        ),
        lambda: (X + ROW)[140:].subsample.compare((X - ROW)[:100], "trend"),
    ),
    Problem.LIKE_THE_CURVE: tuple(
        lambda rows=rows: ar1(240, 0.8, 2).subsample.trend_band(smooth=rows)
        for rows in (20, 120)
    ),
    Problem.VOLATILITY: tuple(
        ci(NASDAQ, "std", calibration=c) for c in ("auto", "long-memory")
    ),
    Problem.ONE_SPELL: tuple(
        ci(x, "std", calibration="long-memory") for x in (NASDAQ["1999":"2008"], NASDAQ)
    ),
    Problem.TIED_SLOPES: tuple(
        ci(2.0 * (X > 1), name) for name in ("theil_sen", "trend")
    ),
    Problem.OWN_LAG: tuple(ci(x, "ols", x=x.shift()) for x in (WALK, WALK.diff())),
    Problem.PANEL_FEEDBACK: tuple(
        regress(FIRMS.assign(dy=FIRMS["y"].groupby("firm").diff()), f, panel="firm")
        for f in ("y ~ lag(y) | firm", "dy ~ [lag(dy) ~ lag(y, 2)]")
    ),
    Problem.FEW_ENTITIES: tuple(
        regress(FIRMS.query(f"firm < {n}"), "y ~ x", panel="firm") for n in (3, 20)
    ),
    Problem.FEW_PERIODS: tuple(
        regress(FIRMS[:240], f, panel="firm") for f in ("y ~ x", "y ~ x | time")
    ),
    Problem.UNEVEN_SHOCKS: tuple(
        regress(SHOCKED[: 20 * periods], "y ~ x | time", panel="firm")
        for periods in (8, 40)
    ),
    Problem.WEAK_INSTRUMENTS: tuple(
        regress(TABLE, f) for f in ("y ~ [x0 ~ x1]", "y ~ x1")
    ),
    Problem.CURVED: tuple(
        regress(TABLE, "y ~ x0", hypotheses=h) for h in ("exp(30 * x0)", "30 * x0")
    ),
    Problem.NOT_AT_OPTIMUM: tuple(
        lambda k=k: from_fit(
            COUNTS.fit(method="bfgs", maxiter=k, disp=0, warn_convergence=False)
        ).summary()
        for k in (1, 100)
    ),
    Problem.NO_EVENTS: (ci(X > 9, method="mbb"), ci(X > 9)),
    Problem.LONG_BLOCKS: (ci(X, block_size=200), ci(X, block_size=80)),
    Problem.REFERENCE_TOO_SHORT: (ci(X, reference=LONG[:99]), ci(X, reference=LONG)),
    Problem.SHORT_REFERENCE: (ci(X, reference=LONG[:500]), ci(X, reference=LONG[:960])),
    Problem.UNLIKE_REFERENCE: (ci(X, reference=100 * LONG), ci(X, reference=LONG)),
    Problem.GAPPY_REFERENCE: (
        ci(X[:60], reference=LONG.mask(np.arange(2400) % 5 > 1)),
        ci(X[:60], reference=LONG),
    ),
    Problem.DRIFTING_REFERENCE: tuple(
        ci(X, reference=long) for long in (DRIFTING, DRIFTING - np.polyval(LINE, STEPS))
    ),
    Problem.COPIED_RUNS: tuple(
        ci(MANY.iloc[:, runs], replicates="columns") for runs in ([0, 1, 0], [0, 1])
    ),
    Problem.STUCK_RUN: tuple(
        ci(runs, replicates="columns")
        for runs in (MANY[[0, 1, 2]].assign(stuck=0.1), MANY[[0, 1, 2]])
    ),
    Problem.NARROWER: (ci(X, "skew", calibration="none", block_size=4), ci(X, "skew")),
    Problem.WIDER: (ci(X, "sharpe", calibration="none", block_size=2), ci(X, "sharpe")),
    Problem.TIED_MAXIMA: (
        ci(X.clip(lower=0), "return_level", period=10),
        ci(X.clip(lower=0), "quantile", q=1 - 1 / 10),
    ),
    Problem.ROUGH_FIT: tuple(
        ci(X.clip(lower=0), "quantile", q=q, detrend=True) for q in (0.2, 0.8)
    ),
    Problem.SPECTRAL_JUMP: tuple(
        Call("spectral_band", (X + CYCLE)[:233], {"season_length": 12, "detrend": d})
        for d in (False, True)
    ),
    Problem.NO_WIDTH: (
        ci((X / 3).round(), "median"),
        ci((X / 3).round()),
    ),
    Problem.CYCLE: (ci(X + CYCLE), ci(X + CYCLE, season_length="year")),
    Problem.SHARED_CYCLE: tuple(
        ci(X + CYCLE, "corr", x=LONG[:240] + CYCLE, season_length=12, detrend=d)
        for d in (False, True)
    ),
    Problem.SENTINEL: (ci(X.mask(X > 1, -999)), ci(X.mask(X > 1))),
    Problem.FEW_ROWS: tuple(ci(X, "ols", x=ROW % k == 0) for k in (60, 6)),
    Problem.SHORTENS_OTHERS: tuple(
        losses.subsample.model_confidence_set
        for losses in (APART[["a", "c"]], APART[["a", "c"]].dropna())
    ),
    Problem.FEW_POINTS: tuple(ci(X, "expected_shortfall", q=q) for q in (0.02, 0.1)),
    Problem.FAR_BEYOND: tuple(ci(X, "return_level", period=p) for p in (5000, 1000)),
    Problem.AT_AN_END: (
        ci(X, bounded(lambda x: np.mean(x > 9), 0, 1), raw=True),
        ci(X > 9, "proportion"),
    ),
    Problem.ZERO_MEAN: tuple(
        ci(X + LONG[:240] / 2, s, x=X - X.mean()) for s in ("kge", "nse")
    ),
    Problem.NOISY_FIELD: tuple(
        lambda k=k: (
            FIELD.coarsen(cell=k)
            .mean()
            .subsample.ci(lambda f: f.values.mean(0).var(), table=True)
            .to_pandas()
        )
        for k in (1, 50)
    ),
    Problem.SMALL_DENOMINATOR: (ci(X, "ratio", x=X - X.mean() + 0.01), ci(X - X**2)),
    Problem.LOW_POWER: tuple(
        Call("region", TWINS, {"across": "columns", "null": 0, "norm": norm})
        for norm in ("euclidean", "mahalanobis")
    ),
    Problem.MANY_COMPONENTS: tuple(
        Call("region", MANY[:28], {"across": "columns", "norm": norm})
        for norm in ("mahalanobis", "max")
    ),
    Problem.UNBALANCED: tuple(
        ci((X + 3 * CYCLE)[:n], season_length=12) for n in (126, 120)
    ),
    Problem.TIES: (ci(TIED, "median", calibration="fpc"), ci(TIED, "median")),
    Problem.ZERO_SCALE: tuple(
        ci((X > 1) * 1.0, studentize=True, block_size=b) for b in (4, 60)
    ),
    Problem.LONG_WINDOWS: (ci(X, outer_size=120), ci(X, outer_size=48)),
    Problem.HEAVY_TAILS: (ci(HEAVY), ci(HEAVY, studentize=True)),
    Problem.EXTREME_QUANTILE: (ci(X, "quantile", q=0.995), ci(X, "quantile", q=0.9)),
    Problem.SHORT_BLOCKS: tuple(
        ci(LONG[:600], "quantile", q=0.99, calibration=c) for c in ("fpc", "auto")
    ),
    Problem.MANY_AT_ONCE: tuple(
        lambda c=c: MANY.subsample.region(
            across="columns", block_size=100, calibration=c
        )
        for c in ("fpc", "auto")
    ),
    Problem.UNRESOLVED: tuple(
        ci(X, calibration="none", confidence_level=c) for c in (0.999, 0.95)
    ),
    Problem.CEILING: tuple(
        ci(X, calibration="fixed-b", block_size=b) for b in (80, 20)
    ),
    Problem.BAD_RATE: (ci(WALK, "max", rate="estimate"), ci(X, "max", rate=0.2)),
    Problem.RATE_FROM_VARIANCE: (
        Call("rate", STABLE, {}),
        Call("rate", STABLE, {"estimator": "range"}),
    ),
}


@pytest.mark.parametrize("problem", Problem, ids=lambda problem: problem.name)
def test_the_advice_about_a_result(problem):
    doubtful, advised = ADVICE[problem]
    assert problem.sentences[0].rsplit("}", 1)[-1] in warned(doubtful)[1]
    assert np.isfinite(np.asarray(advised(), float)).all()


SLOW = ADVICE[Problem.FEW_EFFECTIVE][0].data
#: More doubtful calls, with options that rule some advice out or in.
VARIANTS = {
    Problem.FEW_EFFECTIVE: [
        ci(SLOW, "corr", x=ar1(250, 0.9, 3)),
        ci(SLOW, method="mbb", n_resamples=199, rng=0),
    ],
    Problem.OTHER_CHANGES: [
        Call(
            "change_point",
            X + 9 * TABLE["x0"] * (ROW // 80 == 1),
            {"statistic": "ols", "x": TABLE["x0"]},
        )
    ],
    Problem.SLOW_PART: [Call("regress", X, {"x": ar1(240, 0.95, 2)})],
    Problem.CYCLE: [ci(X + CYCLE, "std"), ci(X + CYCLE, "corr", x=LONG[:240] + CYCLE)],
    Problem.HEAVY_TAILS: [ci(HEAVY, "std"), ci(HEAVY, "trend")],
    Problem.UNRESOLVED: [
        ci(X, calibration="none", block_size=110, confidence_level=0.993),
        ci(X, method="iid", n_resamples=9, rng=0),
    ],
}


def chosen_by_the_user(option, call):
    if option == "reference":
        shifts = np.random.default_rng(0).integers(len(call.data), size=12)
        return pd.Series(np.concatenate([np.roll(call.data, k) for k in shifts]))
    return 12 if option == "season_length" else 2 * call.options.get(option, 68) + 4


#: How to follow the remedies that name no value, by the parameter that they need.
IN_WORDS = {
    "block_size": lambda call: call.changed(block_size=24),
    "n_resamples": lambda call: call.changed(n_resamples=199),
    "detrend": lambda call: call.changed(detrend=False),
    "q": lambda call: call.changed(statistic="median"),
    "formula": lambda call: call.changed(effects="month"),
    "x": lambda call: call.on("rolling"),
    "window": lambda call: Call("trend_band", X + ROW / 30, {}),
}


def following(remedy, call):
    if remedy.parameter:
        return IN_WORDS[remedy.parameter](call)
    return call.changed(
        **{
            k: chosen_by_the_user(k, call) if v is YOURS else v
            for k, v in remedy.change
        }
    )


def options_in(problem):
    """Those that its plain sentences name, but for the arguments of other calls."""
    text = " ".join(part for part in problem.sentences if isinstance(part, str))
    words = re.findall(r"\w+(?==)|\w+_\w+", re.sub(r"\w\(.*\)", "", text))
    return set(words) & set().union(*PARAMETERS.values())


def remedies_of(problem):
    return [part for part in problem.sentences if isinstance(part, Remedy)]


@pytest.mark.parametrize(
    "problem",
    [problem for problem in Problem if remedies_of(problem) or options_in(problem)],
    ids=lambda problem: problem.name,
)
def test_every_method_gives_only_advice_that_works(problem):
    followed, given = set(), 0
    for doubtful in (ADVICE[problem][0], *VARIANTS.get(problem, ())):
        for call in filter(Call.is_accepted, map(doubtful.on, METHODS)):
            before = call.doubts
            if problem not in before:
                continue
            given += 1
            assert options_in(problem) <= PARAMETERS[call.method], call
            for remedy in remedies_of(problem):
                if remedy.text.split("{")[0] in before[problem]:
                    after = following(remedy, call).doubts
                    assert problem not in after, (call, remedy)
                    new = {p.flag for p in after} - {p.flag for p in before}
                    # An interval without width, among tied values, still holds.
                    assert new <= {Flag.CONSTANT}, (call, remedy, after)
                    followed.add(remedy)
    assert given
    assert followed == set(remedies_of(problem))


@pytest.mark.parametrize(
    ("call", "problem", "advice"),
    [
        (ci(HEAVY, "std"), Problem.HEAVY_TAILS, "studentize|median"),
        (ci(X + CYCLE, "std", season_length=5, detrend=True), Problem.CYCLE, "detrend"),
        (ci(WALK, reference=LONG), Problem.FEW_EFFECTIVE, "reference="),
    ],
)
def test_advice_is_neither_for_another_statistic_nor_already_taken(
    call, problem, advice
):
    assert not re.search(advice, call.doubts.get(problem, ""))


def parsed(series, **options):
    return series.set_axis(pd.to_datetime(series.index.astype(str), **options))


def spelt(form):
    return X.set_axis(X.index.strftime(form))


PANEL = ar1(80, 0, columns=3).set_axis(pd.RangeIndex(1940, 2020, name="year")).T.stack()
HOLED = X.drop(X.index[[50, 51]])
DAILY = LONG.set_axis(pd.date_range("1900", periods=2400))
LATE = LONG.set_axis(LONG.index + pd.to_timedelta(LONG.index.month % 2, "D"))[:240]
MISREAD = {
    "sort_index": (
        ci(X.set_axis(ROW * 7 % 240)),
        ci(X.set_axis(ROW * 7 % 240).sort_index()),
    ),
    "as text": (
        ci(spelt("%d %b %Y").sort_index()),
        ci(parsed(spelt("%d %b %Y").sort_index())),
    ),
    "%Y%m'": (
        ci(spelt("%Y%m").rename(int), "trend"),
        ci(parsed(spelt("%Y%m").rename(int), format="%Y%m"), "trend"),
    ),
    "dayfirst": (
        ci(parsed(spelt("%d/%m/%Y"))),
        ci(parsed(spelt("%d/%m/%Y"), dayfirst=True)),
    ),
    "stacked panel": (ci(PANEL), ci(PANEL.unstack(0))),
    "Use by=": (ci(PANEL), ci(PANEL, by=PANEL.index.codes[0])),
    "out of step": (ci(HOLED, season_length=12), ci(HOLED, season_length="year")),
    "no label for 119": (
        ci(X, "corr", x=LATE),
        ci(X.to_period(), "corr", x=LATE.to_period("M")),
    ),
    "block maxima": tuple(
        ci(x, "return_level", period=20) for x in (DAILY, DAILY.resample("MS").max())
    ),
    "another spacing": (ci(X, reference=DAILY), ci(X, reference=LONG)),
    "not converted": tuple(
        lambda u=u: (
            X.to_xarray()
            .assign_attrs(units="m")
            .subsample.compare(X.to_xarray().assign_attrs(units=u), paired=False)
            .to_array()
        )
        for u in ("km", "m")
    ),
    "pd.to_numeric": (
        ci(X.astype(str).to_frame(), numeric_only=True),
        ci(pd.to_numeric(X.astype(str)).to_frame(), numeric_only=True),
    ),
}


@pytest.mark.parametrize("phrase", MISREAD)
def test_the_advice_about_an_input(phrase):
    doubtful, advised = MISREAD[phrase]
    assert phrase in warned(doubtful)[1]
    assert np.isfinite(np.asarray(advised(), float)).all()
