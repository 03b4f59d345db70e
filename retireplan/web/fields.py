"""The form's fields, read from the client's models, so that the page holds every key that a client file can."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from retireplan.economy.official import OUTLOOKS
from retireplan.files import values
from retireplan.files.bundled import bundled
from retireplan.files.settings.spelling import alternatives
from retireplan.household import Client, Person
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.inputs.fields import Age, CalendarYear, Labels
from retireplan.household.inputs.marks import DetailOf, marked
from retireplan.household.inputs.person import HEALTH, topics
from retireplan.language import Text, Words
from retireplan.law.parameters import bundled_reforms
from retireplan.law.taxpayer.places import RESIDENCES, parse_residence

Kind = Literal["text", "number", "man", "yen", "percent", "age", "date", "flag", "choice", "group", "list", "rows"]
"""`man` is an amount typed in 万円. A `list` holds groups, and `rows` holds lists of values in a fixed order."""

Also = Literal["by_age", "by_year", "by_month", "by_search"]
"""Another way to give a value: an age for a year, a year for an age, a month's amount, or a town by its name."""

FIRST_MONTH_PAID, LAST_MONTH_PAID = "from_age", "to_age"
_BY_PARSER: dict[object, Kind] = {
    values.parse_amount: "man",
    values.parse_rate: "percent",
    values.parse_date: "date",
    values.parse_flag: "flag",
    get_args(Age)[1].func: "age",
}
_LABELS: dict[str, Words] = {
    "medical": Text("National health insurance: medical part", "国民健康保険 医療分"),
    "support": Text("National health insurance: support part", "国民健康保険 後期高齢者支援金分"),
    "care": Text("National health insurance: care part", "国民健康保険 介護分"),
    "child": Text("National health insurance: child part", "国民健康保険 子ども・子育て支援金分"),
    "elderly": Text("Health insurance from 75: medical part", "後期高齢者医療 医療分"),
    "rate": Text("Rate on income", "所得割"),
    "per_person": Text("Per person", "均等割"),
    "per_household": Text("Per household", "平等割"),
    "cap": Text("Cap", "賦課限度額"),
    "care_base": Text("Yearly base care premium", "介護保険料の基準額（年額）"),
    "care_stages": Text("Care stages, from the sixth", "介護保険料の段階（第6段階から）"),
    "care_stages.1": Text("Lowest total income", "合計所得金額の下限"),
    "care_stages.2": Text("Multiplier", "基準額に対する倍率"),
    "designated_city": Text("Designated city", "政令指定都市"),
    "city_rate": Text("Municipal tax rate", "市町村民税の税率"),
    "prefecture_rate": Text("Prefectural tax rate", "道府県民税の税率"),
    "resident_flat": Text("Flat resident tax, with the forest tax", "住民税の均等割（森林環境税を含む）"),
    "employee_health_rate": Text("Employer's health insurance, whole rate", "勤務先の健康保険料率（労使合計）"),
}
"""For the keys whose models carry no label."""
_CHOICES: dict[str, Words] = {
    "true": Text("Yes", "はい"),
    "false": Text("No", "いいえ"),
    "male": Text("Male", "男性"),
    "female": Text("Female", "女性"),
    "good": Text("Good", "良い"),
    "average": Text("Average", "普通"),
    "poor": Text("Poor", "悪い"),
    "employer": Text("From the employer", "退職金"),
    "dc": Text("iDeCo or DC", "iDeCo・企業型DC"),
    "company_pension": Text("Company pension", "企業年金"),
    "private_annuity": Text("Private annuity", "個人年金"),
    "other": Text("Other", "その他"),
    "tax_free": Text("Tax-free", "非課税"),
    "cohort": Text("Projected, by year of birth", "将来推計（生年別）"),
    "period2020": Text("The 2020 life table", "2020年の生命表"),
    "forecast": Text("Lee-Carter forecast", "Lee-Carter 予測"),
    "indexed": Text("Follow prices", "物価に連動"),
    "frozen": Text("Frozen", "据え置き"),
    SIMULATED: Text("Simulated economies", "シミュレーション"),
}


@dataclass(frozen=True)
class Field:
    key: str
    label: Words
    kind: Kind
    required: bool = False
    default: Any = None
    choices: dict[str, Words] = field(default_factory=dict)
    fields: tuple[Field, ...] = ()
    limits: tuple[float, float] | None = None
    also: Also | None = None
    switched: bool = False
    """A group that counts only if it is there, even with nothing in it."""
    topic: str | None = None
    detail_of: tuple[str, ...] = ()


