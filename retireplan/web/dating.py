"""Dating by age or by year. A file dates expenses by year and income by age; the form takes either for both."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from retireplan.errors import InputError, Problem
from retireplan.files.values import fold, parse_age, parse_date
from retireplan.household import Client
from retireplan.household.inputs.fields import MAX_AGE, months
from retireplan.language import Text, month_name
from retireplan.law.calendar import month_reached
from retireplan.web.fields import FIRST_MONTH_PAID, Field, client_fields

_YEAR = re.compile(r"(20\d\d|21\d\d)年?")
_NEEDS_A_BIRTH = Text(
    "can be worked out once the date of birth is entered.", "生年月日を入力すると、年齢と西暦を換算できます。"
)


def _dated(
    fields: tuple[Field, ...], table: Any, place: str, who: int
) -> Iterator[tuple[str, Field, dict[str, Any], int]]:
    """Each date that is given, with its key, the table that holds it, and the person whose age counts."""
    if not isinstance(table, dict):
        return
    who = 1 if table.get("person") in (2, "2") else who
    for field in fields:
        value = table.get(field.key)
        if field.also in ("by_age", "by_year") and value is not None:
            yield place + field.key, field, table, who
        elif field.kind == "list" and isinstance(value, list):
            for n, row in enumerate(value):
                yield from _dated(
                    field.fields, row, f"{place}{field.key}.{n + 1}.", n if field.key == "person" else who
                )


def _as_age(text: str) -> int | None:
    try:
        age = parse_age(text)
    except InputError:
        return None
    return age if age <= 12 * MAX_AGE and "年" not in text else None


def redate(raw: Any) -> Iterator[Problem]:
    """Turn an age typed for a year into that year, and a year typed for an age into that age."""
    for key, field, table, who in _dated(client_fields(), raw, "", 0):
        if not isinstance(text := table[field.key], str):
            continue
        year = _YEAR.fullmatch(fold(text)) if field.also == "by_year" else None
        age = _as_age(text) if field.also == "by_age" else None
        if not year and age is None:
            continue
        try:
            birth = month_reached(parse_date(raw["person"][who]["born"]), 0)
        except (InputError, LookupError, TypeError):
            yield Problem(_NEEDS_A_BIRTH, key)
            continue
        if year:
            # Income starts with that year's January, and ends with its December.
            age = 12 * int(year[1]) + (-1 if field.key == FIRST_MONTH_PAID else 11) - birth
            table[field.key] = age / 12 if age % 12 else age // 12
        else:
            table[field.key] = (birth + (age or 0)) // 12


def readings(client: Client) -> dict[str, Text]:
    """Each date as both a year and an age, by its key."""
    found = {}
    for key, field, table, who in _dated(client_fields(), client.as_given(), "", 0):
        birth, value = month_reached(client.person[who].born, 0), table[field.key]
        if field.also == "by_age":
            words = Text("{year}, turning {age}", "{year}年（{age}歳になる年）")
            found[key] = words.format(year=value, age=value - birth // 12)
        elif field.key == FIRST_MONTH_PAID:
            found[key] = Text("From {month}", "{month}分から").format(month=month_name(birth + months(value) + 1))
        else:
            found[key] = Text("Through {month}", "{month}分まで").format(month=month_name(birth + months(value)))
    return found
