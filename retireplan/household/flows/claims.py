"""When each pension is claimed: one choice, a table of many, and which of them the law allows."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Flags, Floats, Ints
from retireplan.errors import InputError, Problem
from retireplan.files.values import fold, parse_age
from retireplan.household.flows.bereavement import barred_at, last_claim_age, widowhood
from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.flows.record import Record
from retireplan.household.flows.tiers import Life
from retireplan.language import Text, age_text
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.pension.old_age import latest_claim_age
from retireplan.parallel import cached_property

NO_TIER = -1
LUMP_SHARES = (0.25, 0.5, 0.75, 1.0)
_TIERS = (Text("the basic pension", "基礎年金"), Text("the employees' pension", "厚生年金"))
_SURVIVOR, _DISABILITY = Text("a survivor's pension", "遺族年金"), Text("a disability pension", "障害年金")


class Claim(NamedTuple):
    """One person's ages in months. A tier with no entitlement has none."""

    basic: int | None
    employees: int | None


class Choice(NamedTuple):
    """A claim for each person.

    `lump_share` is the paper's θ: 0 is today's deferral (SQ), 1 the lump sum (LS), and anything between is HLS.
    With `arrears`, a late claim takes up to five years' back pay in place of that much increase (みなし増額).
    """

    claims: tuple[Claim, ...]
    lump_share: float = 0.0
    arrears: bool = False


@dataclass(frozen=True, eq=False)
class Choices:
    """Many choices as arrays."""

    ages: Ints
    """(choice, person, tier)"""
    lump_share: Floats
    arrears: Flags

    @classmethod
    def of(cls, choices: Sequence[Choice]) -> Choices:
        ages = [[[NO_TIER if age is None else age for age in claim] for claim in each.claims] for each in choices]
        shares, arrears = [each.lump_share for each in choices], [each.arrears for each in choices]
        return cls(np.array(ages, dtype=np.int64), np.array(shares, dtype=np.float64), np.array(arrears, dtype=bool))

    def __len__(self) -> int:
        return len(self.ages)

    def __getitem__(self, rows: slice | Ints) -> Choices:
        return Choices(self.ages[rows], self.lump_share[rows], self.arrears[rows])


