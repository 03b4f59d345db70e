"""Which keys of the client file a population may give to every respondent."""

import pytest

from retireplan.errors import InputError
from retireplan.household import Person
from retireplan.household.inputs.person import personal_keys
from retireplan.population import load_setup

ACCEPTED_BY_THE_FIRST_RELEASE = {
    "name": "A",
    "born": "1962-05-05",
    "sex": "female",
    "health": "poor",
    "widow_addition": False,
    "basic_pension": 700_000,
    "earnings_pension": 900_000,
    "transitional_addition": 500,
    "employee_months": 400,
    "pension_counts_work_to": 60,
    "salary": 3_000_000,
    "retire_at": 64,
    "survivor_pension": 0,
    "last_year_salary": 0,
    "retirement_money": [{"amount": 5_000_000, "age": 64, "service_years": 30}],
    "income": [{"amount": 300_000}],
}


def test_what_could_hold_for_anyone_is_accepted():
    newer = {"ideco": 120_000, "ideco_until": 64, "job_search": "ordinary", "survivor_right": False}
    keys = {f"person.1.{key}": value for key, value in (ACCEPTED_BY_THE_FIRST_RELEASE | newer).items()}
    assert load_setup("current", keys).client.person[0].ideco_until == 64


@pytest.mark.parametrize("given", ["exempt_months=24", "disabled=severe", "last_year_salary=300万", "care_from=80"])
def test_one_lifes_own_key_is_refused(given):
    with pytest.raises(InputError, match=f"person.1.{given.partition('=')[0]}: belongs to one life"):
        load_setup("current", [f"person.1.{given}"])


def test_a_key_without_a_mark_is_one_lifes_own():
    class Later(Person):
        has_a_war_pension: bool = False

    assert personal_keys(Later(**ACCEPTED_BY_THE_FIRST_RELEASE)) == []
    assert personal_keys(Later(**ACCEPTED_BY_THE_FIRST_RELEASE, has_a_war_pension=True)) == ["has_a_war_pension"]
