"""The kinds of value in a client file. A field's title is its Japanese label, and its description the English."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from retireplan.errors import InputError, suggestion
from retireplan.files.settings import Amount, Rate, Whole
from retireplan.files.values import fold, parse_age, parse_months
from retireplan.language import SPACE, Text

MAX_YEN = 10**12
MAX_AGE = 120
_A_PERIOD = re.compile(r"年|^\d+ ?[かヶヵカケ箇]月$")


@dataclass(frozen=True, eq=False)
class Labels:
    """Marks a field with the words that a form shows for each of its choices."""

    of: dict[str, Text]


def one_of(spellings: dict[str, tuple[str, ...]]) -> BeforeValidator:
    """Accepts each name, or one of its other spellings."""

    def parse(value: object) -> str:
        for name, others in spellings.items():
            if fold(value) in (name, *others):
                return name
        unknown = Text('"{value}" is not known.', "「{value}」は選べません。").format(value=str(value)[:60])
        raise InputError(unknown + SPACE + suggestion(fold(value), spellings))

    return BeforeValidator(parse)


def _age_in_years(value: object) -> float:
    months = parse_months(value) if _A_PERIOD.search(fold(value)) else parse_age(value)
    return months // 12 if months % 12 == 0 else months / 12


def _age(value: object) -> float:
    # An age that was read once, such as 70 + 1/12, must read the same again.
    if isinstance(value, float) and abs(value) <= MAX_AGE and abs(value * 12 - round(value * 12)) < 1e-6:
        return value
    return _age_in_years(value)


def _person(value: object) -> object:
    return {"本人": 1, "client": 1, "配偶者": 2, "spouse": 2}.get(fold(value), value)


Money = Annotated[Amount, Field(ge=0, le=MAX_YEN)]
Age = Annotated[float, BeforeValidator(_age), Field(ge=0, le=MAX_AGE)]
"""In years, to a whole month."""
Months = Annotated[int, BeforeValidator(parse_months), Field(ge=0, le=720)]
Share = Annotated[Rate, Field(ge=0, le=1)]
CalendarYear = Annotated[Whole, Field(ge=2022, le=2200)]
Who = Annotated[Whole, BeforeValidator(_person), Field(ge=1, le=2)]
"""One of the people, by number or by role."""
Name = Annotated[str, Field(max_length=200)]


def months(age: float) -> int:
    return round(age * 12)


class _WorkedOut:
    def __init__(self, key: str, work_out: Callable[[Any], Any]) -> None:
        self.key, self.work_out = key, work_out

    def __get__(self, model: Any, owner: type | None = None) -> Any:
        if model is None:  # Or pydantic would take this for the default in a subclass.
            raise AttributeError(self.key)
        given = vars(model)[self.key]
        return self.work_out(model) if given is None else given

    def __set__(self, model: Any, value: Any) -> None:
        """Its presence is what puts `__get__` before the instance's own value."""
        raise AttributeError(self.key)


def when_blank(model: type, key: str, work_out: Callable[[Any], Any]) -> None:
    """Let a key that was left blank read as the value in use. It stays blank in `vars`, and in whatever is saved."""
    setattr(model, key, _WorkedOut(key, work_out))


def labelled(ja: str, en: str, default: Any = ..., **limits: Any) -> Any:
    return Field(default, title=ja, description=en, **limits)
