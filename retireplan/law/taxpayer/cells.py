"""A parameter as whole numbers over a run of years: one cell, a row of cells, or a table of rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from retireplan.law.parameters import Growth, Law, Parameter, Timetable
from retireplan.law.taxpayer.month_sets import MONTHS
from retireplan.law.taxpayer.places import Place
from retireplan.law.taxpayer.whole_yen import WHOLE, Array, Row, taken, years_outermost


class _Rows(Sequence[Row]):
    """A table whose rows are worked out when first read. Few people need most tables, or any top rows."""

    def __init__(self, make: Callable[[int], Row], numbers: range, made: dict[int, Row] | None = None) -> None:
        self._make, self._numbers, self._made = make, numbers, {} if made is None else made

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _Rows(self._make, self._numbers[index], self._made)
        return self._row(self._numbers[index])

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, self._numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)

    def _row(self, number: int) -> Row:
        return self._made.get(number) or self._made.setdefault(number, self._make(number))


def each_cell(cells: Any, change: Callable[[Array], Array]) -> Any:
    """`change` on each cell that varies."""
    if isinstance(cells, _Rows):
        return _Rows(lambda number: each_cell(cells[number], change), range(len(cells)))
    if isinstance(cells, tuple):
        return tuple([change(cell) if cell.ndim else cell for cell in cells])
    return change(cells) if cells.ndim else cells


def one_if_constant(values: Array) -> Array:
    first = values.item(0)
    return np.array(first) if first == values.item(-1) and (values == first).all() else values


@dataclass(frozen=True, eq=False)
class CellSource:
    """Resolves each parameter once, when first needed, for all the windows on it."""

    law: Law
    place: Place
    years: range
    growth: Growth | None
    resolved: dict[str, Any] = field(default_factory=dict)

    def cells(self, name: str, month: int | None) -> Any:
        """On the first of `month` in each year, or of every month."""
        if name not in self.resolved:
            self.resolved[name] = _resolved(
                *_timetable(self.law, self.place, name, self.years, month), self.growth, month
            )
        return self.resolved[name]


@lru_cache(maxsize=1024)
def _timetable(law: Law, place: Place, name: str, years: range, month: int | None) -> tuple[Parameter, Timetable]:
    """Every economy starts from this."""
    parameter = place.parameter(law, name)
    return parameter, parameter.timetable(_first_days(years, month))


@lru_cache(maxsize=64)
def _first_days(years: range, month: int | None) -> tuple[date, ...]:
    return tuple(date(year, each, 1) for year in years for each in (range(1, MONTHS + 1) if month is None else [month]))


def _resolved(parameter: Parameter, table: Timetable, growth: Growth | None, month: int | None) -> Any:
    units = [column.partition(":")[2] for column in parameter.columns]
    ratio = None if growth is None or parameter.after_last == "fixed" else years_outermost(table.ratio(growth))

    def cell(known: Array, column: int = 0) -> Array:
        unit = units[column] if units else parameter.unit
        if ratio is not None and (not units or unit == "yen") and known.any():
            known = parameter.grown(known, ratio)
        if unit == "rate" or known.dtype != np.int64:
            known = np.rint(known * WHOLE if unit == "rate" else known).astype(np.int64)
        if not (whole := one_if_constant(known)).ndim:
            return whole
        if month is None:
            return np.take(whole, table.period, axis=-1).reshape(*whole.shape[:-1], -1, MONTHS)
        return taken(whole, table.period, axis=-1)

    def row(known: Array) -> Row:
        return tuple(map(cell, known, range(len(known))))

    if table.known.ndim > 2:
        return _Rows(lambda number: row(table.known[number]), range(len(table.known)))
    return row(table.known) if table.known.ndim > 1 else cell(table.known)
