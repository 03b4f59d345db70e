"""What stands behind a choice: when it breaks even, and the rules that move it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from retireplan.arrays import Floats, Yen
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.yearly import CHARGES, Flows, Household
from retireplan.law.pension.survivors import FOR_LIFE

_PENSION_COLUMNS = ("basic_pension", "employees_pension", "lump_sum")
_TYPICAL_AGE = 80
_TYPICAL_DEFERRAL = 5


@dataclass(frozen=True)
class BreakEven:
    """The first person's age when the later of two claims has caught up, if all live. None if it never does."""

    before_tax: float | None
    after_tax: float | None


def break_evens(household: Household, choices: Sequence[Choice], baseline: Choice) -> list[BreakEven]:
    """Running totals at the start's prices, without interest."""
    flows, timeline = household.flows(Choices.of([*choices, baseline])), household.timeline
    first_age = (timeline.start - household.records[0].birth) / 12

    def crossing(gain: Floats) -> float | None:
        ahead = np.concatenate([[0.0], gain.cumsum()])
        other_side = np.flatnonzero(ahead * np.sign(ahead[-1]) < -1)
        if not other_side.size:
            return None
        last = int(other_side[-1])
        return first_age + last + float(ahead[last] / (ahead[last] - ahead[last + 1]))

    real = (flows.take_home[0, :-1] - flows.take_home[0, -1]) / timeline.prices[0, 0, timeline.lead :]
    return [BreakEven(before, crossing(after)) for before, after in zip(flows.gross_break_evens(), real, strict=True)]


DriverKind = Literal[
    "increase",
    "supplement_lost",
    "supplement_kept",
    "transfer_lost",
    "suspension",
    "payment_rate",
    "survivor_offset",
    "exemption_lost",
    "exemption_kept",
    "support_lost",
    "medical_copay",
    "care_copay",
    "town_line",
]


@dataclass(frozen=True)
class Driver:
    """A rule that bears on a choice against the baseline. Yen are at the start's prices, and assume that all live."""

    kind: DriverKind
    yen: int = 0
    person: int | None = None
    """Counted from 1."""
    year: int | None = None
    before: float | None = None
    after: float | None = None


