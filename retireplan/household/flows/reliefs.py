"""What a person's deductions and choices of cover tell the tax office."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from retireplan.arrays import Floats, Ints, reals
from retireplan.household.flows.lines import NOTHING, add
from retireplan.household.flows.national_record import BASIC
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.loans import share_still_owed
from retireplan.household.inputs.reliefs import DependentParent, Reliefs
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.parameters import Law
from retireplan.law.taxpayer.members import Member, Parent

if TYPE_CHECKING:
    from retireplan.household.flows.pensions import Pensions
    from retireplan.household.flows.record import Record
    from retireplan.household.flows.tiers import Life

_KEYS = frozenset(Reliefs.model_fields)
_CONTINUATION_YEARS = 2
"""The calendar years after that of leaving work in which 任意継続 may still run."""


@dataclass(frozen=True)
class Span:
    """The years for which a person's reliefs are wanted. Months are numbered year * 12 + month - 1."""

    law: Law
    years: Ints
    start_year: int
    birth: int
    prices: Floats | float = 1.0
    """As a multiple of the start's."""
    last_month_worked: int = FOR_LIFE
    basic_claimed_in: int | Ints = FOR_LIFE
    loan_left: Floats | float = 1.0
    """The share of the home loans' balance that early repayments leave."""

    def month_of(self, age: float | None, otherwise: int = FOR_LIFE) -> int:
        return otherwise if age is None else self.birth + months(age)

    def paid(self, yearly: int, last_month: int | Ints) -> Floats | int:
        """A twelfth of `yearly` in each month through `last_month`."""
        return yearly and yearly * np.clip(last_month + 1 - 12 * self.years, 0, 12) / 12


def _saving_ends(span: Span) -> int:
    """Unless the file says otherwise, contributions end with work, but not before the age for drawing iDeCo."""
    earliest, _ = span.law.value("ideco_ages", date(span.start_year, 12, 31))
    return max(span.last_month_worked, span.month_of(earliest))


def _ideco_ends(reliefs: Reliefs, span: Span) -> Ints:
    """It cannot go on past the law's age, or once 老齢基礎年金 is drawn (確定拠出年金法62条)."""
    wanted = span.month_of(reliefs.ideco_until, _saving_ends(span))
    oldest = span.law.series("ideco_ages", [date(year, 12, 31) for year in span.years])[1]
    ends: Ints = np.minimum(np.minimum(wanted, span.birth + 12 * oldest), span.basic_claimed_in)
    return ends


def last_year_of_credit(reliefs: Reliefs, law: Law, start_year: int) -> int:
    """Without a last year it runs for the law's longest term from moving in, or else from the start."""
    first = reliefs.moved_in or start_year
    return reliefs.housing_loan_until or first + int(law.value("housing_loan_years", date(first, 12, 31))) - 1


def _housing_loan_credit(reliefs: Reliefs, span: Span) -> Floats | int:
    """It is a share of each year's closing balance (租税特別措置法41条), so it falls with an early repayment."""
    if not reliefs.housing_loan_credit:
        return 0
    last = last_year_of_credit(reliefs, span.law, span.start_year)
    is_due = (span.years >= (reliefs.moved_in or 0)) & (span.years <= last)
    return reals(reliefs.housing_loan_credit * is_due * span.loan_left)


def _parent(parent: DependentParent, at_home: bool, start_year: int) -> Parent:
    born_in = start_year - parent.age
    return Parent(born_in, at_home, parent.disabled, born_in + max(parent.until, parent.age))


