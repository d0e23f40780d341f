"""Running lifetimes at one site, on plain arrays."""

import math
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import Floats, InputError, Words, warn
from .._interrupts import is_exiting
from . import _weather as weather
from ._costs import BOOKED_ITEMS
from ._packing import OPERATING, unpack
from ._plan import Plan
from .engine._state import CLAIM, CREW, ENTRY, JOB, JOB_CAUSES, NODE, NONE, QUEUE, Records, World

_MOST_ENTRIES = 2**25  # in one lifetime's log
# The last round of services may well be unfinished when a life ends.
_MOST_UNDONE = 0.05
# Lifetimes are held until their cases and log entries are this many, and their wakes are then found together.
# A larger batch fills the vectors better, but sorts more slowly, so it grows with the farm.
_BATCH, _BATCH_A_TURBINE = 2**18, 2**12
_HELD_ANYWAY = 2**13  # for a lifetime's tables
_CHANGING = ("clock", "kinds", "tasks", "fleets", "boats", "assets", "sources", "books")


@dataclass
class Simulation:
    """All that a task needs besides the packed hindcast. There is a plan for each failure and repair factor."""

    plans: tuple[Plan, ...]
    weather: str
    key: int
    tariff: Floats
    prices: Floats | None
    is_one_case: bool  # then what cannot be simulated is an error; on a map it is NaN, or turbines that stay down
    is_lazy: bool  # then each task warns of what it finds
    distances: xr.Variable | None = None  # km from port, along the places, if that differs between them
    is_abandoned: bool = False  # set on Ctrl-C, to end the tasks that are under way

    @property
    def layout(self) -> dict[str, slice]:
        """Where each raw result of a lifetime lies along the last axis."""
        plan = self.plans[0]
        sizes = {"coverage": 1, "potential": 6, "yearly": 2 * self.tariff.size, "losses": 3 * len(JOB_CAUSES)}
        sizes["costs"] = len(BOOKED_ITEMS) * self.tariff.size
        sizes |= dict.fromkeys(("kind_hours", "kind_energy", "opened", "done"), plan.start.kinds.size)
        sizes |= dict.fromkeys(("hired_hours", "hours_out", "trips", "charters"), len(plan.maintenance.vessels))
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}

    @property
    def width(self) -> int:
        return self.layout["charters"].stop

    def warn_of_undone_services(self, raw: Floats, strategy: str | None = None) -> None:
        """Warn if many services are left undone in any case. The last axes of `raw` are lifetime and value."""
        first = len(self.plans[0].farm.components)
        due, done = (raw[..., self.layout[name]][..., first:].sum(axis=-2) for name in ("opened", "done"))
        shares = np.nan_to_num(1 - done / np.where(due > 0, due, np.nan))
        if not (shares > _MOST_UNDONE + 1e-9).any():
            return
        name = self.plans[0].farm.services[np.unravel_index(shares.argmax(), shares.shape)[-1]].name
        count = f"{'Up to ' * (due[..., 0].size > 1)}{shares.max():.0%} of the {name!r} services"
        warn(
            f"{'' if strategy is None else f'Strategy {strategy!r}: '}"
            f"{f'In places, over {_MOST_UNDONE:.0%} of the services' if self.is_lazy else count} that fall due are "
            "never done. That makes the availability look better, because they stop no turbine and bring no more "
            "failures. See services_undone, and add vessels or technicians, or give the service a priority."
        )


class _Lived(NamedTuple):
    """A simulated lifetime whose losses are yet to be found."""

    world: World
    log: Records
    life: Any
    sums: Floats  # as `potential` gives them
    outages: Any


