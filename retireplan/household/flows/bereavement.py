"""What a spouse's death brings: the survivors' pensions, and an end to deferral.

The month of the death may differ by case, so whatever follows from it is an array that broadcasts as (case, 1, 1).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from retireplan.arrays import Flags, Floats, Ints, Yen
from retireplan.household.flows.lines import NOTHING, Terms, total
from retireplan.household.flows.members import income_without_pensions
from retireplan.household.flows.national_record import BASIC
from retireplan.household.flows.record import Record
from retireplan.household.flows.tiers import Life, children_by_month
from retireplan.household.flows.timeline import along
from retireplan.household.inputs.checks import children_until, has_survivor_right
from retireplan.household.inputs.history import Child
from retireplan.language import Text
from retireplan.law.calendar import FOR_LIFE, OCTOBER, month_of
from retireplan.law.pension import national_survivors, survivors
from retireplan.law.pension import old_age as benefits
from retireplan.law.steps import Line
from retireplan.parallel import cached_property

BASE = Line(
    Text("From the spouse's earnings-related part, not increased", "配偶者の報酬比例部分（増額なし）による額"),
    "厚生年金保険法60条",
)
TERM_ADDITION = Line(Text("Addition to a fixed-term pension", "有期給付加算"), "厚生年金保険法62条（令和7年改正後）")
WIDOW_ADDITION = Line(
    Text("Widow's addition", "寡婦加算"), "厚生年金保険法62条（令和7年改正前）、昭和60年法律第34号附則73条"
)
OCCUPATIONAL = Line(
    Text("From the spouse's occupational addition", "遺族の経過的職域加算額"), "平成24年法律第63号附則36条・60条"
)
INCOME_CUT = Line(
    Text("Withheld on last year's income, after five years", "継続給付の所得による支給停止"),
    "厚生年金保険法65条（令和7年改正後）",
    less=True,
)


@dataclass(frozen=True, eq=False)
class SurvivorPension(ABC):
    """A spouse's death, whether before the start or after it."""

    survivor: Life
    deceased: Life | None

    @property
    @abstractmethod
    def death(self) -> int | Ints: ...

    @property
    @abstractmethod
    def leaves_pension(self) -> Flags:
        """Whether the deceased's record leaves any 遺族厚生年金."""

    @property
    @abstractmethod
    def children(self) -> Sequence[Child]: ...

    @property
    @abstractmethod
    def leaves_basic(self) -> Flags:
        """Whether the survivor has 遺族基礎年金 while there is a child."""

    @property
    @abstractmethod
    def right(self) -> survivors.SurvivorRight: ...

    @property
    @abstractmethod
    def amounts(self) -> Terms:
        """By benefit month, before any offset and whether or not they are then payable."""

    @property
    def record(self) -> Record:
        """The survivor's."""
        return self.survivor.record

    @cached_property
    def age(self) -> int | Ints:
        """The survivor's, in months, at the death."""
        return self.death - self.record.birth

    @cached_property
    def children_until(self) -> int:
        return children_until(self.children, self.record.timeline.rules)

    @cached_property
    def _children(self) -> Ints:
        after = self.record.timeline.benefit_months > self.death
        return children_by_month(self.record, self.children, self.death) * after

    @cached_property
    def basic(self) -> Yen:
        """遺族基礎年金 by benefit month."""
        timeline = self.record.timeline
        if np.all(self.children_until <= self.death):
            return NOTHING
        amount = national_survivors.survivor_basic(
            timeline.index(None), self._children, timeline.benefit_months, timeline.rules
        )
        return np.asarray(amount * (self.leaves_basic & (timeline.benefit_months <= self.survivor.death)))

    def _widow_addition(self, earned: Flags | bool, since: int | Ints) -> Yen:
        """中高齢寡婦加算 before 65, and 経過的寡婦加算 after."""
        record, timeline = self.record, self.record.timeline
        born, rules, month = record.person.born, timeline.rules, timeline.benefit_months
        if record.person.sex != "female" or not np.any(earned):
            return NOTHING
        payable = survivors.widow_addition_payable(month, born, since, rules)
        before = survivors.widow_addition(
            benefits.full_basic_pension(timeline.index(None), rules, month), self.death, rules
        )
        after = survivors.transitional_widow_addition(
            benefits.full_basic_pension(record.index, rules, month), born, rules
        )
        return np.where(month > record.at_65, after, before * payable) * earned

    @cached_property
    def _income_cut(self) -> Yen:
        """継続給付. A disability pensioner is not tested."""
        record, timeline, month = self.record, self.record.timeline, self.record.timeline.benefit_months
        if not self.right.revised_term.any():
            return NOTHING
        tested = (
            self.right.revised_term & (month > self.right.term_end) & (month <= min(record.at_65, record.disabled_from))
        )
        if not tested.any() or (income := income_without_pensions(self.survivor, self.deceased)) is NOTHING:
            return NOTHING
        last_year = np.take(income, (month - OCTOBER) // 12 - 1 - timeline.years[0], axis=-1, mode="clip")
        limits = timeline.monthly(
            "survivor_income_limits", month, timeline.client.assumptions.tax_thresholds == "frozen"
        )
        cut = survivors.income_cut(last_year, record.person.sex == "female", list(limits), timeline.rules) * tested
        whole = total(self.amounts)
        return np.where(survivors.has_lapsed(tested & (cut >= whole), timeline.rules), whole, np.minimum(cut, whole))

    @cached_property
    def terms(self) -> Terms:
        return self.amounts | {INCOME_CUT: self._income_cut}

    def whole(self, filed: Ints) -> Yen:
        """遺族厚生年金 by claim and benefit month, before the offset. An own claim `filed` early ends a fixed term.

        While there is a child it is paid to the household even if the right is the child's.
        """
        record, month, right = self.record, self.record.timeline.benefit_months, self.right
        last = right.last_month
        if right.revised_term.any() and record.entitled[1]:
            last = np.where(right.revised_term, np.minimum(last, filed), last)
        payable = (month >= right.first_month) & (month <= last)
        if self.children:
            payable = payable | (self._children > 0)
        return np.asarray(total(self.terms) * (payable & self.leaves_pension & (month <= self.survivor.death)))

    def top_up(self, whole: Yen, own: Yen, own_occupational: Yen) -> Yen:
        """What is left of it from 65, beside the survivor's `own` 老齢厚生年金."""
        rules, occupational = self.record.timeline.rules, self.amounts.get(OCCUPATIONAL, NOTHING)
        if occupational is NOTHING:
            return survivors.survivor_paid_from_65(whole, own, rules)
        occupational = np.minimum(occupational, whole)
        rest = survivors.survivor_paid_from_65(whole - occupational, own, rules)
        return rest + survivors.survivor_paid_from_65(occupational, own_occupational, rules)

    @cached_property
    def _lasts_past_65(self) -> Flags:
        return self.leaves_pension & (self.right.last_month > self.record.at_65) & self.right.exists

    @cached_property
    def _basic_bars(self) -> Flags:
        return self.leaves_basic & (self.children_until > np.maximum(self.death, self.record.at_65))

    @cached_property
    def _is_free(self) -> Flags:
        return survivors.defers_despite_right(self.record.person.born, self.death, self.record.timeline.rules)

    @property
    def may_wait(self) -> Flags:
        """Whether the survivor can keep 厚生 waiting by leaving 遺族厚生年金 unclaimed."""
        return self._lasts_past_65 & self._is_free & ~self._basic_bars

    def barred_at(self, tier: int, waits: Flags | bool = False) -> Ints:
        """The age in months at which the death ends a tier's deferral, or `FOR_LIFE`."""
        bars = self._lasts_past_65 & ~(self._is_free & (waits | (tier == BASIC))) | self._basic_bars
        return np.where(bars, self.age, FOR_LIFE)


@dataclass(frozen=True, eq=False)
class Bereavement(SurvivorPension):
    """A death within the plan."""

    deceased: Life

    @property
    def death(self) -> int | Ints:
        death: int | Ints = self.deceased.death
        return death

    @cached_property
    def children(self) -> Sequence[Child]:
        return (*self.record.person.child, *self.deceased.record.person.child)

    @cached_property
    def _months(self) -> Ints:
        return self.deceased.record.months_through(self.death - 1)

    @cached_property
    def _short_case(self) -> Flags:
        """Whether the deceased was still insured."""
        record = self.deceased.record
        return np.asarray(record.insured[record.timeline.position(self.death - 1)])

    @cached_property
    def _dependent(self) -> Flags:
        return self.record.dependent_in(self.death)

    @cached_property
    def _earned(self) -> Floats:
        return self.deceased.record.earnings_through(np.atleast_2d(self.death - 1))

    @cached_property
    def _qualified(self) -> Flags:
        months = _one_or_each(self.deceased.record.qualifying_months(self.death), self.death)
        return survivors.leaves_survivor_pension(months, self._short_case, self.record.timeline.rules)

    @cached_property
    def leaves_pension(self) -> Flags:
        return self._qualified & (_one_or_each(self._earned, self.death) >= 1)

    @cached_property
    def leaves_basic(self) -> Flags:
        born, rules = self.deceased.record.person.born, self.record.timeline.rules
        return national_survivors.leaves_survivor_basic(born, self.death, self._qualified, rules) & self._dependent

    @cached_property
    def right(self) -> survivors.SurvivorRight:
        person, rules = self.record.person, self.record.timeline.rules
        until = self.children_until * self.leaves_basic
        return survivors.survivor_right(person.born, person.sex, self.death, rules, self._dependent, until)

    @cached_property
    def amounts(self) -> Terms:
        record, dead, rules = self.record, self.deceased.record, self.record.timeline.rules
        # From the death on, the deceased's record follows the survivor's index.
        at_death = record.timeline.position(np.atleast_2d(self.death))
        then, own_then = along(dead.earnings_level, at_death), along(record.earnings_level, at_death)
        earnings = self._earned * then / own_then * record.earnings_level
        since = np.maximum(self.death, self.children_until * self.leaves_basic)
        found = {BASE: survivors.survivor_base(earnings, self._months, self._short_case, rules, self.death)}
        if self.right.revised_term.any():
            addition = survivors.fixed_term_addition(earnings, self._months, self._short_case, rules)
            found[TERM_ADDITION] = addition * (self.right.revised_term & (record.timeline.benefit_months > since))
        earned = survivors.earns_widow_addition(self._months, self._short_case, rules) & self.right.exists
        found[WIDOW_ADDITION] = self._widow_addition(earned, since)
        if amount := dead.person.occupational_addition:
            revised = amount * then / own_then * record.earnings_level
            found[OCCUPATIONAL] = survivors.survivor_occupational(revised, self.death, rules)
        return found

    # 寡婦年金 and 死亡一時金, which are lost once the deceased has drawn 基礎年金

    @cached_property
    def first_category(self) -> Floats:
        return _one_or_each(self.deceased.record.first_category_months(self.death, self.record), self.death)

    @cached_property
    def leaves_first_category(self) -> bool:
        """Whether either can arise. After 65 the pension is due even while it waits."""
        dead = self.deceased.record
        if np.all(self.death > dead.at_65) or dead.person.disability_basic:
            return False
        return bool(np.any(self.first_category + sum(dead.person.exempt) >= dead.timeline.rules.death_grants[1][0]))

    def _never_drew(self, filed: Ints) -> Flags:
        return np.asarray(self.death <= np.minimum(filed, self.deceased.record.at_65))

    def widow_pension(self, deceased_filed: Ints, own_filed: Ints) -> Yen:
        """寡婦年金 by claim and benefit month, given when each would claim 基礎."""
        record, dead, timeline = self.record, self.deceased.record, self.record.timeline
        rules, month = timeline.rules, timeline.benefit_months
        if record.person.sex != "female" or dead.person.sex != "male":
            return NOTHING
        full = benefits.full_basic_pension(record.index, rules, month)
        basic = benefits.basic_pension(full, dead.credited(self.first_category), rules)
        amount = national_survivors.widow_pension(basic, self.first_category + sum(dead.person.exempt), rules)
        payable = national_survivors.widow_pension_payable(month, record.person.born, self.death, own_filed, rules)
        return amount * (payable & self._dependent & self._never_drew(deceased_filed))

    def death_grant(self, deceased_filed: Ints) -> Yen:
        """死亡一時金 by claim. It is not paid where 遺族基礎年金 is."""
        dead = self.deceased.record
        additional = dead.person.additional_months + dead.months_before(dead.pays_additional, self.death)
        grant = national_survivors.death_grant(self.first_category, dead.person.exempt, additional, dead.timeline.rules)
        return grant * (self._never_drew(deceased_filed) & ~(self.leaves_basic & (self.children_until > self.death)))


def _one_or_each(by_case: Floats, death: int | Ints) -> Floats:
    """A right is the same in every economy, so the first decides it. It differs by case only where the death does."""
    return by_case if np.ndim(death) else by_case.reshape(-1)[0]


class Widowhood(SurvivorPension):
    """A death before the start, known by the survivor's `widowed_on` and `survivor_pension`."""

    @cached_property
    def death(self) -> int:
        return month_of(self.record.person.widowed_on or date.min)

    @property
    def children(self) -> Sequence[Child]:
        return self.record.person.child

    @property
    def leaves_pension(self) -> Flags:
        return np.asarray(has_survivor_right(self.record.person))

    @property
    def leaves_basic(self) -> Flags:
        return np.asarray(bool(self.children) and self._children.any())

    @cached_property
    def right(self) -> survivors.SurvivorRight:
        person, timeline = self.record.person, self.record.timeline
        right = survivors.survivor_right(person.born, person.sex, self.death, timeline.rules, True, self.children_until)
        # A young widow who is still paid after five years had a child, and so is paid for life.
        lasts = right.exists and right.last_month < timeline.start
        return right._replace(last_month=np.array(FOR_LIFE)) if lasts else right

    @property
    def may_wait(self) -> Flags:
        return np.asarray(super().may_wait and not self.record.person.survivor_claimed)

    @cached_property
    def amounts(self) -> Terms:
        """`survivor_pension` is S. The widow's addition is paid if the file says so, or else by her age."""
        record, rules, person = self.record, self.record.timeline.rules, self.record.person
        share, since = rules.in_force("survivor_share", self.death), max(self.death, self.children_until)
        earnings = person.survivor_pension / share * record.earnings_level
        found = {BASE: survivors.survivor_base(earnings, 0, False, rules, self.death)}
        if self.right.revised_term:
            addition = survivors.fixed_term_addition(earnings, 0, False, rules)
            found[TERM_ADDITION] = addition * (record.timeline.benefit_months > since)
        if vars(person)["widow_addition"]:  # Stated, and not just read off her age.
            since = max(since, record.birth + 12 * rules.widow_addition_age)
        earned = bool(person.survivor_pension) and person.widow_addition is not False
        return found | {WIDOW_ADDITION: self._widow_addition(earned, since)}


def widowhood(life: Life) -> Widowhood | None:
    person = life.record.person
    return Widowhood(life, None) if person.widowed_on and (has_survivor_right(person) or person.child) else None


def barred_at(record: Record, tier: int, death: SurvivorPension | None, waits: Flags | bool = False) -> int | Ints:
    """The age in months at which another pension's right ends a tier's deferral, or `FOR_LIFE`.

    障害基礎年金 alone leaves 厚生 free to wait (厚生年金保険法44条の3第1項).
    """
    if record.drawn[tier] is not None:
        return FOR_LIFE
    disabled = record.person.disability == "employees" or (record.person.disability and tier == BASIC)
    age = record.disabled_from - record.birth if disabled else FOR_LIFE
    return age if death is None else np.minimum(age, death.barred_at(tier, waits))


def last_claim_age(record: Record, barred_at: int | Ints) -> Ints:
    """A wait that is undone is paid back, but only once the other right has arisen and the plan has begun."""
    return np.asarray(np.maximum(barred_at, max(record.at_65, record.timeline.start) - record.birth))
