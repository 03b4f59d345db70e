import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from retireplan.household.risk.lpm import longevity_risk, wealth_paths
from retireplan.household.risk.returns import Portfolio, draw_paths
from retireplan.household.risk.tables import Groups, TakeHome


def risk_of(savings, flows, alive, portfolio, paths, interest=0.01, waiting=0, seed=0):
    flows, years = np.atleast_2d(flows).astype(float), len(alive)
    take_home = TakeHome.whole(np.full(len(flows), float(savings)), flows[None])
    take_home = replace(take_home, wait_year=np.full(len(flows), min(waiting, years) - 1))
    groups = Groups.of_net_flows(np.array([alive]), np.full((1, years), interest))
    return longevity_risk(take_home, groups, lambda: draw_paths(portfolio, 1, paths, (seed, 0)))


def all_in(years, mean=0.03, volatility=0.1):
    return Portfolio(np.zeros((1, years)), np.ones(years), mean, volatility)


@given(
    savings=st.integers(0, 3_000_000),
    flows=st.lists(st.integers(-2_000_000, 2_000_000), min_size=1, max_size=14),
    waiting=st.integers(0, 16),
)
def test_the_kernel_is_equations_3_1_and_3_2_also_where_debt_is_repaid(savings, flows, waiting):
    years, interest = len(flows), 0.01
    alive, portfolio = [0.97 ** (year + 1) for year in range(years)], all_in(years)
    moments, ever, while_waiting = [0.0] * years, 0.0, 0.0
    for batch in draw_paths(portfolio, 1, 64, (0, 0)):
        for growth, weight in zip(batch.growth.reshape(-1, years), abs(batch.signed_weight).flat, strict=True):
            wealth, short = savings, False
            for year in range(years):
                wealth = wealth * (growth[year] if wealth > 0 else 1 + interest) + flows[year]
                moments[year] += weight * alive[year] * max(-wealth, 0) ** 2
                if wealth < 0 and not short:
                    short, ever = True, ever + weight * alive[year]
                    while_waiting += weight * alive[year] * (year < waiting)
    expected = sum(math.sqrt(moment) / (1 + interest) ** (year + 1) for year, moment in enumerate(moments)) / years

    risk = risk_of(savings, flows, alive, portfolio, 64, interest, waiting)
    assert risk.lpm2[0] == pytest.approx(expected, rel=1e-7, abs=0.01)
    assert risk.shortfall_probability[0] == pytest.approx(ever, abs=1e-9)
    assert risk.wait_shortfall_probability[0] == pytest.approx(while_waiting, abs=1e-9)


@pytest.mark.parametrize("deviations", [0.0, 1.5, 3.3])
def test_one_year_matches_the_normal_partial_moment(deviations):
    savings, normal = 1e7, NormalDist()
    spread = savings * 0.1
    risk = risk_of(savings, [-(savings * 1.03 - deviations * spread)], [1.0], all_in(1), 10_000, interest=0)
    moment = (1 + deviations**2) * normal.cdf(-deviations) - deviations * normal.pdf(deviations)
    assert risk.lpm2[0] == pytest.approx(spread * math.sqrt(moment), rel=0.02)
    assert abs(risk.lpm2[0] - spread * math.sqrt(moment)) < 4 * risk.lpm2_error[0]
    assert risk.shortfall_probability[0] == pytest.approx(normal.cdf(-deviations), rel=0.03)


def test_without_risky_assets_there_is_no_sampling_error():
    risk = risk_of(100, [-60, -60, -60], [1.0, 0.25, 0.0], all_in(3, 0.0, 0.0), 10_000, interest=0)
    assert (risk.lpm2[0], risk.lpm2_error[0], risk.shortfall_probability[0]) == (pytest.approx(10 / 3), 0, 0.25)


@pytest.mark.parametrize("claims", [3, 16, 37])
def test_a_claim_fares_the_same_beside_any_others(claims):
    flows = -np.random.default_rng(0).uniform(2e5, 9e5, (claims, 20))
    take_home = TakeHome.whole(np.full(claims, 1e7), flows[None]).waiting(
        np.arange(claims) % 21 - 1, flows[:, 0] ** 2 / 1e6
    )
    groups = Groups.of_net_flows(np.linspace(1, 0.1, 20)[None], np.full((1, 20), 0.01))
    (paths,) = draw_paths(all_in(20), 1, 64, (0, 0))
    risk, trace = longevity_risk(take_home, groups, lambda: [paths]), wealth_paths(take_home, groups, paths)
    assert trace[:, :, 0] == pytest.approx(1e7 * paths.growth[:, :, :1] + flows[:, 0], rel=1e-6)
    for claim in (0, claims // 2, claims - 1):
        alone = take_home[claim : claim + 1]
        own = longevity_risk(alone, groups, lambda: [paths])
        assert (own.lpm2[0], own.wait_shortfall_probability[0]) == (
            risk.lpm2[claim],
            risk.wait_shortfall_probability[claim],
        )
        assert np.array_equal(wealth_paths(alone, groups, paths)[..., 0], trace[..., claim])


def test_the_number_of_threads_changes_no_bit(monkeypatch):
    flows = -np.random.default_rng(0).uniform(2e5, 6e5, (120, 40))
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(risk_of(1e7, flows, np.linspace(1, 0, 40), all_in(40), 20_000))
    assert results[0].lpm2.all()
    for name in ("lpm2", "lpm2_error", "shortfall_probability"):
        assert np.array_equal(getattr(results[0], name), getattr(results[1], name))


@given(paths=st.integers(1, 40_000), groups=st.integers(1, 100))
def test_each_group_has_whole_weight_and_no_path_is_missing(paths, groups):
    batches = list(draw_paths(all_in(1), groups, paths, (0, 0)))
    mass = sum(np.bincount(b.group, abs(b.signed_weight).sum(1), groups) for b in batches)
    assert mass == pytest.approx(np.ones(groups))
    assert sum(batch.signed_weight.size for batch in batches) >= paths
