"""Run the sweep, and print the cells that fall short."""

import argparse
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import tsubsample
from benchmarks.sweep.cells import cells
from benchmarks.sweep.verdicts import MOSTLY_FLAGGED, verdict


def _one_thread():
    tsubsample.set_options(threads=1, progress=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only matching cells")
    parser.add_argument("--share", type=float, default=1.0, help="of all the cells")
    parser.add_argument("--seed", type=int, default=0, help="for cells and series")
    parser.add_argument("--workers", type=int, help="processes; default: every core")
    parser.add_argument("--quick", action="store_true", help="skip the slowest cells")
    parser.add_argument("--verbose", action="store_true", help="print every answer")
    arguments = parser.parse_args()
    chosen = [
        cell
        for cell in cells(arguments.share, arguments.seed)
        if re.search(arguments.pattern, str(cell))
        and not (arguments.quick and cell.is_slow)
    ]
    outcomes, short, flagged = Counter(), 0, []
    with ProcessPoolExecutor(arguments.workers, initializer=_one_thread) as pool:
        verdicts = pool.map(partial(verdict, seed=arguments.seed), chosen, chunksize=8)
        for cell, found in zip(chosen, verdicts, strict=True):
            outcomes[found.outcome] += 1
            short += bool(found.fault)
            answered = found.outcome == "answered"
            if answered and cell.shape == "normal":
                flagged.append(found.flagged > 0.5)
            if found.fault or (answered and arguments.verbose):
                print("SHORT" if found.fault else "ok", f"{cell}: {found}", flush=True)
    share = sum(flagged) / max(len(flagged), 1)
    print(", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items()))
    print(f"{short:,} cells fall short.")
    print(f"Most series are flagged in {share:.1%} of the cells on normal data.")
    return bool(short or share > MOSTLY_FLAGGED)


if __name__ == "__main__":
    sys.exit(main())
