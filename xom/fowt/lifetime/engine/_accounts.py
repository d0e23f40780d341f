"""From a lifetime's log to its lost hours, energy and revenue.

A job that stops an asset claims all the power that reaches it; if several do, the oldest failure has the claim. Jobs
that derate an asset take their shares in order of age. At each moment the farm's loss is shared out in proportion to
these claims, and booked to each job's kind and to what the job is doing. So every loss is counted once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._core import Floats
from ._agenda import internal, kernel
from ._state import CLOSED, CREW, HELD, NONE, QUEUED, REPAIR, TOW, TRAVEL, WEATHER, Integers, Records

HOURS, ENERGY, REVENUE = range(3)
# Claims are whole multiples of this, so that they add and subtract without rounding.
_GRAIN = 2.0**-40


class Climate(NamedTuple):
    """A site's record. Powers are the whole farm's, in MW."""

    operating: NDArray[np.bool_]
    gross: Floats  # with no wakes
    waked: Floats
    price: Floats


class Outages(NamedTuple):
    """A lifetime's spells, as `_outages` lists them, and for each case its row and what the faults cost [kW]."""

    spells: Records
    rows: NDArray[np.uint32]
    lost: NDArray[np.float32]  # empty without wakes; then one spell has all of the life's rows
    turbines: int


class Life(NamedTuple):
    """A life's `steps`, of `step` hours each."""

    steps: int
    step: float
    year_edges: Integers
    tariff: Floats  # for each year


class Ledger(NamedTuple):
    """Sums and working space."""

    losses: Floats  # kind, cause, measure
    yearly_loss: Floats  # of energy, and of revenue
    shares: Floats  # for each measure, what a claim on one turbine would have cost since the start
    claims: Records  # one for each job
    nodes: Records  # one for each asset
    queues: Records
    # The `shares` that each queue has spent on each cause, and those at which each claim was last settled. Causes from
    # WEATHER to CREW have their own rows. Row 0 is for the shares as they stood at the last change.
    waited: Floats
    settled: Floats


@kernel
def potential(climate: Climate, life: Life, rows: NDArray[np.int32], sums: Floats) -> None:
    """Sum each year's gross energy, waked energy, energy after stops, its value, the waked value and hours stopped."""
    for year in range(life.tariff.size):
        gross = waked = left = value = waked_value = stopped = 0.0
        for step in range(life.year_edges[year], life.year_edges[year + 1]):
            row = rows[step]
            power, is_operating = climate.waked[row], climate.operating[row]
            gross += climate.gross[row]
            waked += power
            waked_value += power * climate.price[row]
            left += power * is_operating
            value += power * climate.price[row] * is_operating
            stopped += not is_operating
        tariff = life.tariff[year]
        for n, total in enumerate((gross, waked, left, value * tariff, waked_value * tariff, stopped)):
            sums[n, year] = total * life.step


@internal
def _settle(ledger: Ledger, number: int) -> None:
    """Book what a claim has cost since it was last settled."""
    claim = ledger.claims[number]
    queue = claim.phase - QUEUED
    for measure in range(3):
        weight, share = claim.turbines if measure == HOURS else claim.power, ledger.shares[measure]
        if queue < 0:
            cause = TRAVEL if claim.phase == TOW else REPAIR if claim.phase > TOW else claim.phase
            ledger.losses[claim.kind, cause, measure] += weight * (share - ledger.settled[number, 0, measure])
            ledger.settled[number, 0, measure] = share
        for cause in range(WEATHER, CREW + 1 if queue >= 0 else 0):
            waited = ledger.waited[queue, cause, measure]
            if cause == ledger.queues[queue].cause:
                waited += share - ledger.waited[queue, 0, measure]
            ledger.losses[claim.kind, cause, measure] += weight * (waited - ledger.settled[number, cause, measure])
            ledger.settled[number, cause, measure] = waited


@internal
def _share_out(ledger: Ledger, kinds: Records, asset: int) -> float:
    """Work out the claims on an asset and on those between it and the shore; give the change in their sum."""
    change = 0.0
    while asset != NONE:
        node = ledger.nodes[asset]
        holder, highest, number = NONE, 0, node.oldest
        while number != NONE:
            if ledger.claims[number].rank > highest:
                holder, highest = number, ledger.claims[number].rank
            number = ledger.claims[number].newer
        left, number = node.feed, node.oldest
        while number != NONE:
            claim = ledger.claims[number]
            derate = kinds[claim.kind].derate if holder == NONE else 1.0 if number == holder else 0.0
            power = math.floor(left * derate / _GRAIN) * _GRAIN
            turbines = node.turbines_fed if number == holder else 0.0
            if power != claim.power or turbines != claim.turbines:
                _settle(ledger, number)
                change += power - claim.power
                claim.power, claim.turbines = power, turbines
            left, number = left - power, claim.newer
        turbines_left = node.turbines_fed if holder == NONE else 0.0
        if node.parent != NONE:
            ledger.nodes[node.parent].feed += left - node.output
            ledger.nodes[node.parent].turbines_fed += turbines_left - node.turbines_left
        node.output, node.turbines_left, asset = left, turbines_left, node.parent
    return change


