"""Limits on size and work, checked before anything is allocated."""

MAX_RESAMPLES = 10**7
#: Float64 values in a result held in memory, or in the arrays of one series.
MAX_VALUES = 10**9
#: Elementary steps for one series: some hours on one core.
MAX_STEPS = 10**13
MAX_REGRESSORS = 200
MAX_DEGREE = 10
#: The pieces of a smooth curve, whose error takes time in their cube.
MAX_PIECES = 60
#: An exact search for steps takes time in the square of the rows, times the changes.
MAX_SEARCHED_ROWS, MAX_CHANGES = 50_000, 50


def check_values(values: float, what: str, way_out: str) -> None:
    if values > MAX_VALUES:
        raise ValueError(
            f"{what} would hold {values:.1e} numbers ({values * 8e-9:,.0f} GB); the "
            f"limit is {MAX_VALUES:.0e}. {way_out}"
        )


def check_steps(steps: float, way_out: str) -> None:
    if steps > MAX_STEPS:
        raise ValueError(
            f"This would take {steps:.1e} steps for one series; the limit is "
            f"{MAX_STEPS:.0e}. {way_out}"
        )
