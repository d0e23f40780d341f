"""The surrogate, which interpolates between simulated cases (Martini 2017, section 5.2.4), and its evaluation."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from ..._core import Floats, InputError, Quantity, assumptions_of, common_chunks, listed, provenance
from ...criteria.internal import Check, Reading
from ...hindcast import standardize
from ...hindcast.internal import HEIGHT_STATUS
from .._wind import SHEAR, check_of, hub_wind
from ._inputs import read_inputs, simulated_hub, stated_height
from ._model import Model
from ._store import load, save, upgraded
from ._training import Table, as_cases, paired

_MOST_PER_CHUNK = 2**23  # values that one task returns


class Surrogate:
    """A quick stand-in for a simulator, which predicts a turbine's responses in any sea state from simulated cases.

    It interpolates by Gaussian radial basis functions with a linear polynomial. Make one with `fit` or `open`.
    Each number that it predicts, such as the 95 % quantile of the pitch, is called a target.

    Attributes
    ----------
    cases, responses : xarray.Dataset
        The sea states and the results that it was fitted to, along ``case``.

    Examples
    --------
    >>> import xom
    >>> site = xom.tutorial.site()
    >>> cases = site.fowt.select_cases(100, variables=["hs", "tp"])
    >>> responses = xr.Dataset({"power": 0.44 * cases.hs**2 * cases.tp})  # any simulator's results
    >>> surrogate = xom.Surrogate.fit(cases, responses)
    >>> bool(surrogate.errors.nrmse["power"] < 0.01)
    True
    >>> round(site.fowt.reconstruct(surrogate).power.mean().item()), round((0.44 * site.hs**2 * site.tp).mean().item())
    (32, 32)
    """

    def __init__(self, cases: xr.Dataset, responses: xr.Dataset, model: Model, smoothing: Floats, misses: Floats):
        self.cases, self.responses = cases, upgraded(responses)
        self._model, self._smoothing, self._misses = model, smoothing, misses

    @classmethod
    def fit(
        cls,
        cases: Table,
        responses: Table | xr.DataArray,
        *,
        shape: float | None = None,
        smoothing: float | Literal["auto"] | None = None,
        scales: Mapping[str, float] | None = None,
        parked_above: Quantity | None = None,
    ) -> Surrogate:
        """Fit a surrogate to simulated cases and their responses.

        Settings that are not given are chosen so that each case is best predicted from all the others (Rippa 1999).

        Parameters
        ----------
        cases : xarray.Dataset, pandas.DataFrame or path
            At most 5,000 sea states. Each variable is an input, and must have the name that it has in the hindcast.
        responses : xarray.Dataset, pandas.DataFrame or path
            The results, along ``case`` and any other dimensions. For tables, see `xom.fowt.read_responses`.
        shape : float, optional
            The width of the kernel exp(-(distance / shape)^2). By default each target gets its own.
        smoothing : float or "auto", optional
            How far the fit may pass beside the cases. It is added to the diagonal of the kernel matrix, and with 0
            the fit passes through every case. The default is "auto" for the noisy statistics of ``Floater.simulate``
            and `xom.fowt.read_openfast`, and 0 for other responses.
        scales : mapping, optional
            The weight of each input in the distance, after it is scaled from 0 to 1. Inputs that are not named weigh 1,
            so ``{}`` weighs all equally, as Martini (2017) does. That is also the default when `shape` is given.
        parked_above : float or str, optional
            The cut-out speed [m/s], at the height of the cases' wind. Responses jump there, and the fit keeps the
            jump sharp. The results of ``Floater.simulate`` state it themselves.

        Examples
        --------
        >>> import xom
        >>> cases = xr.Dataset({"hs": ("case", np.linspace(1, 6, 8))})
        >>> surrogate = xom.Surrogate.fit(cases, xr.Dataset({"tilt": 0.5 * cases.hs}), shape=0.5)
        >>> list(surrogate.responses)
        ['tilt']
        """
        from ._fitting import fitted

        inputs, outputs = paired(cases, responses)
        kept, model, smoothings, misses = fitted(inputs, outputs, shape, smoothing, scales, parked_above)
        return cls(inputs.isel(case=kept), outputs.isel(case=kept), model, smoothings, misses)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Surrogate:
        """Read a surrogate from a file written by `save`.

        Examples
        --------
        >>> import tempfile, xom
        >>> cases = xr.Dataset({"hs": ("case", np.linspace(1, 6, 8))})
        >>> surrogate = xom.Surrogate.fit(cases, xr.Dataset({"tilt": 0.5 * cases.hs}), shape=0.5)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     surrogate.save(f"{folder}/spar.nc")
        ...     xom.Surrogate.open(f"{folder}/spar.nc").cases.sizes["case"]
        8
        """
        return cls(*load(path))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the surrogate to a netCDF file, which `open` reads in all later releases.

        Examples
        --------
        >>> import tempfile, xom
        >>> cases = xr.Dataset({"hs": ("case", np.linspace(1, 6, 8))})
        >>> surrogate = xom.Surrogate.fit(cases, xr.Dataset({"tilt": 0.5 * cases.hs}), shape=0.5)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     surrogate.save(f"{folder}/spar.nc")
        """
        save(self.cases, self.responses, self._model, self._smoothing, self._misses, path, overwrite)

    @property
    def errors(self) -> pd.DataFrame:
        """A table of how well each target is predicted when one case at a time is left out of the fit.

        ``rmse`` is the root-mean-square error, and ``nrmse`` that error divided by the target's largest magnitude.
        ``shape`` and ``smoothing`` are the settings that were used.
        """
        largest = np.concatenate([abs(values).max("case").values.ravel() for values in self.responses.values()])
        shapes = self._model.gathered([part.basis.shapes for part in self._model.parts])
        rmse = np.sqrt((self._misses**2).mean(axis=0))
        names = [
            " ".join([str(name), *(f"{dim}={label}" for dim, label in zip(values.dims[1:], labels, strict=True))])
            for name, values in self.responses.items()
            for labels in product(*(values[dim].values for dim in values.dims[1:]))
        ]
        columns = {"rmse": rmse, "nrmse": rmse / np.where(largest > 0, largest, 1), "shape": shapes}
        return pd.DataFrame({**columns, "smoothing": self._smoothing}, pd.Index(names, name="target"))

    @property
    def residuals(self) -> xr.Dataset:
        """The error at each case when it is left out of the fit: the predicted response minus the simulated one."""
        variables = _unstacked(self._model, self.responses, self._misses, ("case",))
        return xr.Dataset(variables, self.responses.coords).drop_attrs()

    @property
    def scales(self) -> pd.DataFrame:
        """The weight of each input for each response. The larger it is, the faster the response changes with it."""
        factors = {r.name: part.space.scales for part in self._model.parts for r in part.responses}
        names = pd.Index(list(self._model.columns), name="response")
        table = pd.DataFrame([factors[name] for name in names], names, [*self._model.inputs, "parked"])
        return table.iloc[:, np.unique(self._model.parts[0].space.owners)]

    def predict(self, cases: Table) -> xr.Dataset:
        """Predict the responses in a table of sea states, as ``ds.fowt.reconstruct`` does over a hindcast.

        Examples
        --------
        >>> import xom
        >>> cases = xr.Dataset({"hs": ("case", np.linspace(1, 6, 8))})
        >>> surrogate = xom.Surrogate.fit(cases, xr.Dataset({"tilt": 0.5 * cases.hs}), shape=0.5)
        >>> surrogate.predict(xr.Dataset({"hs": ("case", [3.0])})).tilt.values.round(2)
        array([1.5])
        """
        return evaluated(self, self._model, as_cases(cases))

    def _read(self, ds: xr.Dataset) -> list[Reading]:
        """Find the inputs in a standardised hindcast, with the wind at the height of the cases."""
        height = stated_height(self.cases["wind_speed"]) if "wind_speed" in self.cases else None
        shear = float(self.cases.attrs.get("shear", self.responses.attrs.get("shear", SHEAR)))
        readings = read_inputs(ds, self._model.inputs, height, shear)
        if height is not None and (hub := simulated_hub(self.responses)):
            # The responses follow the wind that the simulated hub met, so the level nearest that hub counts.
            at, wind = self._model.inputs.index("wind_speed"), hub_wind(ds, hub.height, shear)
            if wind.variable != readings[at].variable:
                readings[at] = replace(wind, factor=wind.factor * (height / hub.height) ** hub.shear)
        return readings

    def _bind(self, ds: xr.Dataset, find: Callable[..., Any]) -> Check:
        """Bind ``find(factors, *blocks)``, such as a method of the model, to the inputs in a standardised hindcast."""
        readings = self._read(ds)
        return check_of(partial(find, [reading.factor for reading in readings]), readings, *self._notes())

    def _states(self) -> Floats:
        return np.column_stack([self.cases[name].values for name in self._model.inputs]).astype(float)

    def _notes(self) -> list[str]:
        is_assumed = "wind_speed" in self.cases and self.cases["wind_speed"].attrs.get(HEIGHT_STATUS) == "assumed"
        notes = ["the wind of the surrogate's cases is taken to be at 10 m"] if is_assumed else []
        return notes + assumptions_of(self.responses.attrs)

    def _only(self, variables: str | Sequence[str] | None) -> Model:
        if variables is None:
            return self._model
        names = listed(variables, "variables", str)
        if not names or (set(names) - set(self.responses.data_vars)):
            raise InputError(f"variables={variables!r} must name some of the responses: {list(self.responses)}.")
        return self._model.only(names)

    def __repr__(self) -> str:
        errors, columns = self.errors["nrmse"].to_numpy(), self._model.columns
        constant = [name for name in self._model.inputs if name not in self.scales]
        lines = [
            f"<xom.Surrogate: {errors.size} targets from {self.cases.sizes['case']} cases>",
            f"Inputs: {', '.join(self._model.inputs)}" + (f" (constant: {', '.join(constant)})" if constant else ""),
            "Leave-one-out RMSE over the largest response, for the worst target of each variable:",
        ]
        width = max(map(len, columns))
        return "\n".join(lines + [f"    {name:{width}}  {errors[at].max():.4f}" for name, at in columns.items()])


