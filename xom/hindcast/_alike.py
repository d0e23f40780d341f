"""Standardising many netCDF files in one go, where they are shown to be alike.

Files are of one kind if they agree in all that `recognised` goes by: their variables with all their attributes, the
values that do not change in time, and the file's own attributes that count. Each keeps its own times and packing.
A run of them is standardised as one dataset, with the same result as file by file. Any other file goes by itself,
as does the first of each kind, and that is also where every message comes from.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ._join import levelled_name
from ._standardize import Stacked, bears_on_reading, goes_by_layout, known_variables
from .files._headers import Header, end_to_end, exactly, holds_dates
from .files._readers import chunk_sizes, read
from .files._sources import Source, state
from .metadata._attributes import add_dropped, add_notes, along, assumptions, dropped
from .metadata._conventions import declared_convention
from .metadata._hints import Hints
from .metadata._positions import find_axis
from .metadata._products import product, product_with
from .time._axis import SOURCE_ZONE, clock_for_all, tidy_times
from .time._steps import has_dates, seconds
from .values import _lazy as lazy
from .values._flags import has_unclear_values, is_flag
from .values._marks import PACKING, without_own_codes
from .variables._candidates import hinted_names
from .variables._sensors import SMALL_RECORD, is_one_site

# Stands among a variable's notes for those of the later files, and so reaches whatever is made from the variable.
_LATER_NOTES = "the notes of later files on "

Standardise = Callable[[xr.Dataset, Stacked | None], xr.Dataset]


class _Values(NamedTuple):
    """A variable of one file: its values, read or not, its scale factor, and its attributes if it has been marked."""

    data: Any
    scale: float
    marked: dict[Any, Any] | None


@dataclass(eq=False)
class _File:
    """A file, or a dataset from elsewhere. It has a `raw` if it goes by itself or is the first of its `kind`."""

    source: Source | None = None
    store: Any = None
    raw: xr.Dataset | None = None
    part: xr.Dataset | None = None
    kind: "_File | None" = None
    layout: "_Layout | None" = None
    times: pd.Index | None = None
    cuts: Sequence[int] = ()
    series: dict[Hashable, _Values] = field(default_factory=dict)


class _Layout:
    """What must be read from each file that is laid out like `raw`."""

    def __init__(self, header: Header, raw: xr.Dataset, hints: Hints) -> None:
        self.dim, named = header.dim, hinted_names(raw, hints)
        self.known = known_variables(raw, named, product(raw))
        if not goes_by_layout(raw, self.dim, named, self.known):
            raise ValueError("its values or its length decide how it is read")
        self.clock, self.dates = clock_for_all(raw, self.dim, hints.tz), raw.variables[self.dim].dtype
        self.data = list(along(raw, self.dim))
        self.series = {n: _form(v) for n, v in raw.variables.items() if self.dim in v.dims and n != self.dim}
        self.flags = [n for n in self.series if n not in self.known and is_flag(n, raw.variables[n])]
        self.packed = [name for name in self.data if name not in self.flags and _is_packed(raw.variables[name])]
        self.zone_attrs = {SOURCE_ZONE: self.clock} if self.clock else {}
        self.is_read = is_one_site(raw)
        # Lost values are counted only in arrays up to a size.
        widest = max(raw.variables[name].size for name in self.data) // raw.sizes[self.dim]
        self.most_steps = lazy._EAGER_SIZE // widest if self.is_read else np.inf
        self.bytes_a_step = raw.nbytes / raw.sizes[self.dim]
        if self.is_read and raw.nbytes > SMALL_RECORD:
            raise ValueError("a shorter file would be read, and this one is not")
        static = {name: v for name, v in header.variables.items() if self.dim not in v.dims}
        # Such as the start of a model's run, of which the first file's is kept.
        self.stamps = [name for name, v in static.items() if not v.ndim and holds_dates(v)]
        self.static = [name for name in static if name not in self.stamps]
        positions = (named.get(axis, find_axis(raw, axis)) for axis in ("latitude", "longitude"))
        self.positions = [name for name in positions if name in self.series]

    def take(self, header: Header, file: _File) -> Hashable:
        """Note a file's own times and values. Give what else must agree, or raise if it must go by itself."""
        stamps, stored = header.dates()
        if stamps.dtype != self.dates or (self.is_read and stamps.size * self.bytes_a_step > SMALL_RECORD / 2):
            raise ValueError("it has other dates, or is too long")
        times = tidy_times(stamps, stored, self.clock)
        decoded = header.decoded([*self.series, *self.stamps])
        if any(_form(decoded[name]) != form for name, form in self.series.items()):
            raise ValueError("it is decoded otherwise")
        chunks = chunk_sizes([decoded[name] for name in self.data], self.dim)
        length = chunks.pop(self.dim)
        file.cuts = [min(length, stamps.size - start) for start in range(0, stamps.size, length)]
        for name in self.series:
            file.series[name] = self._values(name, decoded[name].load() if self.is_read else decoded[name])
        digest = hashlib.sha256()
        for variable in (
            *(header.variables[name] for name in self.static),
            *(_once_if_steady(decoded[name], self.dim) for name in self.positions),
        ):
            values = variable.values
            digest.update(repr(values.tolist()).encode() if values.dtype.hasobject else values.tobytes())
        file.layout, file.times = self, times
        return digest.digest(), () if self.is_read else tuple(chunks.items())

    def _values(self, name: Hashable, variable: xr.Variable) -> _Values:
        if self.is_read and name in self.flags and has_unclear_values(name, variable):
            raise ValueError("its flags are to be warned of")
        # What a valid range or a fill value stands for depends on the file's packing.
        marked = without_own_codes(name, variable, self.known.get(name)) if name in self.packed else variable
        scale = abs(float(variable.encoding.get("scale_factor", 0)))
        return _Values(marked._data, scale, None if marked is variable else marked.attrs)


