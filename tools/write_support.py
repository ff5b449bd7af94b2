"""Write the manual's tables of what goes with what, from the declarations."""

from benchmarks import tables
from tsubsample.inference import features
from tsubsample.inference.calibrations.registry import CALIBRATIONS as ALL

#: "pooled" shares the column of "long-memory".
CALIBRATIONS = [c for c in ALL if c.name != "pooled"]


def _shown(label):
    """With an option in code style."""
    return f"`{label}`" if " " not in label else label


def _title(calibration):
    bootstrap_only = not calibration.supports >= features.BLOCKS
    if calibration.name == "long-memory":
        return "`long-memory`, `pooled`"
    return f"`{calibration.name}`" + ", bootstrap" * bootstrap_only


def calibration_support():
    """A row for the features that the same calibrations, but not all, support."""
    declared = features.NOTHING.union(*(c.supports for c in CALIBRATIONS))
    optional = declared.difference(*features.FAMILIES)
    rows = {}
    for family in (*features.FAMILIES, optional):
        for label in sorted(family):
            marks = tuple("✓" * (label in c.supports) for c in CALIBRATIONS)
            if not all(marks):
                rows.setdefault(marks, []).append(_shown(label))
    for marks, labels in rows.items():
        titles = map(_title, CALIBRATIONS)
        yield {"Feature": "; ".join(labels)} | dict(zip(titles, marks, strict=True))


def option_limits():
    for limit in features.LIMITS:
        every = features.NOTHING.union(limit.feature, *features.FAMILIES)
        yield {
            "Feature": _shown(min(limit.feature)),
            "Is refused with": "; ".join(map(_shown, sorted(limit.excluded(every)))),
            "Because": limit.reason,
        }


TABLES = {"calibration-support": calibration_support, "option-limits": option_limits}

if __name__ == "__main__":
    for name, rows in TABLES.items():
        tables.write(name, tables.markdown(list(rows())))
