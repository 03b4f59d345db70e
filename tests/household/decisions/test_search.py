from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from retireplan import decide, plan
from retireplan.household.decisions import scales
from retireplan.household.decisions.combining import interfering
from retireplan.household.decisions.outcomes import Appraisal
from retireplan.household.decisions.questions import Alternative
from retireplan.household.decisions.results import Revision
from retireplan.household.decisions.trials import Estimate, together
from retireplan.household.flows.yearly import Household
from retireplan.household.planning.search import score
from retireplan.household.risk.futures import Futures
from retireplan.language import Text
from retireplan.report.household.decisions.brief import key_decision_blocks
from tests.household.decisions.clients import EMPLOYEE, PERSON, YEARS, client, money

LOAN = {"balance": 10_000_000, "rate": 0.03, "years": 10}
DRAWING = {"born": "1955-01-15", "sex": "female", "basic_paid": 800_000, "basic_claimed_at": 65}
NO_INVESTING = {"reserve": 10**9}


def only(result, kind):
    (found,) = (each for each in result.decisions if each.kind == kind and each.leads)
    return found


def assert_reproduced(whole, result, changes):
    assert result.sustainable_spending == result.plan.sustainable_spending[0]
    for each in changes:
        again = plan(whole.changed(list(each.settings)))
        assert (again.best, again.sustainable_spending[0] - result.sustainable_spending) == (
            each.best,
            each.spending_gain,
        )


@pytest.fixture(scope="module")
def busy():
    person = EMPLOYEE | {"salary": 6_000_000, "retire_at": 61, "national_months": 440, "basic_pension": 776_700}
    whole = client(person, loan=[LOAN], risks={"prices": False}, assumptions__paths=400, spending=2_300_000)
    steps = []
    return whole, decide(whole, lambda done, total: steps.append(done / total)), steps


def test_plan_reproduces_each_result(busy):
    whole, result, steps = busy
    assert_reproduced(whole, result, [*result.decisions, result.combination, result.same_risk])
    gains = [each.spending_gain for each in result.decisions]
    assert gains == sorted(gains, reverse=True)
    assert steps == sorted(steps) and steps[-1] == 1 and len(set(steps)) > 8


def test_on_request_no_answer_is_left_an_estimate(busy):
    whole, usual, _ = busy
    result = decide(usual.plan, exact=True)
    later = [each for each in result.decisions if each.settings in {e.settings for e in usual.estimates}]
    assert not result.estimates and len(later) == len(usual.estimates) > 0
    assert_reproduced(whole, result, later)
    for question, answers in result.answers().items():
        if question.cost == "nothing":
            (leader,) = (each for each in answers if each.leads)
            assert all(leader.sure_gain >= each.sure_gain - 1_000 for each in answers if not each.dips_into_reserve)


def test_whole_plans_go_to_years_of_work_before_small_change(monkeypatch):
    monkeypatch.setitem(scales._ALLOWANCES, (1, False), scales._Allowance(3, (0.0, 0.0, 1.0), 1))
    result = decide(client(EMPLOYEE | {"salary": 3_000_000, "retire_at": 63}, **NO_INVESTING))
    assert sorted(each.settings for each in result.decisions) == [(f"person.1.retire_at={n}",) for n in (62, 64, 65)]
    assert "health_after_work" in {each.kind for each in result.estimates}


@pytest.mark.parametrize(("planned", "found"), [(None, [70_000]), (98_000, []), (80_000, [80_000])])
def test_a_whole_plan_overrules_an_estimate_of_interference(planned, found):
    one, other = Alternative(("a",), Text("", "")), Alternative(("b",), Text("", ""))
    quick = {one: 40_000, other: 60_000, together([one, other]): 70_000}
    screen = SimpleNamespace(estimate=lambda each: Estimate(None, None, quick[each], 0, False))
    gains = {each: SimpleNamespace(settings=each.settings, own_gain=quick[each]) for each in (one, other)}
    wholes = [SimpleNamespace(parts=gains.values(), own_gain=planned)] if planned else []
    assert [pair.together for pair in interfering(screen, gains, wholes)] == found


def test_work_and_risk_are_shown_but_never_advised(busy):
    _, result, _ = busy
    work = sorted(
        (each for each in (*result.decisions, *result.estimates) if each.kind == "retire_at"),
        key=lambda each: each.settings,
    )
    assert np.sign([each.spending_gain for each in work]).tolist() == [-1, 1, 1, 1]
    assert np.all(np.diff([each.spending_gain for each in work]) > 100_000)
    assert {each.kind for each in result.decisions if each.is_advised} == {"loan", "voluntary_months"}
    assert {part.kind for part in result.same_risk.parts} == {"loan", "voluntary_months"}
    assert {part.kind for part in result.combination.parts} == {"loan", "voluntary_months", "risky_share"}
    assert result.combination.spending_gain > result.same_risk.spending_gain > only(result, "loan").spending_gain
    now, riskier = result.spread, only(result, "risky_share").spread
    assert riskier.high - riskier.low > now.high - now.low
    assert (now.bad_year, riskier.bad_year) == (0, pytest.approx(0.2 * (1.645 * 0.0762 - 0.0395), rel=1e-3))


