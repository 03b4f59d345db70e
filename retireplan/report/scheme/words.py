"""Names and notes that the scheme's reports share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from retireplan.language import SPACE, Text, Words, join
from retireplan.report.model import Axis, Callout, Cell
from retireplan.scheme.accounts.scenario import Scenario
from retireplan.scheme.accounts.settings import SchemeSettings

CASES = {
    "base": Text("Base", "基準"),
    "better_economy": Text("Better economy", "経済好転"),
    "worse_economy": Text("Worse economy", "経済悪化"),
    "worse_economy_stop_at_50": Text("Worse economy, stopped at 50%", "経済悪化（50%で調整停止）"),
    "higher_fertility": Text("Higher fertility", "少子化改善"),
    "lower_fertility": Text("Lower fertility", "少子化進行"),
    "high_growth": Text("High growth", "高成長実現"),
    "growth": Text("Transition to growth", "成長型経済移行・継続"),
    "past30": Text("The past 30 years projected", "過去30年投影"),
    "zero_growth": Text("Zero growth per head", "1人当たりゼロ成長"),
    "past30_low_fertility": Text("The past 30 years, low fertility", "過去30年投影（出生低位）"),
}
VALUATIONS = {2004: Text("2004 revaluation", "平成16年財政再計算"), 2024: Text("2024 valuation", "令和6年財政検証")}
FUNDS = {
    "employees": Text("Employees' Pension", "厚生年金"),
    "national": Text("National Pension", "国民年金"),
    "pooled": Text("pooled", "国民年金・厚生年金の合計"),
}
YEAR = Text("Fiscal year", "年度")
RATE = Text("Replacement rate", "所得代替率")
RATIO = Text("Reserve ratio", "積立度合")
OURS, PUBLISHED = Text("Ours", "本試算"), Text("Published", "公表値")
BASIC, EARNINGS = Text("Basic tier", "基礎年金"), Text("Earnings tier", "報酬比例")
YEAR_AXIS, RATE_AXIS = Axis(YEAR, "plain"), Axis(RATE, "percent")
RATIO_AXIS = Axis(Text("Years of outgo", "支出の何年分か"))
FLOOR_LABEL = Text("Statutory floor", "法定の下限")
MEAN, MEDIAN = Text("Mean", "平均"), Text("Median", "中央値")
LOW, HIGH = Text("5th percentile", "5%点"), Text("95th percentile", "95%点")
END_YEAR, BELOW_HALF = Text("End year", "調整終了年度"), Text("Rate below 50%", "所得代替率が50%未満")
FINAL_RATE = Text("Final replacement rate", "最終的な所得代替率")
EMPTY = Text("A reserve has run out", "積立金が枯渇済み")


def sentences(parts: Iterable[Words]) -> Text:
    return join(parts, SPACE)


def subtitle(scenario: Scenario) -> Text:
    return join([VALUATIONS[scenario.valuation], CASES[scenario.case]], Text(": ", "・"))


def provenance(scenario: Scenario, settings: SchemeSettings) -> Callout:
    """Says what was estimated, and whether this case had a part in it."""
    if settings.outgo:
        source = Text(
            "Outgo is from your table. Whatever you did not give is estimated from the case “{case}”.",
            "支出は入力された表によります。入力のない項目は「{case}」ケースからの推計値です。",
        )
        return Callout(source.format(case=CASES[scenario.calibrated_on]), "note")
    parts = [
        Text(
            "Outgo by age is unpublished, so it is estimated from the printed accounts of the case “{case}”.",
            "年齢別の支出は公表されていないため、「{case}」ケースの財政見通しから推計しています。",
        ).format(case=CASES[scenario.calibrated_on]),
        Text(
            "This economy was used in calibration, so agreement with the ministry proves nothing.",
            "この経済前提は推計に使ったものなので、公表値との一致は検証にはなりません。",
        )
        if scenario.in_sample
        else Text("This case's results were not used in calibration.", "このケースの結果は推計に使っていません。"),
    ]
    if scenario.labour_response_from:
        third = Text(
            "How contributions answer to the labour force is read from “{case}”. That step was added to improve the "
            "predictions, so agreement is not a plain out-of-sample test.",
            "労働参加が保険料収入に与える影響は「{case}」ケースから求めています。予測を改善するために加えた補正なので、"
            "公表値との一致は純粋な標本外の検証ではありません。",
        )
        parts.append(third.format(case=CASES[scenario.labour_response_from]))
    if scenario.valuation == 2024 and settings.together and settings.flat_rate_share is None and not settings.outgo:
        fitted = Text(
            "The share of flat-rate benefits, {share:.0%}, is fitted to the ministry's result for ending both slides "
            "together in the past-30-years case.",
            "厚生年金の給付に占める定額部分などの割合（{share:.0%}）は、過去30年投影ケースの調整期間の一致の公表値に"
            "合わせた値です。",
        )
        parts.append(fitted.format(share=scenario.accounts.flat_rate_share))
    if scenario.valuation == 2024:
        parts.append(Text("The law is that of 2024, before the 2025 act.", "制度は2025年改正前のものです。"))
    return Callout(sentences(parts), "note")


def changed_settings(settings: SchemeSettings) -> dict[str, Any]:
    return settings.model_dump(mode="json", exclude_defaults=True)


def inputs(scenario: Scenario, settings: SchemeSettings) -> Mapping[str, Cell]:
    given = {
        key: str(value).lower() if isinstance(value, bool) else value
        for key, value in changed_settings(settings).items()
    }
    return {"valuation": str(scenario.valuation), "case": scenario.case, **given}


def scenario_data(scenario: Scenario) -> dict[str, Any]:
    return {
        "valuation": scenario.valuation,
        "case": scenario.case,
        "calibrated_on": scenario.calibrated_on,
        "used_in_calibration": scenario.in_sample,
        "labour_response_from": scenario.labour_response_from,
    }