def reconstruct(given: xr.Dataset, surrogate: Surrogate, variables: str | Sequence[str] | None) -> xr.Dataset:
    if not isinstance(surrogate, Surrogate):
        raise TypeError(f"reconstruct takes the result of xom.Surrogate.fit, not {type(surrogate).__name__}.")
    # Selected cases carry the times that they were taken from, which are labels and no time axis.
    ds = standardize(
        given.drop_vars("time", errors="ignore") if "case" in given.dims and "time" not in given.dims else given
    )
    return evaluated(surrogate, surrogate._only(variables), ds)


def evaluated(surrogate: Surrogate, model: Model, ds: xr.Dataset) -> xr.Dataset:
    readings = surrogate._read(ds)
    inputs = [reading.values.variable for reading in readings]
    sizes = {dim: size for field in sorted(inputs, key=lambda field: -field.ndim) for dim, size in field.sizes.items()}
    own = {dim for name in model.columns for dim in surrogate.responses[name].dims[1:]}
    if clash := [name for name in (*own, *model.columns) if name in sizes]:
        raise InputError(f"The hindcast and the responses both have {clash[0]!r}. Rename it in the hindcast.")
    factors, fields = [reading.factor for reading in readings], [field.set_dims(sizes) for field in inputs]
    if any(field.chunks is not None for field in inputs):
        values = _lazily(model, factors, fields, common_chunks(inputs, sizes))
    else:
        values = model.predict(factors, *(field.values for field in fields))
    variables = _unstacked(model, surrogate.responses, values, tuple(sizes))
    attrs = {"long_name": "the sea state is outside what the surrogate was fitted to"}
    variables["extrapolated"] = xr.Variable(tuple(sizes), values[..., -1] == 1, attrs)
    coords = {
        name: coord.variable
        for name, coord in ds.coords.items()
        if set(coord.dims) <= set(sizes) and name not in ("height", *own, *variables)
    }
    coords |= {dim: surrogate.responses[dim].variable for dim in own if dim in surrogate.responses.coords}
    notes = [*(note for reading in readings for note in reading.assumptions), *surrogate._notes()]
    return xr.Dataset(variables, coords, provenance(ds, notes))


