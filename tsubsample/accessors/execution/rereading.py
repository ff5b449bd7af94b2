"""Compute a dask array again after a first pass, so that it need not wait in memory.

`dask.graph_manipulation.bind` is meant for this, but loses the inputs of a slice.
"""

from functools import partial
from typing import Any

import dask.array
from dask.base import clone_key
from dask.core import flatten, get, get_dependencies, istask
from dask.highlevelgraph import HighLevelGraph


def _run(key: Any, task: Any, needs: list[Any], *values: Any) -> Any:
    return get({key: task}, [key], dict(zip(needs, values, strict=False)))[0]


def after(first: Any, array: Any) -> Any:
    """The `array` from copies of its tasks, which wait for the delayed `first`."""
    graph = dict(array.dask.cull(set(flatten(array.__dask_keys__()))))
    if any(str(key).startswith("shuffle-barrier") for key in graph):
        return array  # A cluster's shuffle cannot be copied, but its workers can spill.
    copy, tasks = partial(clone_key, seed=first.key), {}
    for key, task in graph.items():
        needs = list(get_dependencies(graph, key) - {key})
        inputs = [copy(k) for k in needs] or [first.key]
        is_data = not (needs or istask(task))
        tasks[copy(key)] = (
            key if is_data else (partial(_run, key, task, needs), *inputs)
        )
    layers = HighLevelGraph.from_collections(copy(array.name), tasks, [array, first])
    return dask.array.Array(layers, copy(array.name), array.chunks, meta=array._meta)
