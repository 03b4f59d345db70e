"""Quick estimates of what an alternative is worth: few paths, few claims, and the file's own exposure to prices.

Every trial meets the same paths, so a difference between two is far more exact than either.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from retireplan.errors import InputError
from retireplan.household.decisions.questions import OUT_OF_REACH, Alternative
from retireplan.household.flows.claims import Choice, Claim, Window
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.planning.plan import Plan
from retireplan.household.planning.remedies import sustainable_spending
from retireplan.household.planning.rule import is_guarded
from retireplan.household.planning.search import Search, advised, score_in_full, search
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.tables import Paths
from retireplan.language import Text, join
from retireplan.parallel import cached_property

QUICK_PATHS = 1_200
_YEARS_MERGED = 16
_PLAIN = ((65, 65), (67, 67), (70, 70), (72, 72), (75, 75), (70, 65), (75, 65), (65, 70))
_SHIFTS = ((1, 0), (0, 1), (1, 1), (2, 2), (2, 0), (0, 2))
_DIP = 0.02
"""The share of the reserve by which savings may fall further below it without that counting."""

Spending = Callable[[Choice], int]


def with_paths(client: Client, most: int) -> Client:
    fewer = client.assumptions.model_copy(update={"paths": min(client.assumptions.paths, most)})
    return client.model_copy(update={"assumptions": fewer})


def spending_in(futures: Futures) -> Spending:
    """The spending that each claim can keep up, found once."""
    return cache(lambda choice: sustainable_spending(futures, choice) or 0)


def carried(windows: Sequence[Window], choice: Choice) -> Choice | None:
    """The same dates in a changed file, if they are lawful there. A tier that the change adds follows the other."""
    claims = tuple(
        window.claim(*(age or claim.basic or claim.employees or window.now for age in claim))
        for window, claim in zip(windows, choice.claims, strict=True)
    )
    return None if any(map(Window.objection, windows, claims)) else Choice(claims)


def shortlist(windows: Sequence[Window], advice: Choice) -> list[Choice]:
    """The baseline, the advice and its neighbours, and a spread of plain claims for each person in turn."""
    usual = Choice(tuple(window.baseline for window in windows))
    centre = (carried(windows, advice) or usual).claims

    def moved(who: int, basic: int, employees: int) -> Claim:
        claim, window = centre[who], windows[who]
        shifted = window.claim((claim.basic or 0) + 12 * basic, (claim.employees or 0) + 12 * employees)
        return shifted if window.is_offered(shifted) else claim

    shifts = [(sign * basic, sign * employees) for basic, employees in _SHIFTS for sign in (1, -1)]
    listed = [usual.claims, centre, tuple(window.earliest for window in windows)]
    for who, window in enumerate(windows):
        near = [moved(who, *shift) for shift in shifts[: len(shifts) // len(windows)]]
        plain = [window.claim(12 * basic, 12 * employees) for basic, employees in _PLAIN]
        listed += [(*centre[:who], claim, *centre[who + 1 :]) for claim in (*near, *plain) if window.is_offered(claim)]
    listed += [tuple(moved(who, step, step) for who in range(len(windows))) for step in (-2, -1, 1, 2)]
    return [Choice(claims) for claims in dict.fromkeys(listed) if not any(map(Window.objection, windows, claims))]


@dataclass(frozen=True, eq=False)
class _SharingPaths(Futures):
    """Paths hold spending and returns but no income, so most alternatives can use the file's own."""

    source: Futures | None = None

    def draws(self, paths: int, stream: int = 0) -> Iterable[Paths]:
        return self.source.draws(paths, stream) if self.source else super().draws(paths, stream)


@dataclass(frozen=True, eq=False)
class Trial:
    """One version of the file."""

    futures: Futures
    advice: Choice
    """That for the file as it is."""

    @cached_property
    def _found(self) -> Search:
        return search(self.futures, shortlist(self.futures.household.windows, self.advice))

    @cached_property
    def best(self) -> Choice:
        return advised(self.futures, self._found)[0].choice

    @cached_property
    def spending(self) -> Spending:
        return spending_in(self.futures)

    def allowed(self, choice: Choice) -> Choice | None:
        """The same dates, if they are lawful here and keep the safeguards."""
        own = carried(self.futures.household.windows, choice)
        if own is None or not is_guarded(self.futures):
            return own
        if own in self._found.choices:
            return own if self._found.admitted[self._found.choices.index(own)] else None
        return own if score_in_full(self.futures, [own, self.best, self.futures.baseline]).admitted()[0] else None

    def lowest(self, choice: Choice, until: int) -> float:
        """The central life's least savings through a month, at the start's prices."""
        waits, count = self.futures.waits([choice]), max(until - self.futures.household.timeline.start, 0) + 2
        return float((waits.savings[0] / waits.prices)[1:count].min())


