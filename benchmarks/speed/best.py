"""The best ratio that each row has had, so that a slow slide is noticed."""

import json
from functools import wraps
from pathlib import Path

from benchmarks import tables

#: A row's entry for our time over the reference's. No table shows it.
COST = "cost"
_FILE, _SLOWER = Path(__file__).with_name("best.json"), 1.25


class Best:
    def __init__(self):
        self._before, self._found = json.loads(_FILE.read_text()), {}

    def watching(self, study):
        """The `study`, with the cost taken from each row, and kept by ``--write``."""

        @wraps(study)
        def rows():
            for row in study():
                if COST in row:
                    self._found[f"{row['Work']} | {row['Reference']}"] = row.pop(COST)
                yield row
            if tables.PATHS.write:
                self.write()

        return rows

    def report(self):
        lost = [
            f"- {name}: {cost / self._before[name]:.2f} times its best"
            for name, cost in self._found.items()
            if cost > _SLOWER * self._before.get(name, cost)
        ]
        heading = f"{len(lost)} of {len(self._found)} ratios have lost a quarter."
        return "\n".join([heading, *lost])

    def write(self):
        best = self._before | {
            name: float(f"{min(cost, self._before.get(name, cost)):.3g}")
            for name, cost in self._found.items()
        }
        _FILE.write_text(json.dumps(best, indent=1, sort_keys=True) + "\n")
