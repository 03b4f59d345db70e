"""The headings of a client book: each `--set` key, its labels, and the units that may follow them."""

from __future__ import annotations

import re
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import product
from typing import Any

from pydantic import BaseModel

from retireplan.errors import InputError
from retireplan.files.settings.spelling import alternatives, members_of
from retireplan.files.tables.numerals import is_number
from retireplan.files.values import fold, parse_amount, parse_number, parse_rate, parse_yearly_amount
from retireplan.household import Client
from retireplan.language import SPACE, Text

ID = "id"
IGNORED = ("note", "weight")
"""With `ID`, the book's own columns, which are no input."""
MAX_LIST_ITEMS = 20

_ROLES = (Text("Client", "本人"), Text("Spouse", "配偶者"))
_OWN = {ID: Text("ID", "顧客番号"), "note": Text("Note", "備考"), "weight": Text("Weight", "ウェイト")}
_OTHER_LABELS = {
    ID: ("番号", "顧客ID", "No", "顧客No", "顧客コード", "お客様番号", "client number", "client id"),
    "weight": ("ウエイト", "重み"),
    "risks": ("リスク",),
    "note": ("メモ", "notes", "memo", "remarks", "comment"),
    "name": ("名前", "顧客名"),
    "residence": ("居住地", "都道府県", "市区町村", "お住まい", "prefecture"),
    "savings": ("貯蓄額",),
    "spending": ("支出",),
    "person.widow_addition": ("The husband's record earns the widow's addition",),
}
_SCALES = {"円": 1, "yen": 1, "千円": 1_000, "万": 10_000, "万円": 10_000, "百万円": 1_000_000}
_PERIODS = {
    **dict.fromkeys(("年額", "年間", "年", "yearly", "year"), 1),
    **dict.fromkeys(("月額", "月間", "月", "monthly", "month"), 12),
}
# By the end of the key, or by a word of the Japanese label.
_PLAIN_UNITS = {
    r"_months$|月数": ("月", "か月", "ヶ月", "カ月", "ケ月", "months"),
    r"(_at|age|_to)$|年齢": ("歳", "才", "years"),
    r"years$|年数": ("年", "years"),
    r"(year|_ends|born|_on|_date)$|年$": ("年", "年度", "西暦", "和暦"),
}


@dataclass(frozen=True)
class Field:
    key: str
    label: Text
    parser: object = None
    """`parse_amount`, `parse_yearly_amount` or `parse_rate`, for a field that a unit can scale."""
    is_text: bool = False
    """Its cells are read as they were typed: a client number 1.10, or the months 12,6."""


@dataclass(frozen=True)
class Heading:
    written: str
    field: Field
    scale: Decimal = Decimal(1)
    """For a bare number."""
    periods: int = 1
    unit: str = ""

    @property
    def _unnumbered(self) -> str:
        return re.sub(r"\.\d+", "", self.field.key)

    def is_blank(self, cell: object) -> bool:
        """Whether the cell says in a word what a blank would mean."""
        return isinstance(cell, str) and fold(cell) in _SAME_AS_BLANK.get(self._unnumbered, ())

    def read(self, cell: object) -> object:
        """The cell as `--set` would take it. One that states its own unit, such as 1,257万, keeps it."""
        if isinstance(cell, float) and cell.is_integer():
            cell = int(cell)
        if str(cell).startswith(("=", "#")) and not self.field.is_text:
            raise InputError(_NO_VALUE.format(cell=str(cell)[:60]))
        if isinstance(cell, str) and takes_amounts(self.field) and fold(cell) in _NO_AMOUNT:
            return 0
        if self.scale != 1 and is_number(str(cell)):
            number = parse_number(cell)
            if self.field.parser is parse_rate and 0 < abs(number) < _SMALLEST_PERCENT.get(self._unnumbered, 0):
                raise InputError(_PERCENT_TWICE.format(number=number))
            cell = float(Decimal(repr(number)) * self.scale)
        return parse_yearly_amount(cell, unmarked=self.periods) if self.periods > 1 else cell


