"""The law's numbers: dated, sourced, projected past the last known year, and open to reforms."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from retireplan.errors import InputError, Problem, suggestion
from retireplan.files.bundled import bundled
from retireplan.files.settings import MAX_SETTINGS_BYTES, check_settings, parse_toml
from retireplan.files.text import read_bytes
from retireplan.language import SPACE, Text
from retireplan.law.parameters.schema import (
    MAX_AMOUNT,
    AfterLast,
    Amendment,
    Entry,
    LawFile,
    ReformFile,
    Status,
    shaped_like,
)

File = TypeVar("File", bound=BaseModel)
_DAY = timedelta(days=1)
_WITHDRAWN = {
    "pension_accrual_rate_before_2003": Text(
        "has no effect, because the pension for past work comes from the statement. Remove it.",
        "過去の加入分の年金額はねんきん定期便の額を使うため、この項目は結果に影響しません。外してください。",
    )
}
"""Parameters that an older reform file may name, though no result ever followed them."""


@dataclass(frozen=True, eq=False)
class Growth:
    """Price and wage levels by calendar year, shaped (..., years). Only their ratios matter."""

    first_year: int
    prices: NDArray[np.float64]
    wages: NDArray[np.float64]
    _since: dict[tuple[AfterLast, int, int], NDArray[np.float64]] = field(default_factory=dict, init=False, repr=False)

    def since(self, kind: AfterLast, year: int, steps: int) -> NDArray[np.float64]:
        """The level in `year` and in each of so many after it, as a multiple of the first."""
        if (key := (kind, year, steps)) not in self._since:
            levels = self.level(kind, year + np.arange(steps + 1))
            self._since[key] = levels / levels[..., :1]
        return self._since[key]

    def level(self, kind: AfterLast, years: NDArray[np.int64]) -> NDArray[np.float64]:
        """The level in each of `years`. Outside those given it grows at the nearest year's rate."""
        levels = np.asarray(self.wages if kind == "wages" else self.prices, dtype=np.float64)
        wanted = years - self.first_year
        held = np.clip(wanted, 0, levels.shape[-1] - 1)
        found: NDArray[np.float64] = np.take(levels, held, axis=-1)
        if levels.shape[-1] > 1 and (wanted != held).any():
            rate = np.where(wanted < 0, levels[..., 1:2] / levels[..., :1], levels[..., -1:] / levels[..., -2:-1])
            found = found * rate ** (wanted - held)
        return found


class Timetable(NamedTuple):
    """A parameter over some days. A period is a run of them with one value, so a year's months share their work."""

    known: NDArray[Any]
    """(the table's own axes, period)"""
    steps: NDArray[np.int64]
    """By period, the years of projection since `base_year`."""
    period: NDArray[np.int64]
    """By day."""
    follows: AfterLast
    base_year: int

    @property
    def by_day(self) -> NDArray[Any]:
        return np.take(self.known, self.period, axis=-1)

    def ratio(self, growth: Growth) -> NDArray[np.float64]:
        """By period, how far the known value is to be projected."""
        return np.take(growth.since(self.follows, self.base_year, int(self.steps.max(initial=0))), self.steps, axis=-1)


