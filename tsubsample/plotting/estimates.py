"""Forest plots of confidence intervals."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tsubsample.plotting.common import Subject, as_frame, axes, label_of, level, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_ROWS = 200


def forest(result: Any, subject: Subject, ax: "Axes | None", null: float) -> "Axes":
    """Draw each interval, and a line at `null`."""
    frame = as_frame(result)
    if len(frame) > _MAX_ROWS:
        raise ValueError(
            f"A forest plot can show {_MAX_ROWS} intervals; got {len(frame)}. For a "
            "map, select two dimensions besides time."
        )
    ax = axes(ax, 1.2 + 0.3 * len(frame))
    rows = np.arange(len(frame))
    ends = frame[["lower", "upper"]].to_numpy()
    ax.plot(frame["estimate"], rows, "o", color="C0")
    finite = np.isfinite(ends)
    ax.update_datalim(np.column_stack([ends[finite], np.nonzero(finite)[0]]))
    ax.autoscale_view()
    # An open side runs to the edge of the picture.
    left, right = ax.get_xlim()
    ax.hlines(rows, *np.clip(ends, left, right).T, color="C0")
    if "pvalue_adjusted" in frame:
        kept = (
            frame["pvalue_adjusted"] > 1 - result.attrs["confidence_level"]
        ).to_numpy()
        ax.plot(
            frame["estimate"][kept], rows[kept], "o", color="C0", mfc="white", zorder=3
        )
    if left < null < right:
        ax.axvline(null, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(rows, [plain(label_of(key)) for key in frame.index])
    ax.set(xlim=(left, right), ylim=(len(frame) - 0.5, -0.5))
    ax.set_xlabel(subject.statistic_label(result, "estimate"))
    names = [name for name in frame.index.names if name not in (None, "component")]
    ax.set_ylabel(plain(label_of(tuple(names))))
    title = f"{level(result)} confidence interval{'s' * (len(frame) > 1)}"
    ax.set_title(
        title
        + "; hollow if not significant once adjusted" * ("pvalue_adjusted" in frame)
    )
    return ax
