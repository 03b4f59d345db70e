"""A household's yearly cash flow under many choices at once. It does not depend on investment returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Flags, Floats, Ints, Yen
from retireplan.economy.official import Economy
from retireplan.errors import InputError
from retireplan.household.flows.back_pay import Reassessment
from retireplan.household.flows.claims import Choices, Window
from retireplan.household.flows.lines import NOTHING, add
from retireplan.household.flows.members import member
from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.flows.other_money import OtherMoney
from retireplan.household.flows.pensions import BackPay, Pensions, SurvivorCourse
from retireplan.household.flows.record import Record
from retireplan.household.flows.reliefs import first_year_remembered, with_claims
from retireplan.household.flows.spending import expenses, living_costs
from retireplan.household.flows.support import support_benefit
from retireplan.household.flows.tiers import Life
from retireplan.household.flows.timeline import TAX_LAG, Timeline, by_year, law_for, official_economy, spread
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.work import COVERED
from retireplan.language import Text
from retireplan.law.assessment import Assessment, Member, Rules, assess
from retireplan.law.calendar import FOR_LIFE, OCTOBER, month_of, payment_month
from retireplan.law.pension.reforms import unhonoured
from retireplan.law.steps import Line
from retireplan.law.taxpayer.whole_yen import at_most, years_outermost
from retireplan.parallel import cached_property

ByYear = TypeVar("ByYear", Yen, Floats, Flags)

INCOMES = ("salary", "basic_pension", "employees_pension", "survivor_pension", "lump_sum", "other_income")
CHARGES = ("income_tax", "resident_tax", "social_insurance")

WAGES = Line(
    Text(
        "{count} months of pay ({kinds}), at a wage level of {level:.4f}",
        "給与 {count}か月分（{kinds}、賃金水準 {level:.4f}）",
    )
)
BONUSES = Line(Text("Bonuses, due in months {months}", "賞与（{months}月）"))
PROFIT = Line(Text("Profit of self-employment, at a wage level of {level:.4f}", "事業所得（賃金水準 {level:.4f}）"))
INSTALMENTS = Line(
    Text(
        "Paid in even months for the two before, each rounded down, with the fractions in February",
        "偶数月に前2か月分を支払（円未満は切り捨て、2月に加算）",
    ),
    "国民年金法18条・18条の2、厚生年金保険法36条・36条の2",
)
_COMMUTED = Line(Text("The increase at its present value (a proposal)", "繰下げ増額分の現価（提案）"))
_BACK_PAY = Line(
    Text("Back pay on a late claim", "さかのぼって受け取る年金"),
    "国民年金法28条5項・102条、厚生年金保険法44条の3第5項・92条",
)
_UNPAID = Line(
    Text("The spouse's unpaid pension, not increased", "配偶者の未支給年金（増額なし）"),
    "国民年金法19条、厚生年金保険法37条",
)
DEATH_GRANT = Line(
    Text("Death grant, on {first_category} months paid as 第1号", "死亡一時金（第1号の納付 {first_category}月）"),
    "国民年金法52条の2・52条の4",
)
_DISABILITY = Line(
    Text("Disability pension", "障害年金"), "国民年金法20条・附則9条の2の4、厚生年金保険法38条・附則17条"
)
_SUPPORT = Line(Text("Support benefit", "年金生活者支援給付金"), "年金生活者支援給付金法3条・10条・11条")


class IncomeSource(NamedTuple):
    """One term of an income column, by year."""

    line: Line
    person: int
    amount: Yen


@dataclass(frozen=True, eq=False)
class Household:
    """One client in one or many economies, or many single clients in one.

    Those may differ in savings, spending, health and `AMOUNTS`, so long as each amount is zero for all or for none.
    """

    clients: Sequence[Client]
    timeline: Timeline

    @classmethod
    def of(cls, *clients: Client, economy: Economy | None = None) -> Household:
        law = law_for(clients[0].assumptions)
        return cls(clients, Timeline(clients[0], law, economy or official_economy(clients[0], law)))

    @property
    def client(self) -> Client:
        return self.clients[0]

    @cached_property
    def records(self) -> list[Record]:
        self._check_reforms()
        each = zip(*(client.person for client in self.clients), strict=True)
        spouses = self.client.person[::-1] if len(self.client.person) == 2 else [None]
        return [Record(people, self.timeline, spouse) for people, spouse in zip(each, spouses, strict=True)]

    def _check_reforms(self) -> None:
        timeline, people = self.timeline, self.client.person
        if not timeline.law.reforms:
            return
        first = min(month_of(person.widowed_on) if person.widowed_on else timeline.start for person in people)
        births, last = [person.born for person in people], int(timeline.months[-1])
        has_spouse = len(people) > 1 or people[0].widowed_on is not None
        if problems := list(unhonoured(timeline.law, births, first, last, timeline.economy.first_year, has_spouse)):
            raise InputError(*problems).located(file=self.client.assumptions.reform)

    @cached_property
    def windows(self) -> list[Window]:
        return [Window(record) for record in self.records]

    @property
    def fixed_deaths(self) -> tuple[int, ...]:
        """Each `dies_at` as a month. Everyone else lives on."""
        return tuple(FOR_LIFE if record.death is None else record.death for record in self.records)

    def flows(
        self,
        choices: Choices,
        deaths: Sequence[int | Ints] | None = None,
        since: int = 0,
        survivor: SurvivorCourse | None = None,
    ) -> Flows:
        """With these months of death, or none, from the plan's year number `since`.

        In one economy, one person's death may be many months shaped (case, 1, 1), so long as the other outlives them
        all. Without a course, a `survivor` takes the one with the larger expected pension, choice by choice.
        """
        deaths = deaths or [FOR_LIFE] * len(self.records)
        return Flows(self, choices, [Life(*each) for each in zip(self.records, deaths, strict=True)], since, survivor)


@dataclass(frozen=True, eq=False)
class Flows:
    """Nominal yen. The columns of `cashflow` are household totals that broadcast to (case, choice, year)."""

    household: Household
    choices: Choices
    lives: Sequence[Life]
    since: int
    survivor: SurvivorCourse | None = None

    @property
    def timeline(self) -> Timeline:
        return self.household.timeline

    @cached_property
    def _couples(self) -> list[tuple[Life, Life | None]]:
        return list(zip(self.lives, self.lives[::-1] if len(self.lives) == 2 else [None], strict=True))

    @cached_property
    def pensions(self) -> list[Pensions]:
        return [Pensions(*couple, self.choices, who, self.survivor) for who, couple in enumerate(self._couples)]

    @cached_property
    def other_money(self) -> list[OtherMoney]:
        return [OtherMoney(*couple) for couple in self._couples]

    @cached_property
    def _first_assessed(self) -> int:
        """Tax needs earlier years too: those that it lags by, or all of them where something is remembered."""
        # Having been an employee's dependant on reaching 後期高齢者医療 bears on the premium for life.
        records = self.household.records
        late = max(record.last_month_covered for record in records) - min(record.birth for record in records)
        if len(records) == 2 and late > 12 * self.timeline.rules.employee_cover_end_age:
            return 0
        return first_year_remembered(records, self.timeline.lead + self.since - TAX_LAG)

    @cached_property
    def _back_pay(self) -> list[tuple[int, BackPay]]:
        """By person. There is none if all of it was settled before the years that are assessed."""
        owed = [(who, back) for who, pensions in enumerate(self.pensions) for back in pensions.back_pay]
        settled = self.timeline.years[self._first_assessed] if self._first_assessed else 0
        return owed if any((back.by_year_due * (back.paid_in // 12 >= settled - 1)).any() for _, back in owed) else []

    @cached_property
    def assessed_years(self) -> slice:
        return slice(0 if self._back_pay else self._first_assessed, len(self.timeline.years))

    def shown(self, yearly: ByYear) -> ByYear:
        """The years that were asked for, of an array that ends with the plan."""
        yearly = yearly[(None,) * (3 - yearly.ndim)]  # A charge that no claim changes may lack the leading axes.
        return yearly[..., -(len(self.timeline.years) - self.timeline.lead - self.since) :]

    def _in_life(self, who: int, monthly: Yen) -> Yen:
        life = self.lives[who]
        return monthly * (self.timeline.months <= life.death) if life.dies and monthly is not NOTHING else monthly

    def inherited(self, who: int) -> Yen:
        """The spouse's 未支給年金, which is the survivor's 一時所得."""
        life, spouse = self._couples[who]
        return self.pensions[1 - who].unpaid_at_death if spouse and spouse.dies_before(life) else NOTHING

    @cached_property
    def tax_rules(self) -> Rules:
        return self.timeline.tax.window(self.assessed_years.start, self.assessed_years.stop)

    @cached_property
    def members(self) -> list[Member]:
        """As the tax office sees them before any back pay."""
        members = [
            member(
                self.other_money[who],
                self.assessed_years,
                pension=add([pensions.basic, pensions.employees, pensions.lump_sum]),
                tax_free=add([pensions.survivor, pensions.disability]),
                temporary=self.inherited(who),
            )
            for who, pensions in enumerate(self.pensions)
        ]
        return [with_claims(*each, self.assessed_years) for each in zip(members, self.pensions, strict=True)]

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.tax_rules, self.members)

    @cached_property
    def _reassessment(self) -> Reassessment | None:
        return Reassessment(self.timeline, self.members, self.assessment, self._back_pay) if self._back_pay else None

    @cached_property
    def reassessed(self) -> dict[str, Yen]:
        """The further charges on back pay."""
        return {charge: self._reassessment.further(charge) if self._reassessment else NOTHING for charge in CHARGES}

    def _as_known(self, fact: Callable[[Assessment], NDArray[Any]]) -> NDArray[Any]:
        return self._reassessment.as_known(fact) if self._reassessment else fact(self.assessment)

    @cached_property
    def support_benefits(self) -> list[Yen]:
        if not self.timeline.client.assumptions.support_benefit:
            return [NOTHING] * len(self.lives)
        household_exempt = self._as_known(lambda found: found.household_exempt)

        def benefit(who: int) -> Yen:
            exempt, spouse = household_exempt, self._couples[who][1]
            if spouse and spouse.dies:
                # It looks at the household of October, so the tax of a spouse who has died by then does not count.
                alone = at_most(spouse.death + 1, self.timeline.months[OCTOBER::12][self.assessed_years])
                exempt = np.where(alone, self._as_known(lambda found: found.members[who].exempt), exempt)
            if not exempt.any():
                return NOTHING
            income = self._as_known(lambda found: found.members[who].support_income)
            return support_benefit(self.pensions[who], exempt, income, self.assessed_years)

        return [benefit(who) for who in range(len(self.lives))]

    def _incomes_of(self, who: int) -> dict[str, list[tuple[Line, Yen]]]:
        record, pensions = self.lives[who].record, self.pensions[who]
        work = (
            (WAGES, record.from_work(record.wages, *COVERED, "part_time")),
            (BONUSES, record.bonuses),
            (PROFIT, record.from_work(record.wages, "self_employed")),
        )
        return {
            "salary": [(line, by_year(self._in_life(who, pay))) for line, pay in work if pay is not NOTHING],
            "basic_pension": [(INSTALMENTS, pensions.basic)],
            "employees_pension": [(INSTALMENTS, pensions.employees)],
            "survivor_pension": [(INSTALMENTS, pensions.survivor)],
            "lump_sum": [
                (_COMMUTED, pensions.lump_sum),
                (_BACK_PAY, pensions.back_pay_received),
                (_UNPAID, self.inherited(who)),
                (DEATH_GRANT, pensions.death_grant),
            ],
            "other_income": [
                *((receipt.line, receipt.cash) for receipt in self.other_money[who].receipts),
                (_DISABILITY, pensions.disability),
                (_SUPPORT, self.support_benefits[who]),
            ],
        }

    @cached_property
    def sources(self) -> dict[str, list[IncomeSource]]:
        """The terms of each of the six incomes."""
        each = [self._incomes_of(who) for who in range(len(self.lives))]
        return {
            name: [IncomeSource(line, who, amount) for who, own in enumerate(each) for line, amount in own[name]]
            for name in INCOMES
        }

    def _total(self, *parts: Yen) -> Yen:
        return add(self.shown(part) for part in parts if part is not NOTHING)

    @cached_property
    def columns(self) -> dict[str, Yen]:
        incomes = {name: self._total(*(each.amount for each in sources)) for name, sources in self.sources.items()}
        withheld = {tax: [other.from_lumps(tax) for other in self.other_money] for tax in CHARGES[:2]}
        return incomes | {
            name: self._total(getattr(self.assessment, name), self.reassessed[name], *withheld.get(name, ()))
            for name in CHARGES
        }

    @cached_property
    def take_home(self) -> Yen:
        """The six incomes less the three charges, in full shape."""
        incomes, charges = (add(years_outermost(self.columns[name]) for name in each) for each in (INCOMES, CHARGES))
        total = incomes - charges
        cases = max(
            len(self.household.clients), len(self.timeline.economy), *(np.size(life.death) for life in self.lives)
        )
        return np.broadcast_to(total, (cases, len(self.choices), total.shape[-1]))

    @cached_property
    def receipts_by_month(self) -> Floats:
        """The six incomes as they arrive, shaped (case, choice, month). The months are those of the years shown."""
        month, count = self.timeline.months, 12 * self.take_home.shape[-1]
        cash = np.zeros((*self.take_home.shape[:2], count))
        for who, (life, spouse) in enumerate(self._couples):
            pensions = self.pensions[who]
            parts = [self._in_life(who, life.record.pay), paid := pensions.cash_by_month]
            parts += (spread(receipt.cash, receipt.when) for receipt in self.other_money[who].receipts)
            if spouse and (on_death := add([self.inherited(who), pensions.death_grant])) is not NOTHING:
                parts.append(spread(on_death, month == payment_month(spouse.death + 1)))
            if self.support_benefits[who] is not NOTHING:
                parts.append(spread(self.shown(self.support_benefits[who]), paid[..., -count:] > 0))
            for part in parts:
                cash += part[..., -count:]
        return cash

    @cached_property
    def last_first_payment(self) -> Ints:
        """By choice, the month in which the last old-age pension is first paid. With none it is the plan's first."""
        months = [
            np.broadcast_to(pensions.first_payment(tier)[0, :, 0], len(self.choices))
            for pensions in self.pensions
            for tier in (BASIC, EMPLOYEES)
            if pensions.record.entitled[tier]
        ]
        return np.max(months, axis=0) if months else np.full(len(self.choices), self.timeline.start)

    def gross_break_evens(self) -> list[float | None]:
        """For each choice but the last, the first person's age in years when it and the last have paid the same.

        As in published tables it counts the months for which the pension is due, at the start's prices. None where
        one of the two is never behind.
        """
        timeline = self.timeline
        due = sum(pensions.due_by_month[0] for pensions in self.pensions) + np.zeros((len(self.choices), 1))
        real = (due / np.repeat(timeline.prices[0], 12, axis=-1))[:, 12 * timeline.lead :]
        ahead = (real[:-1] - real[-1]).cumsum(-1)
        behind = [np.flatnonzero(row * np.sign(row[-1]) < -1) for row in ahead]
        first_age = int(timeline.benefit_months[12 * timeline.lead]) - self.lives[0].record.birth
        return [(first_age + int(months[-1]) + 1) / 12 if months.size else None for months in behind]

    @cached_property
    def living_costs(self) -> Yen:
        return self.shown(living_costs(self.household.clients, self.timeline, self.lives))

    @cached_property
    def spending(self) -> Yen:
        return self._total(self.living_costs, *(amount for _, amount in expenses(self.timeline, self.lives)))
