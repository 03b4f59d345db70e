"""From the `survey` package's faults to this one's problems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral

import survey
from retireplan.errors import InputError, Problem
from retireplan.language import Text


def as_text(message: survey.Message) -> Text:
    return Text(message.en, message.ja)


def as_problems(faults: Iterable[survey.Fault], file: str | None = None) -> tuple[Problem, ...]:
    return tuple(
        Problem(as_text(fault.message), fault.column, file, int(fault.row) if isinstance(fault.row, Integral) else None)
        for fault in faults
    )


@contextmanager
def survey_errors(file: str | None = None) -> Iterator[None]:
    """Raise a `SurveyError` from inside as an `InputError`."""
    try:
        yield
    except survey.SurveyError as error:
        raise InputError(*as_problems(error.faults, file)) from None