def _form(variable: xr.Variable) -> tuple[Any, ...]:
    return variable.dims, variable.dtype


def _is_packed(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "f" and any(key in variable.encoding for key in PACKING)


def _once_if_steady(variable: xr.Variable, dim: Hashable) -> xr.Variable:
    values = np.moveaxis(variable.values, variable.get_axis_num(dim), 0)
    return xr.Variable("values", (values[:1] if (values == values[:1]).all() else values).ravel())


class Collection:
    """The datasets that one hindcast is made of. Of those in `raws`, some stand for later files of their kind."""

    def __init__(self, hints: Hints, applicable: Callable[[Hints, xr.Dataset], Hints]) -> None:
        self._hints, self._applicable = hints, applicable
        self._files: list[_File] = []
        self._layouts: dict[Hashable, _Layout | None] = {}
        self._kinds: dict[Hashable, _File] = {}

    def __len__(self) -> int:
        return len(self._files)

    @property
    def raws(self) -> list[xr.Dataset]:
        return [file.raw for file in self._files if file.raw is not None]

    @property
    def handles(self) -> list[Any]:
        """What is to be closed."""
        return [file.store or file.raw for file in self._files if file.source]

    def add(self, raw: xr.Dataset) -> None:
        self._files.append(_File(raw=raw))

    def read(self, source: Source, *, is_one_of_many: bool) -> None:
        try:
            header = Header(source) if is_one_of_many and source.kind.startswith("netcdf") else None
        except Exception:  # opening it by itself says what is wrong, if anything is
            header = None
        if header is None:
            self._files += [_File(source, raw=raw) for raw in read(source, self._hints)]
            return
        file, key = _File(source, header.store), (header.layout(), _telling(header, source))
        if key not in self._layouts:
            file.raw = self._raw(file)
        try:
            if file.raw is not None:
                self._layouts[key] = None
                self._layouts[key] = _Layout(header, file.raw, self._applicable(self._hints, file.raw))
            if layout := self._layouts[key]:
                file.kind = self._kinds.setdefault((layout, layout.take(header, file)), file)
                if layout.is_read:
                    file.store.close()
        except Exception:  # likewise
            file.series = {}
        if file.kind in (None, file):
            file.raw = self._raw(file)
        self._files.append(file)

    def _raw(self, file: _File) -> xr.Dataset:
        if file.raw is not None:
            return file.raw
        assert file.source is not None
        return read(file.source, self._hints, file.store)[0]

    def parts(self, standardise: Standardise) -> list[xr.Dataset]:
        """Standardise everything. A run of files takes the place of its earliest."""
        for file in self._files:
            file.part = None if file.raw is None else standardise(file.raw, None)
        runs, parts = {run[0]: run for run in _runs(self._files)}, []
        for file in filter(runs.__contains__, self._files):
            if len(run := runs[file]) > 1 and file.layout:
                parts.append(_with_later_notes(standardise(*_stacked(self._raw(file), run, file.layout)), run))
            else:
                parts.append(standardise(self._raw(file), None) if file.part is None else file.part)
        return parts


def _telling(header: Header, source: Source) -> Hashable:
    """Sum up a file's own attributes and its name. Most, such as its history, differ in every file to no effect."""
    attrs = header.attrs
    return (
        tuple((key, exactly(value) if bears_on_reading(key) else None) for key, value in attrs.items()),
        product_with(attrs, header.variables, source.name),
        *(declared_convention(attrs, is_wind=is_wind) for is_wind in (False, True)),
    )


def _runs(files: list[_File]) -> list[list[_File]]:
    """Group the files of a kind that follow each other in time with no other holder of their variables in between.

    Where times overlap, the order of the files decides which value is kept.
    """
    if all(file.kind in (None, file) for file in files):
        return [[file] for file in files]
    parts = {file: file.part for file in files if file.part is not None}
    held = {file: _held(part) for file, part in parts.items()}
    room = {file: _most_steps(part, file.layout) for file, part in parts.items()}
    runs: list[list[_File]] = []
    latest: dict[Hashable, list[_File]] = {}
    steps: dict[_File, int] = defaultdict(int)
    for file in sorted(files, key=_start):
        kind = file.kind or file
        run = latest.get(kind, [])
        steps[kind] += sum(file.cuts)
        # A message about the whole kind names the file that was given first, so that one must begin a run.
        if file is kind or not run or steps[kind] > room[kind] or any(latest[key] is not run for key in held[kind]):
            runs.append(run := [])
            steps[kind] = sum(file.cuts)
        run.append(file)
        latest.update(dict.fromkeys((kind, *held[kind]), run))
    return runs


def _start(file: _File) -> list[int]:
    if file.times is None and file.part is not None and has_dates(file.part):
        return seconds(file.part.indexes["time"])[:1].tolist()
    return [] if file.times is None else seconds(file.times[:1]).tolist()


def _held(part: xr.Dataset) -> list[Hashable]:
    return [levelled_name(part, name) for name, v in along(part, "time").items() if v.dtype.kind not in "MO"]


def _most_steps(part: xr.Dataset, layout: _Layout | None) -> float:
    """Give how long a run may be. Values dropped from a variable without time count once for each file."""
    has_counts = any(any(dropped(v).values()) for v in part.variables.values() if "time" not in v.dims)
    return 0 if layout is None or has_counts else layout.most_steps


def _stacked(first: xr.Dataset, run: list[_File], layout: _Layout) -> tuple[xr.Dataset, Stacked]:
    """Lay a run of files end to end, as they are, under the attributes of the `first`."""
    from dask.base import tokenize

    dim, cuts, variables = layout.dim, [file.cuts for file in run], dict(first.variables)
    token = tokenize("\n".join(state(file.source) for file in run if file.source))
    for name in layout.series:
        like, own = first.variables[name], [file.series[name] for file in run]
        arrays, axis = [values.data for values in own], like.get_axis_num(dim)
        if like.chunks is None:
            data = np.concatenate(arrays, axis)
        else:
            data = end_to_end(arrays, like, axis, cuts, (token, name, repr(layout.known.get(name))))
        variables[name] = xr.Variable(like.dims, data, own[0].marked or like.attrs, like.encoding)
        if later := [xr.Variable((), 0, values.marked) for values in own[1:] if values.marked]:
            add_notes(variables[name], f"{_LATER_NOTES}{name!r}")
            for reason, count in (item for variable in later for item in dropped(variable).items()):
                add_dropped(variables[name], reason, count)
    times = np.concatenate([np.asarray(file.times) for file in run])
    variables[dim] = xr.Variable(dim, times, variables[dim].attrs | layout.zone_attrs)
    ds = xr.Dataset(variables, attrs=first.attrs).set_coords(list(first.coords))
    ds.encoding = first.encoding
    scales = {name: np.array([file.series[name].scale for file in run]) for name in layout.series}
    return ds, Stacked([sum(lengths) for lengths in cuts], scales, layout.packed)


def _with_later_notes(part: xr.Dataset, run: list[_File]) -> xr.Dataset:
    names = {f"{_LATER_NOTES}{name!r}": name for name in run[0].series}
    for variable in part.variables.values():
        if origins := [names[note] for note in assumptions(variable) if note in names]:
            marked = (file.series[name].marked for file in run for name in origins)
            notes = (note for attrs in marked if attrs for note in assumptions(xr.Variable((), 0, attrs)))
            add_notes(variable, *notes, withdrawn=names)
    return part
