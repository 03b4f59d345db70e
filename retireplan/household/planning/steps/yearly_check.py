"""The check in each January of a wait, and what ends the wait."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from retireplan.household.planning import results
from retireplan.household.planning.steps.procedure import DEFERRAL, Diary, Procedure
from retireplan.language import Text, about_yen, sentences

_JANUARY = 0


def reviews(own: Diary, guardrail: Mapping[int, float], on_care: bool) -> Iterator[Procedure]:
    """In each January of the wait, when savings can be set against the end of the year before in the table.

    A guardrail's first line is for the January before the wait begins.
    """
    action, at_65 = Text("Check your savings and your health", "貯蓄残高と健康状態を確かめる"), own.dates.at_65
    first = at_65 - at_65 % 12 if at_65 // 12 in guardrail else at_65
    for month in range(max(first, own.start), max((each.filed for each in own.waiting), default=0)):
        if month % 12 == _JANUARY and own.lives_in(month):
            line, years = guardrail.get(month // 12), results.lapse_months(own.statement) // 12
            yield own.step(month, "review", action, review_rule(line, on_care, years, month < at_65), DEFERRAL)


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
    return sentences(when + then, None if on_care else again)
