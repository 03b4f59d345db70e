"""What to file at the 年金事務所 and when, from the dates of one cash flow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.planning import results
from retireplan.household.planning.cash_flow import CashFlow
from retireplan.household.planning.pension_summary import month_key
from retireplan.household.planning.results import TIERS, Claimed
from retireplan.language import SPACE, Text, about_yen, age_text, join

ProcedureKind = Literal[
    "special_pension",
    "claim",
    "form_at_65",
    "wait",
    "supplement",
    "transfer_addition",
    "support_benefit",
    "first_payment",
    "review",
    "voluntary_cover",
    "job_search",
    "survivor_pension",
]

_JANUARY, _SEPTEMBER = 0, 8
_PROCEDURES = "https://www.nenkin.go.jp/service/jukyu/tetsuduki/rourei/"


@dataclass(frozen=True)
class Source:
    """The articles, and the page of 日本年金機構 that describes the procedure."""

    citation: str
    url: str | None = None


_SPECIAL = Source("厚生年金保険法33条・92条・附則8条・8条の2")
_CLAIM = Source("国民年金法16条、厚生年金保険法33条")
_AT_65 = Source("日本年金機構「65歳時の年金の手続き」", _PROCEDURES + "seikyu/20140421-26.html")
_DEFERRAL = Source("国民年金法28条、厚生年金保険法44条の3", _PROCEDURES + "seikyu/20140421-31.html")
_EARLY = Source("国民年金法附則9条の2・9条の2の3、厚生年金保険法附則7条の3・13条の4")
_PAYMENT = Source("国民年金法18条、厚生年金保険法36条")
_SUPPLEMENT = Source("厚生年金保険法44条")
_TRANSFER = Source("日本年金機構「振替加算を受けられるようになったとき」", _PROCEDURES + "jukyu/20140421-28.html")
_VOLUNTARY = Source("国民年金法附則5条")
_JOB_SEARCH = Source("雇用保険法15条・20条・37条の4、厚生年金保険法附則11条の5")
_SURVIVOR = Source("厚生年金保険法44条の3・58条・92条")
_SUPPORT = Source("年金生活者支援給付金法5条・6条")

EARLY_CLAIM_WARNING = Text(
    "An early claim cannot be undone, and its reduction is for life. It ends voluntary contributions (任意加入), "
    "the widow's pension (寡婦年金) and some rights to a disability pension (障害年金).",
    "繰上げは取り消せず、減額は一生続きます。国民年金の任意加入ができなくなり、寡婦年金と、"
    "障害年金の一部（事後重症など）も受けられなくなります。",
)


@dataclass(frozen=True)
class Procedure:
    month: int
    person: int
    """From 0."""
    kind: ProcedureKind
    action: Text
    """What to do, in a line."""
    detail: Text
    source: Source

    @property
    def text(self) -> Text:
        return self.action + Text(". ", "。") + self.detail


def month_name(month: int) -> Text:
    """`June 2032`, `2032年6月`."""
    names = "January February March April May June July August September October November December"
    return Text(f"{names.split()[month % 12]} {month // 12}", f"{month // 12}年{month % 12 + 1}月")


def steps(statement: CashFlow, guardrail: Mapping[int, float] | None = None, on_care: bool = True) -> list[Procedure]:
    """In date order, from the start to any death. `guardrail` gives each year's savings line for its review."""
    people = [_Claimant(statement, who) for who in range(len(statement.client.person))]
    found = [step for person in people for step in person.filings() if person.lives_in(step.month)]
    # Savings are the household's, so a couple has one review a year.
    youngest_first = sorted(people, key=lambda person: -person.dates.at_65)
    reviews = {step.month: step for person in youngest_first for step in person.reviews(guardrail or {}, on_care)}
    return sorted([*found, *reviews.values()], key=lambda step: step.month)


def steps_data(
    statement: CashFlow, guardrail: Mapping[int, float] | None = None, on_care: bool = True
) -> list[dict[str, Any]]:
    """`steps` in the JSON of a plan."""
    return [
        {
            "month": month_key(step.month),
            "person": step.person + 1,
            "kind": step.kind,
            "text": step.text,
            "source": step.source.citation,
            "url": step.source.url,
        }
        for step in steps(statement, guardrail, on_care)
    ]


def _names(claims: Sequence[Claimed]) -> Text:
    if len(claims) > 1:
        return Text("basic and employees' pensions", "老齢基礎年金と老齢厚生年金")
    return TIERS[claims[0].tier]


def _sentences(*parts: Text | None) -> Text:
    return join(filter(None, parts), SPACE)


