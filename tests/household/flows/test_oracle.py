"""The array engine against the plain scalar oracle, and against itself, over random households."""

import random
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from retireplan.economy.official import outlook_economy
from retireplan.household.flows.career import AMOUNTS
from retireplan.household.flows.claims import Choice, Choices, Claim
from retireplan.household.flows.timeline import economy_span
from retireplan.household.flows.yearly import CHARGES, INCOMES, Household
from retireplan.household.planning.cash_flow import cash_flow
from tests.household.clients import calendar_key
from tests.oracle import household as oracle
from tests.oracle import people
from tests.oracle.clients import random_choice, random_client, random_deaths
from tests.oracle.record import World
from tests.oracle.statute import NEVER, reached

seeds = st.integers(0, 2**32).map(random.Random)


def random_case(rng, years, size=None):
    household = Household.of(random_client(rng, years, size))
    choice = random_choice(rng, household)
    return household, choice, random_deaths(rng, household, choice, min(years or 20, 20))


def world_of(household):
    return World(household.client, household.timeline.law, household.timeline.economy)


def table(flows):
    """Every column in full, as (column, case, choice, year)."""
    columns = [*flows.columns.values(), flows.spending, flows.take_home]
    return np.array([np.broadcast_to(column, flows.take_home.shape) for column in columns])


@settings(max_examples=150)
@given(seeds)
def test_pay_pensions_and_spending_agree_with_the_oracle_to_the_yen(rng):
    household, choice, deaths = random_case(rng, rng.choice([None, 25, 25, 12, 12]))
    world, flows = world_of(household), household.flows(Choices.of([choice]), deaths)
    expected, ours = oracle.Lives(world, choice, deaths).columns, flows.columns | {"spending": flows.spending}
    for name in (*INCOMES[:-1], "spending"):
        found = np.broadcast_to(ours[name][0, 0], len(world.years)).tolist()
        assert found == [expected[name][year] for year in world.years], name


@settings(max_examples=60)
@given(seeds)
def test_the_whole_statement_agrees_with_the_oracle_and_adds_up_to_the_yen(rng):
    household, choice, deaths = random_case(rng, rng.choice([8, 14]))
    dying = zip(household.client.person, deaths, strict=True)
    ages = {n: (death - reached(person.born, 0)) / 12 for n, (person, death) in enumerate(dying, 1) if death != NEVER}
    household = Household.of(household.client.changed({f"person.{n}.dies_at": age for n, age in ages.items()}))
    world, years = world_of(household), cash_flow(household, choice).years

    expected = oracle.Lives(world, choice, deaths).with_tax()
    expected |= oracle.expected_savings(world, expected, deaths)
    for name, column in expected.items():
        assert [getattr(row, name) for row in years] == [column[year] for year in world.years], name

    savings = household.client.savings
    for row in years:
        assert row.take_home == sum(getattr(row, n) for n in INCOMES) - sum(getattr(row, n) for n in CHARGES)
        assert row.savings == (savings := savings + row.take_home - row.spending + row.investment_income)


@settings(max_examples=40)
@given(seeds)
def test_a_choice_is_the_same_alone_as_among_many(rng):
    household, choice, deaths = random_case(rng, 16)
    choices = [choice, *(random_choice(rng, household) for _ in range(5))]
    together = table(household.flows(Choices.of(choices), deaths))
    for number, each in enumerate(choices):
        assert np.array_equal(together[:, :, [number]], table(household.flows(Choices.of([each]), deaths)))


@settings(max_examples=60)
@given(seeds, st.integers(1, 19))
def test_a_run_from_a_later_year_is_the_tail_of_the_whole(rng, since):
    household, choice, deaths = random_case(rng, 20)
    choices = Choices.of([choice, random_choice(rng, household)])
    whole, tail = (table(household.flows(choices, deaths, start)) for start in (0, since))
    assert np.array_equal(tail, whole[..., since:])


