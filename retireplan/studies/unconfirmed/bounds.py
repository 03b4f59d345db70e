"""Doubtful readings that stand in the rules and not in the data, each with the most that it could change."""

from __future__ import annotations

from dataclasses import dataclass

from retireplan.household import Experiment
from retireplan.household.takehome import takehome
from retireplan.language import Text, about_yen
from retireplan.law.parameters import Law
from retireplan.studies.model_household import AGES, choice_at
from retireplan.studies.open_questions.cases import man_of_2027

_YEARLY, _ONCE = Text("a year", "年額"), Text("once", "1回限り")


@dataclass(frozen=True)
class Bound:
    reading: Text
    otherwise: Text
    amount: int | None = None
    """Yen, for the model household's record unless `otherwise` names another. None where there is no amount to give."""
    per: Text = _YEARLY


OUTSIDE_TAKE_HOME = {
    "care_board_relief": Text(
        "No effect on take-home or on a plan, which does not count this relief. Only the command takehome shows it, "
        "for a household that is exempt from resident tax.",
        "手取りにもプランにも影響しません（プランでは補足給付を見込んでいません）。"
        "takehome コマンドが、住民税非課税世帯について参考に表示するだけです。",
    ),
    "dc_drawing_limits": Text(
        "No effect on take-home. Only the ages for drawing DC money before April 2022 are unconfirmed.",
        "手取りには影響しません。未確認なのは、2022年3月以前の確定拠出年金の受給年齢だけです。",
    ),
}
"""By parameter: unconfirmed values that need no trial."""


def reading_bounds(law: Law) -> dict[str, Bound]:
    year, client = law.last_fiscal_year, man_of_2027()
    experiment = Experiment.of(client)
    reassessed = experiment.reassessed(choice_at(experiment, AGES[-1], "arrears"), ("resident_tax", "social_insurance"))
    claimed_in = client.person[0].born.year + AGES[-1]

    couple = {"pension": "300万", "spouse_age": 76, "spouse_pension": "80万"}
    apart = takehome(year, 78, overrides=couple)
    premiums = apart.people[1].elderly_health + apart.people[1].care
    together = takehome(year, 78, overrides=couple, other_deductions=premiums)
    gap = max(max(row[1:]) for row in law.parameter("gap_special_spouse_deduction").values[0].value)
    *_, city_credit, prefecture_credit = law.parameter("resident_rates").of().values[-1].value
    return {
        "special_spouse_gap": Bound(
            Text(
                "From FY2026, 配偶者特別控除 adds nothing to 調整控除",
                "2026年度以降、配偶者特別控除は調整控除の対象にならない",
            ),
            Text("The largest earlier gap still counts", "従来の人的控除差の最大額が引き続き対象になる"),
            round(gap * (city_credit + prefecture_credit)),
        ),
        "exemption_limits_start": Bound(
            Text(
                "Today's resident-tax exemption limits began in FY2021",
                "現行の住民税の非課税限度額は2021年度に始まった",
            ),
            Text(
                "They began a year later. No result is for a year before FY2022",
                "1年後に始まった。2022年度より前の結果は出力しない",
            ),
        ),
        "arrears_reassessed": Bound(
            Text(
                "Arrears raise past years' resident tax and premiums",
                "さかのぼり受給で、過年度の住民税と保険料も再計算される",
            ),
            Text("They do not, on five years' arrears at 75", "75歳で5年分を受け取っても再計算されない"),
            sum(amount for when, amount in reassessed.items() if when <= claimed_in),
            _ONCE,
        ),
        "spouse_premiums": Bound(
            Text(
                "Premiums withheld from a pension are that pensioner's deduction",
                "年金から天引きの保険料は、本人だけが控除できる",
            ),
            Text("A man of 78 on {amount} deducts his wife's", "年金{amount}の78歳の夫が、妻の分も控除できる").format(
                amount=about_yen(apart.situation.pension)
            ),
            together.household_take_home - apart.household_take_home,
        ),
    }
