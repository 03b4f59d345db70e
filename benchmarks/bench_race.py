"""What a couple loses because its claims are raced, and not all scored in full."""

from collections.abc import Iterator

import numpy as np

import retireplan
from benchmarks.measure import Figure
from retireplan.household.planning.rule import Candidates
from retireplan.household.planning.search import full_paths, lawful_choices, score_in_full
from retireplan.household.risk.pairs import Pairs
from tests.sweep.clients import plausible_client

COUPLES, PATHS, IN_FULL = 20, 4_000, 400


def thorough(plan):
    """Every pair under every first death on the plan's own paths, and then some hundreds with their own adjustments."""
    futures = plan.futures
    choices = lawful_choices(futures)
    pairs = Pairs(futures, choices.claims)
    every = Candidates.scored(futures, pairs.choices, *pairs.closely(np.arange(len(choices))), *full_paths(futures))
    places = np.union1d(every.contenders(IN_FULL, doubt=0.01, error=2), plan.found.places)
    final = score_in_full(futures, [choices[place] for place in places])
    return every, final, places


def run() -> Iterator[Figure]:
    costs, same, errors = [], 0, []
    for seed in range(COUPLES):
        plan = retireplan.plan(plausible_client(seed, married=True, paths=PATHS))
        every, final, places = thorough(plan)
        best = final.choose()
        same += plan.found.choices[places[best]] == plan.best.choice
        more = plan.best.lpm2 - final.risk.lpm2[best]
        costs.append(100 * more / final.risk.lpm2[best] if more > final.tie else 0.0)
        if every.risk.lpm2.min() > 10_000:
            errors.append(100 * np.abs(plan.found.risk.lpm2 / every.risk.lpm2 - 1))
    detail = f"0 is a tie; {same} of {COUPLES} couples get the very same dates"
    yield Figure("Cost of the raced choice in LPM(2), the worst couple", max(costs), "%", at_most=1, detail=detail)
    middle, most = np.quantile(np.concatenate(errors), [0.5, 0.95])
    yield Figure("Error of a screened LPM(2), the median", middle, "%", detail=f"{most:.0f}% at the 95th percentile")
