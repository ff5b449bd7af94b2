from benchmarks import tables
from benchmarks.speed import cluster, in_memory, scaling, startup

if __name__ == "__main__":  # Dask's worker processes import this module again.
    tables.main(
        [in_memory.speed, scaling.growth, startup.startup, cluster.cluster],
        "Measure speed and memory, as ratios within one run.",
    )