@dataclass(frozen=True, eq=False)
class Window:
    """The claims that are open to one person at the start."""

    record: Record

    @cached_property
    def now(self) -> int:
        return self.record.timeline.start - self.record.birth

    @cached_property
    def open_tiers(self) -> list[int]:
        return [tier for tier in (BASIC, EMPLOYEES) if self.record.entitled[tier] and self.record.drawn[tier] is None]

    @cached_property
    def barred(self) -> dict[int, int]:
        """The last age for each open tier that a survivor's or disability pension keeps from waiting longer."""
        record, death = self.record, widowhood(Life(self.record))
        ages = {tier: barred_at(record, tier, death, bool(death and death.may_wait)) for tier in self.open_tiers}
        return {tier: int(last_claim_age(record, age)) for tier, age in ages.items() if age < FOR_LIFE}

    def claim(self, basic: int, employees: int) -> Claim:
        """These ages for the open tiers, beside what is already drawn."""
        entitled, drawn = self.record.entitled, self.record.drawn
        return Claim(
            (drawn[BASIC] or basic) if entitled[BASIC] else None,
            (drawn[EMPLOYEES] or employees) if entitled[EMPLOYEES] else None,
        )

    @cached_property
    def baseline(self) -> Claim:
        age = max(12 * self.record.timeline.rules.normal_age, self.now)
        return self.claim(age, age)

    @property
    def earliest(self) -> Claim:
        age = max(
            12 * self.record.timeline.rules.earliest_age, self.now, self.record.voluntary_until - self.record.birth
        )
        return self.claim(age, age)

    def objection(self, claim: Claim) -> Text | None:
        """Why the law does not allow a claim, if it does not."""
        rules = self.record.timeline.rules
        ages = [claim[tier] or 0 for tier in self.open_tiers]
        low, high = 12 * rules.earliest_age, 12 * latest_claim_age(self.record.person.born, rules)
        if any(not low <= age <= max(high, self.now) for age in ages):
            message = Text("a pension is claimed from {low} to {high}.", "請求できるのは{low}から{high}までです。")
            return message.format(low=age_text(low), high=age_text(high))
        if any(age < self.now for age in ages):
            return Text(
                "that is before the start, when the age is {now}. For a pension already drawn, give "
                "basic_claimed_at or employees_claimed_at in the client file.",
                "開始時（{now}）より前です。受給中の年金は basic_claimed_at・employees_claimed_at に入力してください。",
            ).format(now=age_text(self.now))
        if (last := self.record.voluntary_until - self.record.birth) > min(ages, default=last):
            return Text(
                "no early claim can be made during voluntary cover. Claim from {age}, or lower voluntary_months.",
                "任意加入中は繰上げ請求できません。{age}以降にするか、voluntary_months を減らしてください。",
            ).format(age=age_text(last))
        # Once 厚生 can no longer be claimed early, 基礎 can be claimed early alone.
        if len(set(ages)) > 1 and (
            ages[BASIC] < self.record.early_until - self.record.birth or ages[EMPLOYEES] < 12 * rules.normal_age
        ):
            return Text(
                "an early claim starts both tiers together. Give one age.",
                "繰上げは基礎年金と厚生年金を同時に請求します。同じ年齢にしてください。",
            )
        if too_late := [last for tier, last in self.barred.items() if (claim[tier] or 0) > last]:
            message = Text(
                "the right to {right} stops deferral of {tiers}. Claim by {last}.",
                "{right}の受給権があるため、{tiers}は繰り下げできません。{last}までの年齢にしてください。",
            )
            both = Text("both tiers", "基礎年金・厚生年金")
            return message.format(
                right=_DISABILITY if self.record.person.disability else _SURVIVOR,
                tiers=both if len(self.barred) > 1 else _TIERS[next(iter(self.barred))],
                last=age_text(too_late[0]),
            )
        return None

    def is_offered(self, claim: Claim) -> bool:
        """Lawful, and not a wait of under a year, which earns nothing, or another name for an early claim on both."""
        rules, (basic, employees) = self.record.timeline.rules, claim
        if len(self.open_tiers) == 2 and (basic or 0) < (employees or 0) == 12 * rules.normal_age:
            return False
        if self.open_tiers == [EMPLOYEES] and self.now < (employees or 0) < 12 * rules.normal_age and basic:
            return False
        idle = range(max(12 * rules.normal_age, self.now) + 1, 12 * rules.first_deferral_age)
        return self.objection(claim) is None and not any(claim[tier] in idle for tier in self.open_tiers)

    def whole_years(self) -> list[Claim]:
        rules = self.record.timeline.rules
        ages = range(12 * rules.earliest_age, 12 * rules.latest_age + 1, 12)
        by_tier = (sorted({*ages, self.barred.get(tier, ages[0])}) for tier in (BASIC, EMPLOYEES))
        claims = dict.fromkeys(self.claim(*pair) for pair in itertools.product(*by_tier))
        return [claim for claim in claims if self.is_offered(claim)] or [self.baseline]

    def deferrals(self) -> list[Claim]:
        """Both tiers together, at each whole age that earns an increase."""
        first = 12 * self.record.timeline.rules.first_deferral_age
        together = (self.claim(age, age) for age in range(first, 12 * self.record.timeline.rules.latest_age + 1, 12))
        return [claim for claim in together if self.open_tiers and self.is_offered(claim)]

    def nearby(self, claim: Claim) -> Iterator[list[Claim]]:
        """The claims within a year, by month: a list for each tier alone, then for both together."""
        moves = [(1, 0), (0, 1), (1, 1)] if len(self.open_tiers) == 2 else [(1, 1)]
        for basic, employees in moves:
            moved = (
                self.claim((claim.basic or 0) + basic * step, (claim.employees or 0) + employees * step)
                for step in range(-12, 13)
            )
            yield [each for each in dict.fromkeys(moved) if self.is_offered(each)]

    def parse(self, text: str | int | Claim) -> Claim:
        """From `70`, `70y6m`, or basic/employees as `70/65`."""
        if isinstance(text, Claim):
            ages = [age or 0 for age in text]
        elif len(parts := fold(text).split("/")) > 2:
            raise InputError(Text("write 70, 70y6m or 70/65.", "70、70y6m、70/65 のように書きます。"))
        else:
            ages = [parse_age(part) for part in parts]
        claim = self.claim(ages[0], ages[-1])
        if objection := self.objection(claim):
            raise InputError(objection)
        return claim


def parse_choice(
    records: Sequence[Record], claims: Sequence[str | int | Claim], lump_share: float = 0.0, arrears: bool = False
) -> Choice:
    """A checked choice. A spouse without a claim takes the baseline."""
    problems, parsed = [], [Window(record).baseline for record in records]
    if len(claims) > len(records):
        message = Text("{given} claims for {count}. Give one each.", "{count}人に対して{given}件あります。1人1件です。")
        problems.append(Problem(message.format(given=len(claims), count=len(records)), "--claim"))
    for number, (record, text) in enumerate(zip(records, claims, strict=False)):
        try:
            parsed[number] = Window(record).parse(text)
        except InputError as error:
            problems += error.located(key=f"--claim {text}").problems
    if not 0 <= lump_share <= 1:
        problems.append(Problem(Text("must be from 0 to 1.", "0から1までにしてください。"), "--lump-share"))
    if lump_share and arrears:
        problems.append(Problem(Text("cannot go with --lump-share.", "--lump-share と併用できません。"), "--arrears"))
    if problems:
        raise InputError(*problems)
    return Choice(tuple(parsed), lump_share, arrears)
