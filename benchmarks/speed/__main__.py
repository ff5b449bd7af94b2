from benchmarks import tables
from benchmarks.speed import cluster, in_memory, scaling, startup, statistics

if __name__ == "__main__":  # Dask's worker processes import this module again.
    tables.main(
        [
            in_memory.speed,
            statistics.speed_of_statistics,
            scaling.growth,
            startup.startup,
            cluster.cluster,
            cluster.calendar_on_a_cluster,
        ],
        "Measure speed and memory, as ratios within one run.",
    )
