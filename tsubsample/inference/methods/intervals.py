"""Intervals and tests of one sample, and the subsample values behind them."""

from functools import partial
from typing import Any

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.measures import has_heavy_ties
from ..calibrations.base import Law
from ..calibrations.finite_sample import comparable
from ..errors import block_sizes
from ..errors.block_sizes import from_rows
from ..errors.study import Studies, Study, block_roots, root_law
from ..laws.contrasts import RatioLaw
from ..laws.student import StudentLaw
from . import multiplicity, second_opinion
from .rates import with_estimated_rate
from .second_opinion import reach_of


def chosen_sizes(study: Study) -> Ints:
    """The block size of each series. The blocks of a reference are as long as it."""
    if study.reference is not None:
        return study.batch.counts
    return block_sizes.choose(
        [study.scores],
        study.options,
        lambda sizes: np.hstack(study.trial().law(sizes).bounds()),
        lambda sizes: root_law(comparable(study), sizes).roots.errors(),
    )


def bounded(law: Law | RatioLaw, bounds: tuple[Any, Any]) -> Fields:
    lower, upper = (np.clip(end, *bounds) for end in law.bounds())
    batch = law.first.batch if isinstance(law, RatioLaw) else law.batch
    if (closed := lower == upper).any():
        batch.note(Problem.NO_WIDTH, closed & has_heavy_ties(batch))
    interval = {"estimate": law.estimate, "lower": lower, "upper": upper}
    return interval | {"stderr": law.stderr}


def sizing(study: Study, sizes: Ints) -> Fields:
    return {"block_size": study.batch.rows_spanned(sizes), "n_eff": study.scores.n_eff}


def check_against_default(study: Study, sizes: Ints, law: Law) -> None:
    def default(studies: Studies) -> Floats:
        return reach_of(studies[0].law(chosen_sizes(studies[0])))

    second_opinion.check([study], [sizes], study.batch, partial(reach_of, law), default)


def solve(study: Study) -> tuple[Law, Ints, Fields]:
    """The law of the error, its block sizes, and the fields that describe it."""
    study, rate = with_estimated_rate(study)
    sizes = chosen_sizes(study)
    law = study.law(sizes)
    check_against_default(study, sizes, law)
    return law, sizes, sizing(study, sizes) | law.fields | rate


def interval(study: Study) -> Fields:
    """The fields of `ci`, for each series and component of the `study`."""
    law, _, fields = solve(study)
    return bounded(law, study.bounds) | fields


def block_size(study: Study) -> Fields:
    """The size that `interval` would use."""
    study, _ = with_estimated_rate(study.trial())
    return sizing(study, chosen_sizes(study))


def sensitivity(sizes: tuple[int, ...], asked: bool, study: Study) -> Fields:
    """The interval at each of `sizes`; NaN where a series is too short for one.

    That is worth a warning only if the user `asked` for those sizes.
    """
    study, rate = with_estimated_rate(study)
    batch = study.batch
    least = study.options.smallest_size(study.statistic.min_size)
    shortest = from_rows(batch, sizes[0], least)

    def at(size: int) -> Fields:
        own = from_rows(batch, size, least)
        usual = (3 * own <= batch.counts) | (size == sizes[0])
        fits = own < batch.counts if asked else usual
        batch.note(Problem.TOO_SHORT, ~fits & asked, size + 1)
        law = study.law(own := np.where(fits, own, shortest))
        fields = bounded(law, study.bounds) | sizing(study, own) | law.fields | rate
        blank = np.where(fits[:, None], np.zeros_like(study.estimate), np.nan)
        return {name: field + blank for name, field in fields.items()}

    rows = for_each(at, sizes, threads=not study.statistic.interpreted)
    return {name: np.stack([row[name] for row in rows], axis=-1) for name in rows[0]}


def distribution(length: int, study: Study) -> Fields:
    """The values and uncalibrated roots in `length` rows, a block at its start."""
    study, _ = with_estimated_rate(study)
    batch, options, sizes = study.batch, study.options, chosen_sizes(study)
    subsamples = study.subsamples(sizes)
    values = block_roots(study, sizes).values
    errors = values - study.estimate[..., None]
    roots = study.tau(subsamples.lengths)[..., None] * errors
    if options.studentize:
        roots /= options.studentize(subsamples)[:, None]
    number = subsamples.number
    present = np.where(np.arange(values.shape[-1]) < number[:, None], 1.0, np.nan)

    def placed(array: Floats) -> Floats:
        if options.is_random:
            return array
        components = [batch.unpacked(c, number) for c in array.swapaxes(0, 1)]
        return np.stack(components, axis=1)[..., :length]

    arrays = {"value": values, "root": roots, "present": present[:, None]}
    fields = {name: placed(array) for name, array in arrays.items()}
    return fields | {"estimate": study.estimate}


def for_stepdown(study: Study) -> Fields:
    if study.options.adjust != "stepdown":
        return {}
    return multiplicity.direction_fields(multiplicity.directions(study))


def test(family: int, study: Study) -> Fields:
    """The fields of `test`, whose p-value is one of a `family` adjusted together."""
    return _tested(family, study)[1]


def _tested(family: int, study: Study) -> tuple[Law, Fields]:
    law, sizes, fields = solve(study)
    study.options.calibration.note_family(study, sizes, family)
    tested = {"statistic": law.statistic(study.null), "pvalue": law.pvalue(study.null)}
    return law, fields | for_stepdown(study) | tested | {"estimate": study.estimate}


def summary(family: int, study: Study) -> Fields:
    """The fields of `summary` except the flags; `family` is as for `test`."""
    law, fields = _tested(family, study)
    if study.options.center != "data":  # An interval does not depend on the null.
        law, _, _ = solve(study.with_options(center="data"))
    degrees = law.degrees if isinstance(law, StudentLaw) else np.full((1, 1), np.nan)
    return fields | bounded(law, study.bounds) | {"df": degrees}
