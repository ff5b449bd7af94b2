"""Each warning is raised, its advice is followed, and the problem is gone."""

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq

from benchmarks import processes
from tests.support import ar1, warned
from tsubsample._problems import Problem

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


def ci(data, *statistic, **options):
    return lambda: data.subsample.ci(*statistic, **options)


TABLE = MANY[:240].add_prefix("x").assign(y=X, month=ROW % 12)
FIRMS = MANY[:40].rename_axis(columns="firm").stack().to_frame("y")
FIRMS["x"] = MANY[40:80].to_numpy().ravel()


def regress(data, formula, **options):
    # A Wald test has no estimate.
    return lambda: data.subsample.regress(formula, **options)[["pvalue"]]


def all_zero(count):
    equations = ", ".join(f"C(kind)[T.{k + 1}] = 0" for k in range(count))
    kinds = FIRMS.query("firm < 8").assign(kind=np.arange(320) % 37)
    return regress(kinds, "y ~ C(kind)", panel="firm", hypotheses=equations)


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
        ci(X.mask(ROW < 20, 0.1), "sharpe", block_size=size, calibration="none")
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
    Problem.WANDERS: tuple(
        ci(x, calibration="long-memory") for x in (WALK, WALK.diff())
    ),
    Problem.SLOW_NOISE: tuple(
        lambda c=c: ar1(250, 0.95, 2).subsample.trend_band(calibration=c)
        for c in ("auto", "long-memory")
    ),
    Problem.SLOW_WINDOWS: tuple(
        lambda w=w: ar1(600, 0.8).subsample.rolling(window=w, step=50)
        for w in (40, 400)
    ),
    Problem.STEADY_TREND: tuple(
        lambda s=s: (X + ROW / 60).subsample.change_point(s)[["pvalue"]]
        for s in ("mean", "trend")
    ),
    Problem.OTHER_CHANGES: (
        lambda: (X + 50 * (ROW >= 12)).subsample.change_point()[["pvalue"]],
        lambda: (X + 50 * (ROW >= 12)).subsample.change_points()[["size"]],
    ),
    Problem.MORE_CHANGES: tuple(
        lambda k=k: (X + 9 * (ROW // 80 == 1)).subsample.change_points(max_changes=k)[
            ["size"]
        ]
        for k in (1, 2)
    ),
    Problem.LIKE_THE_CURVE: tuple(
        lambda rows=rows: ar1(240, 0.8).subsample.trend_band(smooth=rows)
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
    Problem.SLOW_ERRORS: tuple(
        regress(ar1(250, 0.95, 2).to_frame(), "x ~ 1", calibration=c)
        for c in ("auto", "long-memory")
    ),
    Problem.HEAVY_ERRORS: tuple(
        regress(HEAVY.to_frame("y"), f) for f in ("y ~ 1", "np.log(y) ~ 1")
    ),
    Problem.CYCLE_IN_ERRORS: tuple(
        regress(TABLE.assign(y=X + CYCLE), f) for f in ("y ~ x0", "y ~ x0 | month")
    ),
    Problem.FEW_ENTITIES: tuple(
        regress(FIRMS.query(f"firm < {n}"), "y ~ x", panel="firm") for n in (3, 20)
    ),
    Problem.FEW_PERIODS: tuple(
        regress(FIRMS[:240], f, panel="firm") for f in ("y ~ x", "y ~ x | time")
    ),
    Problem.WEAK_INSTRUMENTS: tuple(
        regress(TABLE, f) for f in ("y ~ [x0 ~ x1]", "y ~ x1")
    ),
    Problem.MANY_EQUATIONS: (all_zero(36), all_zero(3)),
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
        lambda d=d: (X + CYCLE)[:233].subsample.spectral_band(
            season_length=12, detrend=d
        )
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
    Problem.SMALL_DENOMINATOR: (ci(X, "ratio", x=X - X.mean() + 0.01), ci(X - X**2)),
    Problem.LOW_POWER: tuple(
        lambda norm=norm: TWINS.subsample.region(across="columns", null=0, norm=norm)
        for norm in ("euclidean", "mahalanobis")
    ),
    Problem.MANY_COMPONENTS: tuple(
        lambda norm=norm: MANY[:28].subsample.region(across="columns", norm=norm)
        for norm in ("mahalanobis", "max")
    ),
    Problem.HEAVY_LOSSES: tuple(
        (abs(MANY.iloc[:, :3]) ** power).subsample.model_confidence_set
        for power in (8, 1)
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
        STABLE.subsample.rate,
        lambda: STABLE.subsample.rate(estimator="range"),
    ),
}


@pytest.mark.parametrize("problem", Problem, ids=lambda problem: problem.name)
def test_the_advice_about_a_result(problem):
    doubtful, advised = ADVICE[problem]
    assert problem.message.rsplit("}", 1)[-1] in warned(doubtful)[1]
    assert np.isfinite(np.asarray(advised(), float)).all()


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
