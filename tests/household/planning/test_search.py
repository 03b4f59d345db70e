import gc
import itertools
import weakref

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import retireplan
from retireplan.household.flows.claims import Choice, Claim
from retireplan.household.planning.options import TIE
from retireplan.household.planning.outcome import Outcome
from tests.household.clients import COUPLE, SINGLE, STILL, single


def lawful(plan):
    return [option for option in plan.options if not option.lump_share]


def test_one_person_has_126_lawful_claims_and_40_proposals():
    plan = retireplan.plan(single())
    early, later = [(age, age) for age in range(60, 65)], itertools.product(range(65, 76), repeat=2)
    assert {option.claims[0] for option in lawful(plan)} == {(12 * a, 12 * b) for a, b in (*early, *later)}
    proposals = {(option.claims[0], option.lump_share) for option in plan.options if option.lump_share}
    assert proposals == {((12 * age, 12 * age), share) for age in range(66, 76) for share in (0.25, 0.5, 0.75, 1)}
    assert (len(plan.options), plan.baseline.claims, plan.best.lump_share) == (166, ((780, 780),), 0)


@pytest.mark.parametrize(
    ("born", "first", "baseline"),
    [("1964-06-15", 756, 780), ("1965-01-02", 744, 780), ("1965-01-01", 756, 780), ("1959-06-15", 816, 811)],
)
def test_no_claim_lies_before_the_start(born, first, baseline):
    plan = retireplan.plan(single(person__1__born=born, person__1__salary=0))
    assert min(min(option.claims[0]) for option in plan.options) == first
    assert plan.baseline.claims == ((baseline, baseline),)
    assert min(plan.best.claims[0]) >= plan.household.windows[0].now


def test_a_drawn_tier_shows_its_age_and_a_missing_one_none():
    drawn = retireplan.plan(single(person__1__born="1959-06-15", person__1__employees_claimed_at=65))
    assert {option.claims[0].employees for option in drawn.options} == {780}
    keys = ("earnings_pension", "transitional_addition", "employee_months", "salary")
    basic_only = retireplan.plan(single(**{f"person__1__{key}": 0 for key in keys}))
    assert [option.claims[0] for option in lawful(basic_only)] == [(12 * age, None) for age in range(60, 76)]


def test_someone_who_draws_everything_has_one_option():
    plan = retireplan.plan(
        single(person__1__born="1955-06-15", person__1__basic_claimed_at=65, person__1__employees_claimed_at=65)
    )
    assert [option.claims for option in plan.options] == [plan.best.claims] == [((780, 780),)]


@settings(max_examples=8)
@given(savings=st.integers(0, 40), spending=st.integers(15, 32), retire_at=st.integers(60, 70))
def test_the_papers_rule_is_the_least_risk_with_ties_to_take_home(savings, spending, retire_at):
    changes = {"savings": savings * 10**6, "spending": spending * 10**5, "person__1__retire_at": retire_at}
    plan = retireplan.plan(single(**changes, assumptions__max_wait_shortfall=1))
    assert plan.least_risk is plan.best
    assert plan.best.lpm2 <= min(option.lpm2 for option in lawful(plan)) + TIE
    safer = [option for option in lawful(plan) if option.lpm2 <= plan.best.lpm2]
    assert all(plan.best.expected_take_home >= option.expected_take_home - 0.01 for option in safer)
    assert not any(780 < age < 792 for age in plan.best.claims[0])


def test_negligible_risk_is_settled_by_take_home_and_discounting_brings_the_claim_forward():
    plain, impatient = (
        retireplan.plan(single(savings="2億", assumptions__real_discount_rate=rate)) for rate in (0, 0.05)
    )
    assert (plain.rule, plain.best.lpm2) == ("most_take_home", 0)
    assert plain.best.expected_take_home >= 0.98 * max(option.expected_take_home for option in lawful(plain))
    assert sum(impatient.best.claims[0]) < sum(plain.best.claims[0])
    at_one_percent = retireplan.plan(single(savings="2億", assumptions__real_discount_rate=0.01))
    assert plain.best_at_other_rate.claims == at_one_percent.lawful[0].claims


def test_take_home_that_breaks_ties_is_weighted_by_survival_and_real():
    plan = retireplan.plan(single(assumptions__inflation=0.02, assumptions__real_discount_rate=0.01))
    years = retireplan.cashflow(plan.client, ["65"]).years
    expected = sum(year.survival * year.take_home / (1.02 * 1.01) ** n for n, year in enumerate(years))
    assert plan.baseline.expected_take_home == pytest.approx(expected)


def test_refining_by_month_finds_the_least_risk_within_a_year():
    plan = retireplan.plan(single(spending="260万"))
    basic, employees = plan.least_risk.claims[0]
    around = [Claim(basic + a, employees + b) for a, b in itertools.product(range(-6, 7), repeat=2)]
    scored = plan.score([Choice((claim,)) for claim in around if plan.household.windows[0].is_offered(claim)])
    assert plan.least_risk.lpm2 <= min(option.lpm2 for option in scored) * 1.005 + TIE
    assert plan.least_risk.lpm2 <= plan.best.lpm2


def test_claims_that_give_the_same_money_go_to_65():
    assert retireplan.plan(single(person__1__dies_at=60)).best.claims == ((780, 780),)


