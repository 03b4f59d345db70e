"""Users' own outgo tables and economy."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from retireplan.arrays import Floats
from retireplan.errors import InputError, Problem
from retireplan.files.values import parse_number, parse_rate, parse_whole
from retireplan.language import Text
from retireplan.scheme.accounts import valuations
from retireplan.scheme.accounts.funds import AGES, Accounts
from retireplan.scheme.accounts.settings import MAX_FLAT_RATE_SHARE, MAX_GROWTH
from retireplan.scheme.accounts.valuations import Outlook

if TYPE_CHECKING:
    from retireplan.files.tables import UserTable

_YEAR = {"year": ["fiscal_year", "年度", "年", "N"]}
_OUTGO = {
    "earnings": ["KYU", "報酬比例給付費", "2階部分の給付費"],
    "earnings_subsidy": ["KOKKO", "経過的国庫負担"],
    "basic": ["KYOS", "基礎年金拠出金"],
    "basic_subsidy": ["KYOSKOKKO", "基礎年金拠出金の国庫負担"],
}
_NATIONAL_OUTGO = {"national_basic": ["国民年金の支出"], "national_basic_subsidy": ["国民年金の国庫負担"]}
_FLAT_RATE = {"flat_rate_share": ["定額部分などの割合"]}
_RATES = {
    "inflation": ["cpi", "物価上昇率"],
    "wage_growth": ["賃金上昇率", "名目賃金上昇率"],
    "investment_return": ["return", "運用利回り", "名目運用利回り"],
}
_OPTIONAL = {"slide_rate": ["スライド調整率"], "contributions": ["保険料収入"]}
_NATIONAL_INCOME = {"national_contributions": ["国民年金の保険料収入"]}
_MAX_AGE, _MAX_AMOUNT, _MAX_RETURN, _MAX_SLIDE, _MAX_LISTED = 130, 1e9, 0.5, 0.1, 10


@dataclass(frozen=True, eq=False)
class OwnTable:
    """Each column by year from `first_year`, and for outgo by age too."""

    first_year: int
    columns: Mapping[str, Floats]
    warnings: Sequence[Problem]
    file: str
    flat_rate_share: float = 0.0
    """Of an outgo table's `earnings`. A table that does not say holds none."""


def _within(parser: Callable[[Any], float], low: float, high: float, hint: Text) -> Callable[[Any], float]:
    def parse(cell: Any) -> float:
        if not low <= (value := parser(cell)) <= high:
            message = Text(
                "is {cell}, but must be {low:g} to {high:g}. ", "{cell} ですが、{low:g}～{high:g} にしてください。"
            )
            raise InputError(message.format(cell=cell, low=low, high=high) + hint)
        return value

    return parse


_AS_RATE = Text("Write 1.2% as 1.2% or 0.012.", "1.2% は 1.2% または 0.012 と書きます。")
_AMOUNT = _within(parse_number, 0, _MAX_AMOUNT, Text("Amounts are trillions of yen.", "金額の単位は兆円です。"))
_PARSERS = {
    "year": _within(parse_whole, valuations.FIRST_YEAR, valuations.LAST_YEAR, Text("Use 西暦.", "西暦で書きます。")),
    "age": _within(parse_whole, 0, _MAX_AGE, Text("Ages are whole years.", "年齢は満年齢です。")),
    "inflation": _within(parse_rate, -MAX_GROWTH, MAX_GROWTH, _AS_RATE),
    "wage_growth": _within(parse_rate, -MAX_GROWTH, MAX_GROWTH, _AS_RATE),
    "investment_return": _within(parse_rate, -_MAX_RETURN, _MAX_RETURN, _AS_RATE),
    "flat_rate_share": _within(parse_rate, 0, MAX_FLAT_RATE_SHARE, _AS_RATE),
    "slide_rate": _within(parse_rate, 0, _MAX_SLIDE, Text("A cut of 0.9% is 0.9%.", "0.9%の抑制は 0.9% と書きます。")),
}


def _read(
    path: Path, required: Mapping[str, list[str]], optional: Mapping[str, list[str]]
) -> tuple[UserTable, dict[str, Floats], list[Problem]]:
    from retireplan.files.tables import read_table
    from retireplan.files.tables.rows import Rows

    known = {**required, **optional}
    rows = Rows.of(read_table(path, columns=known, required=list(required)))
    values = {name: rows.numbers(name, _PARSERS.get(name, _AMOUNT)) for name in known if name in rows}
    rows.finish()
    rows.warn_of_unused(known)
    return rows.table, values, rows.warnings


