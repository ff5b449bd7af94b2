"""The named statistics. A factory's parameters and docstring are the statistic's."""

import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from tsubsample import _checks
from tsubsample.statistics import moments, order, regression
from tsubsample.statistics.record import Statistic


def _quantiles(q: Any) -> list[Statistic]:
    """The quantile at the probability `q`, or at each of a list."""
    if not _checks.is_list(q):
        return [order.quantile(q)]
    records = [replace(order.quantile(p), components=(float(p),)) for p in q]
    if not records:
        raise ValueError(_checks.complaint("q", "a number or a list of them", q))
    return records


StatisticName = Literal[
    "mean",
    "proportion",
    "var",
    "std",
    "median",
    "min",
    "max",
    "quantile",
    "trimmed_mean",
    "autocorr",
    "sharpe",
    "trend",
    "corr",
    "ols",
]
FACTORIES: dict[str, Callable[..., Statistic | list[Statistic]]] = {
    "mean": moments.mean,
    "proportion": moments.proportion,
    "var": moments.var,
    "std": moments.std,
    "median": order.median,
    "min": order.minimum,
    "max": order.maximum,
    "quantile": _quantiles,
    "trimmed_mean": order.trimmed_mean,
    "autocorr": regression.autocorr,
    "sharpe": moments.sharpe,
    "trend": regression.trend,
    "corr": regression.corr,
    "ols": regression.ols,
}
KEYWORDS = {
    name: inspect.signature(make).parameters for name, make in FACTORIES.items()
}


def named(name: str, keywords: Mapping[str, Any]) -> list[Statistic]:
    """The records of one named statistic, from those `keywords` that it takes."""
    for keyword, parameter in KEYWORDS[name].items():
        if parameter.default is parameter.empty and keyword not in keywords:
            raise TypeError(f"The statistic {name!r} needs the keyword {keyword}=.")
    made = FACTORIES[name](**{k: v for k, v in keywords.items() if k in KEYWORDS[name]})
    return made if isinstance(made, list) else [made]


def component_labels(
    records: Sequence[Statistic], listed: bool
) -> tuple[Hashable, ...] | None:
    """Label the components of a statistic, or of a list of them; None for a scalar."""
    if not listed and records[0].components is None:
        return None
    alone = len({record.name for record in records}) == 1
    labels: list[Hashable] = []
    for record in records:
        if record.components is None:
            labels.append(record.name)
        else:
            labels += [c if alone else f"{record.name}[{c}]" for c in record.components]
    return tuple(labels)
