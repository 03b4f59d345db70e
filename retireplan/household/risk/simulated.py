"""Risk with one path for each of many economies, and tax and premiums computed on each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from retireplan.arrays import Floats
from retireplan.economy.official import Economy
from retireplan.household.flows.claims import Choices
from retireplan.household.flows.yearly import Household
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.groups import care_bills, groups_of
from retireplan.household.risk.kernel import BUCKETS
from retireplan.household.risk.lives import UNIFORMS, Lives, dimensions
from retireplan.household.risk.lpm import Risk, Tally, expected_take_home, tally
from retireplan.household.risk.returns import portfolio
from retireplan.household.risk.sampling import Shocks
from retireplan.household.risk.tables import TakeHome
from retireplan.household.risk.wait import Waits
from retireplan.parallel import Progress, map_threads, no_progress

_CELLS_AT_ONCE = 500_000  # Many, because each batch of economies projects the whole law again.
_TASKS_AT_ONCE = 16


def simulated_risk(
    futures: Futures, economies: Economy, choices: Choices, waits: Waits, progress: Progress = no_progress
) -> Risk:
    """A couple's first deaths share the economies out. Care and spending are drawn as `[risks]` says."""
    client, deaths, years = futures.household.client, futures.deaths, futures.groups.alive.shape[1]
    each = max(len(economies) // len(deaths) // 2 * 2, 2)
    step = max(_CELLS_AT_ONCE // len(choices) // years // 2 * 2, 2)
    returns = np.zeros(economies.prices.shape) if economies.returns is None else economies.returns
    returns = returns[:, client.start_year - economies.first_year :]
    # The economy says when returns are good or bad; the client's own assumptions say by how much.
    standard = (returns - returns.mean(0)) / np.where(returns.std(0) > 1e-12, returns.std(0), np.inf)
    savings = np.full(len(choices), float(client.savings))

    def run(task: tuple[int, int]) -> tuple[Tally, Floats]:
        number, start = task
        order, death = np.arange(start, min(start + step, each)) + number * each, deaths[number]
        which, rng = order % len(economies), np.random.default_rng([client.assumptions.seed, 3, *task])
        household = Household.of(client, economy=economies[which])
        flows = household.flows(choices, death.deaths)
        take_home = TakeHome.whole(savings, flows.take_home).waiting(waits.year, waits.slack)
        if any(futures.cares):
            saved = np.stack([-bill.swapaxes(0, 1) for bill in care_bills(flows)], axis=2)
            take_home = replace(take_home, adjustments=np.ascontiguousarray(saved))
        groups = groups_of(household, [death], np.tile(death.alive / each, (len(which), 1)))
        normals = rng.standard_normal((len(which), 1, dimensions(years)))
        normals[:, 0, :years] = standard[which]
        shocks = Shocks(np.arange(len(which)), order // 2 % BUCKETS, np.where(order[:, None] % 2, -1.0, 1.0), normals)
        invested = portfolio(household.timeline, client)
        invested = replace(invested, safe_return=invested.safe_return[:, None])
        lives = Lives(client, groups, [death] * len(which), invested, futures.risks, futures.cares)
        paths = lives.paths(shocks, rng.random((UNIFORMS, len(which), 1)))
        return tally(take_home, groups, [paths]), expected_take_home(take_home, groups)

    def results() -> Iterator[tuple[Tally, Floats]]:
        tasks = [(number, start) for number in range(len(deaths)) for start in range(0, each, step)]
        yield run(tasks[0])
        for start in range(1, len(tasks), _TASKS_AT_ONCE):
            yield from map_threads(run, tasks[start : start + _TASKS_AT_ONCE])
            progress(min(start + _TASKS_AT_ONCE, len(tasks)), len(tasks))

    total, expected = Tally.empty(len(choices), years), np.zeros((len(choices), 2))
    for part, value in results():
        total, expected = total + part, expected + value
    return total.risk(expected)
