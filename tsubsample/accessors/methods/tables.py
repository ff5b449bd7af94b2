"""Lay a model's columns out as a series for each group and horizon, and report it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, compress, islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import Flag
from tsubsample._typing import Fields, Ints
from tsubsample.data.batch import Input, Inputs, Sample
from tsubsample.data.packing import pack
from tsubsample.inference import features
from tsubsample.inference.errors.panels import Panel
from tsubsample.inference.methods import multiplicity
from tsubsample.inference.methods.linear import Errors
from tsubsample.inference.methods.regressions import FIELDS, Family, Known, Regression
from tsubsample.inference.methods.restrictions import Restriction
from tsubsample.models import linear_models
from tsubsample.statistics.record import Statistic
from tsubsample.statistics.regression import outline
from ..arguments import hypotheses
from ..arguments.designs import Design
from ..arguments.model_options import Dependence, Reporting, SummaryArguments
from ..arguments.request import Request, read
from ..arguments.sources import season_of
from ..containers.base import Container
from ..containers.columns import ROWS, Field
from ..containers.time_axis import TimeAxis
from ..containers.variables import DatasetVariables, Variables
from ..execution.jobs import SampleArrays
from ..execution.report import Report

#: Arrays as long as the rows that each column needs at once.
_COPIES = 4


def _check_columns(design: Design, report: Report) -> None:
    """Name infinite terms and refuse collinear ones, of those that all cells share."""
    model, shared = design.model, [not isinstance(c, Field) for c in design.columns]
    columns = list(compress(design.columns, shared))
    for name, column in zip(model.columns, design.columns, strict=True):
        if not isinstance(column, Field) and np.isinf(column).any():
            report.add(f"The term {name!r} has infinite values.")
    if not all(shared):
        regressors = tuple(compress(model.regressors, shared))
        model = replace(model, regressors=regressors, endogenous=(), instruments=())
        columns = columns[: len(regressors)]
    if columns:
        inputs: Inputs = {"x": tuple(column[None] for column in columns)}
        batch, sound = pack(Sample(columns[0][None], inputs), skipna=True)
        if sound.all() and batch.counts.all():
            errors = list(compress(design.rounding, shared))
            linear_models.check_columns(batch, model, errors)


def _variable(column: Any) -> xr.Variable:
    return column.variable if isinstance(column, Field) else xr.Variable(ROWS, column)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A model on its data. It holds no functions, so that it pickles."""

    variables: Variables
    #: One for each horizon; all have the same model.
    designs: Sequence[Design]
    arguments: Dependence
    #: What a warning calls it.
    name: Hashable
    #: The labels of any groups, and then of any horizons.
    added: Sequence[pd.Index] = ()
    #: The estimates, if another library made them.
    known: Known | None = None
    labels: tuple[Hashable, ...] = ()

    @property
    def terms(self) -> tuple[Hashable, ...]:
        return self.labels or self.designs[0].model.terms

    @property
    def _has_only_scores(self) -> bool:
        return self.known is not None and self.known.matrix is None

    @property
    def _season(self) -> Any:
        return getattr(self.arguments, "season_length", None)

    @cached_property
    def _effects(self) -> tuple[Ints, ...]:
        """Each row's groups. Beside effects or in a panel, a season is one more."""
        model, rows = self.designs[0].model, self.variables.rows
        plain = "intercept" in model.terms and self.variables.clusters is None
        if plain or (season := season_of(TimeAxis(rows.times), self._season)) is None:
            return model.effects
        phases = (cycle.phases.astype(np.int64) for cycle in season.cycles)
        return *model.effects, *(own[rows.periods] for own in phases)

    @cached_property
    def places(self) -> Ints:
        """Where each row lies in its series."""
        variables, rows = self.variables, self.variables.rows
        groups = variables.groups
        if groups is None or variables.clusters is not None:
            return np.arange(len(rows))
        if isinstance(variables, DatasetVariables) or self._effects or self._season:
            return rows.periods
        return np.asarray(pd.Series(groups).groupby(groups).cumcount(), np.int64)

    def _on_places(self, codes: Ints) -> Ints:
        """The groups of an effect, which all the series must share."""
        if len(codes) == self.places.max(initial=-1) + 1:
            return codes
        known, shared = codes >= 0, np.full(self.places.max() + 1, -1)
        shared[self.places[known]] = codes[known]
        if (shared[self.places] != codes)[known].any():
            raise ValueError(
                "An effect differs between the groups of by= at one time. Leave it out "
                "if it is constant in each, or write it as C(effect) before |."
            )
        return shared

    def _as_series(self, horizons: Sequence[Any], masked: bool = False) -> xr.Variable:
        """A column of each design, with a dimension for the groups and the horizons."""
        each = [_variable(column) for column in horizons]
        column, groups = each[0], self.variables.groups
        if getattr(self.arguments, "horizons", None) is not None:
            column = xr.Variable.concat(each, "horizon")
        if groups is None:
            return column
        dim, count = self.added[0].name, len(self.added[0])
        if isinstance(self.variables, DatasetVariables):
            inside = xr.Variable([dim, ROWS], np.arange(count)[:, None] == groups)
            return column.where(inside).transpose(..., ROWS) if masked else column
        shape = count, *column.shape[:-1], int(self.places.max(initial=-1)) + 1
        _limits.check_values(math.prod(shape), "The table of groups", "Use fewer.")
        table, known = np.full(shape, np.nan), groups >= 0
        table[groups[known], ..., self.places[known]] = column.data[..., known].T
        return xr.Variable([dim, *column.dims], table)

    def _requests(
        self, data: Container, outlined: Statistic, asked: Reporting, joint: bool
    ) -> list[Request]:
        """The checked call, and then that of any `joint` test."""
        # The inputs are laid out later, since they may be longer than the time axis.
        fixed = vars(asked) | {"statistic": replace(outlined, inputs=())}
        fixed |= {"weights": None, "component": None}
        context, kinds = features.NOTHING, [(features.ONE_SAMPLE, fixed)]
        if asked.simultaneous or self._has_only_scores:
            context |= features.SCORES
        if self.variables.clusters is not None:
            context, fixed["season_length"] = context | features.PANEL, None
        elif joint:
            wald = {"norm": "mahalanobis", "alternative": "two-sided", "adjust": None}
            kinds.append((features.ELLIPSOID, fixed | wald))
        return [read([data], self.arguments, k | context, **own) for k, own in kinds]

    def _prepared(
        self, asked: SummaryArguments, restrictions: Sequence[Restriction]
    ) -> tuple[Request, Regression, SampleArrays]:
        """The checked call, what is to be done, and the arrays to do it to."""
        variables, design, width = self.variables, self.designs[0], len(self.terms)
        response, *others = zip(*(own.arrays for own in self.designs), strict=True)
        columns = [self._as_series(response, True), *map(self._as_series, others)]
        data, arrays = variables.laid_out(str(self.name), columns, self.added)
        data.report, panel = Report(), None
        effects = tuple(map(self._on_places, self._effects))
        if variables.clusters is not None:
            panel = Panel(variables.clusters.clip(0), variables.rows.periods, effects)
        # The blocks of a panel hold sums over its entities, so they may be of any size.
        statistic = outline(width, 1 if panel or self._has_only_scores else width + 1)
        joint = any(restriction.is_joint for restriction in restrictions)
        request, *_ = both = self._requests(data, statistic, asked, joint)
        group = len(self.designs)
        regression = Regression(
            replace(design.model, effects=effects),
            Errors(request.options, both[-1].options, statistic, panel),
            design.made,
            restrictions,
            Family(group, data.series_count // group) if asked.simultaneous else None,
            self.known,
        )
        source, rows = request.sources[0], range(columns[0].shape[-1])
        inputs: dict[Input, int] = {"x": len(design.columns)}
        inputs |= {} if design.weights is None else {"weights": 1}
        layout = replace(source.layout, inputs=inputs, order=None, labels=rows)
        arrays += source.arrays[1:]
        return request, regression, replace(source, layout=layout, arrays=arrays)

    def _restrictions(self, asked: SummaryArguments) -> list[Restriction]:
        pairs: Any = asked.hypotheses
        found, wanted = hypotheses.read(pairs or (), self.terms), asked.component
        if wanted is None:
            return found
        wanted = _checks.listed(wanted)
        if found:
            by_label = {r.labels[0]: r for r in found if len(r.labels) == 1}
            return [by_label[_checks.choice("component", c, by_label)] for c in wanted]
        names, whole = list(map(str, self.terms)), self.designs[0].terms
        known = list(dict.fromkeys([*names, *whole]))
        keys = chain(*(hypotheses.named(str(c), known) for c in wanted))
        each = (whole.get(key) or [key] for key in keys)
        places = [names.index(name) for name in dict.fromkeys(chain(*each))]
        labels = tuple(self.terms[k] for k in places)
        return [Restriction(labels, np.zeros(len(places)), np.eye(len(names))[places])]

    def table(self, asked: SummaryArguments) -> tuple[Any, Report]:
        """The result, and the doubts about it."""
        restrictions, design = self._restrictions(asked), self.designs[0]
        request, regression, source = self._prepared(asked, restrictions)
        labels = tuple(label for r in restrictions for label in r.labels) or self.terms
        job = request.job(regression, regression.fields)
        columns, rows = len(source.arrays) + len(labels), len(source.layout.labels)
        load = max(job.load, _COPIES * columns * rows)
        _limits.check_values(load, "The regression", "Use fewer rows or terms.")
        together = asked.simultaneous and len(self.designs) > 1
        job = replace(job, components=labels, load=load, across=("horizon",) * together)
        data, result = request.data, request.data.run(job, [source])
        # Absorbing effects is much of the work, so a table is checked only if it
        # failed, or if rounding may have kept it from failing.
        doubtful = isinstance(result, xr.Dataset) or any(design.rounding)
        if (doubtful or np.any(result["flags"] & Flag.NO_RESULT)) and design.terms:
            _check_columns(design, data.report)
        if asked.adjust is not None:
            apart = np.array([label == "intercept" for label in labels])
            adjusted = partial(multiplicity.adjusted, request.options, apart)
            result = data.with_adjusted(result, adjusted, job.fields[len(FIELDS) :])
        return result, data.report

    def details(self) -> Fields:
        """What a table of series in memory leaves out, by series."""
        _, regression, source = self._prepared(SummaryArguments(), ())
        layout, arrays = source.layout, iter(source.arrays)
        series = (layout.series(array[:, None]) for array in arrays)
        values = next(series)
        inputs = {name: tuple(islice(series, n)) for name, n in layout.inputs.items()}
        given = {name: next(arrays) for name in layout.per_series}
        with np.errstate(all="ignore"):
            return regression.details(layout.sample(values, inputs, given))
