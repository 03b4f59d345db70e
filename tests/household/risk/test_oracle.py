"""Wealth and LPM(2) against the oracle's loops and a plain Monte Carlo, and the properties that risk must have."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from retireplan.files.bundled import bundled
from retireplan.household.flows.claims import Choice, Claim
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import load_client, parse_client
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lifespans import survival
from retireplan.household.risk.pairs import Pairs
from retireplan.household.risk.tables import NO_WAIT
from tests.oracle import household as oracle
from tests.oracle.clients import random_choice, random_client
from tests.oracle.record import World
from tests.oracle.statute import NEVER, reached

JUNE = 5
FRAIL_COUPLE = {
    "start_year": 2027,
    "savings": 9_000_000,
    "spending": 2_900_000,
    "survivor_spending": 2_600_000,
    "person": [
        {"born": "1960-08-20", "sex": "male", "basic_pension": 800_000, "health": 5}
        | {"earnings_pension": 1_300_000, "employee_months": 450},
        {"born": "1964-03-01", "sex": "female", "basic_pension": 760_000, "health": 8}
        | {"earnings_pension": 210_000, "employee_months": 110},
    ],
    "assumptions": {"years": 8, "risky_share": 0.8, "risky_volatility": 0.18},
}
CASES = {
    "study at 65": ("study", Choice((Claim(780, 780),))),
    "study at 70, half as a lump": ("study", Choice((Claim(840, 840),), 0.5)),
    "couple": ("frail", Choice((Claim(864, 828), Claim(816, 816)))),
}


def example(name, **changes):
    client = parse_client(FRAIL_COUPLE) if name == "frail" else load_client(bundled(f"clients/{name}.toml"))
    return client.changed({"risks": False} | changes)


def risk_of(client, choice, paths, stream=0):
    futures = Futures(Household.of(client))
    return futures.risk(futures.take_home([choice]), paths, stream)


class Plain:
    """A case as the oracle sees it. A first death falls in June."""

    def __init__(self, case):
        name, self.choice = CASES[case]
        self.client = example(name)
        self.futures = Futures(Household.of(self.client))
        self.world = World(self.client, self.futures.household.timeline.law, self.futures.household.timeline.economy)
        self.years = len(self.world.years)
        self.interest = [oracle.risk_free_rate(self.world, year) for year in self.world.years]
        self.curves = [oracle.survival(self.world, person) for person in self.client.person]
        claims = zip(self.client.person, self.choice.claims, strict=True)
        first_paid = max(reached(person.born, max(claim) / 12) + 2 for person, claim in claims)
        self.waiting = first_paid // 12 - self.client.start_year
        self.net = cache(self.net)

    def net(self, who, year):
        deaths = [NEVER] * len(self.curves)
        if who is not None:
            deaths[who] = self.world.start + 12 * year + JUNE
        columns = oracle.Lives(self.world, self.choice, deaths).with_tax()
        return [columns["take_home"][year] - columns["spending"][year] for year in self.world.years]

    def alive_by_first_death(self):
        """Summed over every pair of years of death. A tie is shared, as nothing follows it."""
        if len(self.curves) == 1:
            return {(None, self.years): self.curves[0]}
        dying, found = [-np.diff([1, *curve, 0]) for curve in self.curves], {}
        for ends in product(range(self.years + 1), repeat=2):
            first = [who if min(ends) < self.years else None for who in (0, 1) if ends[who] == min(ends)]
            for who in first:
                chance = dying[0][ends[0]] * dying[1][ends[1]] / len(first)
                found[who, min(ends)] = found.get((who, min(ends)), 0) + chance * (np.arange(self.years) < max(ends))
        return found


plain = cache(Plain)


@pytest.mark.parametrize("seed", range(12))
def test_survival_agrees_with_a_product_over_months(seed):
    household = Household.of(random_client(random.Random(seed)).changed({"person.1.health": "poor"}))
    world = World(household.client, household.timeline.law, household.timeline.economy)
    for person in household.client.person:
        assert survival(household.client, person) == pytest.approx(oracle.survival(world, person), rel=1e-9)


@pytest.mark.parametrize("case", CASES)
def test_the_kernel_equals_the_oracles_loops_on_the_same_draws(case):
    model, paths = plain(case), 600
    alive, lives = model.alive_by_first_death(), []
    for batch in model.futures.draws(paths):
        for group, growth, weights in zip(batch.group, batch.growth, batch.signed_weight, strict=True):
            first = model.futures.deaths[group].who, model.futures.deaths[group].year
            for invested, weight in zip(growth.tolist(), weights.tolist(), strict=True):
                wealth = oracle.wealth_path(model.client.savings, model.net(*first), invested, model.interest)
                lives.append((abs(weight), wealth, alive[first]))
    expected = oracle.risk(lives, model.interest, model.waiting)

    at_year_ends = {"wait_year": np.array([model.waiting - 1]), "wait_slack": np.zeros(1)}
    ours = model.futures.risk(replace(model.futures.take_home([model.choice]), **at_year_ends), paths)
    found = ours.lpm2[0], ours.shortfall_probability[0], ours.wait_shortfall_probability[0]
    assert min(expected[:2]) > 0
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-11)


@pytest.mark.parametrize("case", CASES)
def test_risk_agrees_with_a_plain_monte_carlo_that_draws_deaths(case):
    model, rng, batches, paths = plain(case), np.random.default_rng(1), 20, 10_000
    given, couple = model.client.assumptions, len(model.curves) == 2
    nets = np.array([model.net(None, model.years)] * (2 * model.years + 1), dtype=float)
    for who, year in product((0, 1), range(model.years)) if couple else ():
        nets[who * model.years + year] = model.net(who, year)

    def sample():
        ends = np.array([(rng.random((paths, 1)) < curve).sum(1) for curve in model.curves])
        net = nets[np.where(ends.min(0) < model.years, ends.argmin(0) * model.years + ends.min(0), -1)]
        wealth, short, moments = np.full(paths, float(model.client.savings)), np.zeros(paths, dtype=bool), []
        for number, (year, rate) in enumerate(zip(model.world.years, model.interest, strict=True)):
            risky = rng.normal(given.risky_return, given.risky_volatility, paths)
            wealth = wealth * (1 + np.where(wealth > 0, oracle.investment_return(model.world, year, risky), rate))
            wealth += net[:, number]
            debt = np.minimum(wealth, 0) * (ends.max(0) > number)
            short |= debt < 0
            moments.append(np.mean(debt**2))
        return [*moments, short.mean()]

    def measures(sampled):
        return np.mean(np.sqrt(sampled[..., :-1]) / np.cumprod(np.add(1, model.interest)), -1), sampled[..., -1]

    samples = np.array([sample() for _ in range(batches)])
    (lpm2, chance), errors = measures(samples.mean(0)), np.std(measures(samples), axis=1, ddof=1) / batches**0.5
    at_year_ends = model.futures.take_home([model.choice]).waiting(np.array([NO_WAIT]), np.zeros(1))
    ours = model.futures.risk(at_year_ends, 100_000)
    assert errors[0] < 0.03 * lpm2
    assert abs(ours.lpm2[0] - lpm2) < 3.5 * np.hypot(errors[0], ours.lpm2_error[0])
    assert abs(ours.shortfall_probability[0] - chance) < 3.5 * np.hypot(errors[1], errors[1])


@pytest.mark.parametrize("case", ["study at 65", "couple"])
def test_the_reported_error_matches_the_spread_over_seeds(case):
    futures, choice = Futures(Household.of(example(CASES[case][0]))), CASES[case][1]
    take_home = futures.take_home([choice])
    risks = [futures.risk(take_home, 1_000, stream) for stream in range(100)]
    reported = np.sqrt(np.mean([risk.lpm2_error**2 for risk in risks]))
    # The spread of 100 values is itself known to about 7%.
    assert reported / np.std([risk.lpm2 for risk in risks], ddof=1) == pytest.approx(1, abs=0.25)


def test_the_factored_table_of_every_pair_is_close_to_the_exact_one():
    futures = Futures(Household.of(example("couple", spending=3_900_000)))
    claims = [Claim(720, 720), Claim(780, 780), Claim(840, 780), Claim(816, 864), Claim(900, 900)]
    factored = Pairs(futures, (claims, claims)).at_first_sight()[0]
    exact = futures.take_home([Choice(pair) for pair in product(claims, claims)])
    gap, alive = factored.table() - exact.table(), futures.groups.alive
    since_death = np.arange(alive.shape[1]) - np.array([group.year for group in futures.deaths])[:, None]
    assert not (gap * ((alive > 0) & ((since_death < -1) | (since_death > 2)))[:, None]).any()
    assert futures.risk(factored, 2_000).lpm2 == pytest.approx(futures.risk(exact, 2_000).lpm2, rel=0.01)


def test_the_order_of_the_spouses_changes_risk_only_by_sampling_error():
    client, choice = example("frail"), CASES["couple"][1]
    swapped = client.model_copy(update={"person": client.person[::-1]})
    one, other = risk_of(client, choice, 20_000), risk_of(swapped, Choice(choice.claims[::-1]), 20_000)
    assert abs(one.lpm2 - other.lpm2) < 3.5 * np.hypot(one.lpm2_error, other.lpm2_error) < 0.1 * one.lpm2
    assert one.shortfall_probability == pytest.approx(other.shortfall_probability, abs=0.01)
    assert one.expected_take_home == pytest.approx(other.expected_take_home, rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_more_savings_never_raise_the_risk(seed):
    rng = random.Random(seed)
    futures = Futures(Household.of(random_client(rng, 10).changed({"spending": 20_000_000})))
    savings = np.array([0, 1, *np.geomspace(1e5, 1e9, 30)])
    same = futures.take_home([random_choice(rng, futures.household)] * len(savings))
    risk = futures.risk(replace(same, savings=savings), 500)
    for values in (risk.lpm2, risk.shortfall_probability, risk.wait_shortfall_probability):
        assert (np.diff(values) <= 1e-12).all()
    assert risk.lpm2[0] > risk.lpm2[-1] == 0
