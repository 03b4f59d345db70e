"""The wealth kernel, a whole plan, and a plan on simulated economies."""

import os
import tempfile
import time
from collections.abc import Iterator
from statistics import median

import numpy as np

import retireplan
from benchmarks.measure import (
    AN_IMPORT,
    PROGRAM,
    ROOT,
    Figure,
    command,
    in_turn,
    one_core,
    peak_megabytes,
    peer_python,
    seconds,
    timed,
)
from retireplan.household.flows import yearly
from retireplan.household.flows.yearly import Household
from retireplan.household.planning.search import lawful_choices, proposals
from retireplan.household.risk.futures import Futures

CLIENTS = ROOT / "data" / "clients"


def numpy_risk(savings, flows, growth, weights, alive, interest):
    """The same LPM(2) and chance of running short, a claim and a year at a time over all paths."""
    discount, results = 1 / np.cumprod(1 + interest), []
    for flow in flows:
        wealth, alive_when_short, terms = np.full(len(weights), savings), np.zeros(len(weights)), []
        for year, net in enumerate(flow):
            wealth = wealth * np.where(wealth > 0, growth[year], 1 + interest[year]) + net
            terms.append(discount[year] * np.sqrt(alive[year] * (weights @ np.minimum(wealth, 0) ** 2)))
            alive_when_short = np.maximum(alive_when_short, (wealth < 0) * alive[year])
        results.append((np.mean(terms), weights @ alive_when_short))
    return np.array(results)


def kernel() -> Iterator[Figure]:
    futures = Futures(Household.of(retireplan.load_client(CLIENTS / "study.toml")))
    take_home, groups = futures.take_home([*lawful_choices(futures), *proposals(futures)]), futures.groups
    (paths,) = futures.draws(10_000)
    growth = np.ascontiguousarray(paths.growth.reshape(-1, paths.growth.shape[-1]).T)
    weights = np.abs(paths.signed_weight).ravel()

    def against_numpy(claims):
        some = take_home[claims]
        given = (some.savings[0], some.before - groups.spending, growth, weights, groups.alive[0], groups.interest[0])
        np.testing.assert_allclose(futures.risk(some, 10_000).lpm2, numpy_risk(*given)[:, 0], rtol=1e-9)
        with one_core():
            ours = seconds(lambda: futures.risk(some, 10_000), 15)
        return seconds(lambda: numpy_risk(*given)) / ours, len(some) * growth.size / ours

    for name, claims in (("166 claims", slice(None)), ("one claim", slice(1))):
        ratio, rate = against_numpy(claims)
        detail = f"the paper's household, {rate:.1e} path-years a second"
        yield Figure(f"Wealth kernel against path-vectorised NumPy, one core, {name}", ratio, "×", detail=detail)


def commands() -> Iterator[Figure]:
    for name, file, most in (("One person's", "single", 4), ("A couple's", "couple", 8)):
        plan = (PROGRAM, "plan", CLIENTS / f"{file}.toml")
        (ratio, taken), (whole, _) = (in_turn(command(*plan, *flags), AN_IMPORT) for flags in ((), ("--json",)))
        detail = f"{taken:.2f} s; {whole:.1f} with --json, which adds every option and finding"
        yield Figure(f"{name} whole `plan`, in imports", ratio, "×", at_most=most, detail=detail)

    def first_plan() -> None:
        with tempfile.TemporaryDirectory() as empty:
            command(PROGRAM, "plan", CLIENTS / "single.toml", env=os.environ | {"NUMBA_CACHE_DIR": empty})()

    ratio, taken = in_turn(first_plan, AN_IMPORT, repeats=3)
    yield Figure("The first `plan` after an install, in imports", ratio, "×", detail=f"{taken:.1f} s")
    yield Figure("`--help`, in imports", in_turn(command(PROGRAM, "--help"), AN_IMPORT)[0], "×", at_most=1)
    for name, file, paths, limit in (
        ("`plan`, 10,000 paths", "single", 10_000, 500),
        ("`plan`, 200,000 paths", "single", 200_000, 500),
        ("a couple's `plan`", "couple", 10_000, 1000),
    ):
        arguments = ["plan", str(CLIENTS / f"{file}.toml"), "--paths", str(paths), "--json"]
        code = f"from retireplan.cli import app; app({arguments}, standalone_mode=False)"
        yield Figure(f"Peak memory of {name}", peak_megabytes(code), "MB", at_most=limit)


def against_manyfutures() -> Iterator[Figure]:
    """The two take turns, and the median ratio is given."""
    peer = command(peer_python("manyfutures==0.2.0"), ROOT / "benchmarks" / "peer_manyfutures.py")
    client = retireplan.load_client(CLIENTS / "single.toml", {"assumptions.outlook": "simulated"})
    retireplan.plan(client.changed({"assumptions.paths": 100}))
    theirs, ours, shares = [], [], []
    for _ in range(3):
        theirs.append(float(peer().stdout))
        with one_core(), timed(yearly, "assess") as in_tax:  # One core, as the peer runs.
            began = time.process_time()
            plan = retireplan.plan(client.changed({"assumptions.paths": 4_000}))
            cpu = time.process_time() - began
        ours.append(len(plan.options) * plan.paths * len(plan.best.risk_by_year) / cpu)
        shares.append(sum(in_tax) / cpu)
    detail = (
        f"{median(ours):.1e} against {median(theirs):.1e}, for 166 claims on 4,000 economies with their simulation; "
        f"{median(shares):.0%} of the time is tax and premiums"
    )
    ratio = median(np.divide(ours, theirs))
    yield Figure("Taxed path-years a second against manyfutures, one core", ratio, "×", 4, detail=detail)


def run() -> Iterator[Figure]:
    for part in (kernel, commands, against_manyfutures):
        yield from part()
