"""Gathering each site's series as bits, whatever the chunks."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from xom import Limits
from xom.access import _bits
from xom.criteria.internal import Evaluation


@pytest.mark.parametrize("seed", range(12))
def test_every_bit_reaches_its_place(seed, monkeypatch):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(_bits, "_TASK_BYTES", [300, 3000, 2**24][seed % 3])
    steps, heights = 700, random.choice([1.0, 2.0, np.nan], (700, 2, 9))
    absent = np.s_[200 : 200 + random.integers(150)]
    heights[absent] = np.nan
    ds = xr.Dataset({"hs": (("time", "y", "x"), heights)}, {"time": pd.date_range("2000", periods=steps, freq="h")})
    ds = ds.drop_isel(time=np.arange(steps)[absent])
    ds = ds.transpose(*[("time", "y", "x"), ("y", "time", "x"), ("time", "y", "x"), ("y", "x", "time")][seed % 4])
    cuts = np.unique([0, 1, 2, 5, *random.integers(ds.sizes["time"], size=6), ds.sizes["time"]])
    lazy = ds.chunk(time=tuple(np.diff(cuts).tolist()), y=1 + seed % 2)

    def as_steps(series):
        return np.unpackbits(series.view(np.uint8), axis=-1, bitorder="little").swapaxes(1, 2)

    length = 64 * (steps // 64 + 2)
    expected = np.pad([~np.isnan(heights), heights == 1], [(0, 0), (0, length - steps), (0, 0), (0, 0)])
    for given in (ds, lazy):
        found = _bits.scan_series(Evaluation(given, Limits(hs=1.5)), as_steps, (2, length))
        np.testing.assert_array_equal(found, expected)