def test_repaying_gains_the_interest_spread_over_the_years():
    payment = LOAN["balance"] * 0.0025 / (1 - 1.0025**-120)
    interest = 108 * payment - payment * (1 - 1.0025**-108) / 0.0025
    found = only(decide(client(loan=[LOAN])), "loan")
    assert found.settings == ("loan.1.repay_year=2027",)
    assert found.own_gain == pytest.approx(interest / YEARS, abs=1_000)


def test_voluntary_months_gain_their_pension_less_their_premiums():
    """She pays no tax and the lowest premiums. A disability right bars deferral, so she claims at 65."""
    person = PERSON | {"sex": "female", "national_months": 360, "basic_pension": 635_475, "disability_right": "basic"}
    found = only(
        decide(client(person, assumptions__support_benefit=False, spending=1_200_000, **NO_INVESTING)),
        "voluntary_months",
    )
    assert (found.settings[0], found.best.claims[0].basic) == ("person.1.voluntary_months=60", 780)
    pension, premiums = 60 * (847_300 / 480 + 200) * (25 - 2 / 12), 60 * (18_290 + 400)
    assert found.spending_gain == pytest.approx((pension - premiums) / YEARS, abs=1_500)


def test_a_repayment_that_empties_the_reserve_is_not_advised():
    person = EMPLOYEE | {"born": "1955-01-15", "basic_claimed_at": 65, "employees_claimed_at": 65}
    result = decide(
        client(
            person,
            savings=2_500_000,
            spending=800_000,
            reserve=2_500_000,
            loan=[LOAN | {"balance": 3_000_000, "years": 2.5}],
        )
    )
    assert (only(result, "loan").verdict, result.combination) == ("dips_into_reserve", None)


def test_two_repayments_that_need_the_same_money_interfere():
    loans = [LOAN | {"balance": 4_000_000, "rate": rate, "years": 6} for rate in (0.08, 0.05)]
    person = EMPLOYEE | {"born": "1955-01-15", "basic_claimed_at": 65, "employees_claimed_at": 65}
    result = decide(client(person, savings=9_000_000, spending=300_000, reserve=4_000_000, loan=loans))
    assert [pair.dips_into_reserve for pair in result.interferences if pair.second.kind == "loan"] == [True]
    assert "loan.1.repay_year=2027" in result.same_risk.settings and not result.same_risk.dips_into_reserve


def test_voluntary_cover_is_not_combined_with_the_employees_insurance_that_rules_it_out():
    person = PERSON | {"national_months": 400, "basic_pension": 706_000, "work": "part_time", "salary": 1_500_000}
    result = decide(client(person | {"retire_at": 67}, spending=1_500_000, **NO_INVESTING))
    assert {each.kind for each in result.decisions if each.is_advised} == {"voluntary_months", "join_employees"}
    assert (len(result.combination.parts), [pair.is_moot for pair in result.interferences]) == (1, [True])
    _, table = key_decision_blocks(result)
    assert [row[0] for row in table.rows if "longer" not in row[0].en] == [result.combination.parts[0].text]


def test_a_couple_and_the_papers_rule_are_reproduced_too():
    husband = EMPLOYEE | {"born": "1955-01-15", "basic_claimed_at": 65, "employees_claimed_at": 65}
    wife = PERSON | {"sex": "female", "national_months": 468, "basic_pension": 826_100}
    whole = client(husband, wife, assumptions__max_wait_shortfall=1, assumptions__years=20, **NO_INVESTING)
    result = decide(whole)
    assert [(each.kind, each.question.person) for each in result.decisions] == [("voluntary_months", 1)]
    assert_reproduced(whole, result, result.decisions)


def test_a_client_with_nothing_open_has_no_decisions():
    result = decide(client(DRAWING | {"retirement_money": [money("dc", 300, 60, 15)]}, savings=1_000_000))
    assert (result.decisions, result.estimates, result.combination, len(result.to_frame())) == ((), (), None, 0)


def test_the_stated_error_of_a_gain_is_its_spread_over_seeds():
    def outcome(whole):
        futures = Futures(Household.of(whole))
        return Appraisal.of(futures, score(futures, [futures.baseline])[0])

    whole = client(EMPLOYEE, risks={"prices": False}, assumptions__paths=1_000, assumptions__risky_share=0.2)
    seeded = [whole.changed({"assumptions.seed": seed}) for seed in range(16)]
    gains, errors = np.transpose(
        [outcome(each.changed(["assumptions.risky_share=0.4"])).gain_on(outcome(each)) for each in seeded]
    )
    assert 0.55 < np.sqrt(np.mean(errors**2)) / gains.std(ddof=1) < 1.8


@pytest.mark.parametrize(
    ("gain", "by_claim", "verdict"),
    [(9_000, 0, "gain"), (4_000, 0, "no_difference"), (-9_000, 0, "loss"), (40_000, 38_000, "from_claim")],
)
def test_a_gain_within_its_error_or_owed_to_the_claim_is_not_one(gain, by_claim, verdict):
    change = Revision("", (), None, 0, 2_000.0, 0, 0, False, True, None)
    assert replace(change, spending_gain=gain, claim_gain=by_claim).verdict == verdict
