"""What the old-age tiers share. Each amount is the yearly rate in force, shaped (case, claim, benefit month)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from retireplan.arrays import Flags, Floats, Ints, Yen
from retireplan.household.flows.lines import NOTHING
from retireplan.household.flows.record import Record
from retireplan.household.flows.timeline import along
from retireplan.household.inputs.history import Child
from retireplan.law.calendar import FOR_LIFE, month_of
from retireplan.law.pension import additions
from retireplan.law.pension import old_age as benefits
from retireplan.parallel import cached_property


@dataclass(frozen=True, eq=False)
class Life:
    """A record, and the month in which this future ends it."""

    record: Record
    death: Any = FOR_LIFE
    """An `int`, or an array with one for each case, shaped (case, 1, 1)."""

    @cached_property
    def dies(self) -> bool:
        return bool(np.any(self.death != FOR_LIFE))

    def dies_before(self, other: Life) -> bool:
        return bool(np.all(self.death < other.death))


def children_by_month(record: Record, children: Sequence[Child], born_by: int | Ints) -> Ints:
    """How many count in each benefit month, of those who were at least expected in the month `born_by`."""
    month, rules, count = record.timeline.benefit_months, record.timeline.rules, np.zeros(1, dtype=np.int64)
    for child in children:
        born, last = month_of(child.born), additions.last_month_as_child(child.born, child.disabled, rules)
        count = count + ((born <= born_by + _PREGNANCY) & (month > born) & (month <= last))
    return count


_PREGNANCY = 10


@dataclass(frozen=True, eq=False)
class Tier:
    """The distinct claims on one tier of one life. Their arrays are (claim, 1), or (case, claim, 1)."""

    life: Life
    spouse: Life | None
    age: Ints
    lump_share: Floats
    arrears: Flags
    barred_at: int | Ints = FOR_LIFE
    """The age in months at which a survivor's or disability pension's right ends the deferral."""

    @property
    def record(self) -> Record:
        return self.life.record

    @cached_property
    def filed(self) -> Ints:
        return self.record.birth + self.age

    @cached_property
    def _waited_to(self) -> Ints:
        return np.minimum(self.age, benefits.last_deferral_age(self.barred_at, self.record.timeline.rules))

    @cached_property
    def due_after(self) -> Ints:
        """The month after which the pension is due. It is before the claim where back pay is owed."""
        record, rules = self.record, self.record.timeline.rules
        deferred = record.at_65 + benefits.deferral_months(self._waited_to, record.person.born, rules)
        oldest = self.filed - benefits.arrears_months(self.age, rules)
        return np.where(self.arrears, oldest, np.minimum(np.maximum(deferred, oldest), self.filed))

    @cached_property
    def increase(self) -> Floats:
        born, rules = self.record.person.born, self.record.timeline.rules
        increase = benefits.deferral_increase(self._waited_to, born, rules)
        if not self.arrears.any():
            return increase
        return np.where(
            self.arrears, benefits.deemed_deferral_increase(self.age, born, rules, self.barred_at), increase
        )

    @cached_property
    def kept_increase(self) -> Floats:
        """What is not given up for a lump sum."""
        return self.increase * (1 - self.lump_share)

    @cached_property
    def alive(self) -> Flags:
        return np.asarray(self.record.timeline.benefit_months <= self.life.death)

    @cached_property
    def due(self) -> Flags:
        claimed: Flags = self.filed <= self.life.death
        return (self.record.timeline.benefit_months > self.due_after) & self.alive & claimed

    @cached_property
    def late(self) -> Flags:
        """The months that are paid at once, on the claim."""
        return self.due & (self.record.timeline.benefit_months <= self.filed)

    @cached_property
    def is_late(self) -> bool:
        return bool((self.due_after < self.filed).any() and self.late.any())

    def at_claim(self, monthly: Floats) -> Floats:
        """From (case, 1, month) to each claim's first month, as (case, claim, 1)."""
        return along(monthly, self.record.timeline.position(self.filed + 1))

    def reduction(self, normal_age: int | None = None) -> Floats:
        return benefits.early_reduction(self.age, self.record.person.born, self.record.timeline.rules, normal_age)

    def child_supplement(self, entitled: int) -> Yen:
        """By benefit month, for the children that a right from this month counts."""
        record, timeline = self.record, self.record.timeline
        if not record.person.child:
            return NOTHING
        count = children_by_month(record, record.person.child, entitled) * (timeline.benefit_months > entitled)
        if not count.any():
            return NOTHING
        return additions.child_supplement(timeline.index(None), count, timeline.benefit_months, timeline.rules)