def _ranges(numbers: Iterable[int]) -> str:
    ordered = np.array(sorted(numbers))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    texts = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    return ", ".join(texts[:_MAX_LISTED]) + (", ..." if len(texts) > _MAX_LISTED else "")


def _missing_years(years: Floats, first: int, last: int) -> list[Problem]:
    missing = set(range(first, last + 1)) - set(years.astype(int).tolist())
    message = Text(
        "has no row for {missing}. Give every year from {first} to {last}.",
        "{missing} 年度の行がありません。{first}年度から{last}年度まで、すべて入力してください。",
    )
    return [Problem(message.format(missing=_ranges(missing), first=first, last=last), "year")] if missing else []


def _repeats(table: UserTable, keys: Floats, key: str) -> list[Problem]:
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    rows, message = (
        table.frame.index,
        Text("repeats row {row}. Keep one.", "{row}行目と重複しています。1行にしてください。"),
    )
    repeated = np.flatnonzero(first[which] != np.arange(len(keys)))[:_MAX_LISTED]
    return [Problem(message.format(row=rows[first[which[i]]]), key, row=int(rows[i])) for i in repeated]


def _missing_ages(years: Floats, ages: Floats) -> list[Problem]:
    if not len(ages):
        return []
    every, problems = range(int(ages.min()), int(ages.max()) + 1), []
    message = Text(
        "{year} has no row for age {missing}. Give every age from {low} to {high} in every year, with 0 for none.",
        "{year}年度に {missing} 歳の行がありません。毎年度、{low}歳から{high}歳まで入力してください（なければ0）。",
    )
    for year in np.unique(years).astype(int):
        if missing := set(every) - set(ages[years == year].astype(int).tolist()):
            filled = message.format(year=year, missing=_ranges(missing), low=every[0], high=every[-1])
            problems.append(Problem(filled, "age"))
    return problems[:_MAX_LISTED]


def read_outgo(path: Path, valuation: int) -> OwnTable:
    given = valuations.terms(valuation)
    first, last = given["first_year"], given["balance_year"]
    required = {**_YEAR, "age": ["年齢", "X"], **_OUTGO}
    table, values, warnings = _read(path, required, _FLAT_RATE | (_NATIONAL_OUTGO if valuation == 2024 else {}))
    years, ages = values.pop("year"), values.pop("age")
    used = (years >= first) & (years <= last)
    problems = _missing_years(years, first, last) + _missing_ages(years[used], ages[used])
    problems += _repeats(table, years * (_MAX_AGE + 1) + ages, "year, age")
    shares = values.pop("flat_rate_share", np.zeros(len(years)))
    differs = Text(
        "differs from the first row's. Give one share in every row.",
        "最初の行と値が違います。すべての行に同じ割合を入力してください。",
    )
    problems += [
        Problem(differs, "flat_rate_share", row=int(row)) for row in table.frame.index[shares != shares[:1]][:1]
    ]
    for name in ("earnings", "basic", "national_basic"):
        if (name in values) != ((subsidy := f"{name}_subsidy") in values):
            message = Text(
                "come as a pair. Give both or neither.", "2列で一組です。両方入力するか、両方省いてください。"
            )
            problems.append(Problem(message, f"{name}, {subsidy}"))
        elif name in values:
            message = Text(
                "is more than {name}, which includes it. Check the columns' order.",
                "{name} の内訳ですが、それを超えています。列の順序を確認してください。",
            )
            over = table.frame.index[values[subsidy] > values[name] * (1 + 1e-9)][:_MAX_LISTED]
            problems += [Problem(message.format(name=name), subsidy, row=int(row)) for row in over]
    if problems:
        raise InputError(*problems).located(file=table.file)
    cells = ((years[used] - first).astype(int), (np.clip(ages[used], AGES[0], AGES[-1]) - AGES[0]).astype(int))
    tables = {name: np.zeros((last - first + 1, len(AGES))) for name in values}
    for name, amounts in values.items():
        np.add.at(tables[name], cells, amounts[used])
    for paid in (tables["earnings"] + tables["basic"], tables.get("national_basic")):
        if paid is not None and len(empty := np.flatnonzero(paid.sum(axis=1) == 0)):
            message = Text(
                "a fund pays nothing in {years}. Fill them in.", "{years} 年度の支出が0です。入力してください。"
            )
            raise InputError(Problem(message.format(years=_ranges(empty + first)), "year", table.file))
    return OwnTable(first, tables, warnings, table.file, float(shares[0]))


