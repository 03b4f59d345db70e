"""国民健康保険: one bill for the household, in four parts (国民健康保険法施行令29条の7)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retireplan.language import Text
from retireplan.law.insurance.coverage import Coverage
from retireplan.law.insurance.low_income_relief import reduction
from retireplan.law.steps import Line
from retireplan.law.tax.deductions import Family
from retireplan.law.tax.income import Income
from retireplan.law.taxpayer.members import Member
from retireplan.law.taxpayer.month_sets import APRIL, MONTHS, NEVER, by_fiscal_year, count, without
from retireplan.law.taxpayer.whole_yen import (
    NO,
    WHOLE,
    YES,
    ZERO,
    Array,
    Row,
    cut,
    is_absent,
    only,
    part,
    plus,
    positive,
    product,
    share,
    some,
    span,
    spread,
)
from retireplan.law.taxpayer.yearly_rules import Rules

_ORDER = "国民健康保険法施行令29条の7"
MEDICAL = Line(Text("国保 medical part", "国保 医療分"), _ORDER + "第2項")
SUPPORT = Line(Text("国保 elderly-support part", "国保 支援金分"), _ORDER + "第3項")
CARE = Line(Text("国保 care part", "国保 介護分"), _ORDER + "第4項")
CHILD = Line(Text("国保 child part", "国保 子ども分"), _ORDER)
NATIONAL_HEALTH = Line(Text("National Health Insurance premium", "国民健康保険料"), "国民健康保険法76条")
PARTS = {MEDICAL: "medical", SUPPORT: "support", CARE: "care", CHILD: "child"}
"""The name under which each part's working is noted."""


@dataclass(eq=False, slots=True)
class _Insured:
    """One member in the years assessed. Months are counted, by fiscal year."""

    base: Array
    children: Array
    grown_children: Array
    alone: Array
    """The months in which the spouse is not insured with them. The last three counts are among these."""
    alone_for_care: Array
    left_alone: Array
    """In a 特定世帯."""
    still_alone: Array
    """In a 特定継続世帯."""
    newly_former_dependant: Array


def _after_dismissal(rules: Rules, member: Member, income: Income) -> Income:
    """After a dismissal, a part of salary income counts, to the end of the next fiscal year (29条の7の2)."""
    if member.dismissed_in is None:
        return income
    counted, under_age = rules.national_health_dismissal
    since = rules.years - (member.dismissed_in + 1 - APRIL) // MONTHS
    applies = (since >= 0) & (since <= 1) & (member.age_in(np.asarray([member.dismissed_in])) < under_age)
    salary = income.salary_income - income.adjustment
    ignored = np.minimum(only(applies, salary - share(salary, counted)), income.after_losses)
    rules.note(member, dismissal_relief=ignored)
    return replace(income, total=income.total - ignored)


def _base(rules: Rules, income: Income, family: Family, years: slice) -> Array:
    """The income that the rates apply to (旧ただし書き所得, 29条の7第2項4号), after any local reliefs."""
    _, _, per_dependant, favoured = rules.national_health_local
    relief = only(part(family.favoured, years), favoured) if some(favoured) else ZERO
    if some(per_dependant):
        relief = relief + per_dependant * part(family.dependants, years)
    return positive(income.after_losses - plus(rules.premium_basic_deduction, relief))


def _since_75(rules: Rules, spouse: Member, theirs: Coverage, months: Array) -> Array:
    """The set of so many `months` from the spouse's 75th birthday, by fiscal year."""
    longer = rules.window(0, rules.n_years + 1)
    ended = spouse.months_from_birthday(longer, longer.elderly_health_age, int(months.max()))
    return by_fiscal_year(without(theirs.calendar.elderly_age, ended))


def _left_alone(rules: Rules, spouse: Member, theirs: Coverage) -> tuple[Array, Array]:
    """The sets of months as a 特定世帯 and then a 特定継続世帯, with a spouse in 後期 (29条の7第2項8号)."""
    if not some(theirs.came_from_national):
        return NEVER, NEVER
    _, first_months, _, all_months = rules.national_health_left_alone
    moved = product(theirs.elderly, theirs.came_from_national)
    first, both = (moved & _since_75(rules, spouse, theirs, months) for months in (first_months, all_months))
    return first, without(both, first)


def _former_dependant(
    rules: Rules, member: Member, own: Coverage, spouse: Member, theirs: Coverage
) -> tuple[Array, Array]:
    """Whether a 旧被扶養者, and the set of months with a lower flat part (ordinances under 国民健康保険法77条).

    That is an employee's dependant of 65 or more, who entered 国保 because the employee reached 75.
    """
    if not some(own.dependant_until_spouse_75):
        return NO, NEVER
    _, lasts, from_age = rules.national_health_former_dependant
    longer = rules.window(0, rules.n_years + 1)
    too_young = without(theirs.calendar.elderly_age, member.months_from_age(longer, from_age.max()))
    former = own.dependant_until_spouse_75 & ~too_young.any(axis=-1, keepdims=True)
    started = by_fiscal_year(theirs.calendar.elderly_age) > 0
    return product(former, started), product(_since_75(rules, spouse, theirs, lasts), former)


