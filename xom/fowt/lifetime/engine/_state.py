"""The tables on which the compiled simulation works. All times are hours since the start of life."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._core import Floats

Records = NDArray[Any]
Integers = NDArray[np.int64]

# Times closer than this are the same time.
INSTANT = 1e-6
# In place of a row's number.
NONE = -1

# A job's phases. The first nine are also the causes of downtime, in this order. A job whose phase is QUEUED + n
# waits in the queue of task n, for whatever that whole queue waits for.
PARTS, WEATHER, SHIFT, VESSEL, CREW, TRAVEL, REPAIR, SERVICE, BERTH, TOW, HELD, DUE, READY, CLOSED, QUEUED = range(15)
JOB_CAUSES = ("parts", "weather", "shift", "vessel", "crew", "travel", "repair", "service", "berth")
PHASES = (*JOB_CAUSES, "tow", "other job", "due")

# A job's stages. One in port is NEXT_IN_PORT until the job before it is done, and the job that brought the turbine
# is then REPAIRED until the last is done.
AT_SEA, TOW_IN, NEXT_IN_PORT, AT_QUAY, REPAIRED, TOW_OUT = range(6)
# Where one vessel is. One that stays at the farm is IN_PORT whenever it has nobody at work.
OFF_HIRE, MOBILISING, IN_PORT, OUT, RETURNING = range(5)
# Whose people a team is made of. With BOTH, each shift relieves the other.
DAY, NIGHT, BOTH = 1, 2, 3
# The first two tasks only lend their queues: to jobs that are judged one by one, and to those that need a berth.
LOOSE, FOR_BERTH = range(2)
# The columns of a year's books: its end, and then what it costs.
YEAR_END, FOR_PARTS, FOR_HIRE, FOR_MOBILISATION, FOR_RUNNING, FOR_PORT = range(6)


def _record(floats: str = "", integers: str = "") -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *((name, "i8") for name in integers.split())])


# A kind of job is a component's repair or a service. If it `repeats`, it can fall due again while it is open.
KIND = _record(
    "life shape work spread lead_time derate cost first interval",
    "key is_service on_calendar repeats stops renews rank task port_task return_task opened done",
)
# A task is what jobs queue for: jobs of all kinds that need the same share one. `window` is its options' longest.
TASK = _record("window", "first_option end_option crew is_tow is_planned_daily head tail cursor cause")
# One vessel's way to do a task. `window` is the most work for which a visit insists on room; `out` and `back` are its
# travel. A tow is `hook` and `passage`.
OPTION = _record("window out back hook passage", "fleet seats")
# A fleet is all vessels of one type. `capacity` is 0 if they serve one job at a time. `pace` is in hours a metre, and
# `hop` the mean sail between two turbines. A tug waits for a repair in port that takes under `hold`.
# `calm`, `shift`, `here` and `season` are rows of `World.spells`; the times taken from them hold until `stale_at`.
FLEET = _record(
    "transit transfer pace hop mobilisation charter hold call_jobs call_loss hire_rate mobilisation_cost hour_rate "
    "stale_at calm_until next_calm shift_start shift_until next_shift here_until next_here last_sailed "
    "hired_hours hours_out",
    "count capacity has_boats is_chartered extends tows is_planned_daily has_nights as_wombat never_rests "
    "first_boat boats_used called arrived out spare has_emptied seats_wanted jobs_wanted is_asked loses_job "
    "held returns calm shift here season trips charters",
)
# A boat lies at `asset`, and its gangway is `free` from then on. `turns` has a bit for each turn to be picked up.
BOAT = _record(
    "sailed hired charter_end season_end free",
    "fleet place asset aboard day night spare_day spare_night teams turns is_towing",
)
# An asset is a turbine, a cable or a substation. Its power goes on to `parent`. It and all behind it are the `nth`
# assets from `first_behind` to `end_behind`. It has `feed` turbines' worth of power, and passes on `output`.
ASSET = _record(
    "east north paused paused_since level feed output",
    "key parent nth first_behind end_behind first_source end_source next_source halts failed derated "
    "visitors parked jobs towed_by is_away",
)
# A source is one kind of job on one asset. `due` is in the asset's age, unless the kind is on the calendar.
SOURCE = _record("due", "asset kind draws is_visited has_ended")
# `queue` is the task in whose list the job stands, between `before` and `after`; `newer` and `older` link an asset's.
JOB = _record(
    "ready work left leaves",
    "source asset kind order phase stage task queue before after newer older is_parked "
    "option boat people turn stops halts tug holds_tug step has_team",
)
# `day` and `night` are the technicians who are free; those `resting` have done their job for this shift.
CLOCK = _record(
    "now end look_again shift_start handover output port_rate port_since port_paid port_stretch",
    "key year day night is_night resting shift opened jobs_used free_job is_full logged has_changed turbines "
    "fails_while_down as_wombat berths berths_wanted in_port all_jobs",
)
# An entry is a job's new phase or, with a `job` of NONE, the new cause for which the queue of task `source` waits.
ENTRY = np.dtype([("time", "f8"), ("job", "i4"), ("source", "i4"), ("phase", "i4"), ("fleet", "i2"), ("stops", "i2")])

# For the accounts. A claim is a job that costs output: `power` turbines' worth, and `turbines` that stand still.
CLAIM = _record("power turbines", "kind asset phase rank seniority newer older is_listed")
NODE = _record("feed output turbines_fed turbines_left level", "parent oldest newest")
QUEUE = _record(integers="cause claims")


class World(NamedTuple):
    """One lifetime's state."""

    clock: Records  # one row
    kinds: Records
    tasks: Records
    options: Records
    fleets: Records
    boats: Records
    assets: Records  # the turbines first
    sources: Records
    jobs: Records  # room for those that are open
    times: Floats  # the agenda, see _agenda
    owners: Integers
    spells: Floats  # rows of start and end, in lists that each end with inf; the first is of the day shifts
    by_kind: Floats  # for each kind, whether it renews each kind, and then its dates, ended by inf
    books: Floats  # a row for each year
    log: Records
    # None in place of True leaves that part of the simulation uncompiled.
    has_vessels: Any = True
    has_wombat: Any = True

    def trimmed(self) -> "World":
        """Mark the parts of the simulation that these tables never reach."""
        has_wombat = self.clock["as_wombat"].any() or self.fleets["as_wombat"].any()
        has_boats = self.fleets["has_boats"][self.options["fleet"]].any()
        has_vessels = has_wombat or has_boats or (self.kinds["return_task"] != NONE).any()
        return self._replace(has_vessels=bool(has_vessels) or None, has_wombat=bool(has_wombat) or None)
