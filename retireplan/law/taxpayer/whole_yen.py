"""Whole-yen arithmetic on arrays whose last axis is years. A value that never varies has no axes at all."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Row = tuple[Array, ...]
Table = Sequence[Row]

WHOLE = 1_000_000
"""Rates are held in millionths, so that no float meets a cut."""

_FEW, _MOST_CHOICES = 256, 32
"""Up to so many elements NumPy's own `choose` is the quickest, and it takes up to so many choices."""

ZERO: Array = np.zeros((), dtype=np.int64)
YES: Array = np.ones((), dtype=np.bool_)
NO: Array = np.zeros((), dtype=np.bool_)


@cache
def keep_freed_memory() -> None:
    """Stop the C library from returning each call's arrays to the system, only to fault them in again in the next.

    glibc keeps twice as much as the largest block that it has seen freed, up to this size. The block is never touched,
    so it costs nothing there or elsewhere.
    """
    np.empty(31 * 2**20, dtype=np.uint8)


def some(values: Array) -> bool:
    """Whether any is not zero. It takes a fifth of the time of `any` on a small array, and its ends often tell."""
    if values.size < 2:
        return bool(values.size and values.item())
    return bool(values.item(0) or values.item(-1) or np.count_nonzero(values))


def cut(amount: Array, step: Array) -> Array:
    """切り捨て: down to a multiple of `step`."""
    if step.ndim == 0 and step == 1:
        return amount
    steps = amount // step
    steps *= step
    return steps


def share(amount: Array, rate: Array) -> Array:
    """`rate` of `amount`, cut to the yen."""
    millionths = amount * rate
    millionths //= WHOLE
    return millionths


def share_up(amount: Array, rate: Array) -> Array:
    """`rate` of `amount`, rounded up to the yen."""
    return divide_up(amount * rate, WHOLE)


def divide_up(amount: Array, divisor: Array | int) -> Array:
    """切り上げ"""
    raised: Array = amount + (divisor - 1)
    raised //= divisor
    return raised


def is_absent(amount: Array) -> bool:
    """Whether an input is zero in every case and year, so that its rule can be skipped."""
    return amount is ZERO or (not amount.ndim and not amount)


def minus(amount: Array, taken: Array) -> Array:
    return amount - taken if taken.ndim or taken else amount


def _across(operation: np.ufunc, first: Any, second: Any, dtype: np.dtype[Any] | None = None) -> Array:
    """Where one varies by year and one by case, NumPy would choose a layout whose loops are short."""
    if getattr(first, "ndim", 0) < 2 and getattr(second, "ndim", 0) < 2:
        return np.asarray(operation(first, second))
    *cases, n_years = np.broadcast(first, second).shape
    found: Array = operation(first, second, out=blank(tuple(cases), n_years, dtype or np.result_type(first, second)))
    return found


def difference(first: Any, second: Any) -> Array:
    """`first - second`, laid out as by `years_outermost`."""
    return _across(np.subtract, first, second, ZERO.dtype)


def at_most(first: Any, second: Any) -> Array:
    """`first <= second`, laid out as by `years_outermost`."""
    return _across(np.less_equal, first, second, YES.dtype)


def product(first: Array, second: Array) -> Array:
    """`first * second`, laid out as by `years_outermost`. Of two flags it is whether both hold."""
    return _across(np.multiply, first, second)


def shared(flags: Array) -> Array:
    """`flags` without the axes of cases if all cases agree, which keeps what follows from them small."""
    first = flags[(0,) * (flags.ndim - 1)]
    return first if flags.ndim > 1 and (flags == first).all() else flags


def positive(amount: Array) -> Array:
    return np.maximum(amount, ZERO)


def plus(*terms: Array) -> Array:
    """A sum that skips absent terms and adds the small ones first."""
    present = [term for term in terms if term is not ZERO and (term.ndim or term)]
    if len(present) > 2:
        present.sort(key=attrgetter("size"))
    if len(present) < 2:
        return present[0] if present else ZERO
    total = present[0] + present[1]
    for term in present[2:]:
        if total.shape == term.shape and total.dtype == np.int64:
            total += term
        else:
            total = total + term
    return total


def only(where: Array, amount: Array) -> Array:
    """`amount` where the condition holds, else 0."""
    if where.ndim == 0:
        return amount if where else ZERO
    return amount * where if amount.ndim or amount else ZERO


def scaled_where(where: Array, amount: Array, numerator: Array, denominator: Array) -> Array:
    """`amount`, times the fraction and cut where the condition holds. Division is slow, and few cases need it."""
    scaled = np.array(np.broadcast_to(amount, where.shape))
    np.floor_divide(amount * numerator, denominator, out=scaled, where=where)
    return scaled


def marginal(amount: Array, table: Table) -> Array:
    """Each slice of `amount` times its own rate, summed, in millionths of a yen. Rows are (over, rate)."""
    # Each edge adds its change of rate on all above it. What lies below the edges is taken off once, at the end.
    total, below, previous, highest = ZERO, ZERO, ZERO, amount.max(initial=0)
    for edge, rate in table:
        if highest <= (edge.min() if edge.ndim else edge):
            break
        change, previous = rate - previous, rate
        total, below = _added(_times(np.maximum(amount, edge), change), total), below + edge * change
    return minus(total, below)


def _times(fresh: Array, factor: Array) -> Array:
    """In place where it fits, as is `_added`. `fresh` must be nobody else's."""
    if factor.ndim or not fresh.ndim:
        return np.asarray(fresh * factor)
    fresh *= factor
    return fresh


