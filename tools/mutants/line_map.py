"""Which tests run each line, and in what order to try them on a mutant."""

import hashlib
import json
from collections import Counter
from pathlib import Path

import coverage
import pytest

from tools.mutants.running import forked

#: These do their work in other processes.
UNMAPPED = ("tests/test_running.py", "tests/test_first_use.py")


def _digest(*paths):
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


class _Recorder:
    """A plugin that runs the files of tests that `known` lacks, or has outdated."""

    def __init__(self, folders, known):
        self.known, self.files, self.seconds = known, {}, {}
        self.coverage = coverage.Coverage(None, include=[f"{f}/*" for f in folders])

    def pytest_collection_modifyitems(self, items):
        package = _digest(*sorted(Path("tsubsample").rglob("*.py")))
        for file in {item.nodeid.partition("::")[0] for item in items}:
            entry = {"digest": package + _digest(Path(file)), "tests": {}}
            same = self.known.get(file, {}).get("digest") == entry["digest"]
            self.files[file] = self.known[file] if same else entry
        items[:] = [item for item in items if not self._tests_beside(item.nodeid)]
        self.coverage.start()

    def _tests_beside(self, test):
        return self.files[test.partition("::")[0]]["tests"]

    def pytest_runtest_logstart(self, nodeid):
        self.coverage.switch_context(nodeid)

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed:
            entry = {"seconds": report.duration, "lines": {}}
            self._tests_beside(report.nodeid)[report.nodeid] = entry

    def record(self):
        ignored = [f"--ignore={file}" for file in UNMAPPED]
        pytest.main(["-q", "--disable-warnings", *ignored], [self])
        self.coverage.stop()
        data = self.coverage.get_data()
        for file in data.measured_files():
            path = Path(file).relative_to(Path.cwd()).as_posix()
            for line, tests in data.contexts_by_lineno(file).items():
                for test in filter(None, tests):
                    if entry := self._tests_beside(test).get(test):
                        entry["lines"].setdefault(path, []).append(line)
        return self.files


def mapped(root, folders, cache):
    """The seconds and lines of each test that passes."""
    known = json.loads(cache.read_text()) if cache.exists() else {}
    files = forked(root, lambda: _Recorder(folders, known).record())
    cache.parent.mkdir(parents=True, exist_ok=True)
    cache.write_text(json.dumps(files))
    return {name: test for f in files.values() for name, test in f["tests"].items()}


def likeliest_first(tests, mutant):
    """The tests that reach the mutant, by their promise for each second."""
    near = {name: t for name, t in tests.items() if mutant.path in t["lines"]}
    lines = set(mutant.statement)
    reaching = {n: t for n, t in near.items() if lines & set(t["lines"][mutant.path])}
    # A line that runs on import, or behind a cache, serves tests that never run it.
    if len(reaching) < 3:
        others = near or tests
        return _ordered(reaching, mutant) + _ordered(
            {name: others[name] for name in others if name not in reaching}, mutant
        )
    return _ordered(reaching, mutant)


def _ordered(tests, mutant):
    module, cases, costs = Path(mutant.path), Counter(), {}
    for name in sorted(tests, key=lambda name: (tests[name]["seconds"], name)):
        function = name.partition("[")[0]
        file = function.partition("::")[0]
        promise = 10 if module.stem in file else 1
        promise *= 5 if file.startswith(f"tests/{module.parts[1]}") else 1
        # Each further case of one test is less likely to show something new.
        cases[function] += 1
        costs[name] = (tests[name]["seconds"] + 0.02) * cases[function] / promise
    return sorted(costs, key=costs.get)
