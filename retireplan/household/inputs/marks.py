"""Marks on a field that tell the rest of the program how to treat it, so that no list of keys is kept by hand."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel

from retireplan.files.settings import Yearly
from retireplan.household.inputs.fields import Money

Mark = TypeVar("Mark")


@dataclass(frozen=True)
class Usual:
    """Below `in_man` an amount looks like 万円, below `monthly` like a month's, above `large` like an extra zero."""

    in_man: int
    monthly: int = 0
    large: float = float("inf")


class PerCase:
    """The engine reads this amount as an array, so people who differ in nothing else are computed together."""


class Typical:
    """A population may give this key of a person to every respondent. Any other belongs to one life."""


@dataclass(frozen=True)
class Revised:
    """A pension amount, which next year's file raises as the basic or the earnings-related pension is revised."""

    like: Literal["basic", "earnings"]


@dataclass(frozen=True)
class Topic:
    """The fold of the page's form that holds a person's key, where it is not that of the key's class."""

    name: Literal["record", "job", "income", "drawing", "no_statement", "family", "reliefs"]


class DetailOf:
    """The key means nothing without one of these. The form shows it after them, once one has a value."""

    def __init__(self, *keys: str) -> None:
        self.keys = keys


PerYear = Yearly[Money]
Pay = Annotated[PerYear, Usual(10_000, 720_000, 30_000_000)]
Bonus = Annotated[PerYear, Usual(5_000, large=30_000_000)]
Pension = Annotated[PerYear, Usual(450, large=4_000_000)]


def _within(annotation: Any) -> Iterator[Any]:
    for part in get_args(annotation):
        yield part
        yield from _within(part)


@cache
def _marks(model: type[BaseModel]) -> dict[str, tuple[Any, ...]]:
    return {key: (*info.metadata, *_within(info.annotation)) for key, info in model.model_fields.items()}


def marked(model: type[BaseModel], kind: type[Mark]) -> dict[str, Mark]:
    """Each of a model's keys that has a mark of this kind."""
    return {key: mark for key, marks in _marks(model).items() for mark in marks if isinstance(mark, kind)}
