"""Compare estimates on awkward tables with those of pandas or statsmodels.

Each module has a hypothesis strategy ``cases()`` and a function ``check(case)``. That
returns "agreed", "refused" or "warned", and raises on any other outcome.
"""

from collections import Counter

import hypothesis


def tally(module, number, seed=0):
    """How often each outcome came in `number` cases, and the cases that raised."""
    outcomes, failures = Counter(), []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=number,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(module.cases())
    def count(case):
        try:
            outcomes[module.check(case)] += 1
        except Exception as error:
            failures.append((case, error))

    count()
    return outcomes, failures
