"""`Fit`: the errors of any model, ours or another library's."""

import html
import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsubsample import _checks, plotting
from tsubsample._typing import Fields, Floats
from tsubsample._work import timed_call
from tsubsample.inference.methods.regressions import FIELDS, Known
from tsubsample.models.linear_models import Model
from tsubsample.plotting import Ax, Axes
from ..arguments import adapters
from ..arguments.adapters import Adapted
from ..arguments.declaration import bound, document, function, method, required
from ..arguments.designs import Design
from ..arguments.model_options import Dependence, Rows, SummaryArguments
from ..containers import misread_times, numeric
from ..containers.time_axis import TimeAxis, as_times, holds_dates
from ..containers.variables import FrameVariables
from ..execution.report import Report
from .pictures import AXES, drawn
from .tables import Analysis

_TIME_WORDS = re.compile("(?i)time|date|year|quarter|month|week|day|period|^t$")
_SHOWN = ["estimate", "stderr", "pvalue", "lower", "upper", "flags"]
#: What maketables calls our fields.
_IN_TABLES = dict(zip(FIELDS, ["b", "se", "t", "p", "ci95l", "ci95u"], strict=False))


def _along_rows(option: str, key: Any, model: Adapted) -> Any:
    """The value of a column, a level or an array in each row that the model used."""
    data, used = model.data, model.used
    if not _checks.is_list(key):
        names = [*data, *filter(None, data.index.names)]
        _checks.choice(option, key, names, ", or an array")
        return data[key].array if key in data else data.index.get_level_values(key)
    labelled = isinstance(key, pd.Series) and key.index.is_unique
    if labelled and not model.renumbered and data.index.isin(key.index).all():
        return key.reindex(data.index).array
    values = key.to_flat_index() if isinstance(key, pd.Index) else pd.Index(key)
    if used is not None and len(values) == len(used):
        values = values[used]
    if len(values) != len(data):
        raise ValueError(
            f"{option} needs a value for each of {len(data)} rows; got {len(values)}."
        )
    named = isinstance(key, pd.Series) and model.renumbered and key.name in data
    if named and not values.equals(own := pd.Index(data[key.name])):
        # The same values in another order were sorted after the fit.
        return own if values.sort_values().equals(own.sort_values()) else values
    return values


def _levels(index: pd.Index, keys: dict[str, Any]) -> dict[str, Any]:
    """The time and the entities in an index of two levels, given the other `keys`."""
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    one_time = all(_TIME_WORDS.search(str(name)) for name in index.names)
    one_time |= not any(index.names) and TimeAxis(index).is_time  # As years and months.
    if len(levels) != 2 or one_time:
        return {}

    def is_time(level: pd.Index) -> tuple[bool, ...]:
        taken = any(level.equals(pd.Index(keys[k])) for k in keys.keys() - {"dim"})
        given = "dim" in keys and level.equals(pd.Index(keys["dim"]))
        named = bool(_TIME_WORDS.search(str(level.name)))
        return given, not taken, holds_dates(level), as_times(level) is not None, named

    entities, times = sorted(levels, key=is_time)
    return {"dim": times} | ({} if "cluster" in keys else {"panel": entities})


def _variables(model: Adapted, arguments: Dependence) -> FrameVariables:
    given = {k: getattr(arguments, k, None) for k in ("panel", "dim", "cluster")}
    keys = {k: _along_rows(k, v, model) for k, v in given.items() if v is not None}
    keys = _levels(index := model.data.index, keys) | keys
    for name in (name for name, own in keys.items() if pd.isna(own).any()):
        raise ValueError(f"{name} is missing in some rows that the model used.")
    frame = pd.DataFrame({name: pd.Index(own) for name, own in keys.items()})
    frame = frame.reindex(range(len(index))).set_axis(index)
    variables = FrameVariables(frame, [k if k in keys else None for k in given], None)
    if variables.clusters is None and "dim" not in keys:
        times, formula = variables.rows.times, f"| {' '.join(model.effects)}"
        doubt = misread_times.in_regression(model.data, times, formula, None, None)
        variables.report.add(doubt)
    return variables


def analysis_of(model: Adapted, arguments: Dependence) -> Analysis:
    variables, labels = _variables(model, arguments), tuple(model.estimate.index)
    values = np.asarray(model.estimate, np.float64)
    order: Any = slice(None) if variables.rows.order is None else variables.rows.order

    def in_order(x: Any) -> Any:
        return None if x is None else np.array(np.asarray(x, float)[order].T, order="C")

    x, names, matrix = in_order(model.x), list(map(str, labels)), None
    response, places, constant = x[0], list(range(len(x))), False
    if model.residuals is not None:
        response, matrix = values @ x + in_order(model.residuals), np.eye(len(x))
        # As in a formula, the constant comes first, and is fitted by centring.
        flat = [k for k in places if x[k].min() == x[k].max() != 0]
        if constant := bool(flat) and len(x) > 1:
            places.remove(flat[0])
            matrix = matrix[:, [flat[0], *places]]
            matrix[flat[0]] /= x[flat[0], 0]
    instruments = [] if model.instruments is None else list(in_order(model.instruments))
    columns = [*(x[k] for k in places), *instruments]
    inner = Model(
        tuple(names[k] for k in places),
        constant,
        tuple(map(places.index, model.endogenous)),
        ("an instrument",) * len(instruments),
        tuple(pd.factorize(np.asarray(g)[order])[0] for g in model.effects.values()),
    )
    design = Design(
        response,
        columns,
        in_order(model.weights),
        inner,
        (True,) * (1 + len(columns)),
        [0.0] * len(columns),
        model.name,
        tuple(model.effects),
        {name: [name] for name in names if matrix is not None},
    )
    known = Known(values, matrix, model.smooth, model.doubtful)
    options = {k: getattr(arguments, k) for k in ("calibration", "block_size")}
    kept = Dependence(**options)  # The other arguments hold the user's data.
    return Analysis(variables, [design], kept, model.name, (), known, labels)


