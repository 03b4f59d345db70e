"""The deferral study's report: Tables 6, 7, 8, 10 and 11 of Hibiki and Izawa (2023), from any respondents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import survey
from retireplan.language import SPACE, Text, Words, join, percent
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.faults import as_problems, as_text, survey_errors
from retireplan.report.model import Block, Callout, Cell, Column, Heading, PageBreak, Paragraph, Report, Table
from retireplan.report.survey.counts import counts_table
from retireplan.report.survey.logit import fit_data, forest_plot, with_references
from retireplan.report.survey.paired import mcnemar_data
from retireplan.report.survey.words import (
    LEVEL,
    METHODS,
    REFERENCE,
    STARS,
    VARIABLE,
    Names,
    flagged,
    full_precision,
    keyed,
    rows_used,
    subpopulation,
)
from survey.deferral.analysis import COMPARISONS
from survey.deferral.questionnaire import AGES, CHOICES, DESIGNS, GROUP_OUTCOMES, ITEMS, PATTERNS
from survey.inference import stars

_PANEL = Text("Synthetic panel", "合成パネル")

__all__ = ["deferral_report", "panel_report"]

AGE = Column(Text("Claim age", "受給開始年齢"), "plain")
DESIGN_KEY = Text(
    "SQ is today's deferral, which pays the whole increase as pension. HLS pays half of the increase as a lump sum, "
    "and LS pays all of it so.",
    "SQ は増額分をすべて年金で受け取る現行の繰下げ、HLS は増額分の半分を、LS は全額を一時金で受け取る仕組みです。",
)
RATE_TITLES = (*(design.upper() for design in DESIGNS), *(f"{b} − {a}".upper() for a, b in COMPARISONS))
_OUTCOMES = {"never": Text("Never", "しない"), "always": Text("Always", "する")}


def _answer(variable: str, level: str) -> Words:
    return Text(ITEMS[variable].english.get(level, level), level) if variable in ITEMS else level


ITEM_NAMES = Names(lambda name: as_text(ITEMS[name].title) if name in ITEMS else name, _answer)


def outcome_title(outcome: str) -> Text:
    """`hls_68` is "HLS 68"."""
    kind, _, age = outcome.partition("_")
    return Text("{kind} {age}", "{kind} {age}歳").format(kind=_OUTCOMES.get(kind, kind.upper()), age=age)


def rates_and_stars(tests: Sequence[survey.McNemar]) -> list[tuple[float, str]]:
    """A row of Table 8: the three designs' rates, then their differences with the exact test's stars."""
    rates = tests[0].first_rate, tests[0].second_rate, tests[1].second_rate
    return [(rate, "") for rate in rates] + [(test.difference, stars(test.p_exact)) for test in tests]


def starred_percent(value: float, marks: str) -> str:
    return percent(value) + marks


def groups_table(groups: Mapping[int, Sequence[int]]) -> Table:
    marks = Text("no", "×"), Text("yes", "○")
    stubs: list[tuple[list[Cell], list[int]]] = [
        ([str(place + 1), *(marks[defers] for defers in pattern)], [place]) for place, pattern in enumerate(PATTERNS)
    ]
    stubs += [(["4, 6", marks[0], marks[1], ""], [3, 5]), (["3, 4", marks[0], "", marks[1]], [2, 3])]
    rows: list[list[Cell]] = [
        [*stub, *(sum(counts[place] for place in places) / sum(counts) for counts in groups.values())]
        for stub, places in stubs
    ]
    rows.append(["N", "", "", "", *(f"{sum(counts):,}" for counts in groups.values())])
    columns = [Column(Text("Group", "回答者群")), *(Column(design.upper()) for design in DESIGNS)]
    columns += [Column(Text(f"At {age}", f"{age}歳"), "percent", 1) for age in groups]
    note = Text(
        "Whether each group would defer under each design, among those who answered all three at that age.",
        "○ はその仕組みで繰り下げる人です。各年齢の3問すべてに答えた人を集計しています。",
    )
    return Table(Text("Patterns of choice (Table 7)", "受給選択の組み合わせ（表7）"), columns, rows, note)


def rates_table(tests: Mapping[int, Sequence[survey.McNemar]]) -> Table:
    rows: list[list[Cell]] = [[age, *(starred_percent(*c) for c in rates_and_stars(row))] for age, row in tests.items()]
    note = (
        Text("Differences are tested by McNemar's exact test.", "差の検定は McNemar の正確検定です。") + SPACE + STARS
    )
    title = Text("Who would defer (Table 8)", "繰下げ受給の選択者率（表8）")
    return Table(title, [AGE, *(Column(name, "percent", 1) for name in RATE_TITLES)], rows, note)


def models_table(title: Words, fits: Mapping[str, survey.LogitFit], meaning: Text) -> Table:
    """Several models side by side."""
    models = list(fits.values())
    keys, tables = with_references(models), [keyed(fit.to_frame()) for fit in models]
    keys = [key for key in (*keys[1:], keys[0]) if any(key in table for table in tables)]
    rows = ITEM_NAMES.stubs(keys)
    for key, row in zip(keys, rows, strict=True):
        for fit, table in zip(models, tables, strict=True):
            absent = REFERENCE if fit.references.get(key[0]) == key[1] else None
            row.append(f"{table[key]['estimate']:z.2f}{table[key]['stars']}" if key in table else absent)
    rows.append(["McFadden R²", "", *(fit.mcfadden_r2 for fit in models)])
    rows.append(["N", "", *(f"{fit.n_used:,}" for fit in models)])
    references = join((ITEM_NAMES.term(key) for key in models[0].references.items()), Text("; ", "、"))
    df = "/".join(dict.fromkeys(str(fit.t_df) for fit in models))
    notes = [meaning, Text("Reference levels: {levels}.", "基準は、{levels}。").format(levels=references)]
    note = join([*notes, METHODS[models[0].method].format(df=df), STARS], SPACE)
    return Table(title, [VARIABLE, LEVEL, *(Column(outcome_title(name), "number", 2) for name in fits)], rows, note)


def model_tables(study: survey.Deferral) -> tuple[Table, Table]:
    groups = Text(
        '"Never" is 1 for those who would defer to that age under no design; "Always", under every design.',
        "「しない」はどの仕組みでもその年齢まで繰り下げない人を、「する」はどの仕組みでも繰り下げる人を 1 とします。",
    )
    designs = Text(
        "The outcome is 1 for those who would defer to that age under that design.",
        "その仕組みでその年齢まで繰り下げる人を 1 とします。",
    )
    return (
        models_table(
            Text("Who never defers, and who always does (Table 10)", "繰下げをしない人とする人の要因（表10）"),
            {name: study.models[name] for name in GROUP_OUTCOMES},
            groups,
        ),
        models_table(
            Text("Who defers under each design (Table 11)", "各仕組みで繰り下げる人の要因（表11）"),
            {name: study.models[name] for name in CHOICES},
            designs,
        ),
    )


def outcome_plot(study: survey.Deferral, kind: str) -> list[Block]:
    """One kind of outcome, such as `always` or `hls`, at the three ages."""
    titles = {
        "never": Text("Odds of deferring under no design", "どの仕組みでも繰り下げないオッズ比"),
        "always": Text("Odds of deferring under every design", "どの仕組みでも繰り下げるオッズ比"),
    }
    title = titles.get(kind, Text("Odds of deferring under {x}", "{x} で繰り下げるオッズ比").format(x=kind.upper()))
    fits: dict[Words, survey.LogitFit] = {Text(f"To {a}", f"{a}歳"): study.models[f"{kind}_{a}"] for a in AGES}
    return forest_plot(f"odds-{kind}", title, fits, ITEM_NAMES, references=False)


def _dropped(study: survey.Deferral) -> Text:
    """The rows that each model used, said once for the models that agree."""
    accounts: dict[Text, list[str]] = {}
    for name, fit in study.models.items():
        accounts.setdefault(rows_used(fit.n_used, fit.n_dropped, fit.dropped, ITEM_NAMES), []).append(name)
    every = Text("Every model", "全モデル")
    parts = [
        join([every if len(accounts) == 1 else join(map(outcome_title, names)), account], ": ")
        for account, names in accounts.items()
    ]
    return join(parts, SPACE)


def deferral_report(study: survey.Deferral, source: Respondents, options: Mapping[str, Cell] | None = None) -> Report:
    age, tests = AGES[0], study.tests
    sq, hls, ls, *_ = (percent(rate) for rate, _ in rates_and_stars(tests[age]))
    finding = Text(
        "{sq} would wait to {age} under today's rules, {hls} with half of the increase as a lump sum, and {ls} with "
        "all of it.",
        "{age}歳まで繰り下げる人は、現行の仕組みで {sq}、増額分の半分が一時金なら {hls}、全額が一時金なら {ls} です。",
    ).format(age=age, sq=sq, hls=hls, ls=ls)
    key = DESIGN_KEY
    if next(iter(study.models.values())).method == "design":
        key += SPACE + Text(
            "Only the models use the sampling design: counts, rates and McNemar's tests are unweighted.",
            "標本設計を反映するのはモデルだけです。人数・選択者率・McNemar 検定は重み付けしていません。",
        )
    key = join([key, *subpopulation(source, study.answers.n_outside)], SPACE)
    columns = [*source.panel_columns, *(name for fit in study.models.values() for name in fit.columns)]
    table10, table11 = model_tables(study)
    blocks: list[Block] = [
        Callout(finding),
        Paragraph(key),
        Heading(Text("Respondents and their choices", "回答者と受給選択")),
        counts_table(Text("Respondents (Table 6)", "回答者の属性（表6）"), study.answers, ITEM_NAMES),
        groups_table(study.groups),
        rates_table(tests),
        PageBreak(),
        Heading(Text("What goes with deferring", "繰下げ受給の要因")),
        Paragraph(_dropped(study)),
        table10,
        *(plot for kind in _OUTCOMES for plot in outcome_plot(study, kind)),
        PageBreak(),
        table11,
        *(plot for design in DESIGNS for plot in outcome_plot(study, design)),
        full_precision(Text("Coefficients in full", "推定結果（全桁）"), study.to_frame()),
    ]
    data = {
        "n_rows": study.answers.n_rows,
        "answers": [asdict(column) for column in study.answers.columns],
        "groups": [{"age": age, "counts": counts} for age, counts in study.groups.items()],
        "tests": [{"age": age, **mcnemar_data(t)} for age, row in tests.items() for t in row],
        "models": {name: fit_data(fit) for name, fit in study.models.items()},
    }
    report = Report(
        Text("Who would defer the pension", "繰下げ受給の意向調査の分析"),
        blocks,
        subtitle=Text(
            "Tables are numbered as in Hibiki and Izawa (2023)", "表の番号は枇々木・井澤（2023）に対応します"
        ),
        data=data,
        inputs={**source.options, **(options or {})},
        warnings=list(dict.fromkeys([*source.warnings_on(columns), *as_problems(study.warnings, source.file)])),
    )
    return flagged(report, study.synthetic)


def panel_workbook(rows: int, seed: int) -> Report:
    """A synthetic panel for Excel: a sheet that says what it is, and a sheet of answers."""
    with survey_errors():
        frame = survey.synthesize(rows, seed)
    answers = full_precision(Text("Answers", "回答"), frame)
    return flagged(Report(_PANEL, [answers], inputs={"rows": rows, "seed": seed}), synthetic=True)


def panel_report(rows: int, seed: int, file: str) -> Report:
    """What `survey synthesize` says of the file that it wrote."""
    made = Text(
        "{rows:,} respondents, with the shares of Tables 6 and 7 of Hibiki and Izawa (2023), are in {file}.",
        "枇々木・井澤（2023）の表6・表7と同じ割合の回答者 {rows:,} 人を {file} に保存しました。",
    )
    report = Report(
        _PANEL,
        [Paragraph(made.format(rows=rows, file=file))],
        data={"rows": rows, "seed": seed, "file": file},
        inputs={"rows": rows, "seed": seed},
    )
    return flagged(report, synthetic=True)
