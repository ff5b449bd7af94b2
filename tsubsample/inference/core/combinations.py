"""Choose the calibration, and refuse options that mean nothing together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from tsubsample.inference.core.options import GIVEN, Calibration, Options
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.resamples import BOOTSTRAPS


@dataclass(frozen=True)
class Task:
    """What the options are applied to."""

    statistics: Sequence[Statistic]
    #: Whether several independent samples are compared.
    several: bool = False
    #: Whether one function takes all those samples.
    joint: bool = False
    #: Whether the data hold several runs.
    replicates: bool = False


def _refuse(what: str, why: str, instead: str) -> NoReturn:
    raise ValueError(f"{what} {why}. Use {instead}.")


def _objection(calibration: Calibration, options: Options, task: Task) -> str | None:
    """Why `calibration` cannot be used, if it cannot."""
    method = options.method
    methods = {
        "adaptive": ["blocks"],
        "long-memory": ["blocks"],
        "jackknife": ["blocks"],
        "double": ["blocks", *BOOTSTRAPS],
        "fixed-b": ["blocks", "mbb", "circular"],
        "fpc": ["blocks", "iid", "mbb", "circular"],
        "rate-gap": ["blocks", "iid"],
    }
    if calibration == "none":
        return None
    # Fixed-b has no table for a slope, so its bootstraps take the adaptive scale.
    if (
        all(s.influence and s.rate != 0.5 for s in task.statistics)
        and not options.by_norm
    ):
        methods["adaptive"] += BOOTSTRAPS
    if method not in methods[calibration]:
        return f"method={method!r}"
    if calibration in ("fpc", "rate-gap") and options.center in ("data", "mean"):
        return None
    if options.center != "data":
        return f"center={options.center!r}"
    if options.studentize:
        return "studentize"
    uses_t = replace(options, calibration=calibration).uses_t
    if task.joint or (task.several and not uses_t):
        return "joint=True" if task.joint else "independent samples"
    if calibration == "double":
        return None
    if options.by_norm and calibration not in ("adaptive", "jackknife"):
        return "a region or band"
    long_memory = calibration == "long-memory"
    if options.rate is not None and not (long_memory and options.estimates_rate):
        return "a rate other than the statistic's own"
    if options.rate is not None and any(s.influence is None for s in task.statistics):
        return "the estimated rate of a statistic without an influence series"
    if (
        calibration == "jackknife"
        and options.by_norm
        and all(s.influence for s in task.statistics)
    ):
        return "a region or band of named statistics"
    if uses_t:
        return None if options.interval == "auto" else f"interval={options.interval!r}"
    if calibration == "adaptive":
        return None
    if any(statistic.rate != 0.5 for statistic in task.statistics):
        return "a trend, whose rate is not 0.5"
    return None


def _automatic(options: Options, task: Task) -> Calibration:
    if options.outer_size is not None:
        return "double"
    if options.is_bootstrap and not _objection("adaptive", options, task):
        return "adaptive"
    if options.studentize or _objection("fpc", options, task):
        return "none"
    if options.estimates_rate and not _objection("long-memory", options, task):
        return "long-memory"
    if options.method == "iid" or options.rate is not None:
        return "fpc"
    if _objection("adaptive", options, task) is None:
        # The blocks of a paired quantile are known to stand in for it.
        unknown = any(
            s.influence is None and (task.replicates or not s.quantile)
            for s in task.statistics
        )
        return "jackknife" if unknown else "adaptive"
    if _objection("fixed-b", options, task) is None:
        return "fixed-b"
    return "none" if options.is_bootstrap else "fpc"


def _given(options: Options, *names: str) -> list[str]:
    return [name for name in names if getattr(options, name) != getattr(Options, name)]


def _check_reference(options: Options, task: Task) -> None:
    others = _given(
        options,
        *("method", "block_size", "candidates", "outer_size", "calibration", "rate"),
        *("studentize", "center", "interval"),
    )
    others += ["replicates"] * task.replicates
    others += [n for s in task.statistics for n in s.inputs if n in ("x", "weights")]
    if others:
        _refuse(
            "reference=",
            f"takes the whole error from its windows, so {others[0]}= has no part",
            "calibration='long-memory' instead, or leave that out",
        )


def _check_replicates(options: Options, task: Task) -> None:
    others = _given(
        options, "method", "outer_size", "rate", "studentize", "center", "interval"
    )
    others += ["calibration"] * (not options.uses_t)
    if options.block_size not in ("auto", GIVEN):
        others.append("block_size")
    if others:
        _refuse(
            "replicates=",
            f"cannot be combined with this {others[0]}=",
            "the default, or calibration='long-memory'",
        )
    if options.calibration == "adaptive" and not all(
        s.influence for s in task.statistics
    ):
        _refuse(
            "replicates=",
            "takes no blocks of this statistic",
            "calibration='jackknife'",
        )


def _check_rate(options: Options, task: Task) -> None:
    for statistic in task.statistics:
        if statistic.rate is not None:
            continue
        if options.is_bootstrap:
            _refuse(
                f"method={options.method!r}",
                f"is not valid for {statistic.name!r}",
                "method='blocks' with rate=",
            )
        if options.rate is None:
            _refuse(
                f"The statistic {statistic.name!r}",
                "converges at a rate that depends on the tail of the data",
                "rate='estimate', or rate=1 if the density is positive at the endpoint",
            )
    if options.rate is not None and options.is_bootstrap:
        _refuse(
            f"method={options.method!r}",
            "resamples the full length, so rate= would have no effect",
            "method='blocks'",
        )
    if options.estimates_rate and (options.studentize or task.joint):
        _refuse(
            "rate='estimate'",
            "cannot be combined with studentize or joint=True",
            "a known rate",
        )


def check_sizes(
    options: Options, task: Task, name: str, sizes: Sequence[float]
) -> None:
    """Refuse block sizes that the statistic or the season rules out."""
    smallest = max(map(options.smallest_size, task.statistics))
    season = options.season_length or 1
    for size in sizes:
        if size < smallest:
            _refuse(
                f"{name}={size:.0f}",
                "is too few observations for this statistic",
                f"{smallest} or more",
            )
        if size % season:
            _refuse(
                f"{name}={size:.0f}",
                f"does not hold whole seasons of {season}",
                f"a multiple such as {season * max(1, round(size / season))}",
            )


def check_resampling(options: Options, task: Task) -> None:
    """Refuse ways of subsampling that contradict each other."""
    for statistic in task.statistics if options.detrend else ():
        if statistic.removed_by_detrending:
            _refuse(
                "detrend=True",
                f"removes the very thing that {statistic.name!r} estimates",
                "detrend=False; season_length= alone allows for a cycle",
            )
    if options.season_length is not None and options.ignores_order:
        _refuse(
            f"method={options.method!r}",
            "ignores the order of the data, so it cannot keep seasons whole",
            "method='blocks'",
        )
    if options.block_size == "politis-white" and options.ignores_order:
        _refuse(
            "block_size='politis-white'",
            f"measures serial dependence, which method={options.method!r} ignores",
            "block_size='bickel-sakov'",
        )
    if options.block_size == "min-volatility" and task.joint:
        _refuse(
            "block_size='min-volatility'",
            "compares intervals, and a joint statistic has none",
            "block_size='bickel-sakov'",
        )
    searches = options.block_size in ("min-volatility", "bickel-sakov")
    if options.candidates is not None and not searches:
        rule = (
            "a given block_size"
            if options.block_size == GIVEN
            else repr(options.block_size)
        )
        _refuse(
            "candidates=",
            f"is for rules that search, and {rule} does not",
            "the rule 'min-volatility' or 'bickel-sakov'",
        )
    fewest = 3 if options.block_size == "min-volatility" else 2
    if options.candidates is not None and len(options.candidates) < fewest:
        _refuse(
            "candidates=", "leaves the rule nothing to compare", f"{fewest} or more"
        )
    check_sizes(options, task, "candidates", options.candidates or ())
    check_sizes(options, task, "block_sizes", options.block_sizes or ())


def _check_roots(options: Options, task: Task) -> None:
    if options.interval == "symmetric" and options.alternative != "two-sided":
        _refuse(
            "interval='symmetric'",
            f"has two sides, but alternative={options.alternative!r} has one",
            "interval='auto'",
        )
    if options.center not in ("data", "mean") and options.is_bootstrap:
        _refuse(
            f"center={options.center!r}",
            f"leaves a test no power with method={options.method!r}",
            "method='blocks' or center='data'",
        )
    if options.contrast == "ratio" and options.studentize and not task.several:
        _refuse(
            "studentize",
            "scales the paired differences, not a ratio",
            "studentize=False",
        )
    if options.norm == "mahalanobis" and not options.standardize:
        _refuse(
            "norm='mahalanobis'", "scales the components itself", "standardize=True"
        )
    if options.block_size == "bickel-sakov" and options.norm == "mahalanobis":
        _refuse(
            "block_size='bickel-sakov'",
            "cannot tell ellipsoids apart",
            "block_size='auto'",
        )
    if options.studentize and any(s.rate not in (0.5, None) for s in task.statistics):
        _refuse(
            "studentize",
            "has no meaning for a trend, which is part of each block's spread",
            "studentize=False",
        )


def _with_own_scale(options: Options, task: Task) -> Options:
    """Studentize a statistic whose law is known only in that form."""
    for statistic in task.statistics:
        if statistic.scale is None or options.has_reference:
            continue
        others = _given(options, "method", "rate", "studentize", "outer_size", "adjust")
        if options.calibration not in ("auto", "none", "fpc", "rate-gap"):
            others.append("calibration")
        if others or options.by_norm or statistic.paired or task.replicates:
            what = (
                f"this {others[0]}=" if others else "a joint, paired or pooled result"
            )
            _refuse(
                repr(statistic.name),
                f"is valid only on studentized blocks, and so not with {what}",
                "ci() or test() with default options",
            )
        return replace(options, studentize=statistic.scale)
    return options


def settle(options: Options, task: Task) -> Options:
    """Return the options with their calibration chosen, or say what is wrong."""
    if isinstance(options.rate, float) and all(
        statistic.rate == options.rate for statistic in task.statistics
    ):
        options = replace(options, rate=None)
    options = _with_own_scale(options, task)
    if options.has_reference:
        _check_reference(options, task)
        return replace(options, calibration="adaptive")
    _check_rate(options, task)
    check_resampling(options, task)
    _check_roots(options, task)

    calibration = options.calibration
    if calibration == "auto":
        calibration = _automatic(options, task)
    if objection := _objection(calibration, options, task):
        nearest = _automatic(replace(options, outer_size=None), task)
        without = " without outer_size" if options.outer_size is not None else ""
        _refuse(
            f"calibration={calibration!r}",
            f"does not apply to {objection}",
            f"calibration={nearest!r}{without}",
        )
    if options.outer_size is not None and calibration != "double":
        _refuse("outer_size", "is for double subsampling", "calibration='double'")
    if options.outer_size:
        smallest = max(map(options.smallest_size, task.statistics))
        smallest = max(smallest, options.season_length or 1)
        if options.outer_size[0] <= smallest:
            _refuse(
                f"outer_size={options.outer_size[0]}",
                "leaves no room for inner blocks",
                f"more than {smallest}",
            )
        check_sizes(options, task, "outer_size", options.outer_size)
    options = replace(
        options, calibration=calibration, automatic=options.calibration == "auto"
    )
    if task.replicates:
        _check_replicates(options, task)
    if (
        options.adjust
        and not options.uses_t
        and (calibration == "double" or not options.is_random)
    ):
        _refuse(
            f"adjust={options.adjust!r}",
            f"needs accurate small p-values, but under calibration={calibration!r} "
            "they are counts of blocks, which can be exactly 0",
            "calibration='adaptive' or method='mbb'",
        )
    return options


def settle_rate(options: Options, task: Task) -> Options:
    """The same for the `rate` method, whose calibration is the kind of fit."""
    if options.is_bootstrap:
        _refuse(
            f"method={options.method!r}",
            "resamples the full length, so it shows no rate",
            "method='blocks'",
        )
    if options.calibration not in ("auto", "fpc", "none"):
        _refuse(
            f"calibration={options.calibration!r}",
            "does not apply to estimating a rate",
            "'fpc' for the finite-sample fit, or 'none' for the plain regression",
        )
    check_resampling(options, task)
    if options.block_sizes is not None and len(options.block_sizes) < 2:
        _refuse("One size in block_sizes", "shows no rate", "two or more")
    if options.probs is not None and options.estimator == "variance":
        _refuse(
            "probs=", "has no effect on estimator='variance'", "estimator='quantile'"
        )
    if options.estimator == "range" and 0.5 in (options.probs or ()):
        _refuse(
            "probs=0.5", "gives an empty range, from p to 1 - p", "another probability"
        )
    automatic: Calibration = "none" if options.method == "m-out-of-n" else "fpc"
    calibration = automatic if options.calibration == "auto" else options.calibration
    if objection := _objection(calibration, options, task):
        _refuse(
            "calibration='fpc'", f"does not apply to {objection}", "calibration='none'"
        )
    return replace(options, calibration=calibration)
