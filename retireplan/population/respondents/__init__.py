"""A respondent file's answers, handed to the analyses of the `survey` package."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

import survey
from retireplan.errors import InputError, Problem
from retireplan.files.tables import UserTable
from retireplan.language import Text
from retireplan.population.respondents.columns import aliased, box_ticks, find_column, one_question, usual_heading
from retireplan.population.respondents.faults import survey_errors
from survey.deferral.panel import is_synthetic
from survey.deferral.questionnaire import CHOICES, ITEMS
from survey.regression.fit import Method
from survey.regression.formula import parse_formula
from survey.regression.links import Kind
from survey.sampling import Lonely
from survey.scope import Condition, parse_condition, rows_where
from survey.ticks import ticks_of, with_ticks
from survey.variables import Event, match

MAX_TITLE = 80

_UNTICKED = Text(
    "has none of its boxes ticked (rows: {count:,}). Such rows count as not ticked. "
    'If they gave no answer, leave them out with --where "{question}=*".',
    "どの選択肢にも印がありません（{count:,}行）。「選ばなかった」として数えます。"
    '無回答であれば --where "{question}=*" で除いてください。',
)


@dataclass(frozen=True, eq=False)
class Respondents:
    """A file's answers with their codebook. A column may be called by its heading, its question or its item."""

    table: UserTable
    codebook: Mapping[str, survey.Coding]
    inputs: tuple[Path, ...]
    """Every file that was read."""
    options: Mapping[str, str]
    """How they were read, for a report's record."""
    warnings: tuple[Problem, ...]
    """About every column. `warnings_on` picks those that bear on an analysis."""
    several: Mapping[str, bool] = field(default_factory=dict)
    """The columns that the user said do, or do not, join ticked boxes."""
    conditions: tuple[Condition, ...] = ()
    """Those of the subpopulation."""

    @property
    def file(self) -> str:
        return self.table.file

    @property
    def synthetic(self) -> bool:
        return is_synthetic(self.table.frame)

    def title(self, name: str) -> str:
        """A column's question, if the file has one that is short enough for a table."""
        name = self._source(name) if name.endswith(("...", "…")) else name
        question = self.table.questions.get(name, "")
        if 0 < len(question) <= 40 and list(self.table.questions.values()).count(question) == 1:
            return question
        return name if len(name) <= MAX_TITLE else f"{name[: MAX_TITLE // 2]}…{name[-MAX_TITLE // 2 + 1 :]}"

    def where(self, *conditions: str) -> Respondents:
        """The same file, with every analysis kept to a subpopulation such as `単身=1` or `age>=60`.

        The other rows stay in the sampling design, which deleting them would change.
        """
        if not conditions:
            return self
        with survey_errors(self.file):
            parsed = tuple(parse_condition(text, self._is_column) for text in conditions)
        record = "; ".join(filter(None, [self.options.get("where"), *conditions]))
        return replace(self, conditions=(*self.conditions, *parsed), options={**self.options, "where": record})

    def warnings_on(self, names: Iterable[str | None]) -> list[Problem]:
        """The warnings about the whole file, and about these columns."""
        table, wanted = self.table, [*filter(None, names), *(each.column for each in self.conditions)]
        sources = {find_column(table, self._items[name].column if name in self._items else name) for name in wanted}
        used = {*sources, *wanted, *(own for name in sources for own in table.boxes.get(name or "", {}).values())}
        cells = {letter: name for name, letter in table.letters.items()}

        def is_relevant(warning: Problem) -> bool:
            cell = re.fullmatch(rf"([A-Z]+){warning.row}", warning.key or "")
            name = warning.key if warning.key in table.frame or not cell else cells.get(cell[1])
            # Qualtrics' Status column is about whole rows.
            return name in used or name == "Status" or (name not in table.frame and name not in self._items)

        unticked = (
            self._unticked(question, own)
            for question, own in table.boxes.items()
            if used & {*own.values()} and (question not in sources or ticks_of(one_question(table, question)))
        )
        return [*filter(is_relevant, self.warnings), *filter(None, unticked)]

    def logit(
        self,
        formula: str,
        *,
        event: Event = None,
        reference: Mapping[str, object] | None = None,
        weights: str | None = None,
        strata: str | None = None,
        cluster: str | None = None,
        method: Method = "ml",
        model: Kind = "binary",
        order: Sequence[object] = (),
        fpc: str | None = None,
        lonely: Lonely = "fail",
    ) -> survey.LogitFit:
        """`survey.logit` on this file. The codebook's reference levels apply unless `reference` gives others."""
        with survey_errors(self.file):
            parsed = parse_formula(formula, is_column=self._is_column)
            factors = [*parsed.variables, *([parsed.outcome] if model == "multinomial" else [])]
            terms = {self._source(name): name for name in factors}
            levels = {name: c.reference for name, c in self.codebook.items() if c.reference and name in terms}
            chosen = {terms.get(self._source(k), k): v for k, v in (*levels.items(), *(reference or {}).items())}
            return survey.logit(
                self._recoded([*parsed.all_columns, weights, strata, cluster, fpc]),
                formula,
                event=event,
                reference=chosen,
                weights=weights,
                strata=strata,
                cluster=cluster,
                method=method,
                model=model,
                order=order,
                where=self._inside,
                fpc=fpc,
                lonely=lonely,
            )

    def logits(
        self, formulas: Sequence[str], *, reference: Mapping[str, object] | None = None, **options: Any
    ) -> list[survey.LogitFit]:
        """Several models with the same options. Each takes the reference levels of the variables that it has."""
        with survey_errors(self.file):
            parsed = [parse_formula(formula, is_column=self._is_column) for formula in formulas]
        own = [{self._source(name) for name in (each.outcome, *each.variables)} for each in parsed]
        fits = []
        for formula, names in zip(formulas, own, strict=True):
            others = set().union(*own) - names
            levels = {name: level for name, level in (reference or {}).items() if self._source(name) not in others}
            fits.append(self.logit(formula, reference=levels, **options))
        return fits

    def probabilities(
        self,
        fit: survey.LogitFit,
        variable: str,
        at: str | Sequence[object] | None = None,
        given: Mapping[str, object] | None = None,
    ) -> pd.DataFrame:
        """`LogitFit.probabilities`, with a column called by any of its names. `at` may be text: `60,65,70`."""
        names = {self._source(name): name for name in fit.columns}
        name = names.get(self._source(variable), variable)
        if isinstance(at, str):
            at = [at] if match(at, fit.levels.get(name, ())) else re.split("[,，、]", at)
        with survey_errors(self.file):
            return fit.probabilities(name, at, {names.get(self._source(k), k): v for k, v in (given or {}).items()})

    def crosstab(
        self,
        row: str,
        column: str,
        *,
        weights: str | None = None,
        strata: str | None = None,
        cluster: str | None = None,
        fpc: str | None = None,
        lonely: Lonely = "fail",
    ) -> survey.Crosstab:
        design = {"weights": weights, "strata": strata, "cluster": cluster, "fpc": fpc}
        with survey_errors(self.file):
            frame = self._recoded([row, column, *design.values()])
            return survey.crosstab(frame, row, column, **design, lonely=lonely, where=self._inside)

    def mcnemar(self, first: str, second: str, *, event: Event = None) -> survey.McNemar:
        with survey_errors(self.file):
            return survey.mcnemar(self._recoded([first, second]), first, second, event=event, where=self._inside)

    def describe(self, columns: Sequence[str] = (), *, weights: str | None = None) -> survey.Description:
        """Counts of these columns, or of all.

        Among all, a question stands in place of its boxes' columns, and a codebook's item in place of its source.
        """
        questions = {own: question for question, boxes in self.table.boxes.items() for own in boxes.values()}
        sources = {find_column(self.table, coding.column): name for name, coding in self._items.items()}
        every = (
            sources.get(name) or sources.get(q := questions.get(name, name), q) for name in self.table.frame.columns
        )
        names = columns or list(dict.fromkeys([*every, *self._items]))
        with survey_errors(self.file):
            return survey.describe(self._recoded([*names, weights]), names, weights=weights, where=self._inside)

    @property
    def panel_columns(self) -> list[str | None]:
        """Those that the deferral study reads."""
        usual = [usual_heading(self.table, name) for name in (*ITEMS, *CHOICES) if name not in self.codebook]
        return [*(coding.column for coding in self._items.values()), *usual]

    def panel(self, *others: str | None) -> survey.Panel:
        """The deferral study's panel, of every row, in which `others` can be found too."""
        with survey_errors(self.file):
            return survey.to_panel(aliased(self.table, [*self.panel_columns, *others]), self.codebook)

    def analyse(
        self,
        *,
        weights: str | None = None,
        strata: str | None = None,
        cluster: str | None = None,
        method: Method = "ml",
        fpc: str | None = None,
        lonely: Lonely = "fail",
    ) -> survey.Deferral:
        design = {"weights": weights, "strata": strata, "cluster": cluster, "fpc": fpc}
        panel = self.panel(*design.values())
        with survey_errors(self.file):
            return survey.analyse(panel, None, **design, method=method, lonely=lonely, where=self._inside)

    @cached_property
    def _inside(self) -> pd.Series | None:
        if not self.conditions:
            return None
        frame = self._recoded(condition.column for condition in self.conditions)
        return pd.Series(rows_where(frame, self.conditions), frame.index)

    def _unticked(self, question: str, own: Mapping[str, str]) -> Problem | None:
        empty = (box_ticks(self.table, own) == 0).all(axis=1) & (True if self._inside is None else self._inside)
        if not empty.any():
            return None
        short = question if len(question) <= 40 else question[:20].strip() + "..."
        return Problem(
            _UNTICKED.format(count=empty.sum(), question=short), short, self.file, int(empty.index[empty][0])
        )

    def _is_column(self, name: str) -> bool:
        return name in self._items or find_column(self.table, name) is not None

    @property
    def _items(self) -> dict[str, survey.Coding]:
        return {name: coding for name, coding in self.codebook.items() if not coding.skip}

    def _source(self, name: str) -> str:
        """The item or column that a name means; the name itself if there is none."""
        return name if name in self._items else find_column(self.table, name) or name

    def _recoded(self, names: Iterable[str | None]) -> pd.DataFrame:
        wanted = list(filter(None, names))
        unknown: list[Problem] = []
        for name in (name for name in dict.fromkeys(wanted) if name not in self._items):
            try:
                self.table.find(name)
            except InputError as error:
                unknown += error.problems
        if unknown:
            raise InputError(*unknown)
        used = {name: coding for name, coding in self._items.items() if name in wanted}
        frame = aliased(
            self.table, [*(name for name in wanted if name not in used), *(c.column for c in used.values())]
        )
        for name in (*wanted, *(coding.column or "" for coding in used.values())):
            if name in frame and (source := find_column(self.table, name)):
                question = f"{source} {self.table.questions.get(source, '')}"
                frame[name] = with_ticks(frame[name], question, several=self.several.get(source))
        return survey.recode(frame, used)[0]
