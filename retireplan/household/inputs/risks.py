"""The keys of a client file that say what may not go as planned, and how spending changes."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator

from retireplan.files.settings import Flag, Rate, Settings, Yearly
from retireplan.files.values import parse_flag
from retireplan.household.inputs.fields import Age, CalendarYear, Money, labelled


class Risks(Settings):
    """Life's risks. Without them only returns and lifespans are random, as in Hibiki and Izawa (2023)."""

    care: Flag = labelled("介護を見込む", "Count long-term care", True)
    prices: Flag = labelled("物価の変動を見込む", "Count uncertain prices", True)
    spending_error: Rate = labelled("生活費の見積り誤差", "Lasting error in spending", 0.05, ge=0, le=0.5)
    spending_drift: Rate = labelled("生活費の年々のずれ", "Yearly drift in spending", 0.01, ge=0, le=0.1)
    spending_shock: Rate = labelled("生活費の単年のぶれ", "One year's swing in spending", 0.05, ge=0, le=0.5)
    spending_decline: Rate = labelled(
        "加齢による生活費の減少率", "Yearly fall in spending with age", 0.01, ge=0, le=0.1
    )

    @property
    def spending_varies(self) -> bool:
        return bool(self.spending_error or self.spending_drift or self.spending_shock)

    @property
    def is_random(self) -> bool:
        return self.care or self.prices or self.spending_varies


NO_RISKS = Risks(care=False, prices=False, spending_error=0, spending_drift=0, spending_shock=0, spending_decline=0)


def _table_or_switch(value: object) -> object:
    """`risks = true` stands for the table with its defaults, so that one cell of a client book can turn it on."""
    if isinstance(value, bool | int | float | str):
        return {} if parse_flag(value) else None
    return value


OptionalRisks = Annotated[Risks | None, BeforeValidator(_table_or_switch)]


class SpendingChange(Settings):
    """A new level of living costs from January of a year, at the start's prices."""

    year: CalendarYear = labelled("開始年", "Year")
    spending: Yearly[Money] = labelled("生活費", "Yearly spending")


class CareWhatIf(Settings):
    care_from: Age | None = labelled("介護が始まる年齢", "Age when care begins (a what-if)", None)