def _added(fresh: Array, term: Array) -> Array:
    if term is ZERO or fresh.shape != term.shape:
        return plus(fresh, term)
    fresh += term
    return fresh


def rows_reached(amount: Array, table: Table, reaches: np.ufunc = np.greater) -> tuple[Array, Table]:
    """The index of the last row whose first cell `amount` exceeds, or else 0, and the rows that any case reaches."""
    index = ZERO
    for count, row in enumerate(table[1:], 1):
        if not some(reached := reaches(amount, row[0])):
            return index, table[:count]
        index = index + reached.view(np.uint8) if count > 1 else reached.view(np.uint8)
    return index, table


def pick(index: Array, choices: Sequence[Array]) -> Array:
    """`np.choose`, without its cost: the choices are few and small, and the index is large."""
    if len(choices) < 3:
        return choices[0] if len(choices) == 1 else choices[0] + index * (choices[1] - choices[0])
    shape = max([choice.shape for choice in choices], key=len)
    if not shape:
        return _gathered(np.array(choices), index)
    if index.size < _FEW and len(choices) <= _MOST_CHOICES:
        return np.asarray(index.choose(choices))
    stacked = blank(shape[:-1], shape[-1] * len(choices), ZERO.dtype)
    for number, choice in enumerate(choices):
        stacked[..., number :: len(choices)] = choice
    cases = stacked.size // stacked.shape[-1]
    first = np.arange(0, stacked.size, cases * len(choices))[:, None] + np.arange(cases)
    places = _years_last(first.reshape(shape[-1], *shape[:-1]))
    return _gathered(
        _years_first(stacked).ravel(),
        _across(np.add, index * np.intp(cases) if cases > 1 else index, places, places.dtype),
    )


def _gathered(values: Array, index: Array) -> Array:
    """`values[index]`, without the checks and the walk through memory that indexing would make."""
    return _years_last(values.take(_years_first(index), mode="clip")) if index.ndim > 1 else values.take(index)


def row_over(amount: Array, table: Table, column: int = 1) -> Array:
    """A column of the last row whose first cell `amount` exceeds, or else of the first row."""
    index, rows = rows_reached(amount, table)
    return pick(index, [row[column] for row in rows])


def cell_at(table: Table, rows: Array, columns: Sequence[Array]) -> Array:
    """The cell of each case's row, in the column that is the count of the flags in `columns`. Past the last it is 0."""
    if not columns:
        return pick(rows, [row[0] for row in table])
    width = len(columns) + 1
    index = plus(rows * np.int16(width), *(flag.view(np.uint8) for flag in columns))
    return pick(index, [cell for row in table for cell in (*row, ZERO)[:width]])


def row_either(first: Array, rows: Array, other_rows: Array, n_rows: int) -> Array:
    """For two tables laid end to end: a row of the first, which has `n_rows`, or else a row of the second."""
    index: Array = only(first, rows) + ~first * (other_rows + np.uint8(n_rows))
    return index


def row_from(amount: Array, table: Table, column: int = 1) -> Array:
    """The same for a table whose rows start at their first cell."""
    index, rows = rows_reached(amount, table, np.greater_equal)
    return pick(index, [row[column] for row in rows])


def part(values: Array, years: slice) -> Array:
    return values[..., years] if values.ndim else values


def lagged(values: Array) -> Array:
    """Last year's values, the year before the first being like the first."""
    return part(with_year_before(values), slice(None, -1))


def with_year_before(values: Array) -> Array:
    if not values.ndim:
        return values
    longer = blank(values.shape[:-1], values.shape[-1] + 1, values.dtype)
    longer[..., 0], longer[..., 1:] = values[..., 0], values
    return longer


def blank(cases: tuple[int, ...], n_years: int, dtype: np.dtype[Any]) -> Array:
    """An unfilled array, laid out as by `years_outermost`."""
    return _years_last(np.empty((n_years, *cases), dtype))


def years_outermost(values: Array) -> Array:
    """The same array with each year's cases together in memory, where NumPy's loops are long and rules are scalars."""
    return values if values.ndim < 2 else _years_last(np.ascontiguousarray(_years_first(values)))


def taken(values: Array, places: Array, axis: int) -> Array:
    """`np.take` along an axis counted from the last, laid out as by `years_outermost`."""
    return _years_last(_years_first(values).take(places, axis=0 if axis == -1 else axis + 1))


def _years_first(values: Array) -> Array:
    return values.transpose(-1, *range(values.ndim - 1))


def _years_last(values: Array) -> Array:
    return values.transpose(*range(1, values.ndim), 0)


def span(values: Array) -> slice | None:
    """The run of years outside which `values` is zero in every case, so that work can skip the rest."""
    by_any_case = values.any(axis=tuple(range(values.ndim - 1))) if values.ndim > 1 else values
    (found,) = by_any_case.ravel().nonzero()
    return slice(int(found[0]), int(found[-1]) + 1) if found.size else None


def spread(values: Array, years: slice, n_years: int) -> Array:
    """The inverse of `part`, with zeros outside `years`."""
    if values.ndim and values.shape[-1] == n_years and years.stop - years.start == n_years:
        return values
    whole = blank(values.shape[:-1], n_years, values.dtype)
    whole[..., : years.start], whole[..., years], whole[..., years.stop :] = 0, values, 0
    return whole