class Site:
    """A site's record, and the working space that its lifetimes share."""

    def __init__(self, simulation: Simulation, words: Words, plans: tuple[Plan, ...] | None = None) -> None:
        from .engine._accounts import Climate
        from .engine._lost_power import LostPower

        self._simulation, self._plans = simulation, plans or simulation.plans
        plan = self._plans[0]
        self._farm, self._calendar = plan.farm, plan.calendar
        rows = weather.record_rows(self._calendar) if simulation.weather == "record" else np.arange(words.size)
        self.coverage = float(weather.is_known(words)[rows].mean())
        words = weather.filled(words, self._calendar)
        unknown = rows[~weather.is_known(words)[rows]]
        self.is_usable = not unknown.size
        if unknown.size and self.coverage and simulation.is_one_case:
            date = (
                self._calendar.start + int(unknown[0]) * np.timedelta64(round(3600 * self._calendar.step), "s").item()
            )
            raise InputError(
                f"The record has a gap at {date} that cannot be filled: {weather.GAP_RULE}. Give one with fewer gaps."
            )
        if not self.is_usable:
            return

        series = self._series = unpack(words)
        operating = (series.verdicts >> OPERATING & 1).astype(bool)
        gross = len(self._farm) * self._farm.turbine._power(series.speed) / 1000
        self._lost_power = LostPower(
            self._farm._wakes, plan.start.assets, series.speed, series.direction, gross > 0, operating
        )
        prices = np.ones(words.size) if simulation.prices is None else simulation.prices.copy()
        self._climate = Climate(operating, gross, gross - self._lost_power.to_wakes, prices)
        self._chain = weather.MarkovChain(series, self._calendar) if simulation.weather == "markov" else None
        self._nodes = _sound_nodes(plan.start.assets)
        # A life that outgrows its log or its room for jobs is run again with more.
        self._log = np.zeros(4096 + 12 * round(plan.expected_jobs), ENTRY)
        self._room = 16 + len(self._farm) * (2 + len(self._farm.services))
        if simulation.is_one_case:
            for plan in self._plans:
                plan.refuse_endless_waits(self._calms(series.verdicts, open_ended=False))

    def rows(self, lifetime: int) -> weather.Rows:
        if self._chain:
            return self._chain.rows(self._simulation.key, lifetime)
        if self._simulation.weather == "years":
            return weather.resampled_rows(self._calendar, self._simulation.key, lifetime)
        return weather.record_rows(self._calendar)

    def _calms(self, verdicts: NDArray[np.uint16], *, open_ended: bool = True) -> list[Floats]:
        """List each fleet's calm spells [h]. One that the life ends in does not end."""
        plan, calms = self._plans[0], []
        for bits, count in zip(plan.needed_bits, plan.start.fleets["count"], strict=True):
            calm = verdicts & bits == bits if count else np.zeros(1, bool)
            spells: Any = (
                np.flatnonzero(np.diff(calm, prepend=False, append=False)).reshape(-1, 2) * self._calendar.step
            )
            if calm[-1] and (open_ended or calm.all()):
                spells[-1, 1] = math.inf
            calms.append(spells)
        return calms

    def worlds(self, rows: weather.Rows) -> list[World]:
        calms = self._calms(self._series.verdicts[rows])
        return [plan.world(calms) for plan in self._plans]

    def live(self, start: World, lifetime: int) -> tuple[World, Records]:
        """Simulate a lifetime; give its last state and its log, which the next call overwrites."""
        from .engine._dispatch import live

        while True:
            if self._simulation.is_abandoned or is_exiting():
                raise CancelledError
            nodes = 2 << (self._room + start.boats.size + start.assets.size).bit_length()
            world = start._replace(
                **{name: _copy(getattr(start, name)) for name in _CHANGING},
                jobs=np.zeros(self._room, JOB),
                times=np.full(nodes, np.inf),
                owners=np.zeros(nodes, np.int64),
                log=self._log,
            )
            count = live(world, self._simulation.key, lifetime)
            if world.clock["is_full"][0]:
                self._room *= 4
                continue
            if count <= self._log.size:
                return world, self._log[:count]
            if self._log.size >= _MOST_ENTRIES:
                raise InputError(
                    f"A lifetime has over {_MOST_ENTRIES:,} events, because jobs pile up faster than they are done. "
                    "Check the failure rates, or add vessels and technicians."
                )
            self._log = np.zeros(min(4 * self._log.size, _MOST_ENTRIES), ENTRY)

    def results(self, lifetimes: NDArray[np.int64]) -> Iterator[Floats]:
        """Yield the raw results of each lifetime, and within it of each plan, laid out as `Simulation.layout` says."""
        batch: list[_Lived] = []
        held = 0
        for lived in self._lives(lifetimes):
            batch.append(lived)
            held += lived.outages.rows.size + 2 * lived.log.size + _HELD_ANYWAY
            if held >= _BATCH + _BATCH_A_TURBINE * len(self._farm) or not self._lost_power.has_wakes:
                yield from self._accounts(batch)
                batch, held = [], 0
        yield from self._accounts(batch)

    def _lives(self, lifetimes: NDArray[np.int64]) -> Iterator[_Lived]:
        from .engine._accounts import Life, potential

        tariff, edges, rows = self._simulation.tariff.copy(), self._calendar.year_edges, None
        life = Life(self._calendar.life_steps, self._calendar.step, edges, tariff)
        for lifetime in lifetimes.tolist():
            if rows is None or self._simulation.weather != "record":
                rows, sums = self.rows(lifetime), np.empty((6, tariff.size))
                starts = self.worlds(rows)
                potential(self._climate, life, rows, sums)
            for start in starts:
                world, log = self.live(start, lifetime)
                outages = self._lost_power.outages(world, log, rows, life.step)
                yield _Lived(world, _copy(log), life, sums, outages)

    def _accounts(self, batch: list[_Lived]) -> Iterator[Floats]:
        from .engine._accounts import ENERGY, HOURS, account

        # A service that falls due while the last is unfinished is owed, though not yet open.
        services_due = self._simulation.plans[0].services_due
        costed = self._lost_power.costed([lived.outages for lived in batch])
        for (world, log, life, sums, _), outages in zip(batch, costed, strict=True):
            ledger = self._ledger(world)
            if log.size:
                account(log, world.kinds, world.sources, self._climate, life, outages, ledger)
            by_kind = ledger.losses.sum(axis=1)
            parts = [[self.coverage], sums.sum(axis=1), (sums[2:4] - ledger.yearly_loss).ravel()]
            parts += [ledger.losses.sum(axis=0).T.ravel(), world.books[:, 1:].T.ravel()]
            parts += [by_kind[:, HOURS], by_kind[:, ENERGY]]
            parts += [np.maximum(world.kinds["opened"], services_due), world.kinds["done"]]
            parts += [world.fleets[name][:-2] for name in ("hired_hours", "hours_out", "trips", "charters")]
            yield np.concatenate(parts)

    def _ledger(self, world: World) -> Any:
        from .engine._accounts import Ledger

        jobs = int(world.clock["jobs_used"][0])
        return Ledger(
            losses=np.zeros((world.kinds.size, len(JOB_CAUSES), 3)),
            yearly_loss=np.zeros((2, len(world.books))),
            shares=np.zeros(3),
            claims=np.zeros(jobs, CLAIM),
            nodes=_copy(self._nodes),
            queues=np.zeros(world.tasks.size, QUEUE),
            waited=np.zeros((world.tasks.size, CREW + 1, 3)),
            settled=np.zeros((jobs, CREW + 1, 3)),
        )


