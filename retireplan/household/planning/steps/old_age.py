"""Claiming the old-age pensions: early, at 65 or late, and 特別支給 before them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.planning import results
from retireplan.household.planning.results import TIERS, Claimed
from retireplan.household.planning.steps.procedure import DEFERRAL, PROCEDURES_URL, Diary, Procedure, Source
from retireplan.language import Text, about_yen, age_text, join, month_name, sentences

_SPECIAL = Source("厚生年金保険法33条・92条・附則8条・8条の2")
_CLAIM = Source("国民年金法16条、厚生年金保険法33条")
_AT_65 = Source("日本年金機構「65歳時の年金の手続き」", PROCEDURES_URL + "seikyu/20140421-26.html")
_EARLY = Source("国民年金法附則9条の2・9条の2の3、厚生年金保険法附則7条の3・13条の4")
_PAYMENT = Source("国民年金法18条、厚生年金保険法36条")

EARLY_CLAIM_WARNING = Text(
    "An early claim cannot be undone, and its reduction is for life. It ends voluntary contributions (任意加入), "
    "the widow's pension (寡婦年金) and some rights to a disability pension (障害年金).",
    "繰上げは取り消せず、減額は一生続きます。国民年金の任意加入ができなくなり、寡婦年金と、"
    "障害年金の一部（事後重症など）も受けられなくなります。",
)


def _names(claims: Sequence[Claimed]) -> Text:
    if len(claims) > 1:
        return Text("basic and employees' pensions", "老齢基礎年金と老齢厚生年金")
    return TIERS[claims[0].tier]


def _first_payment(month: int) -> Text:
    return Text("The first payment is due in {month}.", "最初の振込は{month}の予定です。").format(
        month=month_name(month)
    )


def _payment(own: Diary, month: int, names: Text) -> Procedure:
    action = Text("First payment of the {names}", "{names}の最初の振込").format(names=names)
    detail = Text(
        "Pensions arrive in even months, for the two months before. The first can be a month or two late.",
        "年金は偶数月に、前の2か月分が振り込まれます。初回は1〜2か月遅れることがあります。",
    )
    return own.step(month, "first_payment", action, detail, _PAYMENT)


def special_pension(own: Diary) -> Iterator[Procedure]:
    special, lapse = own.dates.special, results.lapse_months(own.statement)
    is_paid = own.statement.client.person[own.who].employees_paid
    if not special or is_paid or all(claim.tier != EMPLOYEES for claim in own.open):
        return
    if own.dates.at_65 + lapse < own.start:
        return
    name, reached = Text("special pension (特別支給の老齢厚生年金)", "特別支給の老齢厚生年金"), special.first - 1
    lapses = Text(
        "It cannot be deferred, and waiting adds nothing. Left unclaimed for {years} years, it lapses month by "
        "month from about {month}.",
        "繰下げはできず、待っても増えません。請求しないまま{years}年たつと、{month}ごろから順に時効で消えます。",
    ).format(years=lapse // 12, month=month_name(reached + lapse))
    if reached + lapse < own.start:
        lapses = Text(
            "It cannot be deferred. Whatever fell due over {years} years ago has lapsed, and more does each month.",
            "繰下げはできず、{years}年を過ぎた分から順に時効で消えていきます。",
        ).format(years=lapse // 12)
    total, worth = results.special_total(own.statement, own.who), None
    if total:
        worth = Text("It pays about {total} in all until 65.", "65歳までに合計約{total}を受け取れます。")
        worth = worth.format(total=about_yen(round(total, -4) or total))
    elif own.dates.at_65 > own.start:
        worth = Text(
            "This plan counts none, as work or a survivor's pension stops it, but the right must still be claimed.",
            "在職や遺族年金との選択で支給が止まる見込みですが、請求はしておきます。",
        )
    if reached < own.start:
        action = Text("Claim the {name} now, if you have not", "{name}が未請求なら、すぐに請求する")
        yield own.step(reached, "special_pension", action.format(name=name), sentences(worth, lapses), _SPECIAL)
        return
    paid = results.payment_month(special.first)
    detail = sentences(worth, lapses, _first_payment(paid) if total else None)
    action = Text("Claim the {name}", "{name}を請求する").format(name=name)
    yield own.step(reached, "special_pension", action, detail, _SPECIAL)
    yield from [_payment(own, paid, name)] if total else ()


def public_special_pension(own: Diary) -> Iterator[Procedure]:
    reached = own.dates.public_special_from
    if own.dates.special and reached and reached >= own.start:
        action = Text("Claim the special pension from public service (共済)", "共済の期間の特別支給を請求する")
        detail = Text(
            "That part starts later, and needs a claim of its own. It cannot be deferred either.",
            "共済の分は始まる年齢が遅く、あらためて請求が必要です。こちらも繰下げはできません。",
        )
        yield own.step(reached, "special_pension", action, detail, _SPECIAL)


def claim_filings(own: Diary) -> Iterator[Procedure]:
    for _, together in groupby(sorted(own.open, key=lambda claim: claim.filed), lambda claim: claim.filed):
        yield from _claim_together(own, list(together))


def _claim_together(own: Diary, claims: list[Claimed]) -> Iterator[Procedure]:
    at_65, filed = own.dates.at_65, claims[0].filed
    if filed < at_65 and own.dates.special:  # 特別支給 goes on as it is.
        claims = [claim for claim in claims if claim.tier == BASIC]
    if not claims:
        return
    if filed < at_65:
        action, how, source = (
            Text("Claim the {names} early", "{names}を繰上げ請求する"),
            _early(claims),
            _EARLY,
        )
    elif filed == at_65:
        action, how = Text("Claim the {names}", "{names}を請求する"), _at_65(own)
        source = _AT_65 if own.dates.special else _CLAIM
    else:
        is_raised = any(claim.change for claim in claims)
        action = Text("Claim the {names}", "{names}を繰下げ請求する" if is_raised else "{names}を請求する")
        how, source = _late(claims), DEFERRAL
    offset = None
    if own.dates.survivor and filed >= at_65 and any(claim.tier == EMPLOYEES for claim in claims):
        offset = Text(
            "Your own employees' pension is paid first, and the survivor's pension makes up the rest.",
            "ご自身の老齢厚生年金が先に支払われ、遺族厚生年金は差額になります。",
        )
    withheld = Text(
        "The part of the employees' pension that your pay would have stopped earns no increase.",
        "老齢厚生年金のうち、在職で支給停止になるはずだった部分は増えません。",
    )
    detail = sentences(
        how,
        withheld if any(claim.is_partly_withheld for claim in claims) else None,
        offset,
        _first_payment(claims[0].first_paid),
    )
    yield own.step(filed, "claim", action.format(names=_names(claims)), detail, source)
    yield _payment(own, claims[0].first_paid, _names(claims))


def _early(claims: list[Claimed]) -> Text:
    cuts = {f"{-claim.change:.1%}": claim for claim in claims}
    each = Text("the {name} by {cut}", "{name}は{cut}")
    parts = [each.format(name=_names(claims if len(cuts) == 1 else [c]), cut=cut) for cut, c in cuts.items()]
    how = Text(
        "File the 繰上げ請求書 at the pension office. It lowers {cuts}.",
        "年金事務所に繰上げ請求書を出します。{cuts}減ります。",
    )
    return sentences(how.format(cuts=join(parts, Text(" and ", "、"))), EARLY_CLAIM_WARNING)


def _at_65(own: Diary) -> Text:
    if not own.dates.special:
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


def _late(claims: list[Claimed]) -> Text:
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


def form_after_an_early_claim(own: Diary) -> Iterator[Procedure]:
    early = [claim for claim in own.dates.claims if claim.tier == EMPLOYEES and claim.filed < own.dates.at_65]
    if early and own.dates.special and own.dates.at_65 >= own.start:
        action = Text("Return the form for the employees' pension from 65", "65歳からの老齢厚生年金の請求書を返送する")
        yield own.step(own.dates.at_65, "form_at_65", action, _at_65(own), _AT_65)


def waiting(own: Diary) -> Iterator[Procedure]:
    if not own.waiting:
        return
    at_65, names = own.dates.at_65, _names(own.waiting)
    taken = [claim for claim in own.open if claim.filed == at_65]
    ends = Text("The special pension ends at 65.", "特別支給は65歳で終わります。") if own.dates.special else None
    if at_65 < own.start:
        action = Text("Go on waiting for the {names}", "{names}は請求せずに待つ")
        first = Text("There is nothing to file until {age}.", "{age}まで手続きはありません。")
        detail = first.format(age=age_text(min(claim.age for claim in own.waiting)))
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
        detail = sentences(ends, nothing.format(names=names))
    source = _AT_65 if own.dates.special and at_65 >= own.start else DEFERRAL
    yield own.step(at_65, "wait", action.format(names=names), detail, source)
