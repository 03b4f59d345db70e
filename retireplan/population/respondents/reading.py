"""Reading a respondent file with its codebook."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pydantic import Field

import survey
from retireplan.errors import InputError
from retireplan.files.answers import read_survey
from retireplan.files.settings import MAX_SETTINGS_BYTES, Flag, Settings, load_settings, parse_toml
from retireplan.files.tables.choices import Rules, bare_key
from retireplan.files.tables.layouts import Item
from retireplan.files.text import read_bytes
from retireplan.population.respondents import Respondents
from retireplan.population.respondents.columns import aliased, usual_heading
from retireplan.population.respondents.faults import as_problems, survey_errors


class ItemEntry(Settings):
    """One `[items.NAME]` of a codebook: see `survey.Coding`."""

    column: str | None = None
    labels: dict[str, str] = Field(default_factory=dict)
    merge: dict[str, list[str]] = Field(default_factory=dict)
    reference: str | None = None
    skip: Flag = False


class CodebookFile(Settings):
    format: int = Field(1, ge=1, le=1)
    layout: str | None = None
    """A layout sheet, relative to the codebook."""
    missing: list[str] = Field(default_factory=list)
    answers: list[str] = Field(default_factory=list)
    items: dict[str, ItemEntry] = Field(default_factory=dict)


def read_respondents(
    path: str | Path,
    codebook: str | Path | None = None,
    *,
    sheet: str | int | None = None,
    missing: Sequence[str] = (),
    answers: Sequence[str] = (),
    heading_rows: int | None = None,
    ticked: Sequence[str] = (),
    single: Sequence[str] = (),
) -> Respondents:
    """Read a respondent file. `codebook` is a vendor's layout sheet, or a TOML codebook, which may name one.

    `missing` lists answers to treat as missing besides 無回答, and `answers` those to keep, even 無回答. Where the
    file leaves a doubt, give `heading_rows`, and name the columns that join `ticked` boxes or hold `single` answers.
    """
    options: dict[str, object] = {"file": path, "codebook": codebook, "sheet": sheet, "missing": ", ".join(missing)}
    options |= {"answer": ", ".join(answers), "heading_rows": heading_rows}
    options |= {"ticked": ", ".join(ticked), "single": ", ".join(single)}
    book, layout = _read_codebook(Path(codebook)) if codebook else (CodebookFile(), None)
    missing, answers = [*book.missing, *missing], [*book.answers, *answers]
    table = read_survey(path, layout=layout, sheet=sheet, missing=missing, answers=answers, heading_rows=heading_rows)
    several = {table.find(name.strip("`")): name in ticked for name in (*ticked, *single)}

    # Labels that the codebook gives are judged as the file's own are.
    rules = Rules(frozenset(map(bare_key, missing)), frozenset(map(bare_key, answers)))
    codings = {
        name: survey.Coding(
            item.column or usual_heading(table, name),
            {code: "" if rules.is_missing("", label, Item()) else label for code, label in item.labels.items()},
            item.merge,
            item.reference,
            item.skip,
        )
        for name, item in book.items.items()
    }
    warnings = tuple(problem for problem in table.warnings if bare_key(problem.key) not in rules.used)
    inputs = tuple(Path(file) for file in (path, codebook, layout) if file)
    with survey_errors(str(codebook)):
        notes = survey.recode(aliased(table, (coding.column for coding in codings.values())), codings)[1]
    record = {key: str(value) for key, value in options.items() if value}
    return Respondents(table, codings, inputs, record, (*warnings, *as_problems(notes, str(codebook))), several)


def _read_codebook(path: Path) -> tuple[CodebookFile, Path | None]:
    """The codebook and its layout. A file with neither items nor a `layout` is itself a layout."""
    if path.suffix.lower() == ".toml":
        try:
            keys = {key.lower() for key in parse_toml(read_bytes(path, MAX_SETTINGS_BYTES))}
        except InputError as error:
            raise error.located(file=str(path)) from None
        if keys & {"items", "layout"}:
            book = load_settings(path, CodebookFile)
            return book, path.parent / book.layout if book.layout else None
    return CodebookFile(), path
