"""The calibrations that there are, and the choice of one for a call."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations
from typing import Any

from tsubsample.statistics.record import Records
from .. import features
from ..features import Features, features_of
from ..options import Asked, Options
from .adaptive import Adaptive, AdaptiveBootstrap, Jackknife
from .base import Calibration
from .double import Double
from .ewc import EqualWeightedCosine
from .finite_sample import FinitePopulation, Plain, RateGap
from .fixed_b import FixedB
from .long_memory import LongMemory, Pooled
from .reference import ReferenceRecord

#: "auto" takes the first that supports the call.
CALIBRATIONS: list[Calibration] = [
    Adaptive(),
    Jackknife(),
    LongMemory(),
    Pooled(),
    FixedB(),
    AdaptiveBootstrap(),
    FinitePopulation(),
    Plain(),
    RateGap(),
    Double(),
    EqualWeightedCosine(),
    ReferenceRecord(),
]
#: The options that a refusal may suggest leaving out; last, those that change the
#: question. Then the changes that it may suggest instead.
_EXPENDABLE = (
    *("outer_size", "candidates", "block_size", "interval", "center", "studentize"),
    *("method", "rate", "detrend", "season_length", "adjust"),
)
_REMEDIES = [("rate", "estimate"), ("block_size", "bickel-sakov"), ("method", "mbb")]


def named() -> dict[str, Calibration]:
    """The calibrations that are asked for by name; of two with one name, the first."""
    usable = [c for c in CALIBRATIONS if not c.needs]
    return {c.name: next(d for d in usable if d.name == c.name) for c in usable}


def chosen(name: str, asked: Features) -> Calibration | None:
    """The calibration of this name, or "auto"'s choice, if it supports the features."""
    if any(limit.excluded(asked) for limit in features.LIMITS):
        return None
    able = [c for c in CALIBRATIONS if c.needs <= asked <= c.supports]
    if name == "auto":
        return next((c for c in able if not asked & c.avoids), None)
    return next((c for c in able if c.name == name), None)


def _conflict(name: str, asked: Features) -> str:
    """The fewest features that do not go together, in words."""
    for limit in features.LIMITS:
        for label in sorted(limit.excluded(asked)):
            return f"Cannot combine {min(limit.feature)} with {label}: {limit.reason}"
    among = [c for c in CALIBRATIONS if name in ("auto", c.name) and c.needs <= asked]
    sets = chain(*(combinations(sorted(asked), k + 1) for k in range(len(asked))))
    labels = next(s for s in sets if not any(c.supports >= {*s} for c in among))
    who = "The calibrations do" if name == "auto" else f"calibration={name!r} does"
    return f"{who} not support {' with '.join(labels)}"


def _nearest(
    name: str, asked: Asked, statistics: Records, context: Features
) -> Iterator[str]:
    """The single changes that make the call work, the smallest first."""
    if other := chosen("auto", features_of(asked, statistics, context)):
        yield "calibration='auto'" if other.needs else f"calibration={other.name!r}"
    changes = [(option, getattr(Asked, option)) for option in _EXPENDABLE]
    for option, value in changes + _REMEDIES:
        change: dict[str, Any] = {option: value}
        changed = replace(asked, **change)
        if chosen(name, features_of(changed, statistics, context)):
            left_out = f"the same call without {option}="
            yield left_out if value is None else f"{option}={value!r}"
    for data in (features.REFERENCE, features.REPLICATES):
        if chosen("long-memory", features_of(asked, statistics, context - data)):
            yield f"calibration='long-memory' without {min(data)}"
    yield "ci() with default options"


def settle(name: str, asked: Asked, statistics: Records, context: Features) -> Options:
    """Choose the calibration for a call, or refuse the call.

    `name` is the one that was asked for, or "auto", and all the `statistics` share it.
    `context` has the kind of analysis, and any groups, replicates or reference.
    """
    if isinstance(asked.rate, float) and {s.rate for s in statistics} == {asked.rate}:
        asked = replace(asked, rate=None)
    wanted = features_of(asked, statistics, context)
    calibration = chosen(name, wanted)
    if calibration is None:
        way_out = next(_nearest(name, asked, statistics, context))
        raise ValueError(f"{_conflict(name, wanted)}. Use {way_out}.")
    options = Options(**vars(asked), calibration=calibration, automatic=name == "auto")
    if wanted >= features.UNIT_ROOT and not calibration.gives_t:
        return replace(options, studentize=statistics[0].scale)
    return options
