"""One thing to do, in one month, and the source that says so."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from retireplan.household.planning import results
from retireplan.household.planning.cash_flow import CashFlow
from retireplan.language import Text

ProcedureKind = Literal[
    "special_pension",
    "claim",
    "form_at_65",
    "wait",
    "supplement",
    "transfer_addition",
    "support_benefit",
    "first_payment",
    "review",
    "voluntary_cover",
    "job_search",
    "survivor_pension",
]
PROCEDURES_URL = "https://www.nenkin.go.jp/service/jukyu/tetsuduki/rourei/"


@dataclass(frozen=True)
class Source:
    """The articles, and the page of 日本年金機構 that describes the procedure."""

    citation: str
    url: str | None = None


DEFERRAL = Source("国民年金法28条、厚生年金保険法44条の3", PROCEDURES_URL + "seikyu/20140421-31.html")


@dataclass(frozen=True)
class Procedure:
    month: int
    person: int
    """From 0."""
    kind: ProcedureKind
    action: Text
    """What to do, in a line."""
    detail: Text
    source: Source

    @property
    def text(self) -> Text:
        return self.action + Text(". ", "。") + self.detail


class Diary:
    """One person's dates, from which each procedure takes its month."""

    def __init__(self, statement: CashFlow, who: int) -> None:
        self.statement, self.who = statement, who
        self.dates, self.start = results.dates(statement, who), results.first_month(statement)
        self.open = [claim for claim in self.dates.claims if not claim.is_drawn]
        self.waiting = [claim for claim in self.open if claim.filed > max(self.dates.at_65, self.start)]

    def lives_in(self, month: int) -> bool:
        return self.dates.death is None or month <= self.dates.death

    def step(self, month: int, kind: ProcedureKind, action: Text, detail: Text, source: Source) -> Procedure:
        return Procedure(max(month, self.start), self.who, kind, action, detail, source)