def test_poor_health_brings_the_claim_forward():
    good, poor = (retireplan.plan(single(savings="2億", person__1__health=health)) for health in ("good", 3))
    assert sum(poor.best.claims[0]) < sum(good.best.claims[0])


def test_the_gross_break_even_of_deferring_to_70_is_the_closed_form():
    from retireplan.household.planning.findings import break_evens

    client = single(person__1__salary=0, **{key.replace(".", "__"): value for key, value in STILL.items()})
    plan = retireplan.plan(client)
    (even,) = break_evens(plan.household, [Choice((Claim(840, 840),))], plan.baseline.choice)
    # Five years forgone, at 42% a year; the pension is paid about two months behind.
    assert even.before_tax == pytest.approx(81 + 11 / 12)
    assert even.after_tax > even.before_tax + 2


def test_sustainable_spending_is_the_edge_of_the_chosen_chance():
    plan = retireplan.plan(single(assumptions__target_shortfall=0.1))
    for option, most in zip((plan.best, plan.baseline), plan.sustainable_spending, strict=True):
        within, beyond = (
            retireplan.plan(plan.client.changed({"spending": most + extra})).score([option.choice])[0]
            for extra in (0, 1000)
        )
        assert within.shortfall_probability <= 0.1 < beyond.shortfall_probability


@pytest.fixture(scope="module")
def couple():
    return retireplan.plan(retireplan.load_client(COUPLE, {"assumptions.paths": 1500}))


def test_a_couple_has_every_pair_and_a_best_that_was_scored_in_full(couple):
    assert len({option.claims for option in couple.options}) == len(couple.options) == 126**2
    assert not couple.best.screened
    assert couple.best.lpm2 < couple.baseline.lpm2
    assert couple.best.lpm2_error < 0.05 * couple.best.lpm2
    assert list(couple.to_frame().columns[:4]) == ["basic_1", "employees_1", "basic_2", "employees_2"]


def test_the_first_pass_is_near_the_full_score_across_the_grid(couple):
    sample = [option for option in couple.options[::531] if option.screened]
    for first, full in zip(sample, couple.score([option.choice for option in sample]), strict=True):
        assert first.lpm2 == pytest.approx(full.lpm2, rel=0.2)


def test_the_rules_behind_a_couples_claim_are_named_with_their_yen():
    from retireplan.household.flows.yearly import Household
    from retireplan.household.planning.findings import drivers

    household = Household.of(retireplan.load_client(COUPLE, STILL | {"risks": False}))
    deferred, at_65 = Choice((Claim(780, 840), Claim(780, 840))), Choice((Claim(780, 780),) * 2)
    found = {(driver.kind, driver.person): driver for driver in drivers(household, deferred, at_65)}
    # July 2032 to October 2035, at the supplement of 2028 in FY2026 prices.
    assert found["supplement_lost", 1].yen == 381_300 * 40 // 12
    assert found["survivor_offset", 2].yen == pytest.approx(220_000 * 0.42, abs=6)


def test_deferring_over_the_exemption_line_is_named():
    modest = {"person__1__salary": 0, "person__1__earnings_pension": "70万", "savings": "1億"}
    plan = retireplan.plan(single(**modest, **{key.replace(".", "__"): value for key, value in STILL.items()}))
    from retireplan.household.planning.findings import drivers

    found = {d.kind: d for d in drivers(plan.household, Choice((Claim(840, 840),)), plan.baseline.choice)}
    # 149万 is under the 155万 of a class 1 area, and over the 148万 of a class 3 one.
    assert found["exemption_lost"].yen > 0
    assert found["town_line"].after == 3
    assert (found["medical_copay"].before, found["medical_copay"].after) == (0.1, 0.2)


def test_a_held_plan_is_judged_under_each_change():
    result = retireplan.what_if(single(), ["70"], {"person.1.dies_at": [68, 100], "savings": [0]})
    _, late, poor = result.scenarios
    assert all(scenario.held.claims == ((840, 840),) for scenario in result.scenarios)
    dying = single(person__1__dies_at=68, assumptions__inflation=0)
    totals = [sum(year.take_home for year in retireplan.cashflow(dying, [age]).years) for age in (70, 65)]
    (one_life,) = retireplan.what_if(dying, ["70"], {"person.1.dies_at": [68]}).scenarios
    assert one_life.take_home_gain == totals[0] - totals[1] < 0
    assert late.held.lpm2 < late.baseline.lpm2
    assert poor.verdict == "unaffordable"
    usual = {scenario.key for scenario in retireplan.what_if(single()).scenarios}
    assert usual == {"spending", "assumptions.inflation", "assumptions.risky_return"} | {
        f"person.1.{key}" for key in ("care_from", "dies_at", "retire_at")
    }


@pytest.mark.parametrize("file", [SINGLE, COUPLE])
def test_a_plan_frees_its_paths_without_waiting_for_the_garbage_collector(file):
    gc.disable()
    try:
        found = retireplan.plan(retireplan.load_client(file, {"assumptions.paths": 200, "assumptions.years": 20}))
        assert Outcome(found, found.baseline).usual.savings_fan.size and found.sustainable_spending
        paths = weakref.ref(found.futures)
        del found
        assert paths() is None
    finally:
        gc.enable()