@dataclass(frozen=True, eq=False)
class Parameter:
    name: str
    label: Text
    article: str
    unit: str
    after_last: AfterLast
    round_to: float | None
    columns: tuple[str, ...]
    stand_in: str | None
    known_through: date
    """Projection starts the next day, and steps on each anniversary."""
    values: tuple[Entry, ...]

    @property
    def status(self) -> Status:
        """That of the newest value."""
        return self.values[-1].status

    def entry(self, on: date) -> Entry:
        """The value in force on a day, with its source. Days before the first value take the first."""
        return self.values[max(bisect_right([entry.start for entry in self.values], on) - 1, 0)]

    def own_from(self, key: str) -> date | None:
        """In a table by key, such as by prefecture: the day from which `key` has figures of its own."""
        return next((entry.start for entry in self.values if key in entry.value), None)

    def of(self, *keys: str) -> Parameter:
        """The history of one place, given as keys from the narrowest. The stand-in serves until its figures begin."""
        held: list[Entry] = []
        for key in (*keys, self.stand_in):
            own = [e for e in self.values if key in e.value and (not held or e.start < held[0].start)]
            held[:0] = [entry.model_copy(update={"value": entry.value[key]}) for entry in own]
        return replace(self, values=tuple(held))

    def series(self, days: Sequence[date], growth: Growth | None = None) -> NDArray[Any]:
        """See `Law.series`."""
        table = self.timetable(days)
        if growth is None or self.after_last == "fixed":
            return table.by_day
        ratio = table.ratio(growth)
        known = table.known.reshape(table.known.shape[:-1] + (1,) * (ratio.ndim - 1) + (-1,))
        grown = self.grown(known, ratio)
        if self.columns:
            in_yen = np.array([column.endswith(":yen") for column in self.columns])
            grown = np.where(in_yen.reshape((-1,) + (1,) * ratio.ndim), grown, known)
        return np.take(grown, table.period, axis=-1)

    def timetable(self, days: Sequence[date]) -> Timetable:
        starts, numbers = [entry.start for entry in self.values], _day_numbers(tuple(days))
        in_force = np.maximum(np.searchsorted(_day_numbers(tuple(starts)), numbers, side="right") - 1, 0)
        first = _next_anniversary(self.known_through + _DAY, max(starts[-1], self.known_through))
        steps = np.maximum((numbers - _day_numbers((first,))) // 10_000 + 1, 0)
        opens = np.ones(len(numbers), dtype=bool)
        opens[1:] = (in_force[1:] != in_force[:-1]) | (steps[1:] != steps[:-1])
        known = np.take(self._stacked, in_force[opens], axis=-1)
        return Timetable(known, steps[opens], opens.cumsum() - 1, self.after_last, first.year - 1)

    def grown(self, known: NDArray[Any], ratio: NDArray[np.float64]) -> NDArray[Any]:
        """Known values, projected and rounded. One that stands for no limit stays."""
        grown = (self.values[-1].unrounded or known) * ratio
        if step := self.round_to or (1 if self.columns or known.dtype.kind == "i" else None):
            grown = np.floor(grown / step + 0.5) * step
        return np.where((ratio != 1) & (known < MAX_AMOUNT), grown, known).astype(known.dtype)

    @cached_property
    def _stacked(self) -> NDArray[Any]:
        tables = [np.asarray(entry.value) for entry in self.values]
        if tables[0].ndim == 2:
            rows = np.arange(max(map(len, tables)))
            tables = [table[np.minimum(rows, len(table) - 1)] for table in tables]
        stacked = np.stack(tables, axis=-1)
        return stacked.astype(np.float64) if self.unit == "rate" else stacked


@lru_cache(maxsize=512)
def _day_numbers(days: tuple[date, ...]) -> NDArray[np.int64]:
    """As YYYYMMDD: they sort as dates do, and a difference floored to 10,000 counts whole years."""
    return np.array([day.year * 10_000 + day.month * 100 + day.day for day in days], dtype=np.int64)


def _next_anniversary(day: date, after: date) -> date:
    """The first anniversary of `day`, in any year, that is later than `after`."""
    same_year = date(after.year, day.month, min(day.day, 28) if day.month == 2 else day.day)
    return same_year if same_year > after else same_year.replace(year=after.year + 1)


@dataclass(frozen=True)
class Unconfirmed:
    """A value that was not seen in a source."""

    name: str
    label: Text
    start: date
    source: str
    note: str


@dataclass(frozen=True, eq=False)
class Law:
    parameters: Mapping[str, Parameter]
    known_on: date
    last_fiscal_year: int
    """The newest year for which every rate is known."""
    reforms: tuple[Text, ...] = ()
    """The labels of the reforms laid over it."""

    def parameter(self, name: str) -> Parameter:
        return self.parameters[name]

    def value(self, name: str, on: date) -> Any:
        """The value in force on a day, as written: never projected."""
        return self.parameters[name].entry(on).value

    def series(self, name: str, days: Sequence[date], growth: Growth | None = None) -> NDArray[Any]:
        """The values on `days`, projected by `after_last` unless `growth` is None.

        The shape is (the table's own axes, the leading axes of `growth` unless fixed, days). Whole numbers stay whole.
        A table with fewer rows than in another year repeats its last row.
        """
        return self.parameters[name].series(days, growth)

    def unconfirmed(self) -> list[Unconfirmed]:
        return [
            Unconfirmed(parameter.name, parameter.label, entry.start, entry.source, entry.note)
            for parameter in self.parameters.values()
            for entry in parameter.values
            if entry.status == "unconfirmed"
        ]

    def as_of(self, day: date) -> Law:
        """The law in force on a day, with later values dropped. Those of a reform stay."""

        def then(parameter: Parameter) -> Parameter:
            kept = [e for e in parameter.values if (e.enacted_on or e.start) <= day or e.status == "reform"]
            through = _next_anniversary(parameter.known_through + _DAY, day) - _DAY
            values = tuple(kept) or parameter.values[:1]
            return replace(parameter, values=values, known_through=min(through, parameter.known_through))

        return Law(
            {name: then(parameter) for name, parameter in self.parameters.items()},
            min(day, self.known_on),
            min(fiscal_year(day), self.last_fiscal_year),
            self.reforms,
        )


def fiscal_year(day: date) -> int:
    return day.year - (day.month < 4)


def load_law(*reforms: str | Path) -> Law:
    """The bundled law, under any reforms in order. A reform is a TOML file, or the name of a bundled one."""
    paths = [_reform_path(reform) for reform in reforms]
    contents = []
    for path in paths:
        try:
            contents.append((str(path), read_bytes(path, MAX_SETTINGS_BYTES)))
        except InputError as error:
            raise error.located(file=str(path)) from None
    return _reformed(tuple(contents)) if contents else _enacted()


def bundled_reforms() -> list[str]:
    return sorted(path.stem for path in bundled("reforms").glob("*.toml"))


def _reform_path(reform: str | Path) -> Path:
    path = Path(reform)
    if str(reform) in bundled_reforms():
        return bundled(f"reforms/{reform}.toml")
    if not path.suffix and not path.is_file():
        message = Text("is neither a file nor a bundled reform.", "ファイルでも同梱の改正案でもありません。")
        raise InputError(Problem(message + SPACE + suggestion(str(reform), bundled_reforms()), file=str(reform)))
    return path


def _read(name: str, content: bytes, model: type[File]) -> File:
    """Every table at the top of the file is a parameter."""
    try:
        raw = parse_toml(content)
        head = {key: raw.pop(key) for key in model.model_fields if key in raw and key != "parameters"}
        return check_settings({**head, "parameters": raw}, model)
    except InputError as error:
        problems = (replace(p, key=p.key and p.key.removeprefix("parameters.")) for p in error.problems)
        raise InputError(*problems).located(file=name) from None


@cache
def _enacted() -> Law:
    return read_law(bundled("law"))


def read_law(folder: Path) -> Law:
    files = {path: _read(str(path), path.read_bytes(), LawFile) for path in sorted(folder.glob("*.toml"))}
    through = min(file.known_through for file in files.values() if file.known_through and file.known_through.month == 3)
    parameters: dict[str, Parameter] = {}
    for path, file in files.items():
        for name, given in file.parameters.items():
            if name in parameters:
                raise InputError(Problem(Text("is defined twice.", "二重に定義されています。"), name, str(path)))
            entries = tuple(
                entry.model_copy(update={"source": file.sources[entry.source]})
                if entry.source in file.sources
                else entry
                for entry in given.values
            )
            parameters[name] = Parameter(
                name,
                Text(given.label_en, given.label),
                given.article,
                given.unit,
                given.after_last,
                given.round_to,
                given.columns,
                given.stand_in,
                given.known_through or file.known_through or through,
                entries,
            )
    return Law(parameters, max(file.known_on for file in files.values() if file.known_on), fiscal_year(through))


@lru_cache(maxsize=32)
def _reformed(reforms: tuple[tuple[str, bytes], ...]) -> Law:
    law = _enacted()
    parameters, labels, problems = dict(law.parameters), [], list[Problem]()
    for path, content in reforms:
        reform = _read(path, content, ReformFile)
        label = reform.label_en or reform.label or Path(path).stem
        labels.append(Text(label, reform.label or label))
        if not reform.parameters:
            problems.append(Problem(Text("changes no parameter.", "変更する項目がありません。"), file=path))
        for name, amendment in reform.parameters.items():
            try:
                if name in _WITHDRAWN:
                    raise InputError(Problem(_WITHDRAWN[name], name))
                if name not in parameters:
                    unknown = Text("is not a parameter of the law.", "この項目名はありません。")
                    raise InputError(Problem(unknown + SPACE + suggestion(name, parameters), name))
                parameters[name] = _amended(parameters[name], amendment, label)
            except InputError as error:
                problems.extend(error.located(file=path).problems)
    if problems:
        raise InputError(*problems)
    return replace(law, parameters=parameters, reforms=tuple(labels))


def _amended(parameter: Parameter, amendment: Amendment, label: str) -> Parameter:
    """A reform's value replaces all that the law holds from its day on; in a table by key, for its own keys only."""
    entries, problems = list(parameter.values), list[Problem]()
    model = entries[-1].value
    if isinstance(model, dict):
        model = {key: value for entry in entries for key, value in entry.value.items()}
        if parameter.stand_in == "standard":  # Any place that the law knows may be given figures of its own.
            by_place = (each for each in _enacted().parameters.values() if each.stand_in)
            places = (key for each in by_place for entry in each.values for key in entry.value)
            model = dict.fromkeys(places, model["standard"]) | model
    for number, change in enumerate(amendment.values, 1):
        try:
            value = shaped_like(change.value, model, parameter.unit, parameter.columns)
        except InputError as error:
            place = f"{parameter.name}.values.{number}.value"
            problems.extend(replace(p, key=".".join(filter(None, [place, p.key]))) for p in error.problems)
            continue
        later = [entry for entry in entries if entry.start >= change.start] if isinstance(value, dict) else []
        entries = [entry for entry in entries if entry.start < change.start]
        entries.append(Entry(start=change.start, value=value, status="reform", source=change.source or label))
        for entry in later:
            entries.append(entry.model_copy(update={"value": {k: v for k, v in entry.value.items() if k not in value}}))
    if problems:
        raise InputError(*problems)
    return replace(parameter, values=tuple(entries), after_last=amendment.after_last or parameter.after_last)