@internal
def _restate(ledger: Ledger, entry: Any, kind: Any, is_claim: bool, seniority: int) -> None:
    """Move a settled claim to its job's new phase, and onto or off its asset's list."""
    number, claim = entry.job, ledger.claims[entry.job]
    node = ledger.nodes[claim.asset]
    if claim.is_listed and claim.phase >= QUEUED:
        ledger.queues[claim.phase - QUEUED].claims -= 1
    if is_claim and entry.phase >= QUEUED:
        ledger.queues[entry.phase - QUEUED].claims += 1
    if not claim.is_listed:
        claim.seniority, claim.older, claim.newer, node.newest = seniority, node.newest, NONE, number
        if claim.older == NONE:
            node.oldest = number
        else:
            ledger.claims[claim.older].newer = number
    elif not is_claim:
        if claim.older == NONE:
            node.oldest = claim.newer
        else:
            ledger.claims[claim.older].newer = claim.newer
        if claim.newer == NONE:
            node.newest = claim.older
        else:
            ledger.claims[claim.newer].older = claim.older
    # The oldest failure holds the asset; then work that stops it; then a job that waits for another.
    claim.rank = claim.seniority if kind.derate == 1 else 2 * entry.stops
    claim.rank = min(claim.rank, 1) if entry.phase == HELD else claim.rank
    claim.phase, claim.is_listed, claim.power, claim.turbines = entry.phase, is_claim, 0.0, 0.0


@internal
def _accrue(
    climate: Climate,
    life: Life,
    outages: Outages,
    ledger: Ledger,
    offset: int,
    since: float,
    until: float,
    claimed: float,
) -> None:
    """Add what a stretch within one spell costs to the shares and to the years."""
    first, end, year = int(since / life.step), min(math.ceil(until / life.step), life.steps), 0
    while first < end:
        while first >= life.year_edges[year + 1]:
            year += 1
        last = min(end, life.year_edges[year + 1])
        time = energy = value = 0.0
        for step in range(first, last):
            case = np.uint64(offset + step)
            row = outages.rows[case]
            hours = (min(until, (step + 1) * life.step) - max(since, step * life.step)) * climate.operating[row]
            lost = hours * (outages.lost[case] if outages.lost.size else climate.waked[row])
            time, energy, value = time + hours, energy + lost, value + lost * climate.price[row]
        share = 1 / (1000 * claimed) if outages.lost.size else 1 / outages.turbines
        energy, value, first = energy * share, value * share * life.tariff[year], last
        ledger.yearly_loss[0, year] += energy * claimed
        ledger.yearly_loss[1, year] += value * claimed
        ledger.shares[HOURS] += time
        ledger.shares[ENERGY] += energy
        ledger.shares[REVENUE] += value


@kernel
def account(
    log: Records, kinds: Records, sources: Records, climate: Climate, life: Life, outages: Outages, ledger: Ledger
) -> None:
    """Fill the ledger from a log."""
    now, claimed, spell = 0.0, 0.0, 0
    for n in range(log.size + 1):
        entry, is_claim = log[min(n, log.size - 1)], False
        if n < log.size and entry.job == NONE:
            if not ledger.queues[entry.source].claims:
                ledger.queues[entry.source].cause = entry.phase
                continue
        elif n < log.size:
            is_claim = entry.phase != CLOSED and (entry.stops > 0 or kinds[sources[entry.source].kind].derate > 0)
            if not (is_claim or ledger.claims[entry.job].is_listed):
                continue

        until = entry.time if n < log.size else life.steps * life.step
        while spell + 1 < outages.spells.size and outages.spells[spell + 1].entry < n:
            spell += 1
        if claimed and now < until:
            _accrue(climate, life, outages, ledger, outages.spells[spell].offset, now, until, claimed)
        now = until
        if n == log.size:
            break

        if entry.job == NONE:
            queue = ledger.queues[entry.source]
            for measure in range(3):
                since = ledger.waited[entry.source, 0, measure]
                ledger.waited[entry.source, queue.cause, measure] += ledger.shares[measure] - since
                ledger.waited[entry.source, 0, measure] = ledger.shares[measure]
            queue.cause = entry.phase
            continue
        claim, source = ledger.claims[entry.job], sources[entry.source]
        if claim.power:
            _settle(ledger, np.int64(entry.job))
        given_up, claim.kind, claim.asset = claim.power, source.kind, source.asset
        _restate(ledger, entry, kinds[source.kind], is_claim, log.size + 3 - n)
        claimed += _share_out(ledger, kinds, source.asset) - given_up
    for number in range(ledger.claims.size):
        if ledger.claims[number].power:
            _settle(ledger, number)
