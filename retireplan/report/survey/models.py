"""Several models side by side, as a paper sets them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import survey
from retireplan.language import SPACE, Text, Words, join
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.faults import as_problems
from retireplan.report.model import Block, Bullets, Cell, Column, Report, Table
from retireplan.report.survey.logit import fit_data, forest_plot, formula_names, outcome_text, with_references
from retireplan.report.survey.words import LEVEL, REFERENCE, STARS, VARIABLE, Key, Names, flagged, keyed, subpopulation

_MOST_PLOTTED = 6


def models_report(
    fits: Sequence[survey.LogitFit], source: Respondents, options: Mapping[str, Cell] | None = None
) -> Report:
    """One table with a column for each model, and for each outcome of a multinomial one."""
    names = formula_names(source)
    about: list[Words] = [f"({number}) {fit.formula}" for number, fit in enumerate(fits, 1)]
    if len({fit.n_used for fit in fits}) > 1 and len({fit.outcome for fit in fits}) == 1:
        about.append(
            Text(
                "The models use different rows, so their likelihoods and AICs cannot be compared. "
                'To use the same rows, add --where "VAR=*" for each variable that some rows lack.',
                "モデルごとに使用した行が違うため、対数尤度と AIC は比較できません。"
                '行をそろえるには、欠損のある変数ごとに --where "変数=*" を指定してください。',
            )
        )
    blocks: list[Block] = [_table(fits, names), Bullets([*about, *subpopulation(source, fits[0].n_outside)])]
    if len(fits) <= _MOST_PLOTTED and all(fit.model != "multinomial" for fit in fits):
        labelled: dict[Words, survey.LogitFit] = {f"({number})": fit for number, fit in enumerate(fits, 1)}
        blocks += forest_plot("odds-ratios", Text("Odds ratios", "オッズ比"), labelled, names)
    warnings = [*source.warnings_on([name for fit in fits for name in fit.columns])]
    warnings += as_problems((fault for fit in fits for fault in fit.warnings), source.file)
    report = Report(
        Text("Models side by side", "モデルの比較"),
        blocks,
        data={"models": [fit_data(fit, effects=False) for fit in fits]},
        inputs={**source.options, **{f"formula {n}": fit.formula for n, fit in enumerate(fits, 1)}, **(options or {})},
        warnings=list(dict.fromkeys(warnings)),
    )
    return flagged(report, source.synthetic)


def _figure(value: float) -> str:
    return f"{value:.2e}" if 0 < abs(value) < 0.001 or abs(value) >= 1e6 else f"{value:.3f}"


def _table(fits: Sequence[survey.LogitFit], names: Names) -> Table:
    models: list[tuple[str, survey.LogitFit, dict[Key, dict[str, Any]]]] = []
    thresholds: dict[Key, None] = {}
    for number, fit in enumerate(fits, 1):
        table, cuts = fit.to_frame(), keyed(fit.thresholds())
        thresholds |= dict.fromkeys(cuts)
        parts = table.groupby("outcome", sort=False) if fit.model == "multinomial" else [("", table)]
        models += [(f"({number}) {outcome}".strip(), fit, keyed(part) | cuts) for outcome, part in parts]
    keys = with_references(fits)
    keys = [*keys[1:], keys[0]] if keys and keys[0][0] == "Intercept" else keys
    stubs = names.stubs(keys)
    for _, level in thresholds:
        stubs.append(["" if len(stubs) > len(keys) else Text("Threshold", "しきい値"), level])
    rows: list[list[Cell]] = []
    for key, stub in zip([*keys, *thresholds], stubs, strict=True):
        cells = [(found.get(key), fit.references.get(key[0], "") == key[1]) for _, fit, found in models]
        rows.append(
            [
                *stub,
                *(_figure(f["estimate"]) + f.get("stars", "") if f else REFERENCE if base else "" for f, base in cells),
            ]
        )
        if any(figures for figures, _ in cells):
            rows.append(["", "", *(f"({_figure(f['std_error'])})" if f else "" for f, _ in cells)])
    foot = len(rows)
    rows.append(["N", "", *(f"{fit.n_used:,}" for _, fit, _ in models)])
    for title, measure, digits in (
        ("McFadden R²", "mcfadden_r2", 3),
        (Text("Log likelihood", "対数尤度"), "loglik", 1),
        ("AIC", "aic", 1),
    ):
        values = [getattr(fit, measure) for _, fit, _ in models]
        if any(map(math.isfinite, values)):
            rows.append([title, "", *(f"{value:,.{digits}f}" if math.isfinite(value) else "" for value in values)])
    outcomes: dict[Words, list[str]] = {}
    for number, fit in enumerate(fits, 1):
        outcomes.setdefault(outcome_text(fit, names), []).append(f"({number})")
    said = join((join(["".join(numbers), text], " ") for text, numbers in outcomes.items()), Text("; ", "、"))
    errors = Text("Standard errors are in brackets.", "かっこ内は標準誤差。")
    if all(fit.method == "design" for fit in fits):
        errors = Text("Design-based standard errors are in brackets.", "かっこ内は標本設計に基づく標準誤差。")
    note = Text("Outcome: {said}. ", "目的変数: {said}。").format(said=said) + errors + SPACE + STARS
    if any(fit.method == "firth" for fit in fits):
        note += Text(" Firth's penalised likelihood.", "Firth 法による推定です。")
    columns = [VARIABLE, LEVEL, *(Column(title, "number") for title, _, _ in models)]
    return Table(Text("Logit coefficients", "ロジットモデルの推定結果"), columns, rows, note, marked_rows=[foot])
