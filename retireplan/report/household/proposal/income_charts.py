"""Page 2's charts: take-home against the usual claim, and against spending."""

from __future__ import annotations

from retireplan.household import Outcome
from retireplan.household.planning.outcome import real_take_home
from retireplan.language import Text
from retireplan.report.household.charts import age_axis
from retireplan.report.household.proposal.answer import if_usual, usual_name, years_drawn
from retireplan.report.model import Axis, Chart, Rule, Series


def lead_chart(own: Outcome) -> Chart:
    count = years_drawn(own)
    axis, ages = age_axis(own.client, count)
    title = Text("Total take-home, against {usual}", "手取りの合計は、{usual}とどれだけ違うか")
    usual = if_usual(own)
    note = Text("Above 0, this plan has paid more in all.", "0より上なら、この案のほうが多く受け取っています。")
    return Chart(
        "take-home-lead",
        title.format(usual=Text(usual.en.removeprefix("when "), usual.ja)),
        axis,
        Axis(Text("Difference", "差"), "man"),
        [Series(Text("This plan", "この案"), ages, own.lead[:count].tolist())],
        rules=[Rule("y", 0, usual_name(own))],
        note=note,
        low=True,
    )


def income_chart(own: Outcome) -> Chart:
    statement, count = own.statement, years_drawn(own)
    axis, ages = age_axis(own.client, count)
    spent = [year.spending / level for year, level in zip(statement.years, statement.prices, strict=True)]
    series = [
        Series(Text("Take-home", "手取り"), ages, real_take_home(statement)[:count].tolist()),
        Series(Text("Spending", "支出"), ages, spent[:count], "dashed"),
    ]
    note = Text(
        "At today's prices. Where spending is above take-home, savings make up the gap.",
        "今の物価での年額です。支出が手取りを上回る年は、貯蓄を取り崩します。",
    )
    title = Text("Take-home and spending, year by year", "毎年の手取りと支出")
    return Chart(
        "income", title, axis, Axis(Text("A year", "年額"), "man"), series, rules=[Rule("y", 0)], note=note, low=True
    )
