"""The steps behind every income add up, at each subtotal, over random households."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retireplan import cashflow
from retireplan.household.flows.yearly import INCOMES, Household
from retireplan.household.inputs.client import parse_client
from retireplan.household.planning.cash_flow import cash_flow
from retireplan.household.planning.explanation import explain
from retireplan.household.planning.pension_steps import RATE
from tests.oracle.clients import random_choice, random_client


@settings(max_examples=20)
@given(st.integers(0, 2**32).map(random.Random))
def test_each_rate_is_the_sum_of_its_terms_and_each_column_of_its_sources(rng):
    client = random_client(rng, years=12)
    age = client.start_year - client.person[0].born.year
    household = Household.of(client.changed({"person.1.dies_at": age + rng.choice([1, 4, 20])}))
    statement = cash_flow(household, random_choice(rng, household))
    for row in statement.years[::2]:
        for column in INCOMES:
            *steps, total = explain(statement, row.year, column)
            terms = sources = 0
            for step in steps:
                assert "{" not in step.label.en + step.label.ja
                if step.line is RATE:
                    assert terms == step.value, (row.year, column)
                    terms = 0
                elif step.part_of is RATE:
                    terms += step.value
                else:
                    sources += step.value
            assert (terms, sources) == (0, total.value)


def told(*people):
    """Every label of every income of a plan's first ten years."""
    client = {"start_year": 2027, "savings": 0, "spending": 0, "person": people, "assumptions": {"years": 10}}
    statement = cashflow(parse_client(client), ())
    years = range(2027, 2037)
    return "\n".join(step.label.en for year in years for name in INCOMES for step in explain(statement, year, name))


def test_the_working_names_the_inputs_for_work():
    person = {"born": "1965-05-10", "sex": "male", "basic_pension": 800_000, "employee_months": 450}
    person |= {"earnings_pension": 1_200_000, "public_service_pension": 300_000, "divorce_split": -100_000}
    person |= {"salary": 3_600_000, "bonus": 600_000, "bonus_months": [3, 7], "retire_at": 63}
    person |= {"salary_at_60": 7_200_000, "bonus_at_60": 1_200_000, "job_search": "ordinary", "insured_years": 12}
    text = told(person)
    for words in ("pay (Employee)", "months 3, 7", "500,000 yen at 60", "120 days", "after 12 years insured"):
        assert words in text
    assert "300,000 yen stated as 共済 and due from 65 and a divorce split of -100,000 yen" in text


@pytest.mark.parametrize(("months", "benefit"), [(100, "Death grant"), (200, "Widow's pension")])
def test_the_working_names_the_months_of_a_record(months, benefit):
    husband = {"born": "1965-05-10", "sex": "male", "basic_pension": 700_000, "dies_at": 63}
    wife = {"born": "1966-05-10", "sex": "female", "national_months": 300, "voluntary_months": 10}
    wife |= {"exempt_months": 24, "exempt_months_before_2009": 12, "half_exempt_months": 6}
    wife |= {"additional_months": 40, "pays_additional": True}
    text = told(husband | {"first_category_months": months}, wife)
    record = "10 voluntary months, 300 months paid to 60, 24 wholly exempt, 12 of them before April 2009, 6 half exempt"
    for words in (record, "Additional pension for 50 months", f"{benefit}, on {months} months"):
        assert words in text


@pytest.mark.parametrize(("age", "cut"), [(65, ""), (63, ", less 9.6% for an early claim")])
def test_a_reduction_is_told_only_where_there_is_one(age, cut):
    person = {"born": "1966-05-10", "sex": "male", "basic_pension": 800_000, "earnings_pension": 1_000_000}
    client = {"start_year": 2027, "savings": 0, "spending": 0, "person": [person | {"employee_months": 450}]}
    statement = cashflow(parse_client(client), [age])
    labels = [step.label for name in INCOMES for step in explain(statement, 2035, name)]
    assert next(each.en for each in labels if "Earnings-related" in each.en).endswith(cut)
    assert any("繰上げ減額" in each.ja for each in labels) == bool(cut)
    assert not any("0.0%" in each.en + each.ja for each in labels)
