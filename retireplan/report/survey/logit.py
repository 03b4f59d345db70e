"""The report of one logit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import survey
from retireplan.language import SPACE, Text, Words, join, percent
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.faults import as_problems
from retireplan.report.model import (
    Axis,
    Block,
    Bullets,
    Cell,
    Column,
    ForestPlot,
    Intervals,
    Report,
    Table,
)
from retireplan.report.survey.predictions import prediction_blocks
from retireplan.report.survey.words import (
    INTERVALS,
    LEVEL,
    MAX_PLOTTED,
    METHODS,
    REFERENCE,
    STARS,
    VARIABLE,
    Key,
    Names,
    counted,
    flagged,
    full_precision,
    keyed,
    p_cell,
    readable,
    rows_used,
    subpopulation,
    tests_table,
)
from survey.inference import stars
from survey.regression.model import INTERCEPT

_TITLES = {
    "binary": Text("Logistic regression", "ロジスティック回帰"),
    "ordered": Text("Ordered logit", "順序ロジット"),
    "multinomial": Text("Multinomial logit", "多項ロジット"),
}


def _by_outcome(table: Any) -> list[tuple[str, Any]]:
    return list(table.groupby("outcome", sort=False)) if "outcome" in table else [("", table)]


def with_references(fits: Sequence[survey.LogitFit]) -> list[Key]:
    """Every model's coefficients, with each factor's reference level in its place."""
    levels: dict[str, dict[str | None, None]] = {}
    for fit in fits:
        for variable, level in keyed(fit.to_frame()):
            levels.setdefault(variable, {}).update(dict.fromkeys(fit.levels.get(variable, [level])))
    return [(variable, level) for variable, own in levels.items() for level in own]


def forest_plot(
    name: str, title: Words, fits: Mapping[Words, survey.LogitFit], names: Names, *, references: bool = True
) -> list[Block]:
    """Odds ratios with their intervals, in as many plots as stay readable."""
    tables = {
        outcome or label: keyed(own) for label, fit in fits.items() for outcome, own in _by_outcome(fit.to_frame())
    }
    estimated = {key for table in tables.values() for key in table}
    keys = [key for key in with_references(list(fits.values())) if key[0] != INTERCEPT]
    keys = [key for key in keys if references or key in estimated]
    plots: list[Block] = []
    for start in range(0, len(keys), MAX_PLOTTED):
        part = keys[start : start + MAX_PLOTTED]
        models = [
            Intervals(
                label,
                *(
                    [table[key][column] if key in table else math.nan for key in part]
                    for column in ("odds_ratio", "odds_ratio_low", "odds_ratio_high")
                ),
            )
            for label, table in tables.items()
        ]
        base = Text(" (reference)", "（基準）")
        terms = [names.term(key) if key in estimated else join([names.term(key), base], "") for key in part]
        axis = Axis(Text("Odds ratio", "オッズ比"), log=True)
        plots.append(
            ForestPlot(f"{name}-{len(plots) + 1}" if start else name, title, axis, terms, models, 1.0, INTERVALS)
        )
    return plots


def formula_names(source: Respondents) -> Names:
    return Names(
        lambda name: source.title(name) if name in source.table.frame else ":".join(map(source.title, name.split(":")))
    )


def outcome_text(fit: survey.LogitFit, names: Names) -> Text:
    outcome = names.variable(fit.outcome)
    if fit.model == "ordered":
        return Text("{outcome} ({order})", "{outcome}（{order}）").format(
            outcome=outcome, order=" < ".join(fit.outcomes)
        )
    if fit.model == "multinomial":
        return Text("{outcome}, against {base}", "{outcome}（基準は「{base}」）").format(outcome=outcome, base=fit.base)
    return counted(outcome, fit.events)


def fit_data(fit: survey.LogitFit, *, effects: bool = True) -> dict[str, Any]:
    keys = "formula outcome events method model n_used n_dropped n_outside dropped n_events t_df loglik loglik_null"
    data = {key: getattr(fit, key) for key in f"{keys} mcfadden_r2 mcfadden_r2_adjusted aic lr_chi2 lr_p_value".split()}
    data["coefficients"] = fit.to_frame().to_dict("records")
    if fit.model != "binary":
        data |= {"n_events": None, "outcomes": [{"level": level, "count": n} for level, n in fit.outcomes.items()]}
        data |= {"base": fit.base} if fit.base else {"thresholds": fit.thresholds().to_dict("records")}
    data["joint_tests"] = fit.joint_tests().to_dict("records")
    return data | ({"marginal_effects": fit.marginal_effects().to_dict("records")} if effects else {})


def _coefficient_table(fit: survey.LogitFit, table: Any, names: Names, title: Text) -> Table:
    found, keys = keyed(table), with_references([fit])
    rows = names.stubs(keys)
    for key, row in zip(keys, rows, strict=True):
        if (figures := found.get(key)) is None:
            row += [REFERENCE, *[None] * 6]
            continue
        odds = [readable(figures[f"odds_ratio{end}"], 2) for end in ("", "_low", "_high")]
        digits = 2 if 0 < figures["std_error"] < 0.001 else 3
        row += [readable(figures["estimate"], digits), figures["stars"], readable(figures["std_error"], digits)]
        row += [p_cell(figures["p_value"]), *([None] * 3 if key[0] == INTERCEPT else odds)]
    columns = [VARIABLE, LEVEL, Column(Text("Estimate", "係数"), "number", 3), Column("")]
    columns += [Column(Text("Std. error", "標準誤差"), "number", 3), Column(Text("p", "p値"), "number", 3)]
    titles = Text("Odds ratio", "オッズ比"), Text("95% low", "95%下限"), Text("95% high", "95%上限")
    measures = f"N = {fit.n_used:,}, McFadden R² = {fit.mcfadden_r2:.3f}. "
    note = join([measures, METHODS[fit.method].format(df=fit.t_df), SPACE, STARS], "")
    return Table(title, columns + [Column(t, "number", 2) for t in titles], rows, note)


def _effects_table(table: Any, names: Names, outcome: str) -> Table:
    found = keyed(table)
    rows = names.stubs(list(found))
    for row, figures in zip(rows, found.values(), strict=True):
        points = [readable(100 * figures[name], 2) for name in ("estimate", "std_error", "ci_low", "ci_high")]
        row += [points[0], figures["stars"], points[1], p_cell(figures["p_value"]), *points[2:]]
    columns = [VARIABLE, LEVEL, Column(Text("Effect", "限界効果"), "number", 2), Column("")]
    columns += [Column(Text("Std. error", "標準誤差"), "number", 2), Column(Text("p", "p値"), "number", 3)]
    columns += [Column(title, "number", 2) for title in (Text("95% low", "95%下限"), Text("95% high", "95%上限"))]
    note = Text(
        "The average change in probability when everyone moves from the reference to the level, or from 0 to 1. "
        "For any other number, the slope for one unit.",
        "全員を基準からその水準へ（0・1 の変数は 0 から 1 へ）動かしたときの確率の変化の平均です。"
        "そのほかの数値は1単位あたりの傾きです。",
    )
    title = Text("Average marginal effects, in points", "平均限界効果（ポイント）")
    return Table(title + f": {outcome}" if outcome else title, columns, rows, note)


def _thresholds_table(fit: survey.LogitFit) -> Table:
    titles = Text("Estimate", "推定値"), Text("Std. error", "標準誤差")
    columns = [Column(Text("Between", "区切り")), *(Column(title, "number", 3) for title in titles)]
    rows = fit.thresholds()[["level", "estimate", "std_error"]].astype(object).to_numpy().tolist()
    note = Text(
        "The log odds of an answer at or below a threshold are the threshold less xβ, as in R's polr.",
        "しきい値以下の回答となる対数オッズは「しきい値 − xβ」です（R の polr と同じ符号）。",
    )
    return Table(Text("Thresholds", "しきい値"), columns, rows, note)


def _joint_tests(fit: survey.LogitFit, names: Names) -> list[Block]:
    """Of each term with several coefficients."""
    table = fit.joint_tests()
    tests = [(names.variable(term), fit.joint_test(term)) for term in table["variable"][table["df"] > 1]]
    note = Text(
        "Wald's test that all of a term's coefficients are zero.", "その項の係数がすべて 0 かどうかの Wald 検定です。"
    )
    return [tests_table(Text("Joint tests", "項ごとの同時検定"), VARIABLE.title, tests, note)] if tests else []


def _facts(fit: survey.LogitFit, source: Respondents, names: Names) -> list[Text]:
    outcome, counts = outcome_text(fit, names), join(f"{level} {count:,}" for level, count in fit.outcomes.items())
    said = {
        "binary": Text(
            "The event is that {outcome}: {n:,} rows ({share}). Any other answer counts as 0.",
            "{outcome}の場合を 1（{n:,} 行、{share}）、そのほかの回答を 0 とします。",
        ),
        "ordered": Text(
            "The outcome is {outcome}. A positive coefficient means a higher answer. Rows: {counts}.",
            "目的変数は{outcome}です。係数が正なら、上位の回答になりやすいことを示します。行数: {counts}。",
        ),
        "multinomial": Text("The outcome is {outcome}. Rows: {counts}.", "目的変数は{outcome}です。行数: {counts}。"),
    }
    facts = [
        said[fit.model].format(
            outcome=outcome, n=fit.n_events, share=percent(fit.n_events / fit.n_used), counts=counts
        ),
        *subpopulation(source, fit.n_outside),
        rows_used(fit.n_used, fit.n_dropped, fit.dropped, names),
    ]
    if math.isfinite(fit.lr_p_value):
        measures = Text(
            "Log likelihood {loglik:,.2f}, AIC {aic:,.1f}, adjusted McFadden R² {r2:.3f}. "
            "Against the intercept alone, χ²({df}) = {chi2:,.2f}{stars}.",
            "対数尤度 {loglik:,.2f}、AIC {aic:,.1f}、調整済み McFadden R² {r2:.3f}。"
            "定数項のみのモデルとの尤度比検定は χ²({df}) = {chi2:,.2f}{stars}。",
        )
        figures = {"loglik": fit.loglik, "aic": fit.aic, "r2": fit.mcfadden_r2_adjusted, "chi2": fit.lr_chi2}
        facts.append(measures.format(df=fit.n_slopes, stars=stars(fit.lr_p_value), **figures))
    return facts


def logit_report(
    fit: survey.LogitFit,
    source: Respondents,
    options: Mapping[str, Cell] | None = None,
    *,
    predictions: Sequence[Any] = (),
    given: Mapping[str, str] | None = None,
) -> Report:
    """The tables and plots of one model. `options` records how it was asked for.

    `predictions` are tables from `LogitFit.probabilities`, and `given` what they hold fixed.
    """
    names = formula_names(source)
    blocks: list[Block] = [Bullets(_facts(fit, source, names))]
    for outcome, table in _by_outcome(fit.to_frame()):
        against = Text(": {outcome} against {base}", "（「{base}」に対する「{outcome}」）").format(
            outcome=outcome, base=fit.base
        )
        blocks.append(
            _coefficient_table(fit, table, names, Text("Coefficients", "推定結果") + (against if outcome else ""))
        )
    blocks += [_thresholds_table(fit)] if fit.model == "ordered" else []
    blocks += _joint_tests(fit, names)
    title = (
        Text("Odds that {event}", "{event}となるオッズ比")
        if fit.events
        else Text("Odds ratios for {event}", "{event}のオッズ比")
    )
    blocks += forest_plot(
        "odds-ratios", title.format(event=outcome_text(fit, names)), {Text("Odds ratio", "オッズ比"): fit}, names
    )
    if fit.n_slopes:
        blocks += [_effects_table(table, names, outcome) for outcome, table in _by_outcome(fit.marginal_effects())]
    blocks += [block for table in predictions for block in prediction_blocks(table, names, given or {})]
    blocks.append(full_precision(Text("Coefficients in full", "推定結果（全桁）"), fit.to_frame()))
    probabilities = [row for table in predictions for row in table.to_dict("records")]
    report = Report(
        _TITLES[fit.model],
        blocks,
        subtitle=fit.formula,
        data=fit_data(fit) | ({"probabilities": probabilities} if predictions else {}),
        inputs={**source.options, "formula": fit.formula, **(options or {})},
        warnings=[*source.warnings_on(fit.columns), *as_problems(fit.warnings, source.file)],
    )
    return flagged(report, source.synthetic)