def _unstacked(model: Model, like: xr.Dataset, values: Any, dims: tuple[Hashable, ...]) -> dict[str, xr.Variable]:
    """Split an array whose last axis is the targets into variables that are laid out as the responses."""
    return {
        name: xr.Variable(
            (*dims, *like[name].dims[1:]),
            values[..., columns].reshape(*values.shape[:-1], *like[name].shape[1:])
            if like[name].ndim > 1
            else values[..., columns.start],
            like[name].attrs,
        )
        for name, columns in model.columns.items()
    }


def _lazily(
    model: Model, factors: list[float], fields: Sequence[xr.Variable], chunks: dict[Hashable, tuple[int, ...]]
) -> Any:
    import dask
    import dask.array as da

    width = model.size + 1
    for dim, lengths in chunks.items():
        # Each state yields many targets, so chunks are split; they are never joined.
        longest = max(1, _MOST_PER_CHUNK * max(lengths) // max(1, width * math.prod(map(max, chunks.values()))))
        chunks[dim] = tuple(min(longest, n - at) for n in lengths for at in range(0, n, longest)) or (0,)
    axes = tuple(range(len(chunks)))
    return da.blockwise(
        Model.predict,
        (*axes, len(axes)),
        dask.delayed(model, pure=True, traverse=False),  # shipped once, not with each task
        None,
        tuple(factors),
        None,
        *(item for field in fields for item in (field.chunk(chunks).data, axes)),
        new_axes={len(axes): width},
        meta=np.empty((0,) * (len(axes) + 1)),
    )
