"""One `[[loan]]` of a client file, and its payments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from retireplan.errors import InputError, Problem
from retireplan.files.settings import Rate, Settings
from retireplan.household.inputs.fields import Age, CalendarYear, Labels, Money, Name, Who, labelled, months, one_of
from retireplan.language import Text, Words

_KINDS = {"home": Text("Home loan", "住宅ローン"), "other": Text("Other loan", "その他のローン")}
LoanKind = Annotated[
    Literal["home", "other"],
    one_of({"home": ("住宅", "住宅ローン"), "other": ("その他", "その他のローン")}),
    Labels(_KINDS),
]
Borrower = Annotated[Who, Labels({"1": Text("Client", "本人"), "2": Text("Spouse", "配偶者")})]


class Schedule(NamedTuple):
    """Months count from the plan's first."""

    payments: list[float]
    """For each month until the loan ends."""
    repaid: float
    """Early, at the end of `repay_year`, without the fee."""
    balances: list[float]
    """After each month's payment, and before any early repayment in that month."""


class Loan(Settings):
    """Repaid in equal monthly payments at a fixed rate (元利均等), on top of `spending`."""

    label: Name = labelled("名称", "Label", "")
    kind: LoanKind = labelled("種類", "Kind", "home")
    balance: Money = labelled("開始時の残高", "Balance at the start")
    rate: Rate = labelled("金利", "Interest rate", ge=0, le=0.2)
    years: Annotated[Age, Field(gt=0, le=50)] = labelled("残りの返済期間（年）", "Years left")
    person: Borrower | None = labelled("団信の被保険者", "Ends with this person's death (団信)", None)
    repay_year: CalendarYear | None = labelled("繰上げ返済の年（年末）", "Repaid early at the end of this year", None)
    repay_amount: Money | None = labelled("繰上げ返済額（空欄は全額）", "Amount repaid early (blank: all)", None)
    repay_fee: Money = labelled("繰上げ返済の手数料", "Fee for repaying early", 0)

    @model_validator(mode="after")
    def _a_repayment_has_a_year(self) -> Self:
        if self.repay_amount is not None and self.repay_year is None:
            message = Text(
                "needs repay_year. Add it, or remove this.", "繰上げ返済の年（repay_year）も入力してください。"
            )
            raise InputError(Problem(message, "repay_amount"))
        return self

    @property
    def name(self) -> Words:
        return self.label or _KINDS[self.kind]

    def schedule(self, start_year: int) -> Schedule:
        """A part that is repaid early shortens the term and leaves the payment as it is (期間短縮)."""
        rate, count = self.rate / 12, months(self.years)
        level = self.balance / sum((1 + rate) ** -month for month in range(1, count + 1))
        balance, repaid, payments, balances = float(self.balance), 0.0, [], []
        for month in range(count):
            payments.append(min(level, balance * (1 + rate)))
            balances.append(balance := balance * (1 + rate) - payments[-1])
            if month % 12 == 11 and start_year + month // 12 == self.repay_year and balance >= 1:
                repaid = balance if self.repay_amount is None else min(balance, self.repay_amount)
                balance -= repaid
            if balance < 1:
                break
        return Schedule(payments, repaid, balances)

    def year_end_balances(self, start_year: int, years: Sequence[int]) -> list[float]:
        """After any early repayment. Those of years before the start are taken to be that of the start."""
        _, repaid, balances = self.schedule(start_year)

        def owed(year: int) -> float:
            month = 12 * (year - start_year) + 11
            if month < 0 or month >= len(balances):
                return self.balance * (month < 0)
            return max(balances[month] - repaid * (year == self.repay_year), 0.0)

        return [owed(year) for year in years]

    def earns_credit_for(self, who: int) -> bool:
        """Whether the housing-loan credit of this person, counted from 0, rests on it."""
        return self.kind == "home" and self.person in (None, who + 1)


def share_still_owed(loans: Sequence[Loan], start_year: int, years: Sequence[int]) -> list[float]:
    """At each year's end: what early repayments leave of the balance that would have been owed without them."""
    unhurried = [loan.model_copy(update={"repay_year": None, "repay_amount": None}) for loan in loans]
    owed, usual = (
        zip(*(each.year_end_balances(start_year, years) for each in kind), strict=True) for kind in (loans, unhurried)
    )
    return [sum(left) / max(sum(whole), 1) for left, whole in zip(owed, usual, strict=True)]


def misdated(loans: Sequence[Loan], start_year: int) -> Iterator[Problem]:
    message = Text(
        "must be from the start to {last}, while something is still owed. Change it, or remove it.",
        "開始年から、年末に残高がある{last}年までにしてください。繰上げ返済をしないなら外してください。",
    )
    for number, loan in enumerate(loans, 1):
        last = start_year + (months(loan.years) - 1) // 12 - 1
        if loan.repay_year is not None and not start_year <= loan.repay_year <= last:
            yield Problem(message.format(last=last), f"{number}.repay_year")
