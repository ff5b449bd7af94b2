"""The parts of the longest tables that the manual shows. A study prints all of it."""

#: Three plain processes, and the five on which the default covers least.
_HARD = [
    *("independent", "AR(1) 0.8", "AR(1) 0.95"),
    *("two regimes", "AR at lag 12, 0.6", "AR(1) 0.98 under noise"),
    *("AR(1) 0.99 plus AR(1) 0.5", "fractional noise, H 0.7"),
]
#: For a table, a column and its values in the rows that are shown.
ROWS = {
    "bertail": ("probs", ["99%", "75% to 95%", "75% to 99%"]),
    "double-bootstrap": ("Shocks", ["normal"]),
    "growth": (
        "Work",
        [
            *("`mean`", "`median`", "MBB", "`return_level`", "`spearman`"),
            *("`rolling`, window 250", "`regress`, a panel", "`model_confidence_set`"),
            *("`regress`, a staggered panel", "`change_points`"),
        ],
    ),
    "held-out-slopes": ("Family", ["Average", "Worst"]),
    "from-fits": (
        "Model",
        [
            *("Poisson, 0.8", "Logit, 0.8", "Quantile, 0.8", "Robust, 0.8"),
            *("ARIMA, 0.8", "GARCH", "GARCH, tenfold n"),
        ],
    ),
    "held-out-windows": ("Family", ["Average"]),
    "mcmurry": ("Lengths", ["100, 100"]),
    "placebo-slopes": ("Family", ["Average", "Worst"]),
    "pooled-records": ("Years", ["60"]),
    "real-medians": ("Family", ["Average"]),
    "regress": (
        "Data",
        [
            *("AR(1) 0.0: term", "AR(1) 0.8: term"),
            *("AR(1) 0.8: instrument", "AR(1) 0.8: Wald"),
            *("60 periods: entity", "60 periods: time", "60 periods: shocks"),
            *("12 periods: entity", "12 periods: time", "12 periods: shocks"),
            "12 periods: shocks, absorbed",
        ],
    ),
    "shao-politis-sets": ("b", ["0.02", "0.1"]),
    **dict.fromkeys(("lengths", "other-processes", "replicates"), ("Process", _HARD)),
}
#: For a table, what the rows that are left out begin with.
SKIPPED = {
    "speed-of-statistics": (
        *("`ratio`", "`mean`", "`kurt`", "`expected", "`sortino`", "`proportion`"),
    ),
}
#: The columns that are left out, besides the targets.
LEFT_OUT = {
    "comparisons": ["AR(1) 0.2"],
    "held-out-slopes": ["n", "`regress`"],
    "from-fits": ["Missed unflagged, 250", "Missed unflagged, 100"],
    "held-out-windows": ["Family", "Windows"],
    "other-processes": ["median", "ols slope"],
    "placebo-slopes": ["n", "`regress`"],
    "real-correlations": ["Windows"],
    "real-means": ["Windows"],
    "real-medians": ["Windows"],
    "shao-politis-intervals": [str(size) for size in range(3, 17) if size % 4],
    "statistics": ["AR(1) 0.2"],
    "warning-rates": [
        *("Few effective", "Volatility", "Cycle", "Heavy tails", "Extreme quantile")
    ],
}
#: The studies that have no table in the manual.
ONLY_PRINTED = {
    "from-linear-fits",
    *("analyses", "weights-and-lags", "ensembles-and-composites"),
    *("bertail-two-sizes", "mcmurry-three-samples", "shao-politis-other-models"),
    *("skill-scores", "field-functions", "regression-breaks"),
    *("headline", "predictive-regressions", "slope-designs", "terms-in-time"),
    *("pooled-analyses", "pooled-copies", "pooled-series", "pooled-two-kinds"),
}


def abridged(name, rows):
    """The `rows` of the table of this name, as the manual shows them."""
    column, shown = ROWS.get(name, (None, None))
    left_out = ["Target", "Met", *LEFT_OUT.get(name, [])]
    return [
        {key: value for key, value in row.items() if str(key) not in left_out}
        for row in rows
        if column is None or str(row[column]) in shown
        if not str(row.get("Work")).startswith(SKIPPED.get(name, ()))
    ]
