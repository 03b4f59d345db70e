"""The households of one income profile, scored together and advised by the rule that `plan` uses.

They share their pensions and tax, so those are worked out once. Each household and claim is then one row of the
kernel, on the same paths. It differs from `plan` in trying only plain claims, on few paths, with merged first deaths.
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.cluster import NamedFiles
from retireplan.household.flows.claims import Choice, Choices, Claim, Window
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.planning.rule import CUSHION, HARM, SPENDING_TIE, Candidates
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lpm import Risk, expected_take_home, tally
from retireplan.household.risk.returns import portfolio
from retireplan.household.risk.tables import TakeHome
from retireplan.household.risk.wait import Waits
from retireplan.parallel import cached_property
from retireplan.population.simulation import CLAIMS

SPENDING_LEVELS = (0.9, 1.1)
_IN_A_COUPLE = ((68, 68), (70, 70), (75, 75), (70, 65), (75, 65))
_ALONE = (*_IN_A_COUPLE, (66, 66), (67, 67), (72, 72), (68, 65), (72, 65), (75, 70), (65, 70), (63, 63))
"""The plain claims, as 基礎 and 厚生, besides that at 65 and the earliest."""


@dataclass(frozen=True, eq=False)
class Task:
    """One profile. It is all that a worker needs."""

    client: Client
    """Without savings or debt. Its `reform` is that to compare."""
    files: NamedFiles
    claim_ages: tuple[int, ...]
    savings: Floats
    spending: Floats
    repayments: Floats
    debt_years: int


class Scored(NamedTuple):
    """The first axis is the household."""

    as_today: Floats
    """The chance of running short, as are the next four."""
    at_65: Floats
    advised: Floats
    reformed: Floats
    by_spending: Floats
    """(household, level of `SPENDING_LEVELS`), at today's claims."""
    advice: Ints
    """(household, person, tier): ages in months."""
    usual: Ints
    """The same for the claim at 65, or now."""
    lifetime_gain: Floats
    """What the reform adds to expected take-home."""
    designs: Floats
    """(household, place in `CLAIMS`, measure): LPM(2), the chance, and expected take-home. NaN where it is not open."""


def plain_claims(window: Window, is_alone: bool) -> list[Claim]:
    ages = _ALONE if is_alone else _IN_A_COUPLE
    later = (window.claim(*(max(12 * age, window.now) for age in pair)) for pair in ages)
    return list(dict.fromkeys([window.baseline, *filter(window.is_offered, (window.earliest, *later))]))


def todays_choice(household: Household, ages: Sequence[int]) -> Choice:
    """Both tiers at each person's age, or at 65 where the law does not allow that."""
    claims = [window.claim(12 * age, 12 * age) for window, age in zip(household.windows, ages, strict=True)]
    return Choice(tuple(c if w.is_offered(c) else w.baseline for c, w in zip(claims, household.windows, strict=True)))


def without_reform(client: Client) -> Client:
    return client.model_copy(update={"assumptions": client.assumptions.model_copy(update={"reform": None})})


def _surveyed(household: Household) -> list[Choice]:
    """`CLAIMS` for the first person, if all are open. A spouse claims at 65."""
    own, *others = household.windows
    claims = [own.baseline if age is None else own.claim(12 * age, 12 * age) for _, age in CLAIMS]
    if own.now > 12 * household.timeline.rules.normal_age or not own.open_tiers or not all(map(own.is_offered, claims)):
        return []
    rest = tuple(window.baseline for window in others)
    return [Choice((claim, *rest), share) for claim, (share, _) in zip(claims, CLAIMS, strict=True)]


