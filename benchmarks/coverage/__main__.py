from benchmarks import tables
from benchmarks.coverage import (
    analyses,
    awkward,
    bertail,
    changes,
    defaults,
    diagnostics,
    functions,
    intervals_papers,
    many_tests,
    options,
    power,
    real,
    recipes,
    regressions,
    sets,
    slow,
    tests_papers,
)

modules = (
    defaults,
    analyses,
    awkward,
    diagnostics,
    functions,
    many_tests,
    options,
    power,
    real,
    recipes,
    regressions,
    slow,
    sets,
    intervals_papers,
    bertail,
    changes,
    tests_papers,
)
tables.main(
    [study for module in modules for study in module.STUDIES],
    "Simulate coverage, width, size and power. Every cell has its own fixed seed.",
)