class InfluenceArguments(Dependence, kw_only=False):
    estimate: Any = required("The parameters, by label.", "Series")
    influence: Any = required(
        "A column for each label, whose mean errs as that estimate does: each "
        "row's score times the inverse of the mean negative Hessian. It is indexed "
        "by time, and in a panel by entity too. Missing values are gaps.",
        "DataFrame",
    )


class FromFitArguments(Rows, kw_only=False):
    result: Any = required(
        "A fitted model.\n\n"
        "- statsmodels: OLS, WLS, GLM, discrete, robust, quantile or state-space.\n"
        "- linearmodels: PanelOLS, PooledOLS or IV2SLS.\n"
        "- pyfixest: feols or fepois. It drops the index, so pass `dim` unless the "
        "rows are in order.\n"
        "- arch: a volatility model.",
        "object",
    )


def _given(estimate: Any, influence: Any) -> adapters.Adapted:
    if not (isinstance(estimate, pd.Series) and isinstance(influence, pd.DataFrame)):
        got = f"{type(estimate).__name__} and a {type(influence).__name__}"
        raise TypeError(f"Fit takes a Series and a DataFrame; got a {got}.")
    labels, columns = estimate.index, influence.columns
    if not 0 < columns.isin(labels).sum() == labels.nunique() == len(labels):
        raise ValueError(
            f"influence needs a column for each distinct label in {list(labels)}; "
            f"got {list(columns)}."
        )
    x = np.array([numeric.as_array(influence[k], f"Column {k!r}") for k in labels]).T
    if (np.isnan(x) != np.isnan(x[:, :1])).any():
        raise ValueError(
            "The columns of influence are missing in different rows. Make all the "
            "estimates from the rows that dropna() keeps, or a Fit for each."
        )
    values = pd.Series(numeric.as_array(estimate, "estimate"), labels, float, copy=True)
    name = str(estimate.name or "y")
    return adapters.Adapted(values, x, smooth=False, data=influence, name=name)