def relieved(member: Member, reliefs: Reliefs, span: Span) -> Member:
    """Medical costs and earthquake premiums follow prices. All else is fixed in yen."""
    life, insured_to = reliefs.life_insurance, span.month_of(reliefs.life_insurance.until)
    return replace(
        member,
        health_after_work=reliefs.health_after_work,
        dependant_of_child=reliefs.dependant_of_child,
        former_dependant=reliefs.former_dependant,
        ideco=reliefs.ideco and span.paid(reliefs.ideco, _ideco_ends(reliefs, span)),
        mutual_aid=span.paid(reliefs.mutual_aid, span.month_of(reliefs.mutual_aid_until, _saving_ends(span))),
        medical_costs=reliefs.medical_costs and reliefs.medical_costs * span.prices,
        life_general=span.paid(life.general, insured_to),
        life_medical=span.paid(life.medical, insured_to),
        life_annuity=span.paid(life.annuity, insured_to),
        life_old_general=span.paid(life.old_general, insured_to),
        life_old_annuity=span.paid(life.old_annuity, insured_to),
        earthquake_insurance=reliefs.earthquake_insurance and reliefs.earthquake_insurance * span.prices,
        other_deductions=reliefs.other_deductions,
        parents=(
            *(_parent(parent, True, span.start_year) for parent in reliefs.parents_at_home),
            *(_parent(parent, False, span.start_year) for parent in reliefs.parents_apart),
        ),
        disability=reliefs.disabled,
        disabled_from=span.month_of(reliefs.disabled_from, 0) // 12,
        housing_loan_credit=_housing_loan_credit(reliefs, span),
        moved_in=reliefs.moved_in or span.start_year,
    )


def _span(record: Record, years: slice) -> Span:
    timeline, retires = record.timeline, record.birth + months(record.person.retire_at or 0)
    start_year, prices = timeline.client.start_year, timeline.prices[..., years]
    span = Span(timeline.law, timeline.years[years], start_year, record.birth, prices, retires)
    who = int(record.spouse is not None and record.person is timeline.client.person[-1])
    loans = [loan for loan in timeline.client.loan if loan.earns_credit_for(who)]
    if not (record.person.housing_loan_credit and any(loan.repay_year for loan in loans)):
        return span
    return replace(span, loan_left=reals(share_still_owed(loans, start_year, span.years.tolist())))


def with_reliefs(member: Member, life: Life, years: slice) -> Member:
    """`years` are those of the timeline that the member's arrays cover."""
    person = life.record.person
    return member if _KEYS.isdisjoint(person.model_fields_set) else relieved(member, person, _span(life.record, years))


def _pension_ahead(pensions: Pensions, years: slice) -> Floats:
    """Benefit months start with the December before the first year, and calendar months a month later."""
    untaxed = add([pensions.monthly.survivor, pensions.monthly.disability])
    rates = 12 * pensions.due_by_month + pensions.by_choice(untaxed)
    rates = np.concatenate([rates[..., 1:], rates[..., -1:]], axis=-1)
    paid = add([pensions.basic, pensions.employees, pensions.lump_sum, pensions.survivor, pensions.disability])
    ahead: Floats = rates.reshape(*rates.shape[:-1], -1, 12) - paid[..., None]
    return ahead[..., years, :]


def with_claims(member: Member, pensions: Pensions, years: slice) -> Member:
    """The reliefs that hang on when the pension starts."""
    person = pensions.record.person
    if person.ideco:
        claimed = pensions.by_choice(NOTHING + pensions.basic_tier.filed, BASIC)
        span = replace(_span(pensions.record, years), basic_claimed_in=claimed)
        member = replace(member, ideco=span.paid(person.ideco, _ideco_ends(person, span)))
    return replace(member, pension_ahead=_pension_ahead(pensions, years)) if person.dependant_of_child else member


def first_year_remembered(records: Sequence[Record], start: int) -> int:
    """`start`, an index into the timeline's years, or 0 where what is due from then on rests on earlier years."""
    for record in records:
        person, just_before = record.person, 12 * (record.timeline.years[start] - _CONTINUATION_YEARS)
        may_continue = person.health_after_work != "national_health" and record.last_month_covered >= just_before
        if may_continue or person.dependant_of_child or person.former_dependant or person.blue_return != "none":
            return 0
    return start
