"""The further tax and premiums on back pay, which counts as income of the years in which it fell due."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Ints, Yen
from retireplan.household.flows.pensions import BackPay
from retireplan.household.flows.timeline import Timeline
from retireplan.law.assessment import Assessment, Member, assess
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.pension.old_age import first_open_premium_year
from retireplan.parallel import cached_property


def _varies(values: object) -> bool:
    """By case or by choice."""
    return isinstance(values, np.ndarray) and values.ndim > 2 and values.shape[:2] != (1, 1)


@dataclass(frozen=True, eq=False)
class Reassessment:
    """Over all the years of the timeline. Few cases and choices have back pay, and only those are assessed again."""

    timeline: Timeline
    members: Sequence[Member]
    before: Assessment
    owed: Sequence[tuple[int, BackPay]]
    """Each with the number of the person who is paid it."""

    @cached_property
    def _months(self) -> Ints:
        """(back pay, case, choice, 1): when each is paid, or `FOR_LIFE` where it is nothing."""
        months = (np.where(back.by_year_due.any(-1, keepdims=True), back.paid_in, FOR_LIFE) for _, back in self.owed)
        return np.stack(np.broadcast_arrays(*months, self.before.income_tax[..., :1])[:-1])

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        """Cases and choices, as indexes that broadcast. Economies all stay, because the law has an axis for them."""
        paid = np.asarray((self._months[..., 0] < FOR_LIFE).any(0))
        if len(self.timeline.economy) > 1:
            return np.arange(len(paid))[:, None], np.flatnonzero(paid.any(0))[None]
        cases, choices = paid.nonzero()
        return cases[:, None], choices[:, None]

    def _there(self, values: Any) -> Any:
        """The part of anything that broadcasts as (case, choice, ...)."""
        if not _varies(values):
            return values
        return values[tuple(self._places[axis] if values.shape[axis] > 1 else [[0]] for axis in (0, 1))]

    def _put(self, part: NDArray[Any], elsewhere: Any) -> NDArray[Any]:
        whole = np.empty((*self._months.shape[1:3], part.shape[-1]), part.dtype)
        whole[...] = elsewhere
        whole[self._places] = part
        return whole

    def _in_turn(self) -> Iterator[tuple[Ints, Assessment]]:
        months, last = [self._there(each) for each in self._months], np.array(0)
        members = [
            replace(member, **{name: self._there(fact) for name, fact in vars(member).items() if _varies(fact)})
            for member in self.members
        ]
        while (last := np.min([np.where(each > last, each, FOR_LIFE) for each in months], axis=0)).min() < FOR_LIFE:
            for (who, back), month in zip(self.owed, months, strict=True):
                more = self._there(back.by_year_due) * (month == last)
                members[who] = replace(members[who], pension=members[who].pension + more)
            yield last, assess(self.timeline.tax.window(0, len(self.timeline.years)), members)

    @cached_property
    def _turns(self) -> list[tuple[Ints, Assessment]]:
        """Each month in which back pay is received, in order, with the assessment from then on."""
        return list(self._in_turn())

    def further(self, charge: str) -> Yen:
        """That for earlier years is settled in the year in which the back pay comes."""
        year, before, further = self.timeline.years, self._there(getattr(self.before, charge)), np.array(0)
        for month, after in self._turns:
            more, before = getattr(after, charge) - before, getattr(after, charge)
            if charge == "social_insurance":
                more = more * (year >= first_open_premium_year(month, self.timeline.rules))
            earlier = (more * (year < month // 12)).sum(-1, keepdims=True)
            further = further + more * (year >= month // 12) + earlier * (year == month // 12)
        return self._put(further, 0)

    def as_known(self, fact: Callable[[Assessment], NDArray[Any]]) -> NDArray[Any]:
        """Something that is tested each year. Back pay counts in it from the year in which it is received."""
        usual = fact(self.before)
        known = self._there(usual)
        for month, after in self._turns:
            known = np.where(self.timeline.years >= month // 12, fact(after), known)
        return self._put(known, usual)
