"""Try the tests on a random sample of mutants, in a temporary copy of the project."""

import argparse
import importlib.util
import shutil
import tempfile
from functools import partial
from pathlib import Path

from tools.mutants import drawing, line_map, running

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = tuple(
    f"tsubsample/{f}" for f in ("inference", "statistics", "models", "data")
)
CACHE = ROOT / "build" / "mutants" / "lines.json"


def write(path, source):
    path.write_text(source)
    # Python would take a file of the same size and second for unchanged.
    Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)


def trial(copy, mutant, tests, seconds):
    """Whether the mutant was caught, and by which test or why not."""
    write(copy / mutant.path, mutant.mutated)
    try:
        failure = running.forked(copy, partial(running.first_failure, tests), seconds)
    except TimeoutError:
        return False, "out of time"
    except EOFError:
        return True, "a crash"
    finally:
        write(copy / mutant.path, mutant.original)
    return bool(failure), failure or f"passed {len(tests)} tests"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=30, help="for each mutant")
    options = parser.parse_args()
    running.preload()
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch).resolve() / "project"
        unwanted = shutil.ignore_patterns(".*", "build", "_build", "dist")
        shutil.copytree(ROOT, copy, ignore=unwanted)
        tests = line_map.mapped(copy, FOLDERS, CACHE)
        mutants, total = drawing.draw(copy, FOLDERS, options.sample, options.seed)
        catchers = []
        for mutant in mutants:
            order = line_map.likeliest_first(tests, mutant)
            caught, reason = trial(copy, mutant, order, options.seconds)
            place = f"{mutant.path}:{mutant.line}"
            if caught:
                catchers.append(reason)
                print(f"caught    {place} by {reason}", flush=True)
            else:
                print(f"SURVIVED  {place}, {reason}\n{mutant.diff}", flush=True)
        control = partial(running.first_failure, sorted(tests.keys() & catchers))
        if failure := running.forked(copy, control):
            raise SystemExit(f"{failure} fails without any mutant, so nothing counts.")
    share = len(catchers) / max(len(mutants), 1)
    print(
        f"Caught {len(catchers)} of {len(mutants)} ({share:.0%}), drawn from {total}."
    )


if __name__ == "__main__":
    main()
