"""退職金 and iDeCo: a lump sum, an annuity or a split, and from what age.

One person's payments share one deduction, so they are searched together: each in turn on a coarse grid, and then
by single steps.
"""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from retireplan.household.decisions.questions import SLIGHT, Alternative, Question, Worth, age_setting
from retireplan.household.flows.other_money import LABELS
from retireplan.household.flows.record import Record
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.forms import ANNUITY, FORMS, LUMP, SPLIT
from retireplan.household.inputs.person import RetirementMoney
from retireplan.household.risk.returns import interest
from retireplan.language import Text, about_yen, age_text, join, percent
from retireplan.law.tax.retirement_income import Lump, retirement_lump_workings
from retireplan.parallel import cached_property

_TERM_STEP, _SHARE_STEP, _WHOLE = 5, 5, 100
_LEAST_LUMP, _LEAST_ANNUITY = 500_000, 1_000_000
"""A smaller part of a split is not worth its paperwork, or years of fees."""
_ROUND_AGES = (780, 840)
_BOTHER = {LUMP: 0, ANNUITY: 1_000, SPLIT: 1_500}
_BOTHER_OF_A_CHANGE, _BOTHER_OF_A_YEAR = 500, 150
"""Yen a year that a way must gain to be preferred to a plainer or a sooner one. An annuity's fees are about as much."""
_MOST_STEPS, _FINALISTS = 3, 3

_CAUTION = Text(
    "Ask the plan which forms, shares and terms it allows. An annuity's fees are not counted, nor is any risk in what "
    "the money earns while it waits.",
    "選べる受取方法・割合・年数は制度ごとに異なるため、勤務先や運営管理機関にご確認ください。"
    "年金で受け取る場合の手数料と、受け取るまでの運用の変動は含みません。",
)
_CONTRIBUTIONS = Text(
    " Drawing before the contributions end is flattered here: the sum still includes them, and their tax relief is "
    "not taken off. Give ideco to count both. A company's DC cannot be drawn while the client is a member: set "
    "earliest_age.",
    "拠出が終わる前に受け取る案は、その後の掛金も受取額に含み、所得控除がなくなる分も引いていないため、有利に出ます。"
    "iDeCoの掛金（ideco）を入力すると正しく計算します。企業型DCは加入者の間は受け取れないので、"
    "「受け取れる最も早い年齢」（earliest_age）を入力してください。",
)


class Way(NamedTuple):
    age: int
    """In months."""
    lump: int
    """The percentage that is taken at once."""
    years: int
    """Of the annuity that pays the rest, or 0."""

    @property
    def form(self) -> str:
        return LUMP if self.lump == _WHOLE else SPLIT if self.lump else ANNUITY


