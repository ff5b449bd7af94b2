"""The named statistics. A factory's parameters and docstring are the statistic's."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from tsubsample._typing import Components
from . import correlation, moments, order, regression, skill, tails
from .autoregression import ar_root
from .median_slope import theil_sen
from .record import Records, Statistic, for_each_value


def _quantiles(q: Any, weights: object = None) -> list[Statistic]:
    """The quantile at the probability `q`, or at each of a list, with any `weights`."""
    return for_each_value("q", q, lambda p: order.quantile(p, weights))


def _by_name(*factories: Any, **renamed: Any) -> dict[str, Any]:
    return {factory.__name__: factory for factory in factories} | renamed


FACTORIES: dict[str, Callable[..., Statistic | list[Statistic]]] = {
    **_by_name(moments.mean, moments.proportion, moments.var, moments.std),
    **_by_name(order.median, order.trimmed_mean, min=order.minimum, max=order.maximum),
    "quantile": _quantiles,
    **_by_name(correlation.autocorr, correlation.corr, correlation.spearman),
    **_by_name(regression.trend, regression.ols, theil_sen, ar_root),
    **_by_name(moments.skew, moments.kurt, moments.sharpe, moments.sortino),
    **_by_name(moments.ratio, tails.expected_shortfall, tails.return_level),
    **skill.FACTORIES,
}
#: The statistics that pair each row with an earlier one.
PAIRS_NEIGHBOURS = "autocorr", "ar_root"
KEYWORDS = {name: inspect.signature(f).parameters for name, f in FACTORIES.items()}


def named(name: str, keywords: Mapping[str, Any]) -> list[Statistic]:
    """The records of one named statistic, from those `keywords` that it takes."""
    for keyword, parameter in KEYWORDS[name].items():
        if parameter.default is parameter.empty and keyword not in keywords:
            raise TypeError(f"The statistic {name!r} needs the keyword {keyword}=.")
    made = FACTORIES[name](**{k: v for k, v in keywords.items() if k in KEYWORDS[name]})
    return made if isinstance(made, list) else [made]


def component_labels(records: Records, listed: bool) -> Components:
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
