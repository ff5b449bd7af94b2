"""The public method for the model confidence set."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tsubsample import _limits
from tsubsample.inference import features
from tsubsample.inference.methods import model_sets
from ..arguments import options
from ..arguments.declaration import method, option
from ..arguments.request import read
from ..containers.base import Container
from ..containers.quantities import in_one_unit
from .dispatch import Methods, Result, Table, dispatch


@dataclass(frozen=True)
class ModelSetArguments(
    options.Selection, options.Sizing, options.Calibrating, options.Drawing
):
    confidence_level: options.LevelOption = 0.95
    across: Hashable | Sequence[Hashable] = option(
        'Where the models are: "columns", or a dimension. It may be left out if there '
        "is only one besides time.",
        "str",
    )
    larger_is_better: bool = option(
        "Whether the data are gains, such as returns, instead of losses.", default=False
    )


def _model_set(data: Container, arguments: ModelSetArguments) -> Any:
    across, group = data.group_size(arguments.across)
    # The pairs' p-values must be as accurate as those that are adjusted.
    request = read([data], arguments, features.ONE_SAMPLE | features.ADJUST)
    held = 3.0 * group * (group + arguments.n_resamples)
    advice = "Use fewer models, or lower n_resamples."
    _limits.check_values(held, "Comparing every pair of models", advice)
    sign = -1 if arguments.larger_is_better else 1
    compute = partial(model_sets.model_confidence_set, request.options, sign, group)
    job = request.job(compute, model_sets.FIELDS, group=group)
    return request.run(replace(job, across=across))


class ModelSetMethods(Methods[Result, Table]):
    @method(ModelSetArguments)
    def model_confidence_set(self, arguments: ModelSetArguments) -> Table:
        """Which of several models may have the best mean loss.

        The set holds all the best models with the stated confidence. They are compared
        at the times when all are observed.

        Returns
        -------
        DataFrame or Dataset
            For each model: its mean loss as the ``estimate``; ``pvalue``, which is 1
            for the best in the sample; and whether it is ``included`` in the set.

        This paper gives the set and its order of elimination. The law of the p-values
        is this library's own, in place of the paper's bootstrap. [HLN]

        >>> forecasts = {"last": x.shift(), "mean": x.expanding().mean().shift()}
        >>> forecasts["blend"] = (forecasts["last"] + forecasts["mean"]) / 2
        >>> losses = pd.DataFrame(forecasts).sub(x, axis=0) ** 2
        >>> losses.subsample.model_confidence_set().round(3)
               estimate  pvalue  included
        last      0.340   0.000     False
        mean      0.365   0.001     False
        blend     0.264   1.000      True
        """
        return dispatch(_model_set, in_one_unit(self._obj), arguments)
