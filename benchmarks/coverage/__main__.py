from benchmarks import tables
from benchmarks.coverage import (
    bertail,
    defaults,
    diagnostics,
    intervals_papers,
    sets,
    tests_papers,
)

modules = (defaults, diagnostics, sets, intervals_papers, bertail, tests_papers)
tables.main(
    [study for module in modules for study in module.STUDIES],
    "Simulate coverage, width, size and power. Every cell has its own fixed seed.",
)
