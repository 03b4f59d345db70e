"""What care would mean: its expected cost, and the ways to claim if it begins during the wait."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from retireplan.arrays import Floats
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.spending import care_costs, supposed_care
from retireplan.household.planning.stops import stops
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.groups import care_bills
from retireplan.household.risk.lifespans import survival


@dataclass(frozen=True)
class CareOutlook:
    """One person's."""

    chance: float
    years: float
    cost: int
    """Expected over a life, at the start's prices and the person's own co-payment, board included."""


def care_outlooks(futures: Futures, choice: Choice) -> list[CareOutlook]:
    client, found = futures.household.client, []
    bills = np.array(care_bills(futures.household.flows(Choices.of([choice]))))[:, 0, 0]
    for who, (person, care) in enumerate(zip(client.person, futures.cares, strict=True)):
        alive, years = survival(client, person), np.arange(futures.groups.alive.shape[1])
        if care:
            histories = np.arange(len(care.chances))
            time, begins = care.time_in_care, care.entry(histories)[:, None] == years
            if person.dies_at is None:
                weights = care.chances[:, None] * _mid_year(care.curves)
            else:
                weights = (care.chances * care.given_death_in[:, int(alive.sum())])[:, None] * _mid_year(alive)
        elif supposed := supposed_care(person):
            in_care, housed = (np.clip(client.start_year + years + 1 - (last + 1) / 12, 0, 1) for last in supposed)
            time, weights = np.array([in_care - housed, housed])[:, None], _mid_year(alive)[None]
            begins = (client.start_year + years == (supposed[0] + 1) // 12)[None]
        else:
            found.append(CareOutlook(0.0, 0.0, 0))
            continue
        cost = care_costs(time, begins) + 12 * (time * bills[2 * who : 2 * who + 2, None]).sum(0)
        chance, lived, paid = (float((weights * each).sum()) for each in (begins, time.sum(0), cost))
        found.append(CareOutlook(chance, lived, round(paid)))
    return found


def _mid_year(curves: Floats) -> Floats:
    return np.asarray(curves - np.diff(curves, prepend=1.0) / 2)


@dataclass(frozen=True)
class CareCourse:
    """The household's take-home, at the start's prices."""

    kind: Literal["wait", "claim", "back_pay"]
    first_year: int
    later_years: int
    """A year, once every pension is paid and tax has settled."""
    expected: int
    """From the review on, weighted by the survival of someone in care."""


@dataclass(frozen=True)
class CareCourses:
    person: int
    year: int
    courses: tuple[CareCourse, ...]


def care_courses(futures: Futures, choice: Choice) -> CareCourses | None:
    """For care that is found at the last review but one, in the person who waits longest."""
    if not (stopping := stops(futures, choice)):
        return None
    household, years = futures.household, list(stopping)
    client, year = household.client, years[max(len(years) - 2, 0)]
    ends = [
        w.record.birth + max(age or 0 for age in claim)
        for w, claim in zip(household.windows, choice.claims, strict=True)
    ]
    who = max((n for n in range(len(ends)) if stopping[year].claims[n] != choice.claims[n]), key=ends.__getitem__)
    in_care = {"care_from": (household.windows[who].now + 12 * year - 1) / 12, "dies_at": None}
    alive = np.append(1.0, survival(client, client.person[who].model_copy(update=in_care)))[year:]
    flows = household.flows(Choices.of([choice, stopping[year], stopping[year]._replace(arrears=True)]))
    real = (flows.take_home[0] / futures.groups.prices[0])[:, year:]
    settled = min(years[-1] + 3 - year, real.shape[1] - 1)
    expected = (real * _mid_year(alive[1:] / max(alive[0], 1e-300))).sum(1)
    courses = (
        CareCourse(kind, round(each[0]), round(each[settled]), round(total))  # type: ignore[arg-type]
        for kind, each, total in zip(("wait", "claim", "back_pay"), real, expected, strict=True)
    )
    return CareCourses(who + 1, client.start_year + year, tuple(courses))
