"""The named statistics. A factory's parameters and docstring are the statistic's."""

import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal

from . import (
    autoregression,
    correlation,
    median_slope,
    moments,
    order,
    regression,
    skill,
    tails,
)
from .record import Statistic, for_each_value


def _quantiles(q: Any, weights: object = None) -> list[Statistic]:
    """The quantile at the probability `q`, or at each of a list, with any `weights`."""
    return for_each_value("q", q, lambda p: order.quantile(p, weights))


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
    "skew",
    "kurt",
    "expected_shortfall",
    "return_level",
    "sortino",
    "ratio",
    "theil_sen",
    "spearman",
    "ar_root",
    "bias",
    "mae",
    "rmse",
    "nse",
    "kge",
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
    "autocorr": correlation.autocorr,
    "sharpe": moments.sharpe,
    "trend": regression.trend,
    "corr": correlation.corr,
    "ols": regression.ols,
    "skew": moments.skew,
    "kurt": moments.kurt,
    "expected_shortfall": tails.expected_shortfall,
    "return_level": tails.return_level,
    "sortino": moments.sortino,
    "ratio": moments.ratio,
    "theil_sen": median_slope.theil_sen,
    "spearman": correlation.spearman,
    "ar_root": autoregression.ar_root,
    **skill.FACTORIES,
}
#: The statistics that pair each row with an earlier one.
PAIRS_NEIGHBOURS = "autocorr", "ar_root"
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
