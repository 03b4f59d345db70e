"""The parameters of tax and premiums as arrays over a run of years, for one place."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

import numpy as np

from retireplan.law.parameters import Growth, Law
from retireplan.law.steps import Line
from retireplan.law.taxpayer.cells import CellSource, each_cell, one_if_constant
from retireplan.law.taxpayer.month_sets import MONTHS
from retireplan.law.taxpayer.places import Place
from retireplan.law.taxpayer.whole_yen import ZERO, Array, Row, Table, minus, plus
from retireplan.parallel import cached_property

Shape = TypeVar("Shape", Array, Row, Table)
NoteName = str | tuple[Line, Line]
"""That of a step in the working, or a sum and one of its terms."""
Notes = dict[tuple[object, NoteName, int], int]
"""The working of one case, by (member or None, name, year)."""

# Resident tax looks one year back, care stages two, and a fiscal year runs into the next calendar year.
_BEFORE, _AFTER = 2, 1
_SHORT = 2
"""Within so few years most parameters do not change, and are quicker as one number."""


class _Read(Generic[Shape]):
    """The parameter of the same name on the first of `month` in each year, shaped (..., years).

    Without a month it is read for every month, and shaped (..., years, 12).
    """

    def __init__(self, month: int | None) -> None:
        self.month = month

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, rules: Rules, owner: type) -> Shape:
        start = rules.first_year - rules.source.years.start
        index: tuple[Any, ...] = (
            ...,
            slice(start, start + rules.n_years),
            *([slice(None)] if self.month is None else []),
        )
        found: Shape = each_cell(rules.source.cells(self.name, self.month), lambda cell: cell[index])
        if rules.n_years <= _SHORT:
            found = each_cell(found, one_if_constant)
        rules.__dict__[self.name] = found
        return found


_CALENDAR, _FISCAL, _YEAR_END, _MONTHLY = 1, 4, 12, None


class Rules:
    """Made by `tax_rules`. Each attribute is the parameter of that name in `data/law/`, with rates in millionths."""

    def __init__(self, source: CellSource, first_year: int, n_years: int, notes: Notes | None = None) -> None:
        self.source, self.first_year, self.n_years, self.notes = source, first_year, n_years, notes
        self._windows: dict[tuple[int, int], Rules] = {}

    def window(self, start: int, stop: int) -> Rules:
        """The same rules for the years of index `start` up to `stop`."""
        if (start, stop) not in self._windows:
            known = self.source.years
            if not known.start <= self.first_year + start < self.first_year + stop <= known.stop:
                raise IndexError(f"years {start} to {stop} lie outside these rules")
            self._windows[start, stop] = Rules(self.source, self.first_year + start, stop - start, self.notes)
        return self._windows[start, stop]

    def during(self, years: slice) -> Rules:
        return self.window(years.start, years.stop)

    @property
    def year_before(self) -> Rules:
        return self.window(-1, self.n_years - 1)

    @cached_property
    def months(self) -> Array:
        """Month numbers (year * 12 + month - 1), shaped (years, 12)."""
        return (self.first_year * MONTHS + np.arange(self.n_years * MONTHS)).reshape(-1, MONTHS)

    @cached_property
    def years(self) -> Array:
        return self.first_year + np.arange(self.n_years)

    @cached_property
    def januaries(self) -> Array:
        return self.years * MONTHS

    @cached_property
    def decembers(self) -> Array:
        return self.januaries + (MONTHS - 1)

    @property
    def unnoted(self) -> Rules:
        """The same rules for a trial, whose working is no part of the explanation."""
        return self if self.notes is None else Rules(self.source, self.first_year, self.n_years)

    def total(self, member: object, result: Line, terms: Mapping[Line, Array]) -> Array:
        """The sum of the terms, less those that are taken off. An explanation prints the same list."""
        added, less = list[Array](), list[Array]()
        for line, amount in terms.items():
            if amount is not ZERO:
                (less if line.less else added).append(amount)
            if self.notes is not None:
                self._record(self.notes, member, (result, line), amount)
        return minus(plus(*added), plus(*less))

    def note(self, member: object, **steps: Array) -> None:
        """Record steps of the working, if a case is being explained."""
        if self.notes is not None:
            for name, values in steps.items():
                self._record(self.notes, member, name, values)

    def _record(self, notes: Notes, member: object, name: NoteName, values: Array) -> None:
        for index, value in enumerate(np.broadcast_to(np.squeeze(values), self.n_years)):
            notes[member, name, self.first_year + index] = int(value)

    salary_table = _Read[Table](_CALENDAR)
    salary_minimum_deduction = _Read[Array](_CALENDAR)
    salary_deduction_base = _Read[Array](_CALENDAR)
    salary_deduction_rates = _Read[Table](_CALENDAR)
    pension_minimum_deduction = _Read[Table](_CALENDAR)
    pension_deduction_base = _Read[Array](_CALENDAR)
    pension_deduction_rates = _Read[Table](_CALENDAR)
    pension_deduction_cut = _Read[Table](_CALENDAR)
    combined_deduction_cap = _Read[Array](_CALENDAR)
    salary_pension_adjustment = _Read[Array](_CALENDAR)
    child_salary_adjustment = _Read[Row](_CALENDAR)
    temporary_income = _Read[Row](_CALENDAR)
    blue_return_deduction = _Read[Row](_CALENDAR)
    loss_carry_years = _Read[Array](_CALENDAR)
    dependant_income_limit = _Read[Array](_CALENDAR)
    spouse_deduction_bands = _Read[Row](_CALENDAR)
    widow_income_limit = _Read[Array](_CALENDAR)

    basic_deduction = _Read[Table](_CALENDAR)
    spouse_deduction = _Read[Table](_CALENDAR)
    special_spouse_deduction = _Read[Table](_CALENDAR)
    widow_deduction = _Read[Array](_CALENDAR)
    single_parent_deduction = _Read[Row](_CALENDAR)
    child_deduction = _Read[Table](_CALENDAR)
    parent_deduction = _Read[Table](_CALENDAR)
    disability_deduction = _Read[Row](_CALENDAR)
    medical_deduction = _Read[Row](_CALENDAR)
    life_insurance_rates = _Read[Table](_CALENDAR)
    old_life_insurance_rates = _Read[Table](_CALENDAR)
    life_insurance_caps = _Read[Row](_CALENDAR)
    earthquake_deduction = _Read[Row](_CALENDAR)
    housing_loan_terms = _Read[Table](_CALENDAR)
    income_tax_rates = _Read[Table](_CALENDAR)
    surtax_rate = _Read[Array](_CALENDAR)
    income_tax_credit = _Read[Row](_CALENDAR)
    taxable_income_step = _Read[Array](_CALENDAR)
    tax_step = _Read[Array](_CALENDAR)

    resident_basic_deduction = _Read[Table](_FISCAL)
    resident_spouse_deduction = _Read[Table](_FISCAL)
    resident_special_spouse_deduction = _Read[Table](_FISCAL)
    resident_widow_deduction = _Read[Array](_FISCAL)
    resident_single_parent_deduction = _Read[Row](_FISCAL)
    resident_child_deduction = _Read[Table](_FISCAL)
    resident_parent_deduction = _Read[Table](_FISCAL)
    resident_disability_deduction = _Read[Row](_FISCAL)
    resident_medical_deduction = _Read[Row](_FISCAL)
    resident_life_insurance_rates = _Read[Table](_FISCAL)
    resident_old_life_insurance_rates = _Read[Table](_FISCAL)
    resident_life_insurance_caps = _Read[Row](_FISCAL)
    resident_earthquake_deduction = _Read[Row](_FISCAL)
    gap_basic_deduction = _Read[Array](_FISCAL)
    gap_spouse_deduction = _Read[Table](_FISCAL)
    gap_special_spouse_deduction = _Read[Table](_FISCAL)
    gap_widow_deduction = _Read[Array](_FISCAL)
    gap_single_parent_deduction = _Read[Row](_FISCAL)
    gap_child_deduction = _Read[Table](_FISCAL)
    gap_parent_deduction = _Read[Table](_FISCAL)
    gap_disability_deduction = _Read[Row](_FISCAL)
    adjustment_credit = _Read[Row](_FISCAL)
    resident_rates = _Read[Row](_FISCAL)
    resident_flat = _Read[Array](_FISCAL)
    resident_exemption = _Read[Row](_FISCAL)
    resident_levy_exemption = _Read[Row](_FISCAL)
    resident_widow_exemption = _Read[Array](_FISCAL)
    resident_tax_credit = _Read[Row](_FISCAL)

    standard_pay_floor = _Read[Array](_MONTHLY)
    standard_pay_cap = _Read[Array](_MONTHLY)
    standard_bonus = _Read[Row](_MONTHLY)
    public_service_annuity_rate = _Read[Array](_MONTHLY)
    continuation_cap = _Read[Array](_MONTHLY)
    continuation_months = _Read[Row](_FISCAL)
    employee_health_rate = _Read[Array](_MONTHLY)
    employee_care_rate = _Read[Array](_MONTHLY)
    employee_child_rate = _Read[Array](_MONTHLY)
    employee_pension_rate = _Read[Array](_MONTHLY)
    employee_share = _Read[Array](_MONTHLY)
    employment_insurance_rate = _Read[Array](_MONTHLY)
    employee_pension_end_age = _Read[Array](_MONTHLY)
    insured_dependant_limit = _Read[Table](_YEAR_END)
    insured_dependant_share = _Read[Array](_YEAR_END)
    national_pension_ages = _Read[Row](_MONTHLY)
    national_pension_premium = _Read[Array](_FISCAL)

    national_health_medical = _Read[Row](_FISCAL)
    national_health_support = _Read[Row](_FISCAL)
    national_health_care = _Read[Row](_FISCAL)
    national_health_child = _Read[Row](_FISCAL)
    national_health_local = _Read[Row](_FISCAL)
    national_health_left_alone = _Read[Row](_FISCAL)
    national_health_former_dependant = _Read[Row](_FISCAL)
    national_health_dismissal = _Read[Row](_FISCAL)
    child_levy_age = _Read[Array](_FISCAL)
    premium_basic_deduction = _Read[Array](_FISCAL)
    reduction_bands = _Read[Table](_FISCAL)
    reduction_allowances = _Read[Row](_FISCAL)
    reduction_pensioners = _Read[Table](_FISCAL)

    elderly_health_age = _Read[Array](_MONTHLY)
    elderly_medical = _Read[Row](_FISCAL)
    elderly_child = _Read[Row](_FISCAL)
    elderly_caps = _Read[Row](_FISCAL)
    elderly_transitional_cap = _Read[Array](_FISCAL)
    elderly_transitional_rate = _Read[Row](_FISCAL)
    elderly_rate_relief = _Read[Table](_FISCAL)
    elderly_top_reduction = _Read[Array](_FISCAL)
    elderly_former_dependant = _Read[Row](_FISCAL)
    elderly_step = _Read[Array](_FISCAL)

    care_ages = _Read[Row](_MONTHLY)
    care_base = _Read[Array](_FISCAL)
    care_step = _Read[Array](_FISCAL)
    care_low_limits = _Read[Row](_FISCAL)
    care_low_multipliers = _Read[Row](_FISCAL)
    care_taxed_stages = _Read[Table](_FISCAL)
    care_taxed_allowance = _Read[Array](_FISCAL)
    care_salary_allowance = _Read[Array](_FISCAL)
    care_keeps_old_salary_rules = _Read[Array](_FISCAL)

    medical_copay_by_age = _Read[Table](_YEAR_END)
    medical_copay_middle = _Read[Row](_YEAR_END)
    medical_copay_top = _Read[Row](_YEAR_END)
    medical_copay_escape = _Read[Array](_YEAR_END)
    medical_copay_employee = _Read[Array](_YEAR_END)
    care_copay_bands = _Read[Table](_YEAR_END)
    care_copay_allowance = _Read[Array](_YEAR_END)
    care_ceilings = _Read[Table](_YEAR_END)
    care_exempt_ceilings = _Read[Row](_YEAR_END)
    care_board_relief = _Read[Table](_YEAR_END)


def tax_rules(law: Law, place: Place, first_year: int, n_years: int, growth: Growth | None = None) -> Rules:
    """The rules for `n_years` calendar years. Without `growth`, thresholds and flat premiums stay as last known."""
    years = range(first_year - _BEFORE, first_year + n_years + _AFTER)
    return Rules(CellSource(law, place, years, growth), first_year, n_years)