class Fit:
    """The estimates of a model, with errors that allow for dependence.

    Make one with ``frame.subsample.fit``, with `from_fit`, or from influence series. It
    pickles within one version; to store a result, store its ``summary()``.
    """

    @method(InfluenceArguments)
    def __init__(self, arguments: InfluenceArguments) -> None:
        """Any estimates, from their influence series.

        >>> mean = pd.Series({"mean": x.mean()})
        >>> fit = tsubsample.Fit(mean, x.to_frame("mean"))
        >>> bool(np.isclose(fit.summary()["lower"].item(), x.subsample.ci()["lower"]))
        True
        """
        model = _given(arguments.estimate, arguments.influence)
        self._start(analysis_of(model, arguments), linear=False)

    @classmethod
    def _of(cls, analysis: Analysis, linear: bool = True) -> "Fit":
        (fit := cls.__new__(cls))._start(analysis, linear)
        return fit

    def _start(self, analysis: Analysis, linear: bool) -> None:
        self._analysis, self._linear = analysis, linear
        self._table, self._doubts = self._tabulated(SummaryArguments())
        assert isinstance(analysis.variables, FrameVariables)
        self._index = analysis.variables.forget_columns()
        analysis.variables.report.warn()

    def _tabulated(self, asked: SummaryArguments) -> tuple[pd.DataFrame, Report]:
        table, doubts = self._analysis.table(asked)
        return (table if self._linear else table.drop(columns="rsquared")), doubts

    @method(SummaryArguments)
    def summary(self, arguments: SummaryArguments) -> pd.DataFrame:
        """Estimates, intervals and tests, of the parameters or of hypotheses.

        Returns
        -------
        DataFrame
            The fields of ``regress``, with a row for each parameter or hypothesis.
        """
        table, doubts = self._table.copy(), self._doubts
        if arguments.component is not None or arguments != SummaryArguments():
            with timed_call():
                table, doubts = self._tabulated(arguments)
        doubts.warn()
        return table

    def plot(
        self,
        hypotheses: Any = None,
        *,
        component: Any = None,
        ax: Ax = None,
        **options: Any,
    ) -> Axes:
        """Draw the intervals of ``summary``. Lags and event times become a curve."""
        plotting.require_matplotlib()
        keywords = {k: options.pop(k) for k in options.keys() & plotting.KEYWORDS}
        options |= {"hypotheses": hypotheses, "component": component}
        asked = bound("plot", SummaryArguments, **options)
        return drawn(self.summary(**options), self._analysis, asked, ax, keywords)

    @cached_property
    def _details(self) -> Fields:
        return self._analysis.details()

    @property
    def params(self) -> "pd.Series[float]":
        """The estimates."""
        return self._table["estimate"].copy()

    @property
    def cov(self) -> pd.DataFrame:
        """Their covariance matrix, whose diagonal is ``stderr`` squared."""
        correlation = self._details["correlation"]
        stderr = self._table["stderr"].to_numpy().reshape(correlation.shape[:2])
        values = np.vstack([*(correlation * stderr[:, None] * stderr[..., None])])
        index = self._table.index
        return pd.DataFrame(values, index, index.unique("component"))

    @property
    def nobs(self) -> int:
        """The number of rows that were used."""
        return int(self._table["nobs"].iloc[:: len(self._analysis.terms)].sum())

    def _own(self, name: str) -> Floats:
        if self._analysis.known is not None:
            raise AttributeError(f"Only subsample.fit() gives {name}. Ask the model.")
        return self._details["first_stage" if name == "first_stage" else "resid"]

    def _on_index(self, name: str) -> "pd.Series[float]":
        analysis, variables = self._analysis, self._analysis.variables
        groups = 0 * analysis.places if variables.groups is None else variables.groups
        values = self._own(name)[groups, analysis.places * (groups >= 0)]
        values = values if name == "resid" else analysis.designs[0].response - values
        found, order = np.full(len(self._index), np.nan), variables.rows.order
        found[... if order is None else order] = np.where(groups < 0, np.nan, values)
        return pd.Series(found, self._index, name=name)

    @property
    def resid(self) -> "pd.Series[float]":
        """The residuals on the data's own index, with NaN in the rows left out."""
        return self._on_index("resid")

    @property
    def fitted(self) -> "pd.Series[float]":
        """The response less the residuals, so with any effects."""
        return self._on_index("fitted")

    @property
    def first_stage(self) -> "pd.Series[float]":
        """The conditional F of the instruments, for each instrumented term."""
        model, index = self._analysis.designs[0].model, self._table.index
        names = [model.regressors[k] for k in model.endogenous]
        rows = index.get_level_values("component").isin(names)
        return pd.Series(self._own("first_stage").ravel(), index[rows], name="F")

    @property
    def _title(self) -> str:
        errors = f"{self._table.attrs['calibration']} errors and 95% intervals"
        return f"Fit of {self._analysis.name} on {self.nobs:,} rows, with {errors}"

    def __repr__(self) -> str:
        table = self._table[_SHOWN].to_string(float_format="{:.4g}".format)
        return f"{self._title}\n{table}"

    def _repr_html_(self) -> str:
        table = self._table[_SHOWN].to_html(float_format="{:.4g}".format)
        return f"<p>{html.escape(self._title)}</p>{table}"

    @cached_property  # It is read for each row, and should warn once.
    def __maketables_coef_table__(self) -> pd.DataFrame:
        table = self.summary()[list(_IN_TABLES)].rename(columns=_IN_TABLES)
        # So that the constant has one row, whatever each library calls it.
        table = table.rename(dict.fromkeys(["intercept", "const"], "Intercept"))
        return table.set_axis(table.index.to_flat_index().map(str))

    @property
    def __maketables_depvar__(self) -> str:
        return self._analysis.designs[0].name

    @property
    def __maketables_fixef_string__(self) -> str | None:
        return "+".join(self._analysis.designs[0].effects) or None

    @property
    def __maketables_vcov_info__(self) -> dict[str, Any]:
        return {"vcov_type": self._table.attrs["calibration"], "clustervar": None}

    def __maketables_stat__(self, key: str) -> Any:
        fit = "r2_within" if self._analysis.designs[0].effects else "r2"
        found = {"N": self.nobs, "se_type": self._table.attrs["calibration"]}
        found |= {fit: self._table["rsquared"].iloc[0]} if self._linear else {}
        return found.get(key)


document(Fit.plot, SummaryArguments, AXES)


@function(FromFitArguments)
def from_fit(arguments: FromFitArguments) -> Fit:
    """Errors that allow for dependence, for a model that another library fitted.

    The model is not fitted again. `panel`, `cluster` and `dim` name columns or levels
    of its data, or are arrays. By default, an index of two levels is a panel.

    Returns
    -------
    Fit
        A fit that did not converge, lies near a boundary or separates is flagged.

    >>> import statsmodels.api as sm
    >>> before = sm.add_constant((x - 10).shift().rename("before"))
    >>> logit = sm.Logit(1 * (x > 10), before, missing="drop")
    >>> tsubsample.from_fit(logit.fit(disp=0)).summary()[["lower", "upper"]].round(2)
               lower  upper
    component
    const      -0.42   0.07
    before      1.23   2.20
    """
    with timed_call():
        model = adapters.adapted(arguments.result)
        return Fit._of(analysis_of(model, arguments), model.linear)
