"""Between a client and the text in the form, where a bare amount is 万円 and a bare rate is a percentage."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from retireplan.errors import InputError, Problem
from retireplan.files.settings.toml import check_nesting
from retireplan.files.values import fold, parse_rate
from retireplan.household import Client, parse_client
from retireplan.household.inputs.fields import months
from retireplan.language import Lang, Text, age_text, say, yen
from retireplan.web.dating import redate
from retireplan.web.fields import Field, client_fields, every_field

_BARE = re.compile(r"[+\-△▲ー]?[\d,.、。 ]+")
_BARE_DIGITS = {"transitional_addition": 1, "basic_pension": 3, "earnings_pension": 3}
"""A bare number with more digits was likelier copied in yen, as the statement prints it, than meant in 万円."""
_USUAL_BARE_DIGITS = 5
_A_MONTH = "月"
_IN_YEN = Text(
    'is in units of 10,000 yen. For yen, type "{number} yen"; if 万円 is meant, add 万.',
    "この欄は万円単位です。円なら「{number}円」、万円で正しければ「万」と、単位を付けてください。",
)
_RANGE = Text("must be from {low:g}% to {high:g}%.", "{low:g}%から{high:g}%までにしてください。")


def _moved(number: float, places: int) -> str:
    """With the decimal point moved, and no digit lost."""
    return format(Decimal(repr(number)).scaleb(places).normalize(), ",f")


def _looks_like_yen(field: Field, number: str) -> bool:
    whole = re.sub(r"[.。].*|\D", "", fold(number)).lstrip("0")
    return len(whole) > _BARE_DIGITS.get(field.key, _USUAL_BARE_DIGITS)


def as_text(field: Field, value: Any, lang: Lang) -> Any:
    """A checked value as the form shows it."""
    match field.kind:
        case "group":
            return {each.key: as_text(each, value[each.key], lang) for each in field.fields if each.key in value}
        case "list" | "rows":
            rows = ({str(n): v for n, v in enumerate(row, 1)} if field.kind == "rows" else row for row in value)
            return [as_text(Field("", "", "group", fields=field.fields), row, lang) for row in rows]
        case "man":
            in_man = _moved(value, -4)
            return say(yen(value), lang) if value % 1000 or _looks_like_yen(field, in_man) else in_man
        case "yen":
            return f"{value:,}"
        case "percent":
            return text if len(text := _moved(value, 2)) <= 22 else f"{Decimal(repr(value)).scaleb(2)}%"
        case "age" if value % 1 and field.key.endswith("years"):
            return say(Text("{0}y{1}m", "{0}年{1}か月"), lang).format(*divmod(months(value), 12))
        case "age":
            return say(age_text(months(value)), lang) if value % 1 else str(int(value))
        case "flag":
            return str(value).lower()
    return str(value)


def to_form(client: Client, lang: Lang) -> dict[str, Any]:
    form: dict[str, Any] = as_text(Field("", "", "group", fields=client_fields()), client.as_given(), lang)
    return form


def _with_unit(field: Field, text: str) -> str:
    if field.also == "by_month" and text.startswith(_A_MONTH):
        return _A_MONTH + _with_unit(replace(field, also=None), text.removeprefix(_A_MONTH))
    if field.kind not in ("man", "percent") or not _BARE.fullmatch(fold(text)):
        return text
    if field.kind == "man":
        if _looks_like_yen(field, text):
            raise InputError(_IN_YEN.format(number=text.strip()[:30]))
        return f"{text.strip()}万"
    text = f"{text.strip()}%"
    if field.limits and not field.limits[0] <= parse_rate(text) <= field.limits[1]:
        raise InputError(_RANGE.format(low=100 * field.limits[0], high=100 * field.limits[1]))
    return text


def _read(fields: tuple[Field, ...], typed: Any, place: str, problems: list[Problem]) -> Any:
    """A group's text as a client file would hold it. Whatever has the wrong shape is left for the model to refuse."""
    if not isinstance(typed, Mapping):
        return typed
    known, raw = {field.key: field for field in fields}, {}
    for key, value in typed.items():
        field = known.get(key, Field(key, key, "text"))
        if value is None or (isinstance(value, str) and not (value if field.kind == "text" else value.strip())):
            continue
        if field.kind == "group":
            value = _read(field.fields, value, f"{place}{key}.", problems)
        elif field.fields and isinstance(value, list):
            value = [_read(field.fields, row, f"{place}{key}.{n}.", problems) for n, row in enumerate(value, 1)]
            if field.kind == "rows":
                value = [[r.get(c.key, "") for c in field.fields] if isinstance(r, dict) else r for r in value]
        elif isinstance(value, str):
            try:
                value = _with_unit(field, value)
            except InputError as error:
                problems += error.located(key=place + key).problems
        raw[key] = value
    return raw


def from_form(form: Mapping[str, Any]) -> Client:
    """The client that the form describes. An empty field is a key that was left out."""
    check_nesting(form)
    problems: list[Problem] = []
    raw = _read(client_fields(), form, "", problems)
    problems += redate(raw)
    try:
        client = parse_client(raw)
    except InputError as error:
        told = {problem.key for problem in problems}
        raise InputError(*problems, *(p for p in error.problems if p.key not in told)) from None
    if problems:
        raise InputError(*problems)
    return client


@cache
def _labels() -> dict[str, Field]:
    return {field.key: field for field in every_field(client_fields()) if "_" in field.key}


def in_form_words(message: str, lang: Lang) -> str:
    """A message about a file, with its keys under the labels that the form gives them. Quoted input is left alone."""

    def label(found: re.Match[str]) -> str:
        if (field := _labels().get(found["aside"] or found["key"] or "")) is None:
            return found[0]
        if found["aside"]:
            return ""
        return say(Text("{0}“{1}”{2}", "「{1}」"), lang).format(found["before"], say(field.label, lang), found["after"])

    key = r"[a-z]+(?:_[a-z0-9]+)+"
    return re.sub(rf'「.*?」|".*?"|（(?P<aside>{key})）|(?P<before> ?)(?P<key>{key})(?P<after> ?)', label, message)