@settings(max_examples=40)
@given(seeds)
def test_a_death_changes_nothing_before_the_fiscal_year_that_ends_in_its_year(rng):
    household, choice, deaths = random_case(rng, 20, size=2)
    before = max(min(min(deaths) // 12 - 1 - household.client.start_year, 20), 0)
    living, dying = (table(household.flows(Choices.of([choice]), months)) for months in (None, deaths))
    assert np.array_equal(living[..., :before], dying[..., :before])


@settings(max_examples=40)
@given(seeds)
def test_the_order_of_the_spouses_changes_no_cash_flow(rng):
    household, choice, deaths = random_case(rng, 20, size=2)
    client = household.client
    expense = tuple(each.model_copy(update={"person": each.person and 3 - each.person}) for each in client.expense)
    swapped = Household.of(client.model_copy(update={"person": client.person[::-1], "expense": expense}))
    backward = swapped.flows(Choices.of([choice._replace(claims=choice.claims[::-1])]), deaths[::-1])
    assert np.array_equal(table(household.flows(Choices.of([choice]), deaths)), table(backward))


@settings(max_examples=40)
@given(seeds)
def test_stacked_clients_are_the_same_as_one_at_a_time(rng):
    household, choice, deaths = random_case(rng, 20, size=1)
    client, person = household.client, household.client.person[0]
    amounts = {key: amount for key in AMOUNTS if (amount := getattr(person, key))}
    least = 1 if person.bonus or person.public_service_pension or person.divorce_split else 0.5
    clients = [client] + [
        client.changed(
            {f"person.1.{key}": round(amount * rng.uniform(least, 2)) for key, amount in amounts.items()}
            | {"spending": rng.randint(1_000_000, 3_000_000)}
        )
        for _ in range(2)
    ]
    assert len({calendar_key(each) for each in clients}) == 1
    choices = Choices.of([choice, random_choice(rng, household)])
    together = table(Household.of(*clients).flows(choices, deaths))
    for number, each in enumerate(clients):
        assert np.array_equal(together[:, [number]], table(Household.of(each).flows(choices, deaths)))


@settings(max_examples=40)
@given(seeds)
def test_many_economies_are_the_same_as_one_at_a_time(rng):
    household, choice, deaths = random_case(rng, 20)
    client, law = household.client, household.timeline.law
    each = [outlook_economy(law, name, *economy_span(client, law)) for name in ("past30", "growth", "zero_growth")]
    arrays = [name for name, value in vars(each[0]).items() if isinstance(value, np.ndarray)]
    stacked = replace(each[0], **{name: np.vstack([getattr(one, name) for one in each]) for name in arrays})
    choices = Choices.of([choice, random_choice(rng, household)])
    together = table(Household.of(client, economy=stacked).flows(choices, deaths))
    for number, economy in enumerate(each):
        alone = table(Household.of(client, economy=economy).flows(choices, deaths))
        assert np.array_equal(together[:, [number]], alone)


@settings(max_examples=40)
@given(seeds)
def test_receipts_by_month_add_up_to_the_incomes_of_each_year(rng):
    household, choice, deaths = random_case(rng, 20)
    flows = household.flows(Choices.of([choice, random_choice(rng, household)]), deaths, rng.choice([0, 3]))
    yearly = flows.receipts_by_month.reshape(1, 2, -1, 12).sum(-1)
    assert np.abs(yearly - sum(flows.columns[name] for name in INCOMES)).max() < 12


def test_a_pension_first_arrives_in_the_even_month_after_its_first_month():
    household = Household.of(people.client(people.MAN))  # 65 in November 2031
    flows = household.flows(Choices.of([Choice((Claim(780, 780),)), Choice((Claim(780, 793),))]))
    assert flows.last_first_payment.tolist() == [12 * 2032 + 1, 12 * 2033 + 1]
    assert flows.receipts_by_month[0, 0, 58:64].tolist() == [0, 0, 0, 330_000, 0, 330_000]


@settings(max_examples=25)
@given(seeds)
def test_many_deaths_are_the_same_as_one_at_a_time(rng):
    household, choice, _ = random_case(rng, 20, size=2)
    choices, who = Choices.of([choice, *(random_choice(rng, household) for _ in range(2))]), rng.randrange(2)
    months = sorted({min(random_deaths(rng, household, choice, 20)) for _ in range(5)} - {NEVER})
    months = np.array([household.timeline.start, *months])

    def with_death(month):
        return table(household.flows(choices, [month if each == who else NEVER for each in (0, 1)]))

    together = with_death(months[:, None, None])
    for number, month in enumerate(months.tolist()):
        assert np.array_equal(together[:, [number]], with_death(month))
