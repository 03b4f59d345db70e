"""What compiling the law would buy: one pensioner's tax and premiums as plain scalar code for Numba.

It covers only a single person of 75 or more with a public pension and nothing else, from 2030, which is the smallest
part of the law that gives a whole answer. `bench_tax` checks it against `assess` to the yen.
"""

import numba
import numpy as np

MILLION = 1_000_000
VALUES = (
    *("pension_deduction_base", "premium_basic_deduction", "surtax_rate", "taxable_income_step", "tax_step"),
    *("resident_flat", "gap_basic_deduction", "care_base", "care_step", "care_taxed_allowance", "elderly_step"),
)
ROWS = (
    *("resident_exemption", "resident_levy_exemption", "resident_rates", "adjustment_credit", "reduction_allowances"),
    *("elderly_medical", "elderly_child", "elderly_caps", "care_low_limits", "care_low_multipliers"),
)
TABLES = (
    *("pension_deduction_rates", "pension_minimum_deduction", "basic_deduction", "income_tax_rates"),
    *(
        "resident_basic_deduction",
        "reduction_pensioners",
        "reduction_bands",
        "care_taxed_stages",
        "elderly_rate_relief",
    ),
)


def by_year(rules):
    """A record of each year's parameters."""

    def whole(cells):
        return np.broadcast_to(cells, rules.n_years) if hasattr(cells, "ndim") else np.stack([*map(whole, cells)], 1)

    columns = {name: whole(getattr(rules, name)) for name in (*VALUES, *ROWS, *TABLES)}
    records = np.empty(rules.n_years, [(name, np.int64, column.shape[1:]) for name, column in columns.items()])
    for name, column in columns.items():
        records[name] = column
    return records


@numba.njit(_nrt=False)
def _marginal(amount, table):
    total, previous = 0, 0
    for row in range(len(table)):
        if amount <= table[row, 0]:
            break
        total, previous = total + (amount - table[row, 0]) * (table[row, 1] - previous), table[row, 1]
    return total


@numba.njit(_nrt=False)
def _over(amount, table, column):
    row = 0
    while row + 1 < len(table) and amount > table[row + 1, 0]:
        row += 1
    return table[row, column]


@numba.njit(_nrt=False)
def _income(law, pension):
    deduction = law.pension_deduction_base - _marginal(pension, law.pension_deduction_rates) // -MILLION
    return max(pension - max(deduction, law.pension_minimum_deduction[-1, 1]), 0)


@numba.njit(_nrt=False)
def _premiums(law, pension, income, exempt):
    excess, kept = income - min(income, law.reduction_pensioners[-1, 2]) - law.reduction_allowances[0], MILLION
    for row in range(len(law.reduction_bands) - 1, -1, -1):
        kept = MILLION - law.reduction_bands[row, 1] if excess <= law.reduction_bands[row, 0] else kept
    base, total = max(income - law.premium_basic_deduction, 0), 0
    for terms, cap in ((law.elderly_medical, law.elderly_caps[0]), (law.elderly_child, law.elderly_caps[1])):
        by_income = base * terms[0] // MILLION * (MILLION - _over(base, law.elderly_rate_relief, 1)) // MILLION
        total += min(by_income + terms[1] * kept // MILLION, cap) // law.elderly_step * law.elderly_step
    if exempt:
        multiplier = law.care_low_multipliers[(pension > law.care_low_limits[0]) + (pension > law.care_low_limits[1])]
    else:
        multiplier = _over(max(income - law.care_taxed_allowance, 0) + 1, law.care_taxed_stages, 2)
    return total + multiplier * law.care_base // MILLION // law.care_step * law.care_step


@numba.njit(_nrt=False)
def _income_tax(law, income, premiums):
    left = max(income - premiums - _over(income, law.basic_deduction, 1), 0)
    tax = _marginal(left // law.taxable_income_step * law.taxable_income_step, law.income_tax_rates) // MILLION
    return tax * (MILLION + law.surtax_rate) // MILLION // law.tax_step * law.tax_step


@numba.njit(_nrt=False)
def _resident_tax(law, income, premiums):
    left = max(income - premiums - _over(income, law.resident_basic_deduction, 1), 0)
    taxable, (taper_from, least, limit) = (
        left // law.taxable_income_step * law.taxable_income_step,
        law.adjustment_credit,
    )
    credited = min(law.gap_basic_deduction, taxable)
    if taxable > taper_from:
        credited = max(law.gap_basic_deduction + taper_from - taxable, least) * (income <= limit)
    city = max(taxable * law.resident_rates[0] - credited * law.resident_rates[2], 0) // MILLION
    prefecture = max(taxable * law.resident_rates[1] - credited * law.resident_rates[3], 0) // MILLION
    both, room = city + prefecture, max(income - law.resident_levy_exemption[0] - law.resident_levy_exemption[1], 0)
    if room < both:
        city, prefecture = city * room // both, prefecture * room // both
    return (city // law.tax_step + prefecture // law.tax_step) * law.tax_step + law.resident_flat


@numba.njit(_nrt=False)
def charges(laws, pensions, totals):
    """Fill `totals`, shaped as `pensions` (claim, year). `laws` starts a year earlier."""
    for claim in range(len(pensions)):
        last_pension = pensions[claim, 0]
        last_income, last_premiums = _income(laws[0], last_pension), -1
        for year in range(pensions.shape[1]):
            law = laws[year + 1]
            exempt = last_income <= law.resident_exemption[0] + law.resident_exemption[1]
            premiums, income = _premiums(law, last_pension, last_income, exempt), _income(law, pensions[claim, year])
            resident = 0 if exempt else _resident_tax(law, last_income, last_premiums if year else premiums)
            totals[claim, year] = premiums + _income_tax(law, income, premiums) + resident
            last_pension, last_income, last_premiums = pensions[claim, year], income, premiums
