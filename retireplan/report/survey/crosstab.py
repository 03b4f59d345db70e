"""The report of a cross-table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import survey
from retireplan.language import SPACE, Text, Words, join
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.faults import as_problems
from retireplan.report.model import (
    Axis,
    Block,
    Bullets,
    Callout,
    Cell,
    Chart,
    Column,
    ForestPlot,
    Intervals,
    Report,
    Series,
    Table,
)
from retireplan.report.survey.words import (
    INTERVALS,
    MAX_PLOTTED,
    SEVERAL,
    Names,
    flagged,
    full_precision,
    p_text,
    rows_used,
    statistic_text,
    subpopulation,
    tests_table,
)

_ALL = Text("All", "全体")
_SHARE = Axis(Text("Share of the row", "割合"), "percent")
_METHODS = {
    "pearson": Text("Pearson's chi-square test", "Pearson のカイ二乗検定"),
    "rao_scott": Text("The Rao-Scott test", "Rao-Scott 検定"),
}
_MOST_ACROSS = 7
_MOST_BARS = 6


def crosstab_report(table: survey.Crosstab, source: Respondents, options: Mapping[str, Cell] | None = None) -> Report:
    row, column = source.title(table.row), source.title(table.column)
    title = Text("{column} by {row}", "{row}別の{column}").format(row=row, column=column)
    blocks: list[Block] = []
    if (test := table.test) and math.isfinite(test.statistic):
        finding = Text("{method} of independence: {statistic}, {p}.", "{method}（独立性）: {statistic}、{p}。")
        figures = {"statistic": statistic_text(test), "p": p_text(test.p_value)}
        blocks.append(Callout(finding.format(method=_METHODS[test.method], **figures)))
    facts = [
        *subpopulation(source, table.n_outside),
        rows_used(table.n_used, table.n_dropped, table.dropped, Names(source.title)),
    ]
    shown, left = _without_write_ins(table)
    if left:
        said = Text(
            "{n} choices that one person ticked are not shown. The JSON, CSV and Excel outputs have them.",
            "1人だけが選んだ選択肢 {n} 件は表示していません。JSON・CSV・Excel の出力には含まれます。",
        )
        facts.append(said.format(n=left))
    blocks += [Bullets(facts), *_tables(shown, title, row), *_charts(shown, title, row)]
    if shown.choice_tests:
        note = _METHODS[next(iter(shown.choice_tests.values())).method] + Text(
            " of each box, ticked or not. The p-values are not corrected for the number of tests.",
            "を、選択肢ごとに（選んだか否かで）行いました。多重比較の補正はしていません。",
        )
        heading = Text("Test of each choice", "選択肢ごとの検定")
        blocks.append(tests_table(heading, Text("Choice", "選択肢"), list(shown.choice_tests.items()), note))
    blocks.append(full_precision(Text("Cells in full", "クロス表（全桁）"), table.cells))
    keys = ("row", "column", "n_used", "n_dropped", "n_outside", "dropped", "t_df")
    data = {
        **{key: getattr(table, key) for key in keys},
        "cells": table.cells.to_dict("records"),
        "total": table.total.to_dict("records"),
        "test": test.to_dict() if test else None,
        "choice_tests": [{"choice": choice, **each.to_dict()} for choice, each in table.choice_tests.items()],
    }
    report = Report(
        Text("Cross-table", "クロス集計"),
        blocks,
        subtitle=title,
        data=data,
        inputs={**source.options, "row": table.row, "column": table.column, **(options or {})},
        warnings=[*source.warnings_on(table.columns), *as_problems(table.warnings, source.file)],
    )
    return flagged(report, source.synthetic)


def _without_write_ins(table: survey.Crosstab) -> tuple[survey.Crosstab, int]:
    """Among many boxes, what one person wrote under "other" would fill pages."""
    cells, total = table.cells, table.total
    sizes = {"row": cells.groupby("row")["row_count"].first(), "column": total.set_index("column")["count"]}
    left = {
        side: set(size.index[size < 2]) if is_ticked and len(size) > _MOST_ACROSS and size.max() > 1 else set()
        for (side, size), is_ticked in zip(sizes.items(), table.ticked, strict=True)
    }
    cells = cells[~cells["row"].isin(left["row"]) & ~cells["column"].isin(left["column"])]
    tests = {choice: test for choice, test in table.choice_tests.items() if choice not in left["row"] | left["column"]}
    shown = replace(table, cells=cells, total=total[~total["column"].isin(left["column"])], choice_tests=tests)
    return shown, len(left["row"]) + len(left["column"])


def _tables(table: survey.Crosstab, title: Text, row: str) -> Iterator[Table]:
    """Each share with its error beneath. Many answers continue in a further table."""
    groups: list[tuple[Words, Any]] = [(str(level), own) for level, own in table.cells.groupby("row", sort=False)]
    groups.append((_ALL, table.total))
    errors = Text(
        "Shares are weighted, with design-based standard errors in brackets. N is unweighted.",
        "割合は重み付け後、かっこ内は標本設計に基づく標準誤差、人数は重み付け前です。",
    )
    if not table.t_df:
        errors = Text("Shares of the row, with standard errors in brackets.", "行ごとの割合。かっこ内は標準誤差です。")
    note = errors + SPACE + SEVERAL if any(table.ticked) else errors
    answers = list(table.total["column"])
    size = math.ceil(len(answers) / math.ceil(len(answers) / _MOST_ACROSS))
    for start in range(0, len(answers), size):
        part, rows = slice(start, start + size), list[list[Cell]]()
        for level, cells in groups:
            rows.append([level, int(cells["row_count"].iloc[0]), *cells["share"].iloc[part]])
            rows.append(["", None, *(f"({100 * error:.1f})" for error in cells["std_error"].iloc[part])])
        columns = [Column(row), Column(Text("N", "人数"), "number")]
        columns += [Column(answer, "percent", 1) for answer in answers[part]]
        heading = title + Text(" (continued)", "（続き）") if start else title
        yield Table(heading, columns, rows, note, marked_rows=[len(rows) - 2])


def _charts(table: survey.Crosstab, title: Text, row: str) -> Iterator[Block]:
    """Bars for a small table. Otherwise a line for each cell, where long labels and intervals have room."""
    shares, cells = table.shares(), table.cells
    levels, answers = list(shares.index), list(shares.columns)
    if len(levels) <= _MOST_ACROSS and len(answers) <= _MOST_BARS and len(answers) > 2:
        bars = [Series(answer, range(len(levels)), shares[answer].tolist(), "bars") for answer in answers]
        yield Chart("shares", title, Axis(row), _SHARE, bars, x_labels=levels)
        return
    # The shorter side gets the markers, and the longer one the lines.
    markers, lines = ("column", "row") if len(answers) <= len(levels) else ("row", "column")
    terms: list[Words] = list(dict.fromkeys(cells[lines]))
    models = [
        Intervals(str(label), *(own[name].tolist() for name in ("share", "ci_low", "ci_high")))
        for label, own in cells.groupby(markers, sort=False)
    ]
    for first in range(0, min(len(models), 4 * _MOST_BARS), _MOST_BARS):
        some = models[first : first + _MOST_BARS]
        size = MAX_PLOTTED // max(len(some) // 2, 1)
        for start in range(0, len(terms), size):
            part = slice(start, start + size)
            shown = [Intervals(m.label, m.estimate[part], m.low[part], m.high[part]) for m in some]
            heading = join([title, Text(" (continued)", "（続き）")], "") if first or start else title
            yield ForestPlot("shares", heading, _SHARE, terms[part], shown, note=INTERVALS)
