"""Lay a model's columns out as a series for each group and horizon, and report it."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress, islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tsubsample import _checks, _limits
from tsubsample._problems import Flag
from tsubsample._typing import Fields, Ints
from tsubsample.accessors.arguments import hypotheses
from tsubsample.accessors.arguments.designs import Design
from tsubsample.accessors.arguments.model_options import Dependence, SummaryArguments
from tsubsample.accessors.arguments.request import Request, read
from tsubsample.accessors.arguments.sources import season_of
from tsubsample.accessors.containers.columns import ROWS, Field
from tsubsample.accessors.containers.time_axis import TimeAxis
from tsubsample.accessors.containers.variables import DatasetVariables, Variables
from tsubsample.accessors.execution.jobs import SampleArrays
from tsubsample.accessors.execution.report import Report
from tsubsample.data.batch import Input, Inputs, Sample
from tsubsample.data.packing import pack
from tsubsample.inference import features
from tsubsample.inference.errors.panels import Panel
from tsubsample.inference.methods import multiplicity, regressions
from tsubsample.inference.methods.linear import Errors
from tsubsample.inference.methods.restrictions import Restriction
from tsubsample.models import linear_models
from tsubsample.statistics.regression import outline

#: Arrays as long as the rows that each column needs at once.
_COPIES = 8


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


def _run(
    regression: Callable[[Sample], Fields], made: tuple[bool, ...], sample: Sample
) -> Fields:
    return regression(replace(sample, made=made))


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
    added: Sequence["pd.Index[Any]"] = ()
    #: The estimates, if another library made them.
    known: regressions.Known | None = None
    labels: tuple[Hashable, ...] = ()

    @property
    def terms(self) -> tuple[Hashable, ...]:
        return self.labels or self.designs[0].model.terms

    @property
    def _season(self) -> Any:
        return getattr(self.arguments, "season_length", None)

    @cached_property
    def _effects(self) -> tuple[Ints, ...]:
        """Each row's groups. Beside effects or in a panel, a season is one more."""
        model, rows = self.designs[0].model, self.variables.rows
        plain = model.constant and self.variables.clusters is None
        if plain or (season := season_of(TimeAxis(rows.times), self._season)) is None:
            return model.effects
        return (
            *model.effects,
            *(c.phases[rows.periods].astype(np.int64) for c in season.cycles),
        )

    @cached_property
    def places(self) -> Ints:
        """Where each row lies in its series."""
        variables, rows = self.variables, self.variables.rows
        groups = variables.groups
        if groups is None or variables.clusters is not None:
            return np.arange(len(rows))
        if isinstance(variables, DatasetVariables) or self._effects or self._season:
            return rows.periods
        return pd.Series(groups).groupby(groups).cumcount().to_numpy(np.int64)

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

    def _as_series(self, horizons: Sequence[Any], is_response: bool) -> xr.Variable:
        """A column of each design, with a dimension for the groups and the horizons."""
        each = [
            c.variable if isinstance(c, Field) else xr.Variable(ROWS, c)
            for c in horizons
        ]
        column, groups = each[0], self.variables.groups
        if getattr(self.arguments, "horizons", None) is not None:
            column = xr.Variable.concat(each, "horizon")
        if groups is None:
            return column
        dim, count = self.added[0].name, len(self.added[0])
        if isinstance(self.variables, DatasetVariables):
            inside = xr.Variable([dim, ROWS], np.arange(count)[:, None] == groups)
            return column.where(inside).transpose(..., ROWS) if is_response else column
        shape = count, *column.shape[:-1], int(self.places.max(initial=-1)) + 1
        _limits.check_values(
            math.prod(shape), "The groups", "Use fewer, or no effects."
        )
        table, known = np.full(shape, np.nan), groups >= 0
        table[groups[known], ..., self.places[known]] = column.data[..., known].T
        return xr.Variable([dim, *column.dims], table)

    def _prepared(
        self, asked: SummaryArguments, restrictions: Sequence[Restriction]
    ) -> tuple[Request, regressions.Regression, SampleArrays]:
        """The checked call, what is to be done, and the arrays to do it to."""
        variables, design, clusters = (
            self.variables,
            self.designs[0],
            self.variables.clusters,
        )
        by_design = (
            [d.response, *d.columns, *[d.weights] * (d.weights is not None)]
            for d in self.designs
        )
        columns = [
            self._as_series(c, not i)
            for i, c in enumerate(zip(*by_design, strict=True))
        ]
        data, arrays = variables.laid_out(str(self.name), columns, self.added)
        data.report = Report()
        # The blocks of a panel hold sums over its entities, so they may be of any size.
        are_scores = self.known is not None and self.known.matrix is None
        width = len(self.terms)
        statistic = outline(
            width, width + 1 if clusters is None and not are_scores else 1
        )
        model = replace(
            design.model, effects=tuple(map(self._on_places, self._effects))
        )
        # The inputs are laid out later, since they may be longer than the time axis.
        fixed = vars(asked) | {"statistic": replace(statistic, inputs=())}
        fixed |= dict.fromkeys(
            ["weights", "component", *["season_length"] * (clusters is not None)]
        )
        context = features.PANEL if clusters is not None else features.NOTHING
        context |= (
            features.SCORES if are_scores or asked.simultaneous else features.NOTHING
        )
        request = joint = read(
            [data], self.arguments, features.ONE_SAMPLE | context, **fixed
        )
        if clusters is None and any(r.is_joint for r in restrictions):
            fixed |= {"norm": "mahalanobis", "alternative": "two-sided", "adjust": None}
            joint = read([data], self.arguments, features.ELLIPSOID | context, **fixed)
        panel = (
            None
            if clusters is None
            else Panel(clusters.clip(0), variables.rows.periods, model.effects)
        )
        errors = Errors(request.options, joint.options, statistic, panel)
        family = regressions.Family(
            len(self.designs), data.series_count // len(self.designs)
        )
        regression = regressions.Regression(
            model,
            errors,
            restrictions,
            family if asked.simultaneous else None,
            self.known,
        )
        source = request.sources[0]
        inputs: dict[Input, int] = {"x": len(design.columns)}
        inputs |= {} if design.weights is None else {"weights": 1}
        layout = replace(
            source.layout, inputs=inputs, order=None, labels=range(columns[0].shape[-1])
        )
        return (
            request,
            regression,
            replace(source, layout=layout, arrays=[*arrays, *source.arrays[1:]]),
        )

    def _restrictions(self, asked: SummaryArguments) -> list[Restriction]:
        pairs: Any = asked.hypotheses
        found = hypotheses.read(pairs or (), self.terms)
        if asked.component is None:
            return found
        wanted = (
            asked.component if _checks.is_list(asked.component) else [asked.component]
        )
        if found:
            by_label = {r.labels[0]: r for r in found if len(r.labels) == 1}
            return [by_label[_checks.choice("component", c, by_label)] for c in wanted]
        names, whole = list(map(str, self.terms)), self.designs[0].terms
        chosen = [
            n
            for c in map(str, wanted)
            for n in whole.get(c) or hypotheses.named(c, names)
        ]
        places = [names.index(name) for name in dict.fromkeys(chosen)]
        labels, matrix = (
            tuple(self.terms[k] for k in places),
            np.eye(len(names))[places],
        )
        return [Restriction(labels, np.zeros(len(places)), matrix)]

    def table(self, asked: SummaryArguments) -> tuple[Any, Report]:
        """The result, and the doubts about it."""
        restrictions, design = self._restrictions(asked), self.designs[0]
        request, regression, source = self._prepared(asked, restrictions)
        labels = tuple(label for r in restrictions for label in r.labels) or self.terms
        hidden = multiplicity.DIRECTION * (asked.adjust == "stepdown")
        job = request.job(
            partial(_run, regression, design.made), regressions.FIELDS + hidden
        )
        load = max(
            job.load,
            _COPIES * (len(source.arrays) + len(labels)) * len(source.layout.labels),
        )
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
            result = data.with_adjusted(result, adjusted, hidden)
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
