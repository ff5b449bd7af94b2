from benchmarks import tables
from benchmarks.speed.best import Best


def main():
    # Dask's workers import this module again, and have no room for the peers.
    from benchmarks.speed import (
        changes,
        cluster,
        in_memory,
        scaling,
        startup,
        statistics,
    )

    studies = (
        in_memory.speed,
        statistics.speed_of_statistics,
        changes.speed_of_changes,
        scaling.growth,
        startup.startup,
        cluster.calendar_on_a_cluster,
        cluster.cluster,
    )
    best = Best()
    tables.main(
        [best.watching(study) for study in studies],
        "Measure speed and memory, as ratios within one run.",
    )
    print(f"\n{best.report()}")


if __name__ == "__main__":
    main()