def _reform_label(name: str) -> Text:
    reform = tomllib.loads(bundled(f"reforms/{name}.toml").read_text(encoding="utf-8"))
    return Text(reform.get("label_en", name), reform.get("label", name))


def _choices(path: str, annotation: Any) -> dict[str, Words]:
    names = [name for kind in alternatives(annotation) if get_origin(kind) is Literal for name in get_args(kind)]
    match path:
        case "residence":
            return {**RESIDENCES}
        case "assumptions.outlook":
            return {**{name: outlook.label for name, outlook in OUTLOOKS.items()}, SIMULATED: _CHOICES[SIMULATED]}
        case "assumptions.reform":
            return {name: _reform_label(name) for name in bundled_reforms()}
        case "area_class":
            return {str(n): Text(f"Class {n}", f"{n}級地") for n in (1, 2, 3)}
        case "expense.person":
            return {"1": Text("Client", "本人"), "2": Text("Spouse", "配偶者")}
        case "person.health":
            names = list(HEALTH)
    return {
        name: _CHOICES.get(name, name) for name in (["true", "false"] if bool in alternatives(annotation) else names)
    }


def _marks(annotation: Any) -> Iterator[Any]:
    """Everything that an annotation holds, at any depth: its validators and limits among them."""
    for part in (*get_args(annotation), *getattr(annotation, "metadata", ())):
        yield part
        yield from _marks(part)


def _is_model(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def _field(path: str, info: FieldInfo) -> Field:
    key, kind = path.rpartition(".")[2], alternatives(info.annotation)[0]
    unlabelled = _LABELS.get(".".join(path.split(".")[-2:])) or _LABELS.get(key, key)
    label = Text(info.description, info.title) if info.title and info.description else unlabelled
    if _is_model(kind):
        return Field(key, label, "group", fields=_fields(kind, f"{path}."), switched=info.default is None)
    if get_origin(kind) is tuple:
        if _is_model(item := get_args(kind)[0]):
            return Field(key, label, "list", fields=_fields(item, f"{path}."))
        cells = (_field(f"{path}.{n}", FieldInfo.from_annotation(cell)) for n, cell in enumerate(get_args(item), 1))
        return Field(key, label, "rows", fields=tuple(cells))
    marks = [*_marks(info), *_marks(info.annotation)]
    own: Iterator[dict[str, Words]] = ({**mark.of} for mark in marks if isinstance(mark, Labels))
    choices = next(own, None) or _choices(path, info.annotation)
    parsed = (_BY_PARSER[mark.func] for mark in marks if getattr(mark, "func", None) in _BY_PARSER)
    typed: Kind = next(parsed, "choice" if choices else "text" if kind is str else "number")
    if typed == "man" and path.startswith("town.") and not key.isdecimal():
        typed = "yen"  # Towns publish their rates in yen.
    low, high = ([getattr(mark, side) for mark in marks if hasattr(mark, side)] for side in ("ge", "le"))
    default = None if info.is_required() else parse_residence(info.default) if path == "residence" else info.default
    limits = (max(low), min(high)) if low and high else None
    return Field(key, label, typed, info.is_required(), default, choices, limits=limits, also=_also(key, marks))


def _also(key: str, marks: list[Any]) -> Also | None:
    parsers = [getattr(mark, "func", None) for mark in marks]
    found: dict[Also, bool] = {
        "by_age": all(limit in marks for limit in get_args(CalendarYear)[-1].metadata),
        "by_year": key in (FIRST_MONTH_PAID, LAST_MONTH_PAID),
        "by_month": values.parse_yearly_amount in parsers,
        "by_search": parse_residence in parsers,
    }
    return next((way for way, holds in found.items() if holds), None)


def _fields(model: type[BaseModel], prefix: str = "") -> tuple[Field, ...]:
    subjects = {key: mark.keys for key, mark in marked(model, DetailOf).items()}
    topic_of = topics() if model is Person else {}
    return tuple(
        replace(_field(prefix + key, info), topic=topic_of.get(key), detail_of=subjects.get(key, ()))
        for key, info in model.model_fields.items()
    )


@cache
def client_fields() -> tuple[Field, ...]:
    return _fields(Client)


def every_field(fields: tuple[Field, ...]) -> Iterator[Field]:
    for each in fields:
        yield each
        yield from every_field(each.fields)
