"""For a client who comes back: whether savings are above the agreed line, and whether the advice has moved."""

from __future__ import annotations

from collections.abc import Iterator

from retireplan.household import Choice, Plan
from retireplan.household.planning.review import Review, review
from retireplan.language import Text, sentences
from retireplan.report.household.words import choice_label, round_sum
from retireplan.report.model import Callout


def since_last_time(plan: Plan) -> Iterator[Callout]:
    if found := review(plan):
        lead = Text("Against the plan of {year}:", "{year}年の計画とくらべました。").format(year=found.agreed_in)
        is_news = found.is_above is False or found.has_moved is not False
        yield Callout(sentences(lead, _savings(found), _advice(plan, found)), "caution" if is_news else "note")


def _savings(found: Review) -> Text:
    words = Text(
        "savings are {savings}, and no line applies this year.", "貯蓄は{savings}で、今年は確かめる目安がありません。"
    )
    if found.is_above:
        words = Text(
            "savings of {savings} are above this year's line of {line}.",
            "貯蓄は{savings}で、今年の目安の{line}を上回っています。",
        )
    elif found.is_above is False:
        words = Text(
            "savings of {savings} are below this year's line of {line}, at which that plan stops waiting.",
            "貯蓄は{savings}で、待つのをやめる目安とした{line}を下回りました。",
        )
    elif found.line:
        words = Text(
            "savings are {savings}. Its first line is for {year}, at {line}.",
            "貯蓄は{savings}です（前回の目安は{year}年からで、{line}）。",
        )
    return words.format(savings=round_sum(found.savings), line=round_sum(found.line or 0), year=found.line_year)


def _advice(plan: Plan, found: Review) -> Text:
    if found.claims is None:
        return Text("The household has changed, so this is a new plan.", "世帯が変わったため、計画を立て直しました。")
    if found.has_moved:
        words = Text("The advice has moved. It was: {then}.", "おすすめの時期は、前回の「{then}」から変わりました。")
        close = Text("Keeping those dates would be nearly as safe.", "前回のままでも、大きな差はありません。")
        words = words.format(then=choice_label(plan.client, Choice(found.claims)))
        return sentences(words, close if found.still_serves else None)
    if found.is_above is False:
        return Text(
            "Worked out afresh from today's figures, though, the same dates can still be kept.",
            "ただし、今の数字で計算し直すと、おすすめの時期は変わりません。",
        )
    return Text("The advice has not moved.", "おすすめの時期は変わりません。")