def drivers(household: Household, choice: Choice, baseline: Choice) -> list[Driver]:
    chosen, plain = (household.flows(Choices.of([each])) for each in (choice, baseline))
    # A year's tax follows the last year's income, so the claims are fully felt two years after the last begins.
    last_paid = max(int(each.last_first_payment[0]) for each in (chosen, plain))
    settled = max(last_paid // 12 - household.client.start_year, 0) + 2
    found = list(_taxes(chosen, plain, settled)) if settled < chosen.take_home.shape[-1] else []
    for who in range(len(household.records)):
        found += (replace(driver, person=who + 1) for driver in _personal(chosen, plain, who, settled))
    return found


def _real(flows: Flows, yearly: Yen) -> Floats:
    return np.asarray(flows.shown(yearly)[0, 0] / flows.timeline.prices[0, 0, flows.timeline.lead :])


def _lifetime(flows: Flows, monthly: Yen) -> int:
    """The total of a yearly rate by benefit month."""
    rates = np.broadcast_to(monthly[0, 0], len(flows.timeline.benefit_months)).reshape(-1, 12)
    return round(float(_real(flows, rates.sum(-1)[None, None]).sum()) / 12)


def _exempt(flows: Flows) -> np.ndarray:
    return np.broadcast_to(flows.shown(flows.assessment.household_exempt)[0, 0], flows.take_home.shape[-1])


def _taxes(chosen: Flows, plain: Flows, settled: int) -> Iterator[Driver]:
    start_year = chosen.timeline.client.start_year

    def change(names: Sequence[str]) -> Floats:
        return sum((_real(chosen, chosen.columns[n]) - _real(plain, plain.columns[n]) for n in names), np.zeros(1))

    gross, charges = change(_PENSION_COLUMNS), change(CHARGES)
    if gross.size > 1 and (more := round(gross[settled])):
        yield Driver("increase", more, year=start_year + settled, before=more, after=round(more - charges[settled]))
    exempt, was_exempt = _exempt(chosen)[settled:], _exempt(plain)[settled:]
    if (lost := np.flatnonzero(was_exempt & ~exempt) + settled).size:
        yield Driver("exemption_lost", round(charges[lost].mean()), year=start_year + int(lost[0]), after=lost.size)
    elif exempt.any():
        yield Driver("exemption_kept", year=start_year + settled + int(exempt.argmax()), after=int(exempt.sum()))
    support = [sum(_real(flows, each).sum() for each in flows.support_benefits) for flows in (plain, chosen)]
    if support[0] - support[1] >= 1:
        yield Driver("support_lost", round(support[0] - support[1]))
    client = chosen.household.client
    for area_class in sorted(set(client.place.possible_areas) - {client.place.area}):
        moved = Household.of(client.model_copy(update={"area_class": area_class}), economy=chosen.timeline.economy)
        here, there = (was_exempt, exempt), (_exempt(moved.flows(each.choices))[settled:] for each in (plain, chosen))
        if any((one != other).sum() >= _TYPICAL_DEFERRAL for one, other in zip(here, there, strict=True)):
            yield Driver("town_line", before=client.place.area, after=area_class)
            break


def _personal(chosen: Flows, plain: Flows, who: int, settled: int) -> Iterator[Driver]:
    mine, usual = chosen.pensions[who], plain.pensions[who]
    supplement = [_lifetime(chosen, each.employees_tier.supplement) for each in (usual, mine)]
    if supplement[0] > supplement[1]:
        yield Driver("supplement_lost", supplement[0] - supplement[1])
    if supplement[1]:
        yield Driver("supplement_kept", supplement[1])
    if (lost := _lifetime(chosen, usual.basic_tier.transfer_addition - mine.basic_tier.transfer_addition)) > 0:
        yield Driver("transfer_lost", lost)
    if suspended := _lifetime(chosen, mine.employees_tier.suspended):
        yield Driver("suspension", suspended)
    tier = mine.employees_tier
    if (rate := float(tier.payment_rate[0, 0, 0])) < 1 and tier.increase.any():
        yield Driver(
            "payment_rate", round(float((tier.earnings_at_65[..., 0] * tier.increase).sum()) * (1 - rate)), after=rate
        )
    yield from _survivor_offset(chosen, who)
    for kind in ("medical_copay", "care_copay"):
        before, after = np.broadcast_arrays(
            *(f.shown(getattr(f.assessment.members[who], kind))[0, 0] for f in (plain, chosen))
        )
        if (rises := np.flatnonzero(after > before)).size:
            first = int(rises[0])
            year = chosen.timeline.client.start_year + first
            yield Driver(kind, year=year, before=float(before[first]), after=float(after[first]))


def _survivor_offset(chosen: Flows, who: int) -> Iterator[Driver]:
    """How much of a deferral of 厚生 the survivor's pension would take back, were this person widowed at 80."""
    household, record = chosen.household, chosen.household.records[who]
    normal, timeline = 12 * household.timeline.rules.normal_age, household.timeline
    death = max(record.birth + 12 * _TYPICAL_AGE, timeline.start)
    year = death // 12 + 2 - int(timeline.years[0])
    if len(household.records) == 1 or 1 not in household.windows[who].open_tiers or year >= len(timeline.years):
        return
    ages = np.repeat(chosen.choices.ages, 2, axis=0)
    deferred = int(ages[0, who, 1]) if ages[0, who, 1] > normal else normal + 12 * _TYPICAL_DEFERRAL
    ages[:, who] = [[normal, normal], [normal, deferred]]
    deaths = [FOR_LIFE if each == who else death for each in (0, 1)]
    pensions = household.flows(Choices(ages, np.zeros(2), np.zeros(2, dtype=bool)), deaths).pensions[who]
    if pensions.bereavement:
        gain, loss = (
            np.diff(each[0, :, year])[0] / timeline.prices[0, 0, year]
            for each in (pensions.employees, pensions.survivor)
        )
        if loss < 0:
            yield Driver("survivor_offset", round(-loss), before=deferred, after=round(gain))
