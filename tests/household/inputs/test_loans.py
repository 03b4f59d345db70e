import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retireplan import InputError, cashflow
from retireplan.household.inputs.client import parse_client
from retireplan.household.inputs.loans import Loan
from retireplan.household.planning import results

MAN = {"born": "1966-06-15", "sex": "male", "basic_pension": 800_000}
WIFE = {"born": "1968-03-15", "sex": "female", "basic_pension": 800_000}
LOAN = {"balance": "1,200万", "rate": "1.5%", "years": 10}
PAYMENT = 12_000_000 * 0.00125 / (1 - 1.00125**-120)


def client(people=(MAN,), **loan):
    raw = {"start_year": 2027, "savings": 30_000_000, "spending": 0, "person": list(people), "loan": [LOAN | loan]}
    return parse_client(raw)


def spent(client):
    return [year.spending for year in cashflow(client, ()).years][:12]


def test_payments_are_level_and_do_not_follow_prices():
    assert spent(client()) == pytest.approx([12 * PAYMENT] * 10 + [0, 0], abs=1)


def test_repaying_in_full_costs_the_present_value_of_the_payments_left():
    owed = PAYMENT * (1 - 1.00125**-96) / 0.00125
    repaying = client(repay_year=2028, repay_fee=33_000)
    assert spent(repaying) == pytest.approx([12 * PAYMENT, 12 * PAYMENT + owed + 33_000] + [0] * 10, abs=2)
    assert [cost.kind for cost in results.costs(cashflow(repaying, ()))] == ["living", "recurring", "once"]


def test_the_insured_borrowers_death_ends_the_loan_and_any_repayment():
    people = (MAN | {"dies_at": 62}, WIFE)
    assert spent(client(people, person=1, repay_year=2028))[:3] == pytest.approx([12 * PAYMENT, 6 * PAYMENT, 0], abs=1)
    assert spent(client(people))[2] == pytest.approx(12 * PAYMENT, abs=1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(10**5, 10**8), st.integers(0, 100), st.integers(37, 420), st.integers(0, 10**8), st.integers(0, 2))
def test_whatever_is_paid_is_worth_the_balance(balance, rate, months, part, year):
    loan = Loan(balance=balance, rate=rate / 1000, years=months / 12, repay_year=2027 + year, repay_amount=part)
    payments, repaid, _ = loan.schedule(2027)
    growth = 1 + loan.rate / 12
    worth = sum(each / growth**n for n, each in enumerate(payments, 1)) + repaid / growth ** (12 * year + 12)
    assert worth == pytest.approx(balance, abs=1)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"repay_year": 2026}, "repay_year"),
        ({"repay_year": 2036}, "repay_year"),
        ({"repay_amount": "100万"}, "repay_amount"),
        ({"person": 2}, "person"),
        ({"rate": 1.5}, "rate"),
        ({"years": 0}, "years"),
    ],
)
def test_a_bad_loan_names_its_key(keys, place):
    with pytest.raises(InputError) as error:
        client(**keys)
    assert [problem.key for problem in error.value.problems] == [f"loan.1.{place}"]


@pytest.mark.parametrize(
    ("loan", "credits"),
    [
        ({}, [1, 1, 1]),
        ({"repay_year": 2028}, [1, 0, 0]),
        ({"repay_year": 2028, "kind": "other"}, [1, 1, 1]),
        ({"repay_year": 2028, "person": 2}, [1, 1, 1]),
        # With no interest, 960万 is owed at the end of 2028 and 840万 a year later.
        ({"repay_year": 2028, "repay_amount": 4_200_000, "rate": 0}, [1, 540 / 960, 0.5]),
    ],
)
def test_the_housing_loan_credit_falls_with_the_balance(loan, credits):
    earner = MAN | {"salary": 9_000_000, "retire_at": 65, "earnings_pension": 1_000_000, "employee_months": 400}

    def tax(credit):
        people = (earner | {"housing_loan_credit": credit}, WIFE)
        return [year.income_tax for year in cashflow(client(people, **loan), ()).years][:3]

    saved = [without - given for without, given in zip(tax(0), tax(80_000), strict=True)]
    assert saved == pytest.approx([80_000 * 1.021 * share for share in credits], abs=100)
