import numpy as np
import pytest

from retireplan.household.flows.yearly import Household
from retireplan.household.planning.search import lawful_choices
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.pairs import Pairs
from tests.sweep.clients import plausible_client


@pytest.mark.parametrize("seed", [1, 3, 10])
def test_the_estimate_of_every_pair_is_exact_at_its_anchors_and_close_between(seed):
    client = plausible_client(seed, married=True, paths=200)
    futures = Futures(Household.of(client)).rough
    pairs = Pairs(futures, lawful_choices(futures).claims)
    places = np.arange(0, len(pairs.choices), 7)
    exact = futures.household.flows(pairs.choices[places]).take_home[0]
    gap, ages = pairs.at_first_sight()[0].before[places] - exact, pairs.choices.ages[places]
    together = (ages[..., 0] == ages[..., 1]).all(1)
    assert together.any() and not gap[together].any()
    # Over a life, nearly all are within the spending that counts as a tie.
    assert np.quantile(np.abs(gap.sum(1)) / exact.sum(1), 0.95) < 0.005
    assert np.array_equal(pairs.closely(places[:50])[0].before, exact[:50])
