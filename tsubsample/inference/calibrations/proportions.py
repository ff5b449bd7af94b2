"""Shares of events: Wilson's interval at the effective sample size."""

from dataclasses import replace

import numpy as np

from tsubsample.inference.calibrations.student import StudentLaw
from tsubsample.inference.core.study import Study
from tsubsample.statistics.links import Score


def of_events(law: StudentLaw, study: Study) -> StudentLaw:
    """The `law` of a mean, with the series that count events treated as shares."""
    events, n = study.events, study.counts
    if study.statistic.paired:
        # Pairs that never differed may still differ in up to 3 of n: the rule of three.
        spread = np.hypot(law.spread, np.sqrt(2) / n)
        return replace(law, spread=np.where(events, spread, law.spread))
    link = Score(events)
    # As in Korn and Graubard (1998), the effective size is at most the true one.
    spread = np.maximum(
        law.spread, link.deviation(study.batch, law.estimate) / np.sqrt(n)
    )
    return replace(law, link=link, spread=np.where(events, spread, law.spread))