def _insured(
    all_years: Rules, years: slice, index: int, members: Sequence[Member], covers: Sequence[Coverage], base: Array
) -> _Insured:
    rules, member, cover = all_years.during(years), members[index], covers[index]
    alone, alone_for_care = cover.national[..., years], _care_set(cover, years)
    children = member.children_in(rules, APRIL)
    heads = plus(*(1 * child.counts for child in children))
    grown = plus(*(1 * (child.counts & (child.age > rules.child_levy_age)) for child in children))
    first = second = early = NEVER
    if len(members) > 1:
        spouse, theirs = members[1 - index], covers[1 - index]
        alone = without(alone, theirs.national[..., years])
        alone_for_care = without(alone_for_care, _care_set(theirs, years))
        has_household_part = some(rules.national_health_medical[2]) or some(rules.national_health_support[2])
        if has_household_part and some(alone & theirs.elderly[..., years]):
            first, second = (part(each, years) * (heads == 0) for each in _left_alone(all_years, spouse, theirs))
        former, early = _former_dependant(all_years, member, cover, spouse, theirs)
        base, early = only(~part(former, years), base), part(early, years)
    reliefs = (ZERO if is_absent(months) else count(alone & months) for months in (first, second, early))
    return _Insured(base, heads, grown, count(alone), count(alone_for_care), *reliefs)


def _care_set(cover: Coverage, years: slice) -> Array:
    months: Array = cover.national[..., years] & cover.calendar.fiscal_second_category[..., years]
    return months


def _part(rules: Rules, line: Line, terms: Row, people: Sequence[_Insured], together: Array, reduced: Array) -> Array:
    """所得割, 均等割 and 平等割. A month costs a twelfth of the capped yearly premium of those insured in it."""
    (rate, per_person, per_household, cap), (step, rebate, _, _) = terms, rules.national_health_local
    alone = [person.alone_for_care if line is CARE else person.alone for person in people]
    if not (some(together) or any(map(some, alone))):
        return ZERO
    kept = WHOLE - reduced
    flat = share(per_person, kept)
    if line is MEDICAL and some(rebate):
        flat = positive(flat - rebate * (reduced > 0))
    household = share(per_household, kept) if some(per_household) else ZERO
    if rules.notes is not None:
        steps = {"rate": rate, "flat": flat, "household": household, "cap": cap}
        rules.note(None, **{f"{PARTS[line]}_{name}": values for name, values in steps.items()})

    bills: list[Array] = []

    def bill(months: Array, *amounts: Array) -> None:
        if some(months):
            bills.append(np.minimum(plus(*amounts), cap) * months)

    own = []
    for person, months in zip(people, alone, strict=True):
        children = ZERO if line is CARE else person.grown_children if line is CHILD else person.children
        own.append(plus(share(person.base, rate), flat, only(children, flat) if not is_absent(children) else ZERO))
        if line is not CARE and some(per_household):
            first_off, _, second_off, _ = rules.national_health_left_alone
            for relieved, off in ((person.left_alone, first_off), (person.still_alone, second_off)):
                if some(relieved):
                    bill(relieved, own[-1], share(share(per_household, WHOLE - off), kept))
                    months = months - relieved
        if line is not CARE and some(relieved := person.newly_former_dependant):
            half = WHOLE - rules.national_health_former_dependant[0]
            lowered = np.where(person.children > 0, household, np.minimum(household, share(per_household, half)))
            bill(relieved, own[-1] - positive(flat - share(per_person, half)), lowered)
            months = months - relieved
        bill(months, own[-1], household)
    bill(together, *own, household)
    return cut(plus(*bills) // MONTHS, step)


def national_health(
    all_years: Rules,
    members: Sequence[Member],
    incomes: Sequence[Income],
    families: Sequence[Family],
    covers: Sequence[Coverage],
    years: slice | None = None,
) -> tuple[Array, Array]:
    """The premium (国民健康保険法76条, 同施行令29条の7) and its reduction, in every year or only for `years`.

    `incomes` and `families` are last year's.
    """
    wanted = years
    if (years := years or span(covers[0].national | covers[-1].national)) is None:
        return ZERO, ZERO
    rules, each = all_years.during(years), range(len(members))
    incomes = [_after_dismissal(rules, members[n], incomes[n].during(years)) for n in each]
    bases = [_base(rules, incomes[n], families[n], years) for n in each]
    people = [_insured(all_years, years, n, members, covers, bases[n]) for n in each]
    in_national = [cover.national[..., years] > 0 for cover in covers]

    together, together_for_care, counted = ZERO, ZERO, [YES]
    if len(covers) > 1:
        together = count(covers[0].national[..., years] & covers[1].national[..., years])
        together_for_care = count(_care_set(covers[0], years) & _care_set(covers[1], years))
        # A spouse who has moved from 国保 to 後期 still counts (特定同一世帯所属者).
        counted = [
            in_national[n] | product(c.elderly[..., years] > 0, c.came_from_national) for n, c in enumerate(covers)
        ]
    children = plus(*(only(in_national[n], people[n].children) for n in each))
    reduced, tested = reduction(rules, members, incomes, counted, children)

    premiums = {
        MEDICAL: _part(rules, MEDICAL, rules.national_health_medical, people, together, reduced),
        SUPPORT: _part(rules, SUPPORT, rules.national_health_support, people, together, reduced),
        CARE: _part(rules, CARE, rules.national_health_care, people, together_for_care, reduced),
        CHILD: _part(rules, CHILD, rules.national_health_child, people, together, reduced),
    }
    total = rules.total(None, NATIONAL_HEALTH, premiums)
    if wanted:
        return total, reduced
    if rules.notes is not None:
        rules.note(None, national_health_tested=tested, national_health_reduction=reduced)
        for member, person in zip(members, people, strict=True):
            rules.note(member, national_health_base=person.base, national_health_months=person.alone + together)
            rules.note(member, left_alone=person.left_alone, still_alone=person.still_alone)
            rules.note(member, newly_former_dependant=person.newly_former_dependant)
    applied = only(in_national[0] | in_national[-1], reduced)
    return spread(total, years, all_years.n_years) if total.ndim else total, spread(applied, years, all_years.n_years)
