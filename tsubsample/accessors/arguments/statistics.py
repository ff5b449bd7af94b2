"""Read `statistic`, its keywords and `studentize` into records."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, _limits
from tsubsample._typing import Floats
from tsubsample.accessors.arguments import callables
from tsubsample.accessors.containers.base import Container
from tsubsample.accessors.methods.dispatch import Arguments
from tsubsample.statistics import catalog, moments
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.subsamples import Subsamples

#: What other libraries call our options.
_OTHER_NAMES = {
    **dict.fromkeys(["alpha", "level", "confidence"], "confidence_level"),
    **dict.fromkeys(["random_state", "seed"], "rng"),
    **dict.fromkeys(["reps", "n_boot"], "n_resamples"),
}


def _check_keywords(names: Sequence[str], keywords: Arguments) -> None:
    accepted = sorted({keyword for name in names for keyword in catalog.KEYWORDS[name]})
    for keyword in keywords:
        if keyword not in accepted:
            takes = (
                f"takes only {', '.join(accepted)}" if accepted else "takes no keywords"
            )
            hint = "" if names else " Bind a callable's own with functools.partial."
            if keyword in _OTHER_NAMES:
                hint = f" Did you mean {_OTHER_NAMES[keyword]}=?"
            raise TypeError(
                f"Unexpected keyword {keyword!r}: it is not an option of this verb, "
                f"and the statistic {takes}.{hint}"
            )


def _check_regressors(
    names: Sequence[str], data: Container, regressors: dict[Hashable, Any]
) -> None:
    most = 1 if "corr" in names else _limits.MAX_REGRESSORS
    if not 1 <= len(regressors) <= most:
        rule = "one series for 'corr'" if most == 1 else f"1 to {most} series"
        raise ValueError(f"x must hold {rule}; got {len(regressors)}.")
    if "ols" not in names:
        return
    if "intercept" in regressors:
        raise ValueError(
            "x has a column named 'intercept', but one is always added; drop it."
        )
    columns = [data.in_memory(column) for column in regressors.values()]
    if any(column is None or column.ndim > 1 for column in columns):
        return
    design = np.array(columns, dtype=float)
    design = design[:, np.isfinite(design).all(axis=0)]
    if design.shape[1] < 3 * (len(design) + 2):
        return
    design = design - design[:, :1]
    design -= design.mean(axis=1, keepdims=True)
    design /= np.maximum(abs(design).max(axis=1, keepdims=True), np.finfo(float).tiny)
    unexplained = abs(np.diag(np.linalg.qr(design.T, mode="r")))
    redundant = unexplained <= 1e-6 * np.linalg.norm(design, axis=1)
    if redundant.any():
        culprit = list(regressors)[redundant.argmax()]
        raise ValueError(
            f"The regressors in x are collinear: {culprit!r} "
            "is constant, or a combination of those before it. Drop it; an intercept "
            "is always added."
        )


def read_statistics(
    samples: Sequence[Container], arguments: Arguments
) -> tuple[
    list[Statistic], tuple[Hashable, ...] | None, list[tuple[list[Any], Floats | None]]
]:
    """The records, their components, and each sample's regressors and clock."""
    statistic, keywords = arguments["statistic"], dict(arguments.get("keywords", {}))
    listed = isinstance(statistic, list | tuple | np.ndarray | pd.Index)
    items = list(statistic) if listed else [statistic]
    if not items:
        raise ValueError("statistic must not be an empty list.")
    names = [
        _checks.choice(
            "statistic", item, catalog.FACTORIES, ", a list of them, or a callable"
        )
        for item in items
        if not (callable(item) or isinstance(item, Statistic))
    ]
    _check_keywords(names, keywords)
    raw = _checks.flag("raw", arguments.get("raw", False))
    if raw and len(names) == len(items) and not callable(arguments.get("studentize")):
        raise ValueError("raw=True is for a callable statistic; leave it out.")
    if names and samples[0].table_labels is not None:
        raise ValueError(
            "table=True is for a callable statistic; pass other columns as x=."
        )

    inputs, x, per = [], keywords.get("x"), keywords.get("per")
    for data in samples:
        regressors, clock = {}, None
        if "x" in keywords:
            regressors = data.regressors(x)
            _check_regressors(names, data, regressors)
            keywords["x"] = tuple(regressors)
        if "trend" in names:
            clock, keywords["per"] = data.axis.clock(per)
        inputs.append((list(regressors.values()), clock))
    if (
        "trend" in names
        and len({data.axis.is_dated for data in samples if len(data.axis)}) > 1
    ):
        raise ValueError("To compare trends, give every sample dates, or none of them.")

    records = []
    for item in items:
        if isinstance(item, Statistic):
            records.append(item)
        elif callable(item):
            records.append(callables.prepared(item, samples[:1], raw).record())
        else:
            records += catalog.named(item, keywords)
    return records, catalog.component_labels(records, listed), inputs


def _scale_of(record: Statistic, subsamples: Subsamples) -> Floats:
    scales = record.value(subsamples)[0]
    if (scales < 0).any():
        raise ValueError("studentize must return a scale, which cannot be negative.")
    return scales


def read_studentize(
    data: Container, arguments: Arguments
) -> Callable[[Subsamples], Floats] | None:
    studentize = arguments.get("studentize", False)
    if callable(studentize):
        function = callables.prepared(studentize, [data], bool(arguments["raw"]))
        if function.components is not None:
            raise ValueError("studentize must return one number, not a vector.")
        return partial(_scale_of, function.record())
    if not isinstance(studentize, bool | np.bool_):
        raise TypeError(
            _checks.complaint("studentize", "True, False or a callable", studentize)
        )
    if studentize and data.table_labels is not None:
        raise ValueError("With table=True, pass the scale as a callable: studentize=f.")
    return moments.deviation if studentize else None
