"""Draw docs/coverage.png from the table of the mean in docs/simulations.md."""

import re

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.tables import DOCS


def main():
    page = (DOCS / "simulations.md").read_text()
    table = re.search(r"<!-- table: mean -->(.*?)<!-- end -->", page, re.DOTALL)[1]
    header, _, *rows = (
        line.strip("| ").split(" | ") for line in table.strip().splitlines()
    )
    coverage = np.array([[float(cell.split()[0]) for cell in row[1:]] for row in rows])

    figure, ax = plt.subplots(figsize=(7.5, 4), layout="constrained")
    ax.axvline(0.95, color="0.3", linewidth=1)
    for tool, values, marker in zip(header[1:], coverage.T, "os^vx", strict=True):
        style = (
            {"markersize": 9, "zorder": 3}
            if marker == "o"
            else {"markerfacecolor": "none"}
        )
        ax.plot(values, [row[0] for row in rows], marker, label=tool, **style)
    ax.invert_yaxis()
    ax.grid(axis="y", color="0.9")
    ax.legend(loc="upper left")
    ax.set_xlabel("Share of nominal 95% intervals that cover the mean (n = 250)")
    figure.savefig(DOCS / "coverage.png", dpi=110)


if __name__ == "__main__":
    main()