@dataclass(frozen=True, eq=False)
class _Profile:
    task: Task
    futures: Futures

    @cached_property
    def plain(self) -> list[Choice]:
        """The baseline is the first."""
        windows = self.futures.household.windows
        return [Choice(each) for each in itertools.product(*(plain_claims(w, len(windows) == 1) for w in windows))]

    @cached_property
    def repaid(self) -> Floats:
        """(household, year)"""
        return np.outer(self.task.repayments, np.arange(self.futures.groups.alive.shape[1]) < self.task.debt_years)

    @property
    def levels(self) -> Floats:
        return self.task.spending / self.futures.household.client.spending

    def risk(
        self, table: TakeHome, households: Ints, claims: Ints, more: Floats | float = 1.0, waits: Waits | None = None
    ) -> Risk:
        """A row for each pair of a household and a claim of `table`, with `more` times its spending."""
        futures, groups = self.futures, self.futures.groups
        rows = replace(
            table[claims],
            savings=self.task.savings[households],
            spending_level=self.levels[households] * more,
            second=np.ascontiguousarray(np.broadcast_to(-self.repaid, (len(groups.alive), *self.repaid.shape))),
            second_row=households,
        )
        rows = rows if waits is None else replace(rows, wait_year=waits.year, wait_slack=waits.slack)
        total = tally(rows, groups, futures.draws(futures.household.client.assumptions.paths))
        return total.risk(expected_take_home(table, groups)[claims])

    def pairs(self, claims: Ints) -> tuple[Ints, Ints]:
        """Every household with each of these, which vary fastest."""
        count = len(self.task.savings)
        return np.repeat(np.arange(count), len(claims)), np.tile(claims, count)

    @cached_property
    def waits(self) -> Waits:
        """For the `pairs` of the plain claims."""
        household, (households, claims) = self.futures.household, self.pairs(np.arange(len(self.plain)))
        flows, savings = household.flows(Choices.of(self.plain)), self.task.savings[households]
        spending = flows.spending[0] + flows.living_costs[0] * (self.levels[:, None] - 1) + self.repaid
        take_home, receipts = flows.take_home[0, claims].astype(np.float64), flows.receipts_by_month[0, claims]
        # The profile's client has no savings, so each household's come in as the plan opens.
        take_home[:, 0] += savings * portfolio(household.timeline, household.client).growth()[0, 0]
        receipts[:, 0] += savings
        rows = copy.copy(flows)
        vars(rows).update(
            choices=flows.choices[claims],
            take_home=take_home[None],
            spending=spending[None, households],
            receipts_by_month=receipts[None],
            last_first_payment=flows.last_first_payment[claims],
        )
        waits = Waits.of(rows)
        waits.savings[:, 0] = savings
        return waits

    def advise(self, table: TakeHome) -> tuple[Risk, Ints]:
        """The risk of the `pairs` of the plain claims, with which `table` begins, and each household's advised row."""
        count, everyone, waits = len(self.plain), np.arange(len(self.task.savings)), self.waits
        risk = self.risk(table, *self.pairs(np.arange(count)), waits=waits)
        if count == 1:
            return risk, everyone
        ends, which = np.unique(waits.last_month[:count], return_inverse=True)
        households, usual = self.pairs(np.zeros_like(ends))
        longer = replace(waits[households * count], last_month=np.tile(ends, len(everyone)))
        chances = self.risk(table, households, usual, waits=longer).wait_shortfall_probability.reshape(-1, len(ends))
        limits = np.maximum(chances[:, which], self.futures.household.client.assumptions.max_wait_shortfall)
        ages, lowest, widths = Choices.of(self.plain).ages, waits.lowest, np.zeros(len(everyone))

        def candidates(household: int) -> Candidates:
            own = slice(household * count, (household + 1) * count)
            scored, baseline = risk[own], waits[own][:1]
            return Candidates(
                ages=ages,
                risk=scored,
                lowest=lowest[own],
                above_reserve=waits[own].above_reserve(self.task.spending[household], baseline),
                wait_limit=limits[household],
                baseline_ages=ages[0],
                baseline=scored[:1],
                baseline_lowest=float(lowest[own][0]),
                dearer=lambda place: float(scored.lpm2[place] + widths[household]),
                least_overdrawn=min(float(lowest[own].max()), 0.0),
                negligible=HARM if self.futures.risks.is_random else -1.0,
                cushion=CUSHION * self.task.spending[household],
            )

        # The rule prices a tie on its least risky claim. One call of the kernel does that for every household.
        fields = [candidates(household) for household in everyone.tolist()]
        least = np.array([np.where(each.admitted(), each.risk.lpm2, np.inf).argmin() for each in fields])
        widths += self.risk(table, everyone, least, 1 + SPENDING_TIE).lpm2 - risk.lpm2[everyone * count + least]
        return risk, everyone * count + np.array([each.choose() for each in fields])


def score_profile(task: Task) -> Scored:
    with task.files.at_hand(task.client) as client:
        exact = Futures(Household.of(without_reform(client)))
        household = exact.household
        profile = _Profile(task, exact.rough)
        today, surveyed = todays_choice(household, task.claim_ages), _surveyed(household)
        choices = list(dict.fromkeys([*profile.plain, today, *surveyed]))
        table, count, place = profile.futures.take_home(choices), len(task.savings), choices.index(today)
        risk, advised = profile.advise(table)

        levels = np.array([1.0, *SPENDING_LEVELS])
        now = profile.risk(table, *profile.pairs(np.full(len(levels), place)), np.tile(levels, count))
        before = after = now[:: len(levels)]
        if client.assumptions.reform:
            reformed = Futures(Household.of(client), exact)
            first = reformed.take_home([todays_choice(reformed.household, task.claim_ages)]).first
            changed = replace(table[place : place + 1], first=first, first_row=np.zeros(1, dtype=np.int64))
            after = profile.risk(changed, *profile.pairs(np.zeros(1, dtype=np.int64)))

        designs = np.full((count, len(CLAIMS), 3), np.nan)
        if surveyed:
            offer = profile.risk(table, *profile.pairs(np.array([choices.index(each) for each in surveyed])))
            measures = [offer.lpm2, offer.shortfall_probability, offer.expected_take_home[:, 0]]
            designs = np.column_stack(measures).reshape(designs.shape)
        ages = Choices.of(profile.plain).ages[:, [0, -1]]  # One person stands twice, so that all profiles are alike.
        return Scored(
            as_today=before.shortfall_probability,
            at_65=risk.shortfall_probability[:: len(ages)],
            advised=risk.shortfall_probability[advised],
            reformed=after.shortfall_probability,
            by_spending=now.shortfall_probability.reshape(count, -1)[:, 1:],
            advice=ages[advised % len(ages)],
            usual=ages[0 * advised],
            lifetime_gain=(after.expected_take_home - before.expected_take_home)[:, 0].round(),
            designs=designs,
        )