# Excel stores a cell that shows 30% as 0.3, which under a heading in % would silently become 0.3%.
_SMALLEST_PERCENT = {
    **dict.fromkeys(("assumptions.risky_share", "assumptions.nisa_share", "assumptions.risky_volatility"), 1.0001),
    **dict.fromkeys(("assumptions.max_wait_shortfall", "assumptions.target_shortfall"), 0.5),
    **dict.fromkeys(("assumptions.inflation", "assumptions.wage_growth", "assumptions.slide"), 0.1),
    **dict.fromkeys(("assumptions.risky_return", "assumptions.real_discount_rate", "assumptions.lump_interest"), 0.1),
    **{f"risks.spending_{name}": 0.2 for name in ("error", "drift", "shock", "decline")},
    "loan.rate": 0.2,
    "person.retirement_money.growth": 0.1,
    "person.income.survivor_share": 1.0001,
}
_NO_AMOUNT = ("なし", "無し", "無", "none")
_SAME_AS_BLANK = {
    "loan.person": _NO_AMOUNT,
    "loan.repay_year": (*_NO_AMOUNT, "しない"),
    "loan.repay_amount": ("全額", "all"),
}
_NO_VALUE = Text(
    'holds "{cell}", a formula with no value. Open the book in Excel, recalculate it (Ctrl+Alt+F9) and save it, '
    "or type the value.",
    "「{cell}」は計算結果のない数式です。Excel で開いて再計算（Ctrl+Alt+F9）してから保存するか、値を入力してください。",
)
_PERCENT_TWICE = Text(
    "{number:g} could be a fraction or a percentage. Take (%) out of the heading, and write % in each cell.",
    "{number:g} が割合か百分率か判断できません。見出しの (%) を外し、各セルに % を付けてください。",
)


@lru_cache(maxsize=1024)
def _plain(spelling: str) -> str:
    return re.sub(r"[\s_.:/・の()\[\]【】'’-]", "", fold(spelling))


def _parser(annotation: Any, metadata: Sequence[Any] = ()) -> object:
    found = {getattr(extra, "func", None) for extra in (*metadata, *getattr(annotation, "__metadata__", ()))}
    found |= set(map(_parser, typing.get_args(annotation)))
    return next((parser for parser in (parse_yearly_amount, parse_amount, parse_rate) if parser in found), None)


def takes_amounts(field: Field) -> bool:
    return field.parser in (parse_amount, parse_yearly_amount)


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _walk(model: type[BaseModel], path: str, label: Text | None, leads: list[str]) -> Iterator[tuple[Field, list[str]]]:
    """Each field beneath a model, with every plain way to spell it. `leads` are the ways to spell the way there."""
    for name, info in model.model_fields.items():
        own = Text(info.description or name, info.title or name)
        words = [*map(_plain, (name, own.ja, own.en, *_OTHER_LABELS.get(re.sub(r"\d\.", "", path) + name, ())))]
        kinds = alternatives(info.annotation)
        items = [kind for kind in members_of(kinds, Sequence) if _is_model(kind)]
        full = own if label is None else label + Text(": ", " ") + own
        if name == "person" and items:
            for number, role in enumerate(_ROLES, 1):
                ways = [f"person{number}", _plain(role.ja), _plain(role.en), *([""] if number == 1 else [])]
                yield from _walk(items[0], f"person.{number}.", role, ways)
        elif items:
            for number in range(1, MAX_LIST_ITEMS + 1):
                counts = (str(number), "") if number == 1 else (str(number),)
                ways = ["".join(parts) for parts in product(leads, words[:2], counts)]
                yield from _walk(items[0], f"{path}{name}.{number}.", full + Text(f" {number}", f"{number}"), ways)
        elif _is_model(kinds[0]):
            is_plain = name == "assumptions"
            if name == "risks":  # One yes turns the whole table on.
                yield Field(name, own), words
            ways = [*map("".join, product(leads, words)), *([""] if is_plain else [])]
            yield from _walk(kinds[0], f"{path}{name}.", None if is_plain else full, ways)
        else:
            spellings = [*map("".join, product(leads, words))]
            if path in ("person.1.", "person.2."):  # 年収（配偶者）
                spellings += map("".join, product(words, leads))
            yield Field(path + name, full, _parser(info.annotation, info.metadata), str in kinds), spellings


