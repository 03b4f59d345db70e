"""The deferral study's panel as a file: reading one, and writing a made-up one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import survey
from retireplan.errors import InputError, Problem
from retireplan.files.write import write_file
from retireplan.language import Text
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.faults import as_problems, as_text, survey_errors
from retireplan.population.respondents.reading import read_respondents

__all__ = [
    "LoadedPanel",
    "Respondents",
    "as_problems",
    "as_text",
    "load_panel",
    "read_respondents",
    "survey_errors",
    "write_synthetic_panel",
]


@dataclass(frozen=True, eq=False)
class LoadedPanel:
    """The deferral study's panel as read from a file. `survey.Panel` describes its columns."""

    panel: survey.Panel
    file: str
    inputs: tuple[Path, ...]
    unreadable: tuple[Problem, ...]
    """Each cell that is not an answer to its item, by row and column. It is missing in `frame`."""
    warnings: tuple[Problem, ...]
    sources: frozenset[str] = frozenset()
    """The headings from which its items were read."""

    @property
    def frame(self) -> pd.DataFrame:
        """Indexed by the row number that the user sees."""
        return self.panel.frame

    @property
    def synthetic(self) -> bool:
        return self.panel.synthetic


def load_panel(
    path: str | Path,
    codebook: str | Path | None = None,
    *,
    required: Sequence[str] = (),
    sheet: str | int | None = None,
    missing: Sequence[str] = (),
    answers: Sequence[str] = (),
) -> LoadedPanel:
    """Read a deferral survey into the study's own columns and labels. The `required` columns must be there."""
    respondents = read_respondents(path, codebook, sheet=sheet, missing=missing, answers=answers)
    panel, file = respondents.panel(), respondents.file
    with survey_errors(file):
        panel.require(required)
    sources, unreadable = set(), as_problems(panel.unreadable, file)
    for name in filter(None, respondents.panel_columns):
        with suppress(InputError):
            sources.add(respondents.table.find(name))
    return LoadedPanel(panel, file, respondents.inputs, unreadable, respondents.warnings, frozenset(sources))


def write_synthetic_panel(path: str | Path, rows: int = 1000, seed: int = 0) -> None:
    """Save `survey.synthesize` as CSV, in UTF-8 with a byte order mark so that Excel opens it."""
    if Path(path).suffix.lower() != ".csv":
        message = Text("must end in .csv. Choose another name.", "ファイル名の末尾は .csv にしてください。")
        raise InputError(Problem(message, file=str(path)))
    with survey_errors():
        frame = survey.synthesize(rows, seed)
    write_file(path, frame.to_csv(index=False, lineterminator="\n").encode("utf-8-sig"))
