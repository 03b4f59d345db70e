"""Inputs that are misread in silence unless they are named, and pairs of keys that contradict each other."""

import pytest

from retireplan import load_client
from retireplan.errors import InputError
from retireplan.household.flows.left_out import left_out
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.doubts import doubts
from retireplan.law.parameters import load_law
from tests.household.clients import COUPLE, SINGLE, STUDY
from tests.oracle.people import MAN, WIFE, client, employed

WORK = {"salary": 3_800_000, "retire_at": 65}
DRAWING = {"born": "1955-11-15", "sex": "male", "basic_claimed_at": 70, "employees_claimed_at": 70}
YOUNG_WIDOW = WIFE | {"widowed_on": "2005-01-10", "survivor_pension": 600_000}


def warned(household):
    return [problem.key.removeprefix("person.1.") for problem in doubts(household, load_law())]


@pytest.mark.parametrize(
    ("person", "keys"),
    [
        (MAN | WORK | employed(1_080_000, 37), ["employee_months"]),
        (MAN | WORK | employed(1_080_000, "37年"), []),
        (MAN | WORK | {"born": "1976-11-15"} | employed(1_300_000, 28), ["employee_months"]),
        (MAN | WORK | {"born": "1976-11-15"} | employed(250_000, 28), []),  # Most of it is still to come.
        (WIFE | employed(100_000, 36) | {"divorce_split": 500_000}, []),
        (DRAWING | {"basic_paid": 1_100_000, "employees_paid": 1_500_000, "employee_months": 40}, ["employee_months"]),
        ({"born": "1966-11-15", "sex": "male", "national_months": 38}, ["national_months"]),
        (WIFE | WORK, ["earnings_pension"]),
        (WIFE | WORK | {"work": "自営業"}, []),
        (MAN | {"basic_pension": 135_000, "earnings_pension": 230_000}, ["basic_pension", "earnings_pension"]),
        (
            DRAWING | {"basic_paid": 190_000, "employees_paid": 330_000, "employee_months": 450},
            ["basic_paid", "employees_paid"],
        ),
        (MAN | WORK | {"bonus": 120, "pay": [{"age": 61, "salary": 250_000}]}, ["bonus", "pay.1.salary"]),
        (WIFE | {"born": "1982-01-10"}, ["pension_counts_work_to"]),
        (MAN | {"widowed_on": "2024-01-10"}, ["survivor_right"]),
        (MAN | {"widowed_on": "2024-01-10", "survivor_right": False}, []),
        (MAN | {"widowed_on": "2010-01-10"}, []),  # Under 55 he had no right.
        (YOUNG_WIDOW, ["widow_addition"]),
        (YOUNG_WIDOW | {"widow_addition": False}, []),
        (YOUNG_WIDOW | {"widow_addition": True}, ["widow_addition"]),  # An older file may mean his record alone.
        (YOUNG_WIDOW | {"widowed_on": "2020-01-10", "widow_addition": True}, []),
        (MAN | {"voluntary_months": 36}, []),
        (MAN | WORK | {"voluntary_months": 36}, ["voluntary_months"]),
    ],
)
def test_a_likely_misreading_is_named(person, keys):
    assert warned(client(person)) == keys


def test_no_spending_is_named_and_the_examples_are_not():
    assert warned(client(MAN, spending=0)) == ["spending"]
    assert [warned(load_client(path)) for path in (SINGLE, COUPLE, STUDY)] == [[], [], []]


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (WORK | {"bonus": 4_000_000}, "bonus.*salary"),
        (WORK | {"pay": [{"age": 61, "salary": 100, "bonus": 200}]}, r"pay.1.bonus.*pay.1.salary"),
        (WORK | {"work": "self_employed", "bonus": 100_000}, "bonus.*work"),
        (WORK | {"work": "public_servant", "job_search": "ordinary"}, "job_search.*work"),
        ({"bonus_months": [3, 6, 9, 12]}, "bonus_months"),
        ({"bonus_months": "6,13"}, "bonus_months"),
        ({"public_service_pension": 1_300_000}, "public_service_pension.*earnings_pension"),
        ({"occupational_addition": 100_000}, "occupational_addition.*public_service_pension"),
        ({"divorce_split": -1_300_000}, "divorce_split.*earnings_pension"),
        ({"national_months": 450, "exempt_months": 60}, "exempt_months.*national_months"),
        ({"exempt_months_before_2009": 1}, "exempt_months_before_2009.*exempt_months"),
        ({"voluntary_months": 12, "basic_claimed_at": 60}, "voluntary_months.*basic_claimed_at"),
        (DRAWING | {"disability_basic": 800_000}, "basic_claimed_at.*disability_from"),
        ({"survivor_claimed": False}, "survivor_claimed.*survivor_pension"),
        ({"survivor_right": True}, "widowed_on.*survivor_right"),
        ({"child": [{"born": "1970-01-01"}]}, "child.1.born.*born"),
    ],
)
def test_a_contradiction_names_both_keys(keys, names):
    with pytest.raises(InputError, match=names):
        client(MAN | keys)


@pytest.mark.parametrize("typed", [[12, 6], "6,12", "６月・１２月", "6月と12月"])
def test_bonus_months_are_read_as_typed(typed):
    assert client(MAN | {"bonus_months": typed}).person[0].months_of_bonus == [6, 12]


@pytest.mark.parametrize(
    ("people", "expected"),
    [
        ([MAN], []),
        ([MAN | WORK], [("jobseeker", 1, "low")]),
        ([MAN | {"salary": 7_000_000, "retire_at": 70, "job_search": "ordinary"}], [("bonus", 1, "either")]),
        ([MAN | WORK | {"work": "self_employed"}], [("business_tax", 1, "high")]),
        ([MAN | {"sex": "female", "born": "1964-11-15"}], [("public_months", 1, "high")]),
        ([MAN | {"sex": "female"}, WIFE | {"sex": "male"}], [("death_split", 2, "low")]),
        ([MAN | employed(0, 0), WIFE], [("first_category", 1, "either"), ("first_category", 2, "either")]),
    ],
)
def test_what_is_left_out_is_said_with_its_direction(people, expected):
    assert [(each.kind, each.person, each.direction) for each in left_out(Household.of(client(*people)))] == expected