@cache
def _catalogue() -> tuple[dict[str, Field], dict[str, Field]]:
    fields = [*_walk(Client, "", None, [""])]
    fields += [(Field(key, label, is_text=True), list(map(_plain, _OTHER_LABELS[key]))) for key, label in _OWN.items()]
    spelled: dict[str, Field] = {}
    for field, spellings in sorted(fields, key=lambda each: each[0].key.count(".")):
        for spelling in (*map(_plain, (field.key, field.label.ja, field.label.en)), *spellings):
            spelled.setdefault(spelling, field)
    return {field.key: field for field, _ in fields}, spelled


def fields() -> Mapping[str, Field]:
    """By `--set` key, in the order of a client file."""
    return _catalogue()[0]


def _split(written: str) -> tuple[str, str]:
    """A heading's name and its unit."""
    found = re.fullmatch(r"(.+?)[(\[【]([^(\[【]+)[)\]】]", fold(written))
    return (found[1], found[2]) if found and _plain(written) not in _catalogue()[1] else (written, "")


def field_of(written: str) -> Field | None:
    """The field that a heading names, whatever its unit."""
    return _catalogue()[1].get(_plain(_split(written)[0]))


@cache
def _short_spellings() -> dict[str, Field]:
    """Without the later items of lists, which would only slow the search."""
    return {
        spelling: each
        for spelling, each in _catalogue()[1].items()
        if not re.search(r"(?<!person)\.(?!1\.)\d", each.key)
    }


def nearest_heading(written: str) -> str | None:
    short = _short_spellings()
    if not (nearest := get_close_matches(_plain(_split(written)[0])[:80], short, n=1, cutoff=0.6)):
        return None
    meant = short[nearest[0]]
    return meant.key if nearest[0].isascii() else meant.label.ja


def read_heading(written: str) -> Heading:
    if field := field_of(written):
        unit = _split(written)[1]
        return with_unit(written, field, unit) if unit and field.key not in _OWN else Heading(written, field)
    if name := nearest_heading(written):
        cure = Text("Did you mean {name}?", "{name} の誤りではありませんか。").format(name=name)
    else:
        cure = Text(
            "`retireplan init book.xlsx` lists the headings.",
            "使える見出しは `retireplan init book.xlsx` で確認できます。",
        )
    own = Text(
        "If the column is your own, start its heading with #.",
        "計算に使わない列は、見出しの先頭に # を付けてください。",
    )
    raise InputError(Text("is not a known heading.", "この見出しはありません。") + SPACE + cure + SPACE + own)


def with_unit(written: str, field: Field, unit: str) -> Heading:
    parts = [part for part in re.split(r"[\s/・,、:]+|単位", unit) if part]
    names = field.key, field.label.ja
    if field.parser is parse_rate and parts in (["%"], ["年率", "%"]):
        return Heading(written, field, Decimal("0.01"), unit=unit)
    if takes_amounts(field):
        scales, periods = [_SCALES[p] for p in parts if p in _SCALES], [p for p in parts if p not in _SCALES]
        is_stock = field.parser is parse_amount and not field.key.startswith("town.")
        if len(scales) <= 1 and (not periods or (not is_stock and len(periods) == 1 and periods[0] in _PERIODS)):
            scale = Decimal(scales[0] if scales else 1)
            return Heading(written, field, scale, _PERIODS[periods[0]] if periods else 1, unit)
    elif any(re.search(sign, name) for name in names for sign, units in _PLAIN_UNITS.items() if unit in units):
        return Heading(written, field, unit=unit)
    message = Text(
        'has the unit "{unit}", which does not fit {key}. Remove it, and write the unit in each cell.',
        "単位「{unit}」は {key} に使えません。見出しから外し、単位は各セルに書いてください。",
    )
    raise InputError(message.format(unit=unit, key=field.key))
