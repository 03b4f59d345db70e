"""A respondent file's columns, by any name that a user may call them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from retireplan.errors import InputError
from retireplan.files.answers.questions import is_ticked
from retireplan.files.tables import UserTable
from survey.deferral.questionnaire import ITEMS
from survey.ticks import declare


def find_column(table: UserTable, name: str | None) -> str | None:
    with suppress(InputError):
        return table.find(name) if name else None
    return None


def usual_heading(table: UserTable, name: str) -> str:
    """An item of the questionnaire may go by its Japanese title."""
    headings = ITEMS[name].headings if name in ITEMS else ()
    return next((heading for heading in headings if find_column(table, heading)), name)


def aliased(table: UserTable, names: Iterable[str | None]) -> pd.DataFrame:
    """The table, with a copy of each column that is called by another name than its heading."""
    frame = table.frame.copy(deep=False)
    for name in names:
        if name not in frame and (source := find_column(table, name)):
            frame[name] = one_question(table, source) if source in table.boxes else frame[source]
    return frame


def box_ticks(table: UserTable, columns: Mapping[str, str]) -> pd.DataFrame:
    """1, 0 or NaN for each box. Any words in the column for "other" tick it."""
    return pd.DataFrame({choice: is_ticked(table.frame[name]) for choice, name in columns.items()})


def one_question(table: UserTable, question: str) -> pd.Series:
    """The columns of a question's boxes as one. Where no one ticks two, ticking none is no answer."""
    ticks = box_ticks(table, table.boxes[question])
    combinations, codes = np.unique((ticks == 1).to_numpy(), axis=0, return_inverse=True)
    cells = [list(ticks.columns[combination]) for combination in combinations]
    answered = (ticks.notna() if max(map(len, cells), default=0) > 1 else ticks == 1).any(axis=1)
    return declare(answered.rename(question), np.where(answered, codes.ravel(), -1), cells, ticks.columns)
