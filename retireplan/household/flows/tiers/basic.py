"""The basic tier, 老齢基礎年金."""

from __future__ import annotations

import numpy as np

from retireplan.arrays import Floats, Yen
from retireplan.household.flows.lines import NOTHING, Terms, total
from retireplan.household.flows.tiers import Tier
from retireplan.household.flows.timeline import in_runs
from retireplan.language import Text
from retireplan.law.pension import additions
from retireplan.law.pension import old_age as benefits
from retireplan.law.steps import Line
from retireplan.parallel import cached_property

# The explanation fills in each {name} for the month that it shows.
OWN_BASIC = Line(
    Text(
        "{basic} at 65{record}, revised by {basic_level:.4f}; {claim}",
        "65歳時の額{basic}{record}、改定の累積 {basic_level:.4f}、{claim}",
    ),
    "国民年金法27条〜27条の5・28条・附則5条・9条の2",
)
ADDITIONAL = Line(
    Text(
        "Additional pension for {additional} months, never revised; {claim}",
        "付加年金（{additional}月分、改定なし）、{claim}",
    ),
    "国民年金法44条・46条",
)
TRANSFER = Line(Text("振替加算", "振替加算"), "昭和60年法律第34号附則14条")


class BasicTier(Tier):
    """老齢基礎年金 with 付加年金 and 振替加算."""

    @cached_property
    def at_65(self) -> Floats:
        return self.record.basic * self.record.full_level

    @cached_property
    def own(self) -> Yen:
        return in_runs(benefits.claimed_pension, self.at_65, self.kept_increase, self.reduction()) * self.due

    @cached_property
    def additional(self) -> Yen:
        if not self.record.additional.any():
            return NOTHING
        return benefits.claimed_pension(self.record.additional, self.kept_increase, self.reduction()) * self.due

    @cached_property
    def transfer_addition(self) -> Yen:
        record, rules, month = self.record, self.record.timeline.rules, self.record.timeline.benefit_months
        if self.spouse is None or not additions.has_transfer_addition(record.person.born, rules):
            return NOTHING
        spouse, death = self.spouse.record, self.spouse.death
        from_65 = max(record.at_65, spouse.at_65)
        earned = (
            spouse.months_counted[record.timeline.position(np.minimum(month, death + 1))] >= rules.supplement_months
        )
        payable = earned & (month > from_65) & (death >= from_65) & record.dependent_in(from_65)
        if record.person.disability_basic or record.person.disability_employees:
            payable = payable & (month <= record.disabled_from)  # 昭和60年法律第34号附則16条
        amount = additions.transfer_addition(record.index, record.person.born, record.months_counted, rules, month)
        return amount * (payable & self.due) if payable.any() and amount.any() else NOTHING

    @cached_property
    def terms(self) -> Terms:
        return {OWN_BASIC: self.own, ADDITIONAL: self.additional, TRANSFER: self.transfer_addition}

    @property
    def total(self) -> Yen:
        return total(self.terms)

    @property
    def children(self) -> Yen:
        """子の加算, where 厚生 does not pay it."""
        record = self.record
        if (whole := self.child_supplement(record.at_65)) is NOTHING:
            return NOTHING
        months = record.paid_months + sum(record.person.exempt)
        return additions.basic_child_supplement(whole, months, record.at_65, record.timeline.rules) * self.due

    @property
    def commuted(self) -> Floats:
        """The yearly increase that is given up for a lump sum."""
        return (self.at_claim(self.at_65) + self.record.additional) * self.increase * self.lump_share