def _copy(table: Records) -> Records:
    """Copy a table as bytes, which is many times quicker than field by field."""
    return np.ndarray(table.shape, table.dtype, bytearray(table.tobytes()))


def _sound_nodes(assets: Records) -> Records:
    nodes = np.zeros(assets.size, NODE)
    for name in ("feed", "output", "turbines_fed", "turbines_left"):
        nodes[name] = assets["feed"]
    nodes["parent"], nodes["oldest"], nodes["newest"] = assets["parent"], NONE, NONE
    return nodes


def simulate_block(
    simulation: Simulation, words: Words, lifetimes: NDArray[np.int64], distances: Floats | None = None
) -> Floats:
    """Run some lifetimes at each site of a block; the result's axes are the places', plan, lifetime and value."""
    results = np.full((*words.shape[:-1], len(simulation.plans), lifetimes.size, simulation.width), np.nan)
    for place in np.ndindex(words.shape[:-1]):
        plans = simulation.plans if distances is None else _plans_at(simulation, float(distances[place]))
        site = Site(simulation, np.ascontiguousarray(words[place]), plans)
        results[place][..., 0] = site.coverage
        for n, found in enumerate(site.results(lifetimes) if site.is_usable and plans else ()):
            results[place][n % len(plans), n // len(plans)] = found
    if simulation.is_lazy:
        simulation.warn_of_undone_services(results)
    return results


def _plans_at(simulation: Simulation, km: float) -> tuple[Plan, ...]:
    """Give the plans for a distance from port, or none if the farm cannot be served from there."""
    try:
        return tuple(plan.at(km) for plan in simulation.plans) if math.isfinite(km) else ()
    except InputError:
        warn(
            "Some places are too far from a port for a job ever to be done, so their results are NaN. To learn which "
            "job, run one such place from that port alone. A vessel with stay= or round_the_clock reaches further."
        )
        return ()