@dataclass(frozen=True, eq=False)
class Pot:
    """One `[[person.retirement_money]]`, and the ways in which it may be taken."""

    record: Record
    key: str
    money: RetirementMoney

    @property
    def _is_dc(self) -> bool:
        return self.money.kind == "dc"

    @cached_property
    def given(self) -> Way:
        return Way(months(self.money.age), 0 if self.money.annuity_years else _WHOLE, self.money.annuity_years)

    @cached_property
    def _service(self) -> tuple[int, int]:
        """The ages in months at which it begins and ends."""
        ends = months(self.money.service_ends_at or self.money.age)
        return ends - months(self.money.service_years), ends

    def _law(self, name: str) -> tuple[int, ...]:
        timeline = self.record.timeline
        return tuple(timeline.law.value(name, date(timeline.client.start_year, 12, 31)))

    @property
    def _first_lawful_age(self) -> int:
        """確定拠出年金法33条1項. Membership runs from the first contribution, whether or not they went on."""
        timeline, joined = self.record.timeline, self._service[0]
        steps = timeline.law.value("dc_first_ages", date(timeline.client.start_year, 12, 31))
        ages = [12 * age for needed, age in steps if 12 * steps[0][1] - joined >= needed]
        return int(min(ages, default=joined + 12 * self._law("dc_drawing_limits")[1]))

    @cached_property
    def ages(self) -> list[int]:
        money, given, now = self.money, self.given.age, self.record.timeline.start - self.record.birth
        first, last = (self._first_lawful_age, 12 * self._law("dc_drawing_limits")[0]) if self._is_dc else (0, 1200)
        unmarked = (first, last) if self._is_dc else (given, given)
        low = max(first, now, self._service[0] + 1, months(money.earliest_age or unmarked[0] / 12))
        high = min(last, months(money.latest_age or unmarked[1] / 12))
        open_ages = {age for age in range(low, high + 1) if age % 12 == 0 or age in (low, high)}
        return sorted({given, *open_ages})

    @cached_property
    def forms(self) -> Sequence[str]:
        if self.money.forms:
            return self.money.forms.split(",")
        return FORMS if self._is_dc else (self.given.form,)

    @cached_property
    def terms(self) -> list[int]:
        if self.money.annuity_terms:
            return [int(years) for years in self.money.annuity_terms.split(",")]
        if self.given.years and not self._is_dc:
            return [self.given.years]
        *_, shortest, longest = self._law("dc_drawing_limits")
        return list(range(shortest, longest + 1, _TERM_STEP))

    @cached_property
    def is_open(self) -> bool:
        is_paid = self.record.birth + self.given.age < self.record.timeline.start
        return not is_paid and self.money.amount > 0 and any(way != self.given for way in self.grid([], [50]))

    @property
    def may_cut_contributions(self) -> bool:
        return self._is_dc and self.ages[0] < self._service[1]

    @property
    def _states_interest(self) -> bool:
        return bool(self.money.annuity_years or self.money.annuity_interest)

    @cached_property
    def growth(self) -> float:
        if self.money.growth is not None:
            return self.money.growth
        if self._states_interest or not self._is_dc:
            return self.money.annuity_interest
        return max(round(float(interest(self.record.timeline)[0].mean()), 4), 0.0)

    @property
    def _interest(self) -> float:
        return self.money.annuity_interest if self._states_interest else max(self.growth, 0.0)

    def _ends(self, way: Way) -> int:
        return min(self._service[1], way.age)

    def _contributions(self, way: Way) -> tuple[int, int]:
        """A year's iDeCo contributions, and the months of them that an earlier draw leaves unpaid."""
        person = self.record.person
        is_only = self._is_dc and sum(each.kind == "dc" for each in person.retirement_money) == 1
        yearly, until = person.ideco, person.ideco_until
        ends = self._service[1] if until is None else min(self._service[1], months(until))
        return (yearly, ends - way.age) if is_only and yearly and ends > way.age else (0, 0)

    def amount(self, way: Way) -> int:
        if way.age == self.given.age:
            return self.money.amount
        yearly, unpaid = self._contributions(way)
        left = max(self.money.amount - yearly * unpaid / 12, 0)
        return int(round(left * (1 + self.growth) ** ((way.age - self.given.age) / 12), -3))

    def lump(self, way: Way) -> Lump:
        birth, paid = self.record.birth, self.record.birth + way.age
        service = birth + self._service[0] + 1, birth + self._ends(way)
        return Lump(paid // 12, paid % 12 + 1, self.amount(way) * way.lump // _WHOLE, *service, self.money.kind)

    def is_sensible(self, way: Way) -> bool:
        lump = self.lump(way).amount
        return way.form != SPLIT or (lump >= _LEAST_LUMP and self.amount(way) - lump >= _LEAST_ANNUITY)

    def grid(self, ages: Sequence[int], shares: Sequence[int]) -> Iterator[Way]:
        """The ends of each range, and these ages and shares."""
        first = self.ages[0]
        starts = sorted({first, *(age for age in (self.given.age, *ages) if age in self.ages)})
        terms = sorted({self.terms[0], self.terms[(len(self.terms) - 1) // 2], self.terms[-1]})
        if LUMP in self.forms:
            yield from (Way(age, _WHOLE, 0) for age in sorted({*starts, self.ages[-1]}))
        if ANNUITY in self.forms:
            yield from (Way(age, 0, years) for age in starts for years in (terms if age == first else terms[:2]))
        if SPLIT in self.forms:
            yield from (Way(first, share, years) for share in shares for years in terms[:2])

    def steps(self, way: Way) -> Iterator[Way]:
        for age in _beside(self.ages, way.age):
            yield way._replace(age=age)
        for years in _beside(self.terms, way.years) if way.years else ():
            yield way._replace(years=years)
        if way.form == SPLIT:
            shares = (way.lump + step * _SHARE_STEP for step in (-3, -1, 1, 3))
            yield from (way._replace(lump=share) for share in shares if 0 < share < _WHOLE)

    def settings(self, way: Way, spare: str) -> dict[str, object]:
        """`spare` is the key of an entry that is free to hold a split's annuity."""
        amount, lump, (begins, ends) = self.amount(way), self.lump(way).amount, self._service
        own: dict[str, object] = {}
        if way.age != self.given.age:
            own |= {"age": age_setting(way.age), "service_ends_at": age_setting(self._ends(way))}
        if way.age < ends:
            own["service_years"] = age_setting(way.age - begins)
        if (lump or amount) != self.money.amount:
            own["amount"] = lump or amount
        annuity: dict[str, object] = {"annuity_years": way.years}
        if way.years and self._interest:
            annuity["annuity_interest"] = self._interest
        if way.form != SPLIT:
            return _under(self.key, own | (annuity if way.years != self.given.years else {}))
        rest = {"kind": self.money.kind, "amount": amount - lump, "age": age_setting(way.age)}
        rest["service_years"] = age_setting(self._ends(way) - begins)
        return _under(self.key, own | ({"annuity_years": 0} if self.given.years else {})) | _under(
            spare, rest | annuity
        )

    def contributions_stopped(self, way: Way) -> dict[str, object]:
        """They are a part of `spending`, so those no longer paid come back as an income."""
        (yearly, unpaid), person = self._contributions(way), self.key.rsplit(".", 2)[0]
        if not unpaid:
            return {}
        saved = {"kind": "tax_free", "amount": yearly, "from_age": age_setting(way.age)}
        saved["to_age"] = age_setting(way.age + unpaid)
        income = _under(f"{person}.income.{len(self.record.person.income) + 1}", saved)
        return {f"{person}.ideco_until": age_setting(way.age)} | income

    def text(self, way: Way) -> Text:
        amount, lump = self.amount(way), self.lump(way).amount
        words = {
            LUMP: Text("{name}: {amount} as a lump sum at {age}", "{name}{amount}を{age}に一時金で受け取る"),
            ANNUITY: Text(
                "{name}: {amount} as an annuity for {years} years from {age}{rate}",
                "{name}{amount}を{age}から{years}年の年金{rate}で受け取る",
            ),
            SPLIT: Text(
                "{name}: {lump} as a lump sum at {age}, and {rest} as an annuity for {years} years{rate}",
                "{name}は{age}に{lump}を一時金で、残り{rest}を{years}年の年金{rate}で受け取る",
            ),
        }[way.form]
        rate = Text(", earning {rate}", "（利率{rate}）").format(rate=percent(self._interest)) if self._interest else ""
        amounts = {"amount": about_yen(amount), "lump": about_yen(lump), "rest": about_yen(amount - lump)}
        if way.age < self._service[1]:
            words += Text(", which ends the contributions", "（掛金の拠出はそこで終了）") if self._is_dc else ""
        return words.format(name=LABELS[self.money.kind], age=age_text(way.age), years=way.years, rate=rate, **amounts)


def _under(key: str, values: dict[str, object]) -> dict[str, object]:
    return {f"{key}.{name}": value for name, value in values.items()}


def _beside(values: Sequence[int], value: int) -> list[int]:
    return [*[each for each in values if each < value][-1:], *[each for each in values if each > value][:1]]


Ways = tuple[Way, ...]


@dataclass(frozen=True, eq=False)
class Pots:
    """All of one person's."""

    record: Record
    who: int

    @cached_property
    def each(self) -> list[Pot]:
        entries = enumerate(self.record.person.retirement_money, 1)
        return [Pot(self.record, self._key(number), money) for number, money in entries]

    def _key(self, number: int) -> str:
        return f"person.{self.who + 1}.retirement_money.{number}"

    @property
    def given(self) -> Ways:
        return tuple(pot.given for pot in self.each)

    def _changed(self, ways: Ways) -> list[tuple[Pot, Way]]:
        return [(pot, way) for pot, way in zip(self.each, ways, strict=True) if way != pot.given]

    def alternative(self, ways: Ways) -> Alternative:
        settings: dict[str, object] = {}
        changed, used = self._changed(ways), len(self.each)
        for pot, way in changed:
            used += way.form == SPLIT
            settings |= pot.settings(way, self._key(used)) | pot.contributions_stopped(way)
        last = max((way.age + 12 * way.years for _, way in changed), default=0)
        text = join((pot.text(way) for pot, way in changed), Text("; ", "。"))
        return Alternative(tuple(f"{key}={value}" for key, value in settings.items()), text, self.record.birth + last)

    def _tax_free_share(self, ways: Ways, place: int) -> int:
        """The percentage that one pot can pay at its first age before any of the person's lumps bears more tax."""
        pot, law = self.each[place], self.record.timeline.law
        others = [each.lump(way) for each, way in zip(self.each, ways, strict=True) if each is not pot and way.lump]

        def taxed(share: int) -> int:
            lumps = [*others, pot.lump(Way(pot.ages[0], share, 0))] if share else others
            return sum(tax.income for tax in retirement_lump_workings(law, lumps))

        shares = range(0, _WHOLE + 1, _SHARE_STEP)
        return shares[bisect.bisect_right(shares, taxed(0), key=taxed) - 1]

    def _grid(self, ways: Ways, place: int) -> Iterator[Way]:
        """With the ages at which tax changes: the year after another lump, leaving work, and the round ones."""
        after = [(way.age // 12 + 1) * 12 for number, way in enumerate(ways) if number != place and way.lump]
        leaves = -(-months(self.record.person.retire_at or 0) // 12) * 12
        shares = {share for share in (self._tax_free_share(ways, place), 50) if 0 < share < _WHOLE}
        return self.each[place].grid([*after, leaves, *_ROUND_AGES], sorted(shares))

    def _bother(self, ways: Ways) -> float:
        return sum(
            _BOTHER[way.form]
            + _BOTHER_OF_A_YEAR * (way.age / 12 + way.years / 2)
            + _BOTHER_OF_A_CHANGE * (way != given)
            for way, given in zip(ways, self.given, strict=True)
        )

    def finalists(self, worth: Worth) -> list[Alternative]:
        """The best of each mixture of forms, for the few best mixtures."""
        scores = {self.given: -self._bother(self.given)}
        places = [place for place, pot in enumerate(self.each) if pot.is_open]

        def score(ways: Ways) -> float:
            if ways not in scores:
                scores[ways] = worth(self.alternative(ways)) - self._bother(ways)
            return scores[ways]

        def varied(ways: Ways, place: int, others: Iterator[Way]) -> list[Ways]:
            return [(*ways[:place], way, *ways[place + 1 :]) for way in filter(self.each[place].is_sensible, others)]

        def leaders() -> list[Ways]:
            tried = sorted((ways for ways in scores if ways != self.given), key=score)
            return sorted({tuple(way.form for way in ways): ways for ways in tried}.values(), key=score, reverse=True)

        # Taking one sum sooner can free the other's deduction, so the first is tried again once the others have moved.
        best = self.given
        for turn, place in enumerate(places + places[:-1]):
            grid = (way for way in self._grid(best, place) if way.lump or turn < len(places))
            best = max([best, *varied(best, place, grid)], key=score)
        for ways in leaders()[: 2 if len(places) == 1 else 1]:
            for _ in range(_MOST_STEPS):
                near = itertools.chain(*(varied(ways, at, self.each[at].steps(ways[at])) for at in places))
                if (better := max([ways, *near], key=score)) == ways:
                    break
                ways = better
        return [self.alternative(ways) for ways in leaders()[:_FINALISTS]]


def questions(household: Household) -> Iterator[Question]:
    for who, record in enumerate(household.records):
        pots = Pots(record, who)
        if held := [pot for pot in pots.each if pot.is_open]:
            names = join(dict.fromkeys(LABELS[pot.money.kind] for pot in held), Text(" and ", "と"))
            title = Text("{names}: how and when", "{names}の受け取り方").format(names=names)
            given = join((pot.text(pot.given) for pot in held), Text("; ", "。"))
            is_unknown = not record.person.ideco and any(pot.may_cut_contributions for pot in held)
            caution = _CAUTION + (_CONTRIBUTIONS if is_unknown else "")
            yield Question("retirement_money", who, title, given, caution, pots.finalists, least_gain=SLIGHT)