def read_economy(path: Path, valuation: int) -> OwnTable:
    given = valuations.terms(valuation)
    optional = {**_OPTIONAL, **(_NATIONAL_INCOME if valuation == 2024 else {})}
    table, values, warnings = _read(path, {**_YEAR, **_RATES}, optional)
    years = values.pop("year")
    first, last = int(years.min(initial=given["first_year"])), int(years.max(initial=given["balance_year"]))
    if problems := _missing_years(years, first, last) + _repeats(table, years, "year"):
        raise InputError(*problems).located(file=table.file)
    order = np.argsort(years)
    return OwnTable(first, {name: column[order] for name, column in values.items()}, warnings, table.file)


def with_own_rates(outlook: Outlook, own: OwnTable) -> Outlook:
    """The user's rates in their years. The case's stand before them, and their last year's after."""
    years = own.first_year + np.arange(len(own.columns["inflation"]))
    changes: dict[str, Any] = {
        name: np.where(outlook.years < years[0], getattr(outlook, name), np.interp(outlook.years, years, rates))
        for name, rates in own.columns.items()
        if name in _RATES
    }
    return replace(outlook, **changes)


def with_own_amounts(accounts: Accounts, own: OwnTable) -> tuple[Accounts, list[Problem]]:
    """The user's amounts and slide rates. Past their last year, which only rollover reads, they grow as ours do."""
    warnings = []
    for name, column in own.columns.items():
        given = column[int(accounts.years[0]) - own.first_year :][: len(accounts.years)]
        if name == "slide_rate":
            accounts = replace(accounts, slide=np.append(1 - given, accounts.slide[len(given) :]))
        elif name not in _RATES:
            holder, field = "national" if name.startswith("national_") else "employees", name.removeprefix("national_")
            fund = getattr(accounts, holder)
            guide = getattr(fund, field.removesuffix("_subsidy"))
            growth = guide[len(given) :] / guide[len(given) - 1]
            whole = np.concatenate([given, given[-1] * growth])
            accounts = replace(accounts, **{holder: replace(fund, **{field: whole})})
            if not name.endswith("_subsidy") and not 0.2 < given[0].sum() / guide[0].sum() < 5:
                message = Text(
                    "comes to {yours:,.1f} in {year}, against the official {ours:,.1f}. Amounts are trillions of yen.",
                    "{year}年度の合計が {yours:,.1f} です（公表値は {ours:,.1f}）。金額の単位は兆円です。",
                )
                filled = message.format(yours=given[0].sum(), year=accounts.years[0], ours=guide[0].sum())
                warnings.append(Problem(filled, name, own.file))
    return accounts, warnings


def as_csv(accounts: Accounts, outlook: Outlook) -> dict[str, bytes]:
    """The estimated tables and the economy as users would bring them, by file name."""
    accounts = accounts.until(accounts.balance_year)
    span = outlook.span(int(accounts.years[0]), accounts.balance_year)
    outgo = {"year": np.repeat(accounts.years, len(AGES)), "age": np.tile(AGES, len(accounts.years))}
    outgo |= {name: getattr(accounts.employees, name).ravel() for name in _OUTGO}
    economy = {"year": accounts.years, **{name: getattr(outlook, name)[span] for name in _RATES}}
    economy |= {"slide_rate": np.maximum(1 - accounts.slide, 0), "contributions": accounts.employees.contributions}
    if national := accounts.national:
        outgo |= {name: getattr(national, name.removeprefix("national_")).ravel() for name in _NATIONAL_OUTGO}
        economy["national_contributions"] = national.contributions
    if accounts.flat_rate_share:
        outgo["flat_rate_share"] = np.full(len(outgo["year"]), accounts.flat_rate_share)

    def encoded(table: Mapping[str, Any]) -> bytes:
        text = io.StringIO()
        cells = ([f"{value:.9f}".rstrip("0").rstrip(".") for value in column] for column in table.values())
        csv.writer(text).writerows([list(table), *zip(*cells, strict=True)])
        return text.getvalue().encode("utf-8-sig")

    return {"outgo.csv": encoded(outgo), "economy.csv": encoded(economy)}
