"""What `decide` finds. Gains are in yen a year of the spending that can be kept up at `target_shortfall`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from retireplan.household.decisions.questions import Question, QuestionKind
from retireplan.household.planning.options import Option
from retireplan.household.planning.plan import Plan
from retireplan.language import Text

if TYPE_CHECKING:
    import pandas as pd

ROUNDING = 1_000
"""Sustainable spending is found to this many yen."""
_SURE = 2
"""Standard errors. They have about 16 degrees of freedom."""

Judgement = Literal["gain", "slight", "no_difference", "loss", "from_claim", "dips_into_reserve"]


@dataclass(frozen=True)
class Spread:
    """Real savings at the end of `year`, at the file's spending: the 5th, 50th and 95th percentile."""

    year: int
    low: int
    median: int
    high: int
    bad_year: float
    """The share of savings that the risky assets lose, or worse, in one year in twenty."""


@dataclass(frozen=True)
class Revision:
    """A change to the file, with the claim advised afresh."""

    text: Text
    settings: tuple[str, ...]
    """The `--set` strings that make it."""
    best: Option
    spending_gain: int
    gain_error: float
    """Its standard error."""
    claim_gain: int
    """An estimate of the part of it that the change of claim would give alone."""
    lifetime_gain: int
    """Expected take-home less loan payments over the plan, at the start's prices."""
    dips_into_reserve: bool
    is_exact: bool
    """Whether `plan` gives this very claim and gain with `settings`. Otherwise it is from fewer claims and paths."""
    spread: Spread | None
    """Where the risky share changes."""

    @property
    def own_gain(self) -> int:
        return self.spending_gain - self.claim_gain

    @property
    def sure_gain(self) -> int:
        """What is its own, and what `plan` shows too. Alternatives are ranked by it."""
        return min(self.spending_gain, self.own_gain)

    @property
    def margin(self) -> float:
        """Within this, a gain is no difference."""
        return _SURE * self.gain_error + ROUNDING

    @property
    def verdict(self) -> Judgement:
        total, own = ((gain > self.margin) - (gain < -self.margin) for gain in (self.spending_gain, self.own_gain))
        if self.dips_into_reserve:
            return "dips_into_reserve"
        if total != own:
            return "from_claim"
        if total > 0:
            return "gain"
        return "loss" if total else "no_difference"


@dataclass(frozen=True)
class Decision(Revision):
    """One answer to one question."""

    question: Question = field(repr=False)
    leads: bool
    """Whether it is the best that was found for a question that costs nothing, or the first step of a trade-off."""

    @property
    def kind(self) -> QuestionKind:
        return self.question.kind

    @property
    def verdict(self) -> Judgement:
        found = super().verdict
        return "slight" if found == "gain" and self.own_gain < self.question.least_gain else found

    @property
    def is_advised(self) -> bool:
        """Work and risk are the client's to weigh, so only a gain that costs neither is advised."""
        return self.leads and self.question.cost == "nothing" and self.verdict == "gain"


@dataclass(frozen=True)
class Combination(Revision):
    parts: tuple[Decision, ...]


@dataclass(frozen=True)
class Interference:
    """Two gains that do not add up. Both figures leave out what is owed to a change of claim."""

    first: Decision
    second: Decision
    apart: int
    together: int
    dips_into_reserve: bool
    """Whether each can be afforded, but not both."""
    is_moot: bool
    """Whether one leaves nothing for the other to do, as 厚生年金 does for 任意加入."""


@dataclass(frozen=True, eq=False)
class Decisions:
    plan: Plan = field(repr=False)
    """That of the file as it is."""
    sustainable_spending: int | None
    decisions: tuple[Decision, ...]
    """From the largest gain: the best answer to each question, and each step of a trade-off. All are exact."""
    estimates: tuple[Decision, ...] = ()
    """The runners-up, and any answers that there was no time to plan in full."""
    combination: Combination | None = None
    """The best of those that cost no extra work. None where nothing gains."""
    same_risk: Combination | None = None
    """The same with the risky share left as it is."""
    interferences: tuple[Interference, ...] = ()
    spread: Spread | None = None
    """That of the file as it is, where another risky share was tried."""

    def answers(self) -> dict[Question, list[Decision]]:
        """Each question's: any that is chosen or advised, then the exact ones, then the estimates."""
        found: dict[Question, list[Decision]] = {}
        everything = (*self.decisions, *self.estimates)
        for each in sorted(everything, key=lambda each: (not self.is_chosen(each), not each.is_advised)):
            found.setdefault(each.question, []).append(each)
        return found

    @property
    def may_still_claim(self) -> bool:
        """Whether anyone has a pension that is not yet drawn."""
        return any(window.open_tiers for window in self.plan.household.windows)

    def is_chosen(self, each: Decision) -> bool:
        """Whether it is a part of `same_risk`. One that is advised alone may clash with a better one."""
        return any(part.settings == each.settings for part in (self.same_risk.parts if self.same_risk else ()))

    def to_frame(self) -> pd.DataFrame:
        """A row for each decision and each estimate."""
        import pandas as pd

        names = ("kind", "text", "settings", "spending_gain", "gain_error", "claim_gain", "verdict", "is_exact")
        rows = [[getattr(each, name) for name in names] for each in (*self.decisions, *self.estimates)]
        return pd.DataFrame(rows, columns=list(names)).astype({"text": str})
