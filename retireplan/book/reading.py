"""A client book: a spreadsheet with a row for each client."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from retireplan.book.columns import SHAPE, is_text, read_columns, usual_headings
from retireplan.book.couples import RELATION, split_couples
from retireplan.book.headings import ID, Heading, fields
from retireplan.errors import InputError, Problem
from retireplan.files.limits import too_large
from retireplan.files.settings import Overrides
from retireplan.files.tables import UserTable, build_table
from retireplan.files.tables.choices import Rules
from retireplan.files.tables.grid import Column, Merge
from retireplan.files.tables.headings import Body
from retireplan.files.tables.numerals import BLANKED
from retireplan.files.tables.sources import read_source
from retireplan.files.values import fold, parse_flag
from retireplan.household import Client, parse_client
from retireplan.language import Text

MAX_CLIENTS = 50_000

_LIST_ITEM = re.compile(r"^((?:person\.\d\.)?(?!person\.)[a-z_.]+)\.(\d+)(?=\.|$)")
_DASH = re.compile(r"[-－ー―—–‐−─━ｰ/／…]{1,3}|[Nn]/[Aa]")
_NOTHING = re.compile(r"なし|無し?|該当なし|非該当|独身|単身|いない|none|no|×|✕|0(?:\.0)?円?")


@dataclass(frozen=True, eq=False)
class Entry:
    """One row: its client, or what is wrong with it."""

    row: int
    name: str
    id: str | None
    client: Client | None
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True, eq=False)
class Book:
    file: str
    entries: tuple[Entry, ...]
    headings: Mapping[str, str]
    """As written, by `--set` key."""
    overrides: tuple[str, ...]
    warnings: tuple[Problem, ...]

    @property
    def inputs(self) -> list[Path]:
        given = [entry.client.assumptions for entry in self.entries if entry.client]
        names = {name for each in given for name in (each.reform, each.pricing_table) if name}
        return [Path(self.file), *map(Path, sorted(names))]

    def located(self, problem: Problem, row: int) -> Problem:
        return _located(problem, self.file, row, self.headings)


def _located(problem: Problem, file: str, row: int, headings: Mapping[str, str]) -> Problem:
    """Under the heading that the planner wrote. A problem in another file, such as a reform, names that too."""
    if problem.file and problem.file != file:
        return Problem(Text(problem.describe("en"), problem.describe("ja")), file=file, row=row)
    key, field = problem.key or "", fields().get(problem.key or "")
    if key not in headings and field and not all(heading.isascii() for heading in headings.values()):
        key = f"{field.label.ja} ({key})"
    return Problem(problem.message, headings.get(key, key) or None, file, row)


def read_book(path: str | Path, overrides: Overrides = (), sheet: str | int | None = None) -> Book:
    """`overrides` apply to every row. A bad heading is an error; a bad row is an entry with problems."""
    try:
        table, headings, merges = _read_table(path, sheet)
    except InputError as error:
        raise error.located(file=str(path)) from None
    if isinstance(overrides, Mapping):
        overrides = [f"{key}={value}" for key, value in overrides.items()]
    common = (overrides,) if isinstance(overrides, str) else tuple(overrides)
    keys = {index: heading.field.key for index, heading in headings.items()}
    by_key = {heading.field.key: heading for heading in headings.values()}
    written = {key: heading.written for key, heading in by_key.items()}
    rows = {
        row: _without_nothings({key: cell for key, cell in zip(by_key, cells, strict=True) if not pd.isna(cell)})
        for row, *cells in table.frame.itertuples(name=None)
    }
    errors, doubts = split_couples(rows, merges, keys)
    refused: dict[int | None, list[Problem]] = {}
    for problem in errors:
        refused.setdefault(problem.row, []).append(problem)
    entries = []
    for row, cells in rows.items():
        entry = _entry(row, {by_key[key]: cell for key, cell in cells.items() if key != RELATION}, common, table.file)
        problems = tuple(_located(problem, table.file, row, written) for problem in refused.get(row, entry.problems))
        entries.append(replace(entry, client=None if problems else entry.client, problems=problems))
    doubts = [_located(problem, table.file, problem.row or 0, written) for problem in doubts]
    return Book(table.file, tuple(entries), written, common, (*table.warnings, *doubts))


def _read_table(path: str | Path, sheet: str | int | None) -> tuple[UserTable, dict[int, Heading], Sequence[Merge]]:
    """The columns in use, with the heading of each by its index in the sheet."""
    source = read_source(path, usual_headings(), sheet, SHAPE)
    body, labelled = source.body, source.layout.items
    if len(body.rows) > MAX_CLIENTS:
        raise too_large(Text("clients", "顧客数"), MAX_CLIENTS)
    columns = read_columns(body)
    if not len(body.rows) or not columns.headings:
        raise InputError(
            Text("has no clients. Add a row for each.", "顧客の行がありません。1世帯1行で入力してください。")
        )
    headings = columns.headings
    body.warnings += [*columns.warnings, *_blank_dashes(body, headings)]
    names = {heading.written: index for index, heading in headings.items()}
    items = {name: labelled[name] for name in names if name in labelled}
    rules = {name: Rules(by_label=False) for name in items}
    return build_table(path, body, names, items, rules, [*filter(is_text, names)]), headings, body.merges


def _blank_dashes(body: Body, headings: Mapping[int, Heading]) -> Iterator[Problem]:
    """A dash is a blank. It draws a warning where it could have meant zero, and zero is not what a blank gives."""
    for index, heading in headings.items():
        column = body.columns[index]
        if column.is_numeric or not (dashes := np.array([bool(_DASH.fullmatch(v)) for v in column.values])).any():
            continue
        body.columns[index] = Column.of(column.codes, np.where(dashes, "", column.values))
        if heading.field.parser and not heading.field.key.startswith("person.2."):
            rows = body.rows[dashes[column.codes]]
            message = BLANKED.format(value=column.values[dashes][0], count=len(rows))
            yield Problem(message, heading.written, row=int(rows[0]))


def _without_nothings(cells: dict[str, object]) -> dict[str, object]:
    """A spouse, or an item of a list, whose cells all say なし or 0 is not there."""
    parts: dict[str, list[str]] = {}
    for key in cells:
        for found in filter(None, (re.match(r"person\.2(?=\.)", key), _LIST_ITEM.match(key))):
            parts.setdefault(found[0], []).append(key)
    absent = {key for keys in parts.values() if all(_NOTHING.fullmatch(fold(cells[k])) for k in keys) for key in keys}
    return {key: cell for key, cell in cells.items() if key not in absent}


def _entry(row: int, cells: Mapping[Heading, object], overrides: Sequence[str], file: str) -> Entry:
    values, problems = dict[str, object](), list[Problem]()
    for heading, cell in cells.items():
        if heading.is_blank(cell):
            continue
        try:
            values[heading.field.key] = heading.read(cell)
        except InputError as error:
            problems += error.located(key=heading.field.key).problems
    name = str(values.get("name") or values.get("person.1.name") or "")
    number = str(values.pop(ID)) if ID in values else None
    places = _places(values)
    try:
        client = parse_client(_nested(_with_risks(values), places), overrides, Path(file).parent)
    except InputError as error:
        columns, said = {place: item for item, place in places.items()}, {problem.key for problem in problems}
        found = (replace(p, key=_LIST_ITEM.sub(lambda m: columns.get(m[0], m[0]), p.key or "")) for p in error.problems)
        problems += (problem for problem in found if problem.key not in said)
    return Entry(row, name, number, None if problems else client, tuple(problems))


def _with_risks(values: Mapping[str, object]) -> dict[str, object]:
    """The one cell that says yes or no decides whether there is a `[risks]` table, whatever its other cells hold."""
    if "risks" not in values:
        return dict(values)
    try:
        counted = parse_flag(values["risks"])
    except InputError as error:
        raise error.located(key="risks") from None
    kept = {key: value for key, value in values.items() if key != "risks" and (counted or not key.startswith("risks."))}
    return {"risks": {}, **kept} if counted else kept


def _places(values: Mapping[str, object]) -> dict[str, str]:
    """Each list item's place once blank ones are closed up: a row may fill expense 2 and not expense 1."""
    items = sorted({(found[1], int(found[2])) for key in values if (found := _LIST_ITEM.match(key))})
    return {
        f"{name}.{number}": f"{name}.{sum(other == name for other, _ in items[: count + 1])}"
        for count, (name, number) in enumerate(items)
    }


def _nested(values: Mapping[str, object], places: Mapping[str, str]) -> dict[str, Any]:
    """As a client file would hold them."""
    raw: dict[str, Any] = {"person": {"1": {}}}
    for key, value in values.items():
        *path, last = _LIST_ITEM.sub(lambda found: places[found[0]], key).split(".")
        node = raw
        for step in path:
            node = node.setdefault(step, {})
        node[last] = value

    def listed(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        if node and all(key.isdecimal() for key in node):
            return [listed(node[key]) for key in sorted(node, key=int)]
        return {key: listed(value) for key, value in node.items()}

    return dict(listed(raw))
