"""What needs a filing of its own beside the old-age pensions."""

from __future__ import annotations

from collections.abc import Iterator

from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.planning import results
from retireplan.household.planning.steps.procedure import PROCEDURES_URL, Diary, Procedure, Source
from retireplan.language import Text, about_yen, month_name, sentences

_SEPTEMBER = 8
_SUPPLEMENT = Source("厚生年金保険法44条")
_TRANSFER = Source("日本年金機構「振替加算を受けられるようになったとき」", PROCEDURES_URL + "jukyu/20140421-28.html")
_VOLUNTARY = Source("国民年金法附則5条")
_JOB_SEARCH = Source("雇用保険法15条・20条・37条の4、厚生年金保険法附則7条の4・11条の5")
_SURVIVOR = Source("厚生年金保険法33条・44条の3・44条の4（2028年4月から）・58条")
_SUPPORT = Source("年金生活者支援給付金法5条・6条・12条・14条")


def voluntary_cover(own: Diary) -> Iterator[Procedure]:
    if (run := own.dates.voluntary) and run.last:
        action = Text("Join the national pension voluntarily (任意加入)", "国民年金に任意加入する")
        detail = Text(
            "Unless you have, apply at the town office or the pension office, and pay until {month}. It runs from "
            "the month in which you apply, and cannot be backdated.",
            "まだなら市区町村か年金事務所で申し込み、{month}分まで納めます。加入は申し込んだ月からで、さかのぼれません。",
        )
        yield own.step(run.first, "voluntary_cover", action, detail.format(month=month_name(run.last)), _VOLUNTARY)


def job_search(own: Diary) -> Iterator[Procedure]:
    if not (own.dates.jobseeker and (left := own.dates.last_month_worked)):
        return
    action = Text("Apply for the jobseeker's benefit at Hello Work", "ハローワークで失業給付を申し込む")
    detail = Text(
        "Take your 離職票. It is for someone who is looking for work, and this plan counts about {total}.",
        "離職票を持って求職を申し込みます。仕事を探す人への給付で、約{total}を見込んでいます。",
    ).format(total=about_yen(round(own.dates.jobseeker, -4)))
    is_drawing = own.dates.special or any(claim.filed < own.dates.at_65 for claim in own.dates.claims)
    stops = Text("An employees' pension before 65 stops meanwhile.", "受けている間、65歳前の厚生年金は止まります。")
    detail = sentences(detail, stops if is_drawing and left + 1 < own.dates.at_65 else None)
    yield own.step(left + 1, "job_search", action, detail, _JOB_SEARCH)


def unclaimed_survivor_pension(own: Diary) -> Iterator[Procedure]:
    person = own.statement.client.person[own.who]
    if person.survivor_claimed or not person.survivor_pension:
        return
    action = Text("Claim the survivor's pension (遺族厚生年金)", "遺族厚生年金を請求する")
    detail = Text(
        "This plan counts it from here. Ask first how claiming it bears on deferring your own pension.",
        "この試算は、ここから受け取る前提です。ご自身の年金の繰下げに影響するため、先に年金事務所で確かめます。",
    )
    month = own.dates.survivor.first - 1 if own.dates.survivor else own.start
    if not own.dates.survivor:
        action = Text("Leave the survivor's pension unclaimed", "遺族厚生年金は請求しないでおく")
        detail = Text(
            "This plan counts none of it. Claiming it would stop the deferral of your own employees' pension.",
            "この試算には含めていません。請求すると、ご自身の老齢厚生年金を繰り下げられなくなります。",
        )
    yield own.step(month, "survivor_pension", action, detail, _SURVIVOR)


def additions(own: Diary) -> Iterator[Procedure]:
    by_tier = {claim.tier: claim for claim in own.dates.claims}
    if (run := own.dates.supplement) and (claim := by_tier.get(EMPLOYEES)) and run.first > own.start:
        worth = Text("It pays about {total} in all, until {month}.", "{month}分まで、合計約{total}が加算されます。")
        total = results.supplement_total(own.statement, own.who)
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
        detail = sentences(how, worth if run.last else None)
        yield own.step(max(run.first - 1, claim.filed), "supplement", action, detail, _SUPPLEMENT)
    run, claim = own.dates.transfer_addition, by_tier.get(BASIC)
    if run and claim and run.first > max(claim.filed + 1, own.dates.at_65 + 1, own.start):
        detail = Text(
            "Your spouse qualifies after you turn 65, so it is added only if you file the "
            "老齢基礎年金額加算開始事由該当届.",
            "ご自身が65歳になった後で配偶者が要件を満たすため、老齢基礎年金額加算開始事由該当届を出します。",
        )
        action = Text("Apply for the transfer addition (振替加算)", "振替加算を届け出る")
        yield own.step(run.first - 1, "transfer_addition", action, detail, _TRANSFER)


def support_benefit(own: Diary) -> Iterator[Procedure]:
    paid = zip(own.statement.years, results.support_benefit(own.statement, own.who), strict=True)
    year = next((each.year for each, amount in paid if amount), None)
    basic = next((claim for claim in own.dates.claims if claim.tier == BASIC), None)
    if year is None or basic is None:
        return
    earliest = max(basic.filed, own.dates.at_65)
    if earliest >= own.start and year <= results.payment_month(earliest + 1) // 12:
        month, how = earliest, Text("File its own form in this month.", "この月に、給付金の請求書を出します。")
    elif year == own.start // 12:
        month, how = own.start, Text("If it is not yet paid, claim it now.", "まだ受けていなければ請求します。")
    else:
        month = 12 * year + _SEPTEMBER
        how = Text("Return the postcard that comes about September.", "9月ごろに届くはがきの請求書を返送します。")
    why = Text(
        "This plan counts it because income is low. It is paid only on a claim, as a rule from the next month.",
        "所得が基準以下になる見込みのため、試算に含めています。請求しないと支給されず、原則として翌月分からです。",
    )
    action = Text("Claim the support benefit (年金生活者支援給付金)", "年金生活者支援給付金を請求する")
    yield own.step(month, "support_benefit", action, sentences(how, why), _SUPPORT)
