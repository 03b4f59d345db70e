"""Sets of months. Each year's is one number with a bit for each month, which is a twelfth of the work of flags.

`a & b` is the months in both sets, `a | b` those in either, and `without(a, b)` those in `a` alone. A set is shaped
(..., years). One that is to be read by fiscal year has a year more, because the last fiscal year runs into it.
"""

from __future__ import annotations

import numpy as np

from retireplan.law.taxpayer.whole_yen import Array, blank, difference, shared

MONTHS = 12
JANUARY, MARCH, APRIL, DECEMBER = 0, 2, 3, 11

_BITS = 1 << np.arange(MONTHS, dtype=np.uint16)
_FROM = np.array([_BITS[month:].sum() for month in range(MONTHS + 1)], dtype=np.uint16)
_SIZES: Array = np.bitwise_count(np.arange(1 << MONTHS)).astype(np.int64)
ALL_YEAR, FROM_APRIL, NEVER = (np.asarray(_FROM[month]) for month in (JANUARY, APRIL, MONTHS))
BEFORE_APRIL = np.asarray(ALL_YEAR ^ FROM_APRIL)
_QUARTER, _THREE_QUARTERS = np.asarray(APRIL, dtype=np.uint16), np.asarray(MONTHS - APRIL, dtype=np.uint16)


def is_steady(monthly: Array) -> bool:
    """Whether one value was given for all of a year's months, so that January's can stand for them."""
    return monthly.strides[-1] == 0


def year_total(monthly: Array) -> Array:
    if not monthly.ndim:
        return monthly
    total: Array = monthly[..., JANUARY] * MONTHS if is_steady(monthly) else monthly.sum(axis=-1)
    return total


def highest_month(monthly: Array) -> Array:
    highest: Array = monthly[..., JANUARY] if is_steady(monthly) else monthly.max(axis=-1)
    return highest


def month_set(flags: Array) -> Array:
    """The months in which `flags`, shaped (..., 12), are not zero."""
    if not flags.ndim:
        return ALL_YEAR if flags else NEVER
    if is_steady(flags):
        return np.asarray((flags[..., JANUARY] != 0) * ALL_YEAR)
    found: Array = np.add.reduce((flags != 0) * _BITS, axis=-1, dtype=np.uint16)
    return found


def month_flags(months: Array) -> Array:
    """The inverse of `month_set`."""
    flags: Array = months[..., None] & _BITS > 0
    return flags


def months_from(first: Array | int, januaries: Array) -> Array:
    """The month numbered `first` and every later one, in the years that start with `januaries`."""
    if not isinstance(first, np.ndarray):
        return _FROM.take(first - januaries, mode="clip")
    waits = difference(first, januaries)
    return _FROM[np.clip(waits, 0, MONTHS, out=waits)]


def run_of(first: Array, length: Array) -> Array:
    """`length` months from the month `first` of a year, counted from 0."""
    run: Array = _FROM[first] ^ _FROM[first + length]
    return run


def without(months: Array, others: Array) -> Array:
    left: Array = months if others is NEVER else months & ~others
    return left


def holds_in(months: Array, month: int) -> Array:
    holds: Array = months & _BITS[month] > 0
    return holds


def count(months: Array) -> Array:
    sizes: Array = _SIZES.take(months) if months.ndim < 2 else np.bitwise_count(months).astype(np.int64)
    return sizes


def first_of(months: Array) -> Array:
    """Each year's earliest month alone."""
    first: Array = months & (~months + _BITS[0])
    return first


def ever(months: Array) -> Array:
    """Whether the set holds a month in any year, shaped (..., 1)."""
    return shared(np.asarray(months.any(axis=-1, keepdims=True)))


def month_after(months: Array) -> Array:
    """The months that follow those of the set."""
    later: Array = months << _BITS[0] & ALL_YEAR
    later[..., 1:] |= months[..., :-1] >> np.uint16(DECEMBER)
    return later


def by_fiscal_year(months: Array) -> Array:
    """The same months in years that start with April. There is one year fewer."""
    if not months.ndim:
        return months
    fiscal: Array = months[..., :-1] >> _QUARTER | (months[..., 1:] & BEFORE_APRIL) << _THREE_QUARTERS
    return fiscal


def by_calendar_year(whole_years: Array) -> Array:
    """All the months of each fiscal year for which the flag holds, in calendar years. There is one year more."""
    months = blank(whole_years.shape[:-1], whole_years.shape[-1] + 1, ALL_YEAR.dtype)
    months[..., :-1], months[..., -1] = whole_years * FROM_APRIL, 0
    months[..., 1:] |= whole_years * BEFORE_APRIL
    return months


def one_year_more(months: Array) -> Array:
    """The set with a further year, throughout which the last December's state lasts."""
    if not months.ndim:
        return months
    longer = blank(months.shape[:-1], months.shape[-1] + 1, months.dtype)
    longer[..., :-1], longer[..., -1] = months, holds_in(months[..., -1], DECEMBER) * ALL_YEAR
    return longer
