"""Spreading sites and lifetimes over dask's tasks. Each lifetime has its own random streams, so any split serves."""

import math
import os
from typing import Any

import numpy as np
import xarray as xr

from .._whole_series import whole_series
from ._site import Simulation, simulate_block

_JOBS_A_TASK = 500_000
_MOST_LIFETIMES_A_TASK = 2000
_TILE_BYTES = 16 * 2**20


def simulate(simulation: Simulation, words: xr.Variable, lifetimes: range) -> Any:
    """Give raw results along the places, plan, lifetime and value; lazy if `words` is."""
    jobs = sum(plan.expected_jobs + 100 for plan in simulation.plans)
    count = int(np.clip(_JOBS_A_TASK // jobs, 1, _MOST_LIFETIMES_A_TASK))
    sites = math.prod(words.shape[:-1])
    distances = simulation.distances
    if words.chunks is None and sites * len(lifetimes) <= max(1, count // 4):
        return simulate_block(
            simulation, words.values, np.array(lifetimes), None if distances is None else distances.values
        )
    import dask
    import dask.array as da

    if sites == 1:  # equal shares for all cores
        cores = os.cpu_count() or 1
        count = max(count // 4, -(-len(lifetimes) // (cores * -(-len(lifetimes) // (cores * count)))))
    tile = max(1, min(count // len(lifetimes), _TILE_BYTES // (8 * words.shape[-1])))
    source = da.from_array(words.values, chunks=-1, name=False) if words.chunks is None else words.data
    places = tuple(f"place {axis}" for axis in range(words.ndim - 1))
    series = whole_series(source, tile, in_bands=words.chunks is not None)
    from_port = () if distances is None else (da.asarray(distances.data).rechunk(series.chunks[:-1]), places)
    results = da.blockwise(
        simulate_block,
        (*places, "plan", "lifetime", "value"),
        dask.delayed(simulation, pure=True, traverse=False),  # its tables are shipped once, not with each task
        None,
        series,
        (*places, "time"),
        da.arange(lifetimes.start, lifetimes.stop, chunks=count),
        ("lifetime",),
        *from_port,
        new_axes={"plan": len(simulation.plans), "value": simulation.width},
        concatenate=True,
        meta=np.empty((0,) * (len(places) + 3)),
    )
    try:
        return results.compute() if words.chunks is None else results
    except KeyboardInterrupt:
        simulation.is_abandoned = True
        raise