def claim_gain(
    before: Spending, after: Spending, old: Choice, new: Choice, new_before: Choice | None, old_after: Choice | None
) -> int:
    """The part of a gain that is owed to the change of claim and not to the alternative.

    The advice does not seek the most spending, so a small change can tip it to a claim that carries more, or less.
    The alternative's own gain compares, on each side, the better of the two claims that are allowed there.
    """
    unused = max(before(new_before) - before(old), 0) if new_before else 0
    given_up = max(after(old_after) - after(new), 0) if old_after else 0
    return unused - given_up


class Estimate(NamedTuple):
    choice: Choice
    held: Choice | None
    """The file's own advice, if that is still allowed."""
    gain: int
    by_claim: int
    """The part of it that the change of claim would give alone."""
    dips: bool
    """Whether it takes savings below both the reserve and what they would have been."""

    @property
    def own_gain(self) -> int:
        return self.gain - self.by_claim


@dataclass(frozen=True, eq=False)
class Screen:
    """Estimates for one client's alternatives. Each is made once."""

    plan: Plan
    _known: dict[Alternative, Estimate | None] = field(default_factory=dict)
    _trials: dict[Alternative, Trial] = field(default_factory=dict)

    @cached_property
    def _client(self) -> Client:
        return with_paths(self.plan.client, QUICK_PATHS)

    @cached_property
    def _base(self) -> Trial:
        return Trial(Futures(Household.of(self._client), self.plan.futures, _YEARS_MERGED), self.plan.best.choice)

    def _trial(self, alternative: Alternative) -> Trial:
        if alternative not in self._trials:
            client = self._client.changed(alternative.settings)
            is_alike = (client.loan, client.assumptions) == (self._client.loan, self._client.assumptions)
            source = self._base.futures if is_alike else None
            futures = _SharingPaths(Household.of(client), self.plan.futures, _YEARS_MERGED, source=source)
            self._trials[alternative] = Trial(futures, self._base.advice)
        return self._trials[alternative]

    def forget_trials(self) -> None:
        """Free their tables. The estimates stay."""
        self._trials.clear()

    def estimate(self, alternative: Alternative) -> Estimate | None:
        """None where its settings contradict the rest of the file."""
        if alternative not in self._known:
            try:
                self._known[alternative] = self._estimated(self._trial(alternative), alternative.paid_for_by)
            except InputError:
                self._known[alternative] = None
        return self._known[alternative]

    def _estimated(self, trial: Trial, until: int | None) -> Estimate:
        base, old = self._base, self._base.advice
        new, held, reserve = trial.best, trial.allowed(old), self._client.cash_reserve
        # Where the shortlist does not even give the file's own advice, a change of claim must prove itself.
        if held and base.best != old and (new == base.best or trial.spending(new) < trial.spending(held)):
            new = held
        by_claim = claim_gain(base.spending, trial.spending, old, new, base.allowed(new), held)
        # A new wait keeps the reserve by the plan's own rule, so only the alternative's own demands are in question.
        dips = until is not None and all(
            trial.lowest(choice, until) < min(reserve, base.lowest(old, until)) - _DIP * reserve
            for choice in {carried(trial.futures.household.windows, old) or new, new}
        )
        return Estimate(new, held, trial.spending(new) - base.spending(old), by_claim, dips)

    def worth(self, alternative: Alternative) -> float:
        """For ranking: the gain that is its own and that `plan` would show. A dip into the reserve puts it last."""
        found = self.estimate(alternative)
        return -2 * OUT_OF_REACH if found is None else min(found.gain, found.own_gain) - OUT_OF_REACH * found.dips

    @property
    def trials_made(self) -> int:
        return len(self._known)

    def futures(self, alternative: Alternative | None = None) -> Futures:
        """Those of its estimate, or of the file as it is."""
        return (self._trial(alternative) if alternative else self._base).futures

    def allowed(self, choice: Choice) -> Choice | None:
        """The same dates in the file as it is, if they are lawful there and keep the safeguards."""
        return self._base.allowed(choice)


def together(alternatives: Sequence[Alternative]) -> Alternative:
    settings = tuple(itertools.chain(*(each.settings for each in alternatives)))
    until = max((each.paid_for_by for each in alternatives if each.paid_for_by is not None), default=None)
    return Alternative(settings, join((each.text for each in alternatives), Text("; ", "。")), until)
