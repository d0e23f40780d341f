"""Whether the surrogates behind a yield's limits and tilt suit its turbine and its hindcast."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from ..._core import warn
from ...criteria.internal import Check, Reading, combined, judge_flags, leaves
from ..surrogate._inputs import simulated_hub, stated_height
from ..surrogate._surrogate import Surrogate
from ._extrapolation import NearCases, outside
from ._grid import WORTHWHILE, state_count
from ._limits import OperatingLimits


def sources(*users: object) -> list[Surrogate | xr.Dataset]:
    """List, once each, the surrogates and reconstructed responses in some criteria and tilts."""
    found = (leaf._responses if isinstance(leaf, OperatingLimits) else leaf for user in users for leaf in leaves(user))
    return list({id(each): each for each in found if isinstance(each, Surrogate | xr.Dataset)}.values())


def warn_of_two_winds(used: Sequence[Surrogate | xr.Dataset], ds: xr.Dataset, wind: Reading, hub_height: float) -> None:
    """Warn if the turbine would be stopped or tilted by one wind and driven by another, which is `wind`."""
    for source in used:
        told = source.responses.attrs if isinstance(source, Surrogate) else {}
        if "turbine" in told and not math.isclose(told.get("hub_height", hub_height), hub_height, rel_tol=0.05):
            warn(
                f"The surrogate has the motions under the {told['turbine']} with its hub at {told['hub_height']:g} m, "
                f"but the power is that of a turbine with its hub at {hub_height:g} m. Name the same turbine here."
            )
        elif isinstance(source, Surrogate) and "wind_speed" in source.cases:
            _compare_winds(source, ds, wind, hub_height)


def _compare_winds(surrogate: Surrogate, ds: xr.Dataset, wind: Reading, hub_height: float) -> None:
    own = surrogate._read(ds)[surrogate._model.inputs.index("wind_speed")]
    height, moved = stated_height(surrogate.cases["wind_speed"]), simulated_hub(surrogate.responses)
    if own.variable != wind.variable:
        cause = f"The surrogate reads the hindcast's {own.variable!r}, and the turbine its {wind.variable!r}"
        fix = f"Fit the surrogate to select_cases(n, wind_height={hub_height:g})."
    elif height and math.isclose(moved.height if moved else height, hub_height, rel_tol=0.05):
        ratio = own.factor * ((moved.height / height) ** moved.shear if moved else 1) / wind.factor
        if abs(ratio - 1) < 0.01:
            return
        cause = f"The surrogate's wind at the hub is {ratio:.2f} times the turbine's"
        fix = "Give the same shear in selecting the cases, in simulating them and here."
    else:
        return
    warn(f"{cause}, so motions and power follow different winds. {fix}")


def bind_extrapolation(used: Sequence[Surrogate | xr.Dataset], ds: xr.Dataset) -> Check | None:
    """Judge where any of `used` is outside what it was fitted to; None if none of them can tell."""
    checks = []
    for source in used:
        if isinstance(source, Surrogate):
            check = source._bind(ds, source._model.outside)
            if state_count(check) >= WORTHWHILE:
                tables = [NearCases(part, source._states()) for part in source._model.parts]
                check = source._bind(ds, partial(outside, source._model, tables))
            checks.append(check)
        elif "extrapolated" in source and "time" in source["extrapolated"].dims:
            checks.append(Check(judge_flags, (source["extrapolated"],)))
    return combined(np.bitwise_or, checks) if checks else None
