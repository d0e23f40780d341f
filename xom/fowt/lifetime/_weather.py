"""Each lifetime's weather, as the rows of the record that it goes through. So every criterion still applies."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, InputError, Words
from ._calendar import Calendar
from ._packing import KNOWN, Series

Rows = NDArray[np.int32]

_LONGEST_HOLD = 6  # hours
_FARTHEST_DAY = 14
GAP_RULE = (
    f"a gap holds the last weather for {_LONGEST_HOLD} h, then takes that of the same date in another year, "
    f"or else of a day within {_FARTHEST_DAY} days"
)
# Days from which the Markov chain draws in each state, at least.
_DAYS_A_STATE = 6
_FEWEST_YEARS = 5
_MEMORY = 7  # days


def is_known(words: Words) -> NDArray[np.bool_]:
    return (words >> KNOWN & 1).astype(bool)


def filled(words: Words, calendar: Calendar) -> Words:
    """Fill gaps by `GAP_RULE`, all variables together. What it cannot reach stays unknown."""
    known = is_known(words)
    if known.all() or not known.any():
        return words
    words, gaps = words.copy(), np.flatnonzero(~known)
    for shift in _stand_ins(calendar):
        sources = gaps + (shift[np.searchsorted(calendar.anniversaries, gaps, "right") - 1] if shift.ndim else shift)
        found = (sources >= 0) & (sources < words.size)
        found[found] = known[sources[found]]
        words[gaps[found]], gaps = words[sources[found]], gaps[~found]
        if not gaps.size:
            break
    return words


def _stand_ins(calendar: Calendar) -> Iterator[NDArray[np.int64]]:
    """Yield the distances in steps at which to look, in turn: one number, or one for each year of the record."""
    yield from (np.array(-back) for back in range(1, int(_LONGEST_HOLD / calendar.step) + 1))
    edges = calendar.anniversaries[calendar.anniversaries < calendar.record_steps]
    yield from (np.roll(edges, -later) - edges for later in range(1, edges.size))
    for days in range(1, _FARTHEST_DAY + 1):
        yield from (np.array(sign * days * calendar.steps_a_day) for sign in (-1, 1))


def describe(source: str, calendar: Calendar) -> str:
    """Say where the lifetimes' weather comes from, and refuse a record that is too short for that."""
    count = calendar.whole_years
    if source == "record" and not calendar.outlives_record:
        return "every lifetime has the record's own weather"
    if not count:
        days = calendar.record_steps * calendar.step / 24
        raise InputError(
            f"The record covers {days:.4g} days, less than a year, and repeating it would misplace the seasons. "
            "Give a record of a year or more, or weather='record' and a life no longer than the record."
        )
    years = f"{count} whole year{'s' * (count > 1)}"
    return {
        "record": f"the record is shorter than the life of {calendar.years:g} years, so it is repeated ({years})",
        "years": f"each year of life is drawn from the record's {years}",
        "markov": f"days are drawn from the record's {years} by a seasonal Markov chain",
    }[source]


def caution(source: str, calendar: Calendar) -> str:
    """Say why the record may be too short to stand for the life, if it is."""
    words = describe(source, calendar)
    sentence = words[0].upper() + words[1:]
    if source == "record" and calendar.outlives_record:
        return f"{sentence}. Give a longer one, or vary it between lifetimes with weather='years'."
    if source != "record" and calendar.whole_years < _FEWEST_YEARS:
        return f"{sentence}. That is too few to show how years differ; give at least {_FEWEST_YEARS}."
    return ""


def record_rows(calendar: Calendar) -> Rows:
    if not calendar.outlives_record:
        return _within_record(np.arange(calendar.life_steps), calendar)
    return _years_in_turn(np.arange(calendar.year_edges.size - 1) % calendar.whole_years, calendar)


def resampled_rows(calendar: Calendar, key: int, lifetime: int) -> Rows:
    from .engine._agenda import draws

    chances = np.empty(calendar.year_edges.size - 1)
    draws(key, lifetime, chances)
    return _years_in_turn((chances * calendar.whole_years).astype(int), calendar)


