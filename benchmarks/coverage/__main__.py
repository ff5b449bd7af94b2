from benchmarks import tables
from benchmarks.coverage import (
    awkward,
    bertail,
    defaults,
    diagnostics,
    functions,
    intervals_papers,
    power,
    real,
    sets,
    slow,
    tests_papers,
)

modules = (
    defaults,
    awkward,
    diagnostics,
    functions,
    power,
    real,
    slow,
    sets,
    intervals_papers,
    bertail,
    tests_papers,
)
tables.main(
    [study for module in modules for study in module.STUDIES],
    "Simulate coverage, width, size and power. Every cell has its own fixed seed.",
)
