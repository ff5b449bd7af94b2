"""Run each module's cases, and print the outcomes and every failure."""

import argparse
import importlib
import pkgutil
import sys

import tsubsample
from benchmarks import oracle


def main():
    found = [m.name for m in pkgutil.iter_modules(oracle.__path__) if m.name[0] != "_"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=found, help=f"of {found}")
    parser.add_argument("--cases", type=int, default=10_000, help="for each module")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    tsubsample.set_options(progress=False)
    failed = False
    for name in arguments.modules:
        module = importlib.import_module(f"{oracle.__name__}.{name}")
        outcomes, failures = oracle.tally(module, arguments.cases, arguments.seed)
        for case, error in failures:
            print(f"FAILED {case}\n  {error!r}")
        counts = [f"{outcomes[o]:,} {o}" for o in ("agreed", "refused", "warned")]
        print(f"{name}: {', '.join(counts)}, {len(failures):,} failed", flush=True)
        failed |= bool(failures)
    return failed


if __name__ == "__main__":
    sys.exit(main())
