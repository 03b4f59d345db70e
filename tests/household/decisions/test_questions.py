"""Which decisions are open to whom, and what their alternatives set."""

import pytest

from retireplan.household.decisions.savings import loan_questions
from retireplan.household.decisions.search import open_questions
from retireplan.household.flows.yearly import Household
from tests.household.decisions.clients import EMPLOYEE, PERSON, client, money

WORKER = EMPLOYEE | {"salary": 5_000_000, "retire_at": 65}
WIFE = {"born": "1970-05-15", "sex": "female", "basic_pension": 847_300, "national_months": 439}
LOAN = {"balance": 12_000_000, "rate": 0.02, "years": 12}


def asked(whole):
    """Each question's finalists when all gain alike, as their settings. Every one must make a valid file."""
    found = {
        (q.kind, q.person): [each.settings for each in q.finalists(lambda _: 9_000)]
        for q in open_questions(Household.of(whole))
    }
    for settings in (each for finalists in found.values() for each in finalists):
        assert whole.changed(settings) != whole
    return found


def test_a_worker_is_asked_about_leaving_and_health_cover():
    found = asked(client(WORKER))
    assert found["retire_at", 0] == [(f"person.1.retire_at={age}",) for age in (66, 64, 67, 63, 68, 62)]
    assert [each[0] for each in found["leaving_at_65", 0]] == ["person.1.retire_at=64y11m", "person.1.retire_at=65"]
    assert {kind for kind, _ in found} == {"retire_at", "leaving_at_65", "health_after_work", "risky_share"}


def test_nobody_retires_in_the_past_or_draws_a_benefit_without_cover():
    found = asked(client(WORKER | {"retire_at": 61, "work": "self_employed"}))
    assert sorted(each[0][-2:] for each in found["retire_at", 0]) == ["60", "62", "63", "64"]
    assert not {"leaving_at_65", "health_after_work"} & {
        kind for kind, _ in asked(client(WORKER | {"work": "self_employed"}))
    }


def test_leaving_sooner_brings_a_smaller_allowance_forward():
    whole = client(WORKER | {"retirement_money": [money("employer", 2000, 65, 40)]})
    (sooner,) = whole.changed(asked(whole)["retire_at", 0][3]).person[0].retirement_money
    assert (sooner.amount, sooner.age, sooner.service_years) == (19_000_000, 63, 38)


def test_voluntary_cover_fills_the_gap_with_the_additional_premium():
    found = asked(client(PERSON | {"national_months": 444, "basic_pension": 783_750}))
    assert found["voluntary_months", 0] == [("person.1.voluntary_months=36", "person.1.pays_additional=true")]


def test_only_the_first_category_is_offered_the_additional_premium():
    assert ("pays_additional", 1) in asked(client(PERSON, WIFE | {"national_months": 440}))
    assert ("pays_additional", 1) not in asked(client(WORKER, WIFE | {"national_months": 440}))


@pytest.mark.parametrize(("salary", "cost"), [(1_250_000, "nothing"), (600_000, "work")])
def test_a_part_timer_may_join(salary, cost):
    whole = client(WORKER, WIFE | {"work": "part_time", "salary": salary, "retire_at": 62})
    assert asked(whole)["join_employees", 1] == [("person.2.work=employee",)]
    assert [q.cost for q in open_questions(Household.of(whole)) if q.kind == "join_employees"] == [cost]


def test_repaying_a_home_loan_ends_its_tax_credit():
    person = WORKER | {"housing_loan_credit": 80_000, "housing_loan_until": 2030}
    whole, part, after = asked(client(person, loan=[LOAN]))["loan", None]
    assert (whole, part[0]) == (("loan.1.repay_year=2027",), "loan.1.repay_year=2027")
    assert after == ("loan.1.repay_year=2031",)
    for kind, loses_it in (("home", True), ("other", False)):
        (question,) = loan_questions(Household.of(client(person, loan=[LOAN | {"kind": kind}])))
        assert ("tax credit" in question.finalists(lambda _: 0)[0].text.en) == loses_it
        assert ("under ten years" in question.caution.en) == loses_it


@pytest.mark.parametrize(("man", "least"), [(200, 6_000), (3000, 30_000)])
def test_a_larger_repayment_must_gain_more(man, least):
    (question,) = loan_questions(Household.of(client(loan=[LOAN | {"balance": man * 10_000, "label": "別荘"}])))
    assert question.least_gain == least and "別荘" in question.finalists(lambda _: 0)[0].text.ja


def test_voluntary_cover_is_paid_for_after_work_ends():
    whole = client(WORKER | {"retire_at": 63, "national_months": 468, "basic_pension": 826_100})
    (question,) = (q for q in open_questions(Household.of(whole)) if q.kind == "voluntary_months")
    (paying,) = question.finalists(lambda _: 9_000)
    assert abs(paying.paid_for_by - Household.of(whole.changed(paying.settings)).records[0].voluntary_until) <= 1


@pytest.mark.parametrize(
    ("share", "savings", "steps"),
    [(0.3, 3000, [0.5, 0.1]), (0, 3000, [0.2]), (0.3, 340, [0.4, 0.1]), (1, 3000, [0.8]), (0, 200, [])],
)
def test_a_riskier_share_leaves_the_reserve_in_cash(share, savings, steps):
    found = asked(client(savings=savings * 10_000, assumptions__risky_share=share)).get(("risky_share", None), [])
    assert found == [(f"assumptions.risky_share={each}",) for each in steps]