def _first_payment(month: int) -> Text:
    return Text("The first payment is due in {month}.", "最初の振込は{month}の予定です。").format(
        month=month_name(month)
    )


class _Claimant:
    def __init__(self, statement: CashFlow, who: int) -> None:
        self.statement, self.who = statement, who
        self.dates, self.start = results.dates(statement, who), results.first_month(statement)
        self.open = [claim for claim in self.dates.claims if not claim.is_drawn]
        self.waiting = [claim for claim in self.open if claim.filed > max(self.dates.at_65, self.start)]

    def lives_in(self, month: int) -> bool:
        return self.dates.death is None or month <= self.dates.death

    def _step(self, month: int, kind: ProcedureKind, action: Text, detail: Text, source: Source) -> Procedure:
        return Procedure(max(month, self.start), self.who, kind, action, detail, source)

    def filings(self) -> Iterator[Procedure]:
        yield from self._voluntary()
        yield from self._special()
        yield from self._public_special()
        yield from self._job_search()
        yield from self._unclaimed_survivor()
        for _, together in groupby(sorted(self.open, key=lambda claim: claim.filed), lambda claim: claim.filed):
            yield from self._claim(list(together))
        yield from self._form_after_an_early_claim()
        yield from self._wait()
        yield from self._additions()
        yield from self._support()

    def _payment(self, month: int, names: Text) -> Procedure:
        action = Text("First payment of the {names}", "{names}の最初の振込").format(names=names)
        detail = Text(
            "Pensions arrive in even months, for the two months before. The first can be a month or two late.",
            "年金は偶数月に、前の2か月分が振り込まれます。初回は1〜2か月遅れることがあります。",
        )
        return self._step(month, "first_payment", action, detail, _PAYMENT)

    def _special(self) -> Iterator[Procedure]:
        special, lapse = self.dates.special, results.lapse_months(self.statement)
        is_paid = self.statement.client.person[self.who].employees_paid
        if not special or is_paid or all(claim.tier != EMPLOYEES for claim in self.open):
            return
        if self.dates.at_65 + lapse < self.start:
            return
        name, reached = Text("special pension (特別支給の老齢厚生年金)", "特別支給の老齢厚生年金"), special.first - 1
        lapses = Text(
            "It cannot be deferred, and waiting adds nothing. Left unclaimed for {years} years, it lapses month by "
            "month from about {month}.",
            "繰下げはできず、待っても増えません。請求しないまま{years}年たつと、{month}ごろから順に時効で消えます。",
        ).format(years=lapse // 12, month=month_name(reached + lapse))
        if reached + lapse < self.start:
            lapses = Text(
                "It cannot be deferred. Whatever fell due over {years} years ago has lapsed, and more does each month.",
                "繰下げはできず、{years}年を過ぎた分から順に時効で消えていきます。",
            ).format(years=lapse // 12)
        total, worth = results.special_total(self.statement, self.who), None
        if total:
            worth = Text("It pays about {total} in all until 65.", "65歳までに合計約{total}を受け取れます。")
            worth = worth.format(total=about_yen(round(total, -4) or total))
        elif self.dates.at_65 > self.start:
            worth = Text(
                "This plan counts none, as work or a survivor's pension stops it, but the right must still be claimed.",
                "在職や遺族年金との選択で支給が止まる見込みですが、請求はしておきます。",
            )
        if reached < self.start:
            action = Text("Claim the {name} now, if you have not", "{name}が未請求なら、すぐに請求する")
            yield self._step(reached, "special_pension", action.format(name=name), _sentences(worth, lapses), _SPECIAL)
            return
        paid = results.payment_month(special.first)
        detail = _sentences(worth, lapses, _first_payment(paid) if total else None)
        action = Text("Claim the {name}", "{name}を請求する").format(name=name)
        yield self._step(reached, "special_pension", action, detail, _SPECIAL)
        yield from [self._payment(paid, name)] if total else ()

    def _public_special(self) -> Iterator[Procedure]:
        reached = self.dates.public_special_from
        if self.dates.special and reached and reached >= self.start:
            action = Text("Claim the special pension from public service (共済)", "共済の期間の特別支給を請求する")
            detail = Text(
                "That part starts later, and needs a claim of its own. It cannot be deferred either.",
                "共済の分は始まる年齢が遅く、あらためて請求が必要です。こちらも繰下げはできません。",
            )
            yield self._step(reached, "special_pension", action, detail, _SPECIAL)

    def _voluntary(self) -> Iterator[Procedure]:
        if (run := self.dates.voluntary) and run.last:
            action = Text("Join the national pension voluntarily (任意加入)", "国民年金に任意加入する")
            detail = Text(
                "Unless you have, apply at the town office or the pension office, and pay until {month}. It runs from "
                "the month in which you apply, and cannot be backdated.",
                "まだなら市区町村か年金事務所で申し込み、{month}分まで納めます。加入は申し込んだ月からで、さかのぼれません。",
            )
            yield self._step(
                run.first, "voluntary_cover", action, detail.format(month=month_name(run.last)), _VOLUNTARY
            )

    def _job_search(self) -> Iterator[Procedure]:
        if not (self.dates.jobseeker and (left := self.dates.last_month_worked)):
            return
        action = Text("Apply for the jobseeker's benefit at Hello Work", "ハローワークで失業給付を申し込む")
        detail = Text(
            "Take your 離職票. It is for someone who is looking for work, and this plan counts about {total}.",
            "離職票を持って求職を申し込みます。仕事を探す人への給付で、約{total}を見込んでいます。",
        ).format(total=about_yen(round(self.dates.jobseeker, -4)))
        is_drawing = self.dates.special or any(claim.filed < self.dates.at_65 for claim in self.dates.claims)
        stops = Text("An employees' pension before 65 stops meanwhile.", "受けている間、65歳前の厚生年金は止まります。")
        detail = _sentences(detail, stops if is_drawing and left + 1 < self.dates.at_65 else None)
        yield self._step(left + 1, "job_search", action, detail, _JOB_SEARCH)

    def _unclaimed_survivor(self) -> Iterator[Procedure]:
        person = self.statement.client.person[self.who]
        if person.survivor_claimed or not person.survivor_pension:
            return
        action = Text("Claim the survivor's pension (遺族厚生年金)", "遺族厚生年金を請求する")
        detail = Text(
            "This plan counts it from here. Ask first how claiming it bears on deferring your own pension.",
            "この試算は、ここから受け取る前提です。ご自身の年金の繰下げに影響するため、先に年金事務所で確かめます。",
        )
        month = self.dates.survivor.first - 1 if self.dates.survivor else self.start
        if not self.dates.survivor:
            action = Text("Leave the survivor's pension unclaimed", "遺族厚生年金は請求しないでおく")
            detail = Text(
                "This plan counts none of it. Claiming it would stop the deferral of your own employees' pension.",
                "この試算には含めていません。請求すると、ご自身の老齢厚生年金を繰り下げられなくなります。",
            )
        yield self._step(month, "survivor_pension", action, detail, _SURVIVOR)

    def _claim(self, claims: list[Claimed]) -> Iterator[Procedure]:
        at_65, filed = self.dates.at_65, claims[0].filed
        if filed < at_65 and self.dates.special:  # 特別支給 goes on as it is.
            claims = [claim for claim in claims if claim.tier == BASIC]
        if not claims:
            return
        if filed < at_65:
            action, how, source = (
                Text("Claim the {names} early", "{names}を繰上げ請求する"),
                self._early(claims),
                _EARLY,
            )
        elif filed == at_65:
            action, how = Text("Claim the {names}", "{names}を請求する"), self._at_65()
            source = _AT_65 if self.dates.special else _CLAIM
        else:
            is_raised = any(claim.change for claim in claims)
            action = Text("Claim the {names}", "{names}を繰下げ請求する" if is_raised else "{names}を請求する")
            how, source = self._late(claims), _DEFERRAL
        offset = None
        if self.dates.survivor and filed >= at_65 and any(claim.tier == EMPLOYEES for claim in claims):
            offset = Text(
                "Your own employees' pension is paid first, and the survivor's pension makes up the rest.",
                "ご自身の老齢厚生年金が先に支払われ、遺族厚生年金は差額になります。",
            )
        withheld = Text(
            "The part of the employees' pension that your pay would have stopped earns no increase.",
            "老齢厚生年金のうち、在職で支給停止になるはずだった部分は増えません。",
        )
        detail = _sentences(
            how,
            withheld if any(claim.is_partly_withheld for claim in claims) else None,
            offset,
            _first_payment(claims[0].first_paid),
        )
        yield self._step(filed, "claim", action.format(names=_names(claims)), detail, source)
        yield self._payment(claims[0].first_paid, _names(claims))

    def _early(self, claims: list[Claimed]) -> Text:
        cuts = {f"{-claim.change:.1%}": claim for claim in claims}
        each = Text("the {name} by {cut}", "{name}は{cut}")
        parts = [each.format(name=_names(claims if len(cuts) == 1 else [c]), cut=cut) for cut, c in cuts.items()]
        how = Text(
            "File the 繰上げ請求書 at the pension office. It lowers {cuts}.",
            "年金事務所に繰上げ請求書を出します。{cuts}減ります。",
        )
        return _sentences(how.format(cuts=join(parts, Text(" and ", "、"))), EARLY_CLAIM_WARNING)

    def _at_65(self) -> Text:
        if not self.dates.special:
            return Text(
                "The claim form (年金請求書) comes about three months before. File it at the pension office, no sooner "
                "than the day before your birthday.",
                "約3か月前に届く年金請求書を、誕生日の前日以降に年金事務所へ出します。",
            )
        return Text(
            "The special pension ends at 65. Return the postcard form (年金請求書) that comes early this month by the "
            "month's end, or payment may be held up.",
            "特別支給は65歳で終わります。この月の初めに届くはがきの年金請求書を、月末までに返送します。"
            "遅れると支払が一時止まることがあります。",
        )

    def _late(self, claims: list[Claimed]) -> Text:
        claim = min(claims, key=lambda each: each.due_from)
        if claim.due_from <= claim.filed:
            back = Text(
                "At the pension office, ask for the pension from {month} as back pay.",
                "年金事務所で、{month}分までさかのぼって受け取る請求をします。",
            )
            return back.format(month=month_name(claim.due_from))
        birthday = Text(", no sooner than the day before your birthday", "（誕生日の前日以降）")
        return Text(
            "File the 繰下げ請求書 at the pension office in this month{day}. The month of filing fixes the increase, "
            "at {rise} for life. Choose the increase, not back pay from 65.",
            "この月のうち{day}に、年金事務所へ繰下げ請求書を出します。出した月で増額率が決まり、"
            "{rise}の増額が一生続きます。65歳にさかのぼる受け取り方は選びません。",
        ).format(day="" if claim.age % 12 else birthday, rise=f"{claim.change:.1%}")

    def _form_after_an_early_claim(self) -> Iterator[Procedure]:
        early = [claim for claim in self.dates.claims if claim.tier == EMPLOYEES and claim.filed < self.dates.at_65]
        if early and self.dates.special and self.dates.at_65 >= self.start:
            action = Text(
                "Return the form for the employees' pension from 65", "65歳からの老齢厚生年金の請求書を返送する"
            )
            yield self._step(self.dates.at_65, "form_at_65", action, self._at_65(), _AT_65)

    def _wait(self) -> Iterator[Procedure]:
        if not self.waiting:
            return
        at_65, names = self.dates.at_65, _names(self.waiting)
        taken = [claim for claim in self.open if claim.filed == at_65]
        ends = Text("The special pension ends at 65.", "特別支給は65歳で終わります。") if self.dates.special else None
        if at_65 < self.start:
            action = Text("Go on waiting for the {names}", "{names}は請求せずに待つ")
            first = Text("There is nothing to file until {age}.", "{age}まで手続きはありません。")
            detail = first.format(age=age_text(min(claim.age for claim in self.waiting)))
        elif taken:
            action = Text("On that form, leave the {names} to wait", "同じ請求書で、{names}は繰下げを選ぶ")
            detail = Text(
                "Where it asks how to be paid, choose to take only the {taken} from 65. If both are claimed, neither "
                "can be deferred.",
                "受取方法の欄で、{taken}だけを65歳から受け取るほうを選びます。両方を請求すると繰下げはできません。",
            ).format(taken=_names(taken))
        else:
            action = Text("Do not return the claim form that comes at 65", "65歳で届く年金請求書は出さない")
            nothing = Text(
                "Deferring the {names} needs no filing. Once claimed at 65, a pension cannot be deferred.",
                "{names}の繰下げに、この時点の手続きは要りません。65歳で請求すると繰下げはできません。",
            )
            detail = _sentences(ends, nothing.format(names=names))
        source = _AT_65 if self.dates.special and at_65 >= self.start else _DEFERRAL
        yield self._step(at_65, "wait", action.format(names=names), detail, source)

    def _additions(self) -> Iterator[Procedure]:
        by_tier = {claim.tier: claim for claim in self.dates.claims}
        if (run := self.dates.supplement) and (claim := by_tier.get(EMPLOYEES)) and run.first > self.start:
            worth = Text("It pays about {total} in all, until {month}.", "{month}分まで、合計約{total}が加算されます。")
            total = results.supplement_total(self.statement, self.who)
            worth = worth.format(total=about_yen(round(total, -4)), month=month_name(run.last or run.first))
            how = Text(
                "Name your spouse on the claim form, and declare that you support them.",
                "年金請求書に配偶者を記入し、生計維持の申立てをします。",
            )
            if run.first > claim.filed + 1:
                how = Text(
                    "It starts after your pension does, so ask whether the 加給年金額加算開始事由該当届 is needed.",
                    "年金より後に始まるため、加給年金額加算開始事由該当届が必要か年金事務所で確かめます。",
                )
            action = Text("Apply for the spouse's supplement (加給年金)", "加給年金を届け出る")
            detail = _sentences(how, worth if run.last else None)
            yield self._step(max(run.first - 1, claim.filed), "supplement", action, detail, _SUPPLEMENT)
        run, claim = self.dates.transfer_addition, by_tier.get(BASIC)
        if run and claim and run.first > max(claim.filed + 1, self.dates.at_65 + 1, self.start):
            detail = Text(
                "Your spouse qualifies after you turn 65, so it is added only if you file the "
                "老齢基礎年金額加算開始事由該当届.",
                "ご自身が65歳になった後で配偶者が要件を満たすため、老齢基礎年金額加算開始事由該当届を出します。",
            )
            action = Text("Apply for the transfer addition (振替加算)", "振替加算を届け出る")
            yield self._step(run.first - 1, "transfer_addition", action, detail, _TRANSFER)

    def _support(self) -> Iterator[Procedure]:
        paid = zip(self.statement.years, results.support_benefit(self.statement, self.who), strict=True)
        year = next((each.year for each, amount in paid if amount), None)
        basic = next((claim for claim in self.dates.claims if claim.tier == BASIC), None)
        if year is None or basic is None:
            return
        earliest = max(basic.filed, self.dates.at_65)
        if earliest >= self.start and year <= results.payment_month(earliest + 1) // 12:
            month, how = earliest, Text("File its own form in this month.", "この月に、給付金の請求書を出します。")
        elif year == self.start // 12:
            month, how = self.start, Text("If it is not yet paid, claim it now.", "まだ受けていなければ請求します。")
        else:
            month = 12 * year + _SEPTEMBER
            how = Text("Return the postcard that comes about September.", "9月ごろに届くはがきの請求書を返送します。")
        why = Text(
            "This plan counts it because income is low. It is paid only on a claim, as a rule from the next month.",
            "所得が基準以下になる見込みのため、試算に含めています。請求しないと支給されず、原則として翌月分からです。",
        )
        action = Text("Claim the support benefit (年金生活者支援給付金)", "年金生活者支援給付金を請求する")
        yield self._step(month, "support_benefit", action, _sentences(how, why), _SUPPORT)

    def reviews(self, guardrail: Mapping[int, float], on_care: bool) -> Iterator[Procedure]:
        """In each January of the wait, when savings can be set against the end of the year before in the table.

        A guardrail's first line is for the January before the wait begins.
        """
        action, at_65 = Text("Check your savings and your health", "貯蓄残高と健康状態を確かめる"), self.dates.at_65
        first = at_65 - at_65 % 12 if at_65 // 12 in guardrail else at_65
        for month in range(max(first, self.start), max((each.filed for each in self.waiting), default=0)):
            if month % 12 == _JANUARY and self.lives_in(month):
                line, years = guardrail.get(month // 12), results.lapse_months(self.statement) // 12
                yield self._step(month, "review", action, review_rule(line, on_care, years, month < at_65), _DEFERRAL)


def review_rule(line: float | Text | None, on_care: bool, back_pay_years: int, is_before_65: bool = False) -> Text:
    """What ends the wait. `line` is an amount, or words that stand for several."""
    low = Text("well below the plan", "予定を大きく下回った")
    if isinstance(line, Text):
        low = Text("below {line}", "{line}を下回った").format(line=line)
    elif line:
        low = Text("below {line} at today's prices", "{line}（今の物価で）を下回った")
        low = low.format(line=about_yen(round(line, -4)))
    elif line is not None:
        low = Text("about to run out", "底をつきそうな")
    when = Text("If savings are {low}{care}, ", "貯蓄が{low}とき{care}は、").format(
        low=low, care=Text(", or care begins", "や、介護が始まったとき") if on_care else ""
    )
    then = Text(
        "stop waiting. You can claim in any month, with the increase earned from 66 on or with up to {years} years' "
        "back pay.",
        "待つのをやめて請求します。請求はどの月でもでき、"
        "それまでの増額（66歳以降）か、最大{years}年分のさかのぼり受給かを選べます。",
    ).format(years=back_pay_years)
    if is_before_65:
        then = Text("do not wait: claim at 65.", "繰下げをせず、65歳で請求します。")
    again = Text("If care begins, plan again.", "介護が始まったら、計画を見直します。")
    return _sentences(when + then, None if on_care else again)
