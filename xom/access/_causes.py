"""How much of the lost time each limit of a criterion is to blame for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import Floats, Words
from ..criteria import Criterion
from ..criteria.internal import Evaluation, criterion_or_default
from ._bits import scan_series
from ._groups import By, group_steps
from ._planes import PLANE, Planes
from ._windows import Labels, case_sizes, labelled, record_attrs


@dataclass(frozen=True)
class Joined:
    """Parts joined by "and" or "or". A part is another such group, or the number of a single limit."""

    word: str
    parts: tuple["Joined | int", ...]


def causes(given: xr.Dataset, criterion: object, by: By) -> xr.DataArray:
    criterion = criterion_or_default(criterion)
    limits: list[Criterion] = []
    expression = taken_apart(criterion, limits)
    evaluation = Evaluation(given, Planes(limits))
    names, groups = [str(limit) for limit in limits], group_steps(by, evaluation)
    distinct = list(dict.fromkeys(names))
    labels: Labels = {"cause": xr.Variable("cause", np.array(distinct, object), {"long_name": "cause"})}
    labels |= groups.labels
    sizes = case_sizes(evaluation, labels)
    del sizes[PLANE]
    scan = partial(_shares, expression, [distinct.index(name) for name in names], *groups.stretches(), groups.size)
    shares = xr.Variable(
        (*sizes, *evaluation.place_dims),
        scan_series(evaluation, scan, tuple(sizes.values())),
        {"long_name": "share of the time lost", "units": "1"},
    )
    attrs = {"criterion": str(criterion), **record_attrs(evaluation)}
    return labelled({"lost_time": shares}, evaluation, labels, attrs)["lost_time"]


def taken_apart(criterion: Criterion, limits: list[Criterion]) -> Joined | int:
    """Add a criterion's single limits to `limits`, and say how they are joined, however the brackets were set."""
    word, parts = criterion._split()
    if len(parts) < 2:
        limits.append(criterion)
        return len(limits) - 1
    inner = [taken_apart(part, limits) for part in parts]
    flat = (each.parts if isinstance(each, Joined) and each.word == word else (each,) for each in inner)
    return Joined(word, sum(flat, ()))


def _fails(expression: Joined | int, failing: Words) -> Words:
    if isinstance(expression, int):
        return failing[expression]
    operator = np.bitwise_or if expression.word == "and" else np.bitwise_and
    return reduce(operator, (_fails(part, failing) for part in expression.parts))


def blame(
    expression: Joined | int, failing: Words, steps: Words, share: float = 1
) -> Iterator[tuple[int, Words, float]]:
    """Pass the blame for `steps` down to single limits: yield a limit, some of the steps, and its share of each.

    Parts that fail together share the blame equally. `failing` marks, as bits or booleans, where each limit fails.
    """
    if isinstance(expression, int):
        yield expression, steps, share
        return
    fails = [_fails(part, failing) for part in expression.parts]
    with_count = [steps]  # entry n marks the steps at which exactly n parts fail
    for part_fails in fails:
        same, one_more = [each & ~part_fails for each in with_count], [each & part_fails for each in with_count]
        with_count = [same[0], *(a | b for a, b in zip(same[1:], one_more, strict=False)), one_more[-1]]
    for count, marked in enumerate(with_count):
        for part, part_fails in zip(expression.parts, fails, strict=True):
            if count and (own := marked & part_fails).any():
                yield from blame(part, failing, own, share / count)


def _shares(
    expression: Joined | int,
    cause_of: list[int],
    bounds: NDArray[np.int64],
    groups: NDArray[np.int64],
    n_groups: int,
    series: Words,
) -> Floats:
    from ._kernels import counts_by_group

    _, sites, words = series.shape
    planes = series[1:].reshape(len(cause_of), 2, -1, sites, words)
    known, failing = series[0] & np.bitwise_and.reduce(planes[:, 0]), ~planes[:, 1]

    def count(marked: Words) -> NDArray[np.int64]:
        counts = counts_by_group(marked.reshape(-1, words), bounds, groups, n_groups + 1)
        return counts[:, :-1].reshape(-1, sites, n_groups)

    lost = np.zeros((max(cause_of) + 1, known.shape[0], sites, n_groups))
    for limit, steps, share in blame(expression, failing, known & _fails(expression, failing)):
        lost[cause_of[limit]] += share * count(steps)
    with np.errstate(invalid="ignore"):
        return (lost / count(known)).transpose(1, 0, 3, 2)
