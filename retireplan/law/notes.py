"""Reads the notes that `assess` takes, as steps of a working."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from retireplan.language import Text
from retireplan.law.parameters import Law
from retireplan.law.steps import Line, Step
from retireplan.law.taxpayer.members import Member
from retireplan.law.taxpayer.month_sets import MONTHS
from retireplan.law.taxpayer.whole_yen import WHOLE
from retireplan.law.taxpayer.yearly_rules import NoteName, Notes


@dataclass(frozen=True)
class Page:
    """The notes on one member, or on the household, for one year."""

    law: Law
    notes: Notes
    member: object
    person: int | None
    year: int

    def __getitem__(self, name: NoteName) -> int:
        return self.notes.get((self.member, name, self.year), 0)

    def percent(self, name: str) -> str:
        return f"{self[name] / WHOLE * 100:g}%"

    def step(self, name: str, en: str, ja: str, article: str = "") -> Step:
        """A fact that is no term of a sum. `article` may be the name of the parameter whose article it is."""
        cited = self.law.parameters[article].article if article in self.law.parameters else article
        return Step(Text(en, ja), self[name], cited, self.person)

    def if_any(self, name: str, en: str, ja: str, article: str = "") -> list[Step]:
        return [self.step(name, en, ja, article)] if self[name] else []

    def result(self, line: Line, name: NoteName, part_of: Line | None = None) -> Step:
        label = line.label.format(year=self.year, age=self["age"])
        return Step(label, self[name], line.article, self.person, line, part_of)

    def term(self, total: Line, line: Line, detail: Text | None = None) -> Step:
        step = self.result(line, (total, line), total)
        return replace(step, label=step.label + detail) if detail else step

    def terms(self, total: Line, *shown: Line) -> Iterator[Step]:
        """The terms of a sum that are not zero, in the rule's own order, but for those already `shown`."""
        for (member, name, year), value in self.notes.items():
            here = member is self.member and year == self.year and value
            if here and isinstance(name, tuple) and name[0] is total and name[1] not in shown:
                yield self.term(total, name[1])

    @property
    def last_year(self) -> Page:
        return replace(self, year=self.year - 1)


def pages_of(notes: Notes, law: Law, members: Sequence[Member], year: int) -> list[Page]:
    return [Page(law, notes, m, n, year) for n, m in enumerate(members) if m.sees(np.asarray(year * MONTHS))]