def _years_in_turn(years: NDArray[np.int64], calendar: Calendar) -> Rows:
    edges = calendar.year_edges
    offsets = (calendar.anniversaries[years] - edges[:-1]).astype(np.int32)
    return _within_record(np.arange(calendar.life_steps, dtype=np.int32) + np.repeat(offsets, np.diff(edges)), calendar)


def _within_record(rows: NDArray[np.integer], calendar: Calendar) -> Rows:
    """Repeat the record's last day where a leap day or a slightly short record leads past its end."""
    beyond, day = rows >= calendar.record_steps, calendar.steps_a_day
    rows[beyond] = calendar.record_steps - day + (rows[beyond] - calendar.record_steps) % day
    return rows.astype(np.int32, copy=False)


class MarkovChain:
    """A chain over the record's days: tomorrow is one of that month's days that followed weather similar to today's.

    The state is the class of Hs as the day ends, of its mean over the week before, and of the wind. It does not depend
    on any criterion, so all strategies meet the same weather.
    """

    def __init__(self, series: Series, calendar: Calendar) -> None:
        self._calendar, day = calendar, calendar.steps_a_day
        count = calendar.record_steps // day
        level = series.hs if series.hs.any() else series.speed.astype(float)
        # Single precision, so that the classes do not turn on rounding in the sums.
        week = np.convolve(level[: count * day].reshape(count, day).mean(axis=1), np.ones(_MEMORY))[:count]
        week = (week / np.minimum(np.arange(1, count + 1), _MEMORY)).astype(np.float32)
        features = np.array([level[day - 1 :: day], week, series.speed[day - 1 :: day]], float)

        starts, numbers = calendar.months()
        middays = 12 + 24 * np.arange(max(count, -(-calendar.life_steps // day)))
        months = numbers[np.searchsorted(starts, middays) - 1] - 1
        self._months = months[: -(-calendar.life_steps // day)]
        # For each month and each day of the record: the range of `_followers` that may come next.
        self._ranges = np.zeros((12, count + 1, 2), np.int64)
        self._followers = np.empty(count - 1, np.int64)
        used = 0
        for month in range(12):
            eves = np.flatnonzero(months[1:count] == month)
            self._ranges[month, count] = used, eves.size  # for the first day of life
            for like, its_eves in _states(features, np.arange(count), eves, _class_counts(eves.size)):
                self._ranges[month, like] = used, its_eves.size
                self._followers[used : used + its_eves.size] = its_eves + 1
                used += its_eves.size

    def rows(self, key: int, lifetime: int) -> Rows:
        from .engine._agenda import walk

        days, day = np.empty(self._months.size, np.int64), self._calendar.steps_a_day
        walk(key, lifetime, self._months, self._ranges, self._followers, days)
        return np.add.outer(days * day, np.arange(day), dtype=np.int32).ravel()[: self._calendar.life_steps]


def _class_counts(days: int) -> tuple[int, ...]:
    """Share out as many states as there are days for, mostly to Hs."""
    states = max(1, days // _DAYS_A_STATE)
    week, wind = (3 if states >= 36 else 2 if states >= 12 else 1), (3 if states >= 90 else 2 if states >= 24 else 1)
    return states // (week * wind), week, wind


def _states(
    features: Floats, days: NDArray[np.int64], eves: NDArray[np.int64], counts: tuple[int, ...]
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """Split `days` and `eves` alike, by each feature's quantiles among the eves, so that no state is without one."""
    if not counts:
        yield days, eves
        return
    ranked = np.sort(features[0, eves])
    edges = np.unique(ranked[np.arange(1, counts[0]) * ranked.size // counts[0]])
    edges = edges[edges < ranked[-1]]
    of_days, of_eves = (np.searchsorted(edges, features[0, each]) for each in (days, eves))
    for number in range(edges.size + 1):
        yield from _states(features[1:], days[of_days == number], eves[of_eves == number], counts[1:])
