"""Turn a job on dask-backed data into a graph whose tasks have bounded memory."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from tsubsample._typing import Function
from tsubsample._work import serial_and_silent
from . import first_pass
from .advice import Wording
from .jobs import Job, Sources, evaluate
from .report import DeferredReport, new_compute

#: A task may always hold this much, however small the user's chunks are.
_SMALL_BYTES = 2**24
Dims = Sequence[Hashable]


def _cell_chunks(
    job: Job, variables: Sequence[xr.Variable], cells: Dims, core: Dims
) -> dict[Hashable, Any]:
    """Chunks over `cells` that stay small once time is in one piece."""
    import dask
    from dask.array.core import normalize_chunks

    sizes = {dim: size for v in variables for dim, size in v.sizes.items()}
    lazy = [v for v in variables if v.chunks is not None]
    lead = max(lazy, key=lambda v: v.ndim)
    current = {dim: lead.chunksizes.get(dim, (sizes[dim],)) for dim in cells}

    spanning = [v for v in variables if v is lead or set(cells) & set(v.dims)]
    lengths = [math.prod(v.sizes.get(dim, 1) for dim in core) for v in spanning]
    cell_bytes = int(np.dot(lengths, [v.dtype.itemsize for v in spanning]))
    cell_bytes += 8 * math.prod(job.shape)
    cell_bytes *= math.prod(sizes[dim] for dim in job.across)
    chunk_bytes = max(math.prod(v.data.chunksize) * v.dtype.itemsize for v in lazy)
    ceiling = dask.utils.parse_bytes(dask.config.get("array.chunk-size"))
    limit = min(max(2 * chunk_bytes, _SMALL_BYTES), ceiling)
    if not cells or cell_bytes * math.prod(map(max, current.values())) <= limit:
        return current
    shape = tuple(sizes[dim] for dim in cells)
    most, before = max(1, limit // cell_bytes), tuple(current.values())
    chunks = normalize_chunks("auto", shape, most, np.dtype(np.uint8), before)
    return dict(zip(cells, chunks, strict=True))


def _evaluate_chunk(job: Job, group: int, report: DeferredReport, *inputs: Any) -> Any:
    """`evaluate` as a dask task, with the field axis after the series' axes."""
    layouts, compute, *arrays = inputs
    with serial_and_silent():
        results, notes = evaluate(job, layouts, arrays, group)
    report.add(compute, notes, math.prod(results.shape[1:-2]) * job.groups)
    return np.moveaxis(results, 0, -3)


def _silently(function: Function, *arguments: Any) -> Any:
    with serial_and_silent():
        return function(*arguments)


def _first_pass(job: Job, layouts: Any, group: int, axes: Any, operands: Any) -> Any:
    """The layouts with what the job learns, as a delayed value."""
    import dask.array

    draw = partial(_silently, first_pass.draw, job, layouts, group)
    merge, meta = partial(first_pass.merged, layouts, group), np.empty((0,) * len(axes))
    drawn = dask.array.blockwise(draw, axes, *operands, concatenate=True, meta=meta)
    parts = list(drawn.to_delayed().flat)
    while (count := len(parts)) > 1:
        parts = [dask.delayed(merge)(*parts[k : k + 2]) for k in range(0, count, 2)]
    return dask.delayed(partial(_silently, first_pass.taught, job, layouts))(*parts)


def _rerun(get: Any, key: Any, task: Any, needs: list[Any], *values: Any) -> Any:
    return get({key: task}, [key], dict(zip(needs, values, strict=False)))[0]


def _after(first: Any, array: Any) -> Any:
    """The `array`, computed again after `first`. dask's `bind` fails on a slice."""
    import dask.array
    from dask.core import flatten, get, get_dependencies, istask

    graph = dict(array.dask.cull(set(flatten(array.__dask_keys__()))))
    if any(str(key).startswith("shuffle-barrier") for key in graph):
        return array  # A cluster's shuffle cannot be copied, but its workers can spill.
    copy, tasks = partial(dask.base.clone_key, seed=first.key), {}
    for key, task in graph.items():
        needs = list(get_dependencies(graph, key) - {key})
        run, inputs = partial(_rerun, get, key, task, needs), list(map(copy, needs))
        is_data = not (needs or istask(task))
        tasks[copy(key)] = key if is_data else (run, *(inputs or [first.key]))
    layers = array.dask.from_collections(copy(array.name), tasks, [array, first])
    return dask.array.Array(layers, copy(array.name), array.chunks, meta=array._meta)


def lazy_results(
    job: Job, sources: Sources, dims: Dims, core: Dims, name: Hashable
) -> Any:
    """What `jobs.evaluate` would return, lazily; `core` is the runs and time."""
    import dask.array

    variables = [variable for source in sources for variable in source.arrays]
    layouts = [source.layout for source in sources]
    # Whatever the function holds is sent with every task.
    if not job.reads_labels:
        layouts = [replace(a, labels=range(len(a.labels))) for a in layouts]
    job = replace(job, rows=job.rows and replace(job.rows, labels=None))
    cells = [dim for dim in dims if dim not in job.across]
    chunks = _cell_chunks(job, variables, cells, core)
    axes = tuple(f"cell {axis}" for axis in range(len(dims)))
    # Workers can spill plain tasks to disk; a peer-to-peer shuffle kills small ones.
    method = dask.config.get("array.rechunk.method", None) or "tasks"
    operands: list[Any] = []
    for number, variable in enumerate(variables):
        wanted = {dim: chunks.get(dim, -1) for dim in variable.dims}
        if variable.chunks is None:
            chunked = variable.chunk(wanted)
        else:
            data = variable.data.rechunk(tuple(wanted.values()), method=method)
            chunked = xr.Variable(variable.dims, data)
        # Each time axis has a name of its own, since samples may differ in length.
        timed = core[1] in variable.dims
        own = (f"run {number}", f"time {number}") * timed
        operands += [chunked.set_dims([*dims, *[*core] * timed]).data, (*axes, *own)]
    group = math.prod(variables[0].sizes[dim] for dim in job.across)
    added = dict(zip(("field", "component", "row"), job.shape, strict=True))
    count = math.prod(variables[0].sizes[dim] for dim in dims) * job.groups
    names = ["some cells"] * (count > 1) + [repr(name)] * (name is not None)
    places = [" of ".join(filter(None, [*names, s.name])) for s in sources]
    wording = Wording(job.adviser, job.components, partial(tuple, sources[0].seasons()))
    report = DeferredReport(count, tuple(p and f" in {p}" for p in places), wording)
    key = f"subsample-compute-{dask.base.tokenize(job.attrs, *operands)}"
    compute = dask.delayed(new_compute)(dask_key_name=key)
    task, learnt = partial(_evaluate_chunk, job, group, report), []
    if job.learns:  # The data are read twice, or all of them would wait in memory.
        learnt = [_first_pass(job, layouts, group, axes, operands), None]
        operands[::2] = [_after(learnt[0], array) for array in operands[::2]]
    results = dask.array.blockwise(
        task if learnt else partial(task, layouts),
        (*axes, *added),
        *learnt,
        *(compute, None),
        *operands,
        new_axes=added,
        concatenate=True,
        meta=np.empty((0,) * (len(dims) + 3)),
        token="subsample",
    )
    return dask.array.moveaxis(results, -3, 0)
