"""What the decisions come to, in sentences."""

from __future__ import annotations

from retireplan.household import Client, Decisions
from retireplan.household.decisions.questions import Question
from retireplan.household.decisions.results import Decision, Interference, Revision
from retireplan.language import Text, Words, percent, sentences, yen
from retireplan.report.household.words import about, choice_label

TITLE = Text("Other decisions", "そのほかの選択")
NOTHING_OPEN = Text(
    "This file leaves no other decision open: there is no work, voluntary cover, loan or retirement money still to "
    "settle, and no savings to invest beyond the reserve.",
    "この入力内容では、年金の請求時期のほかに選べることはありません。退職の時期、任意加入、ローン、"
    "退職金・iDeCoの受け取り方、予備資金を超える貯蓄の運用のいずれも対象外です。",
)


def a_month(yearly: float) -> int:
    """To the hundred yen."""
    return int(round(yearly / 12, -2))


def signed(yearly: float) -> Text:
    return Text("", "") + ("+" if yearly > 0 else "−") + yen(abs(a_month(yearly)))


def of_question(client: Client, question: Question, words: Words) -> Text:
    return Text("", "") + words if question.person is None else about(client, question.person, words)


def said(client: Client, each: Decision) -> Text:
    return of_question(client, each.question, each.text)


def claim_under(result: Decisions, each: Revision) -> Text:
    if each.best.choice == result.plan.best.choice:
        return Text("The same", "変わらず")
    return choice_label(result.plan.client, each.best.choice)


def owes_much_to_claim(each: Revision) -> bool:
    return each.verdict == "from_claim" or abs(each.claim_gain) >= max(each.margin, abs(each.spending_gain) / 5)


def labelled(each: Decision, words: Text) -> Text:
    return words if each.is_exact else words + Text(" (estimate)", "（概算）")


def spending_level(result: Decisions) -> Text:
    target = percent(result.plan.client.assumptions.target_shortfall, 0)
    if result.sustainable_spending is None:
        return Text(
            "As the file stands, no level of spending keeps the chance of running short within {target}.",
            "現在のプランでは、生活費をいくら抑えても、貯蓄が尽きる確率は{target}以内になりません。",
        ).format(target=target)
    return Text(
        "As the file stands, living costs of {level} a month can be kept up, with at most a {target} chance of "
        "running short. The client plans to spend {planned}.",
        "現在のプランで続けられる生活費は月{level}です（貯蓄が尽きる確率{target}以内）。予定の生活費は月{planned}です。",
    ).format(
        level=yen(a_month(result.sustainable_spending)),
        target=target,
        planned=yen(a_month(result.plan.client.spending)),
    )


def _still_short(result: Decisions, gain: int) -> Text | None:
    """What is missing from the planned spending, and the least extra work that would find it."""
    gap = result.plan.client.spending - (result.sustainable_spending or 0) - gain
    if a_month(gap) <= 0:
        return None
    words = (
        Text("That is still {gap} less than is planned.", "それでも予定の生活費には月{gap}足りません。")
        if gain
        else Text(
            "The spending that can be kept up is {gap} a month less than is planned.",
            "続けられる生活費は、予定より月{gap}少ないままです。",
        )
    ).format(gap=yen(a_month(gap)))
    work = [each for each in (*result.decisions, *result.estimates) if each.kind == "retire_at"]
    if enough := [each for each in work if each.spending_gain >= gap]:
        least = said(result.plan.client, min(enough, key=lambda each: each.spending_gain))
        cure = Text("“{step}” would about close the gap.", "「{step}」なら、ほぼ埋まります。").format(step=least)
        return sentences(words, cure)
    return sentences(words, Text("Spending needs a review too.", "支出の見直しも必要です。"))


def finding(result: Decisions) -> Text:
    """A gain is no licence to spend more for someone who already plans to spend too much."""
    safe, level = result.same_risk, result.sustainable_spending or 0
    if safe is None and result.sustainable_spending is None:
        return Text(
            "Fixed outlays alone are more than can be kept up, and no one change mends that, so the gains in spending "
            "say little here. Review those outlays first.",
            "ローンなどの固定的な支出だけで資金が不足し、一つの見直しでは解消しません。"
            "生活費の増減では比べられないため、まずその支出を見直してください。",
        )
    if safe is None:
        words = Text(
            "Without more work or more risk, no change that was tried is worth making.",
            "働く期間も運用も変えない範囲では、効果のある見直しは見つかりませんでした。",
        )
        return sentences(words, _still_short(result, 0))
    words = Text(
        "With no more work and no more risk, the spending that can be kept up rises by {gain} a month, to {level}.",
        "働く期間も運用も変えずに、続けられる生活費を月{gain}増やして、月{level}にできます。",
    ).format(gain=yen(a_month(safe.spending_gain)), level=yen(a_month(level + safe.spending_gain)))
    by_claim = Text(
        "About {part} of the rise comes from the change of claim alone.", "うち約{part}は、請求時期を変える効果です。"
    ).format(part=yen(a_month(safe.claim_gain)))
    is_flattered = safe.claim_gain > 0 and owes_much_to_claim(safe)
    return sentences(words, by_claim if is_flattered else None, _still_short(result, safe.spending_gain))


def interference(client: Client, pair: Interference) -> Text:
    if pair.dips_into_reserve:
        words = Text(
            "“{first}” and “{second}”: either can be afforded, but both would eat into the reserve.",
            "「{first}」と「{second}」は、両方行うと予備資金を割り込みます。",
        )
    elif pair.is_moot:
        words = Text(
            "“{first}” and “{second}”: choose one, since it leaves the other with no effect.",
            "「{first}」と「{second}」は、どちらか一方です。両方の効果は得られません。",
        )
    elif pair.together < pair.apart:
        words = Text(
            "“{first}” and “{second}” interfere: together they gain about {gap} a month less than their sum.",
            "「{first}」と「{second}」は効果が一部打ち消し合い、両方行うと単純な合計より月{gap}ほど少なくなります。",
        )
    else:
        words = Text(
            "“{first}” and “{second}” help each other: together they gain about {gap} a month more than their sum.",
            "「{first}」と「{second}」は効果を高め合い、両方行うと単純な合計より月{gap}ほど多くなります。",
        )
    if not (pair.dips_into_reserve or pair.is_moot) and any(map(owes_much_to_claim, (pair.first, pair.second))):
        words = sentences(words, Text("That is with the claim aside.", "請求時期の効果を除いた比較です。"))
    first, second = (of_question(client, each.question, each.question.title) for each in (pair.first, pair.second))
    return words.format(first=first, second=second, gap=yen(a_month(abs(pair.together - pair.apart))))


def in_order(result: Decisions) -> list[tuple[Question, list[Decision]]]:
    """What is advised, then the trade-offs, then what is best left as it is."""

    def rank(item: tuple[Question, list[Decision]]) -> tuple[int, int]:
        question, answers = item
        group = {"work": 1, "risk": 2, "nothing": 3}[question.cost]
        if any(map(result.is_chosen, answers)):
            group = -1
        elif any(each.is_advised for each in answers):
            group = 0
        return group, -max(abs(each.spending_gain) for each in answers)

    return [
        (question, answers if question.cost == "nothing" else sorted(answers, key=lambda each: -each.own_gain))
        for question, answers in sorted(result.answers().items(), key=rank)
    ]
