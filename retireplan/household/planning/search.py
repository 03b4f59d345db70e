"""The search over whole-year claims. One person's are all scored in full, and a couple's are raced."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, cast

import numpy as np

from retireplan.arrays import Flags, Ints
from retireplan.economy.official import Economy
from retireplan.household.flows.claims import LUMP_SHARES, Choice, Choices, Claim, Window
from retireplan.household.planning.options import TIE, Option, Rule, as_options, ranked
from retireplan.household.planning.rule import Candidates, is_guarded
from retireplan.household.planning.stops import stops
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lpm import Risk
from retireplan.household.risk.pairs import Pairs
from retireplan.household.risk.simulated import simulated_risk
from retireplan.household.risk.tables import Paths
from retireplan.parallel import Progress, cached_property, no_progress, side_by_side

ROUGH_PATHS = 3_000
SIDE_PATHS, SIDE_STREAM = 4_000, 3
_FIRST_PATHS = 256
_TOO_FEW_TO_RACE = 64
_SECOND_HEAT, _FINALISTS = 600, 32
_YARDSTICKS = 64
"""Claims from across the range, which correct the first heat's figures."""
_BAND = 0.3
_RETURNS_ONLY = 4
"""A couple's paths are shared among a hundred first deaths. With returns alone they are cheap, so it gets more."""
_MOST_MULTIPLIED = 40_000


@dataclass(frozen=True, eq=False)
class Search:
    """Every claim that was tried. The arrays are in step with `choices`."""

    choices: Sequence[Choice]
    risk: Risk
    screened: Flags
    admitted: Flags
    """Whether a claim keeps the safeguards."""
    finalists: Candidates
    places: Ints
    """Those of the finalists."""
    scored_paths: int
    stream: int = 0

    def option(self, place: int) -> Option:
        return as_options([self.choices[place]], self.risk[place : place + 1], bool(self.screened[place]))[0]

    @cached_property
    def best(self) -> Option:
        return self.option(int(self.places[self.finalists.choose()]))

    @cached_property
    def baseline(self) -> Option:
        return self.option(int(self.places[self.finalists.by_plainness[0]]))

    @property
    def rule(self) -> Rule:
        return self.finalists.rule

    @cached_property
    def options(self) -> list[Option]:
        return as_options(self.choices, self.risk, self.screened)


def open_claims(window: Window) -> list[Claim]:
    """The lawful whole-year claims, and those that start a tier at once."""
    whole = window.whole_years()
    ages = sorted({age for claim in whole for age in claim if age} | {window.now})
    at_once = (window.claim(*pair) for age in ages for pair in ((window.now, age), (age, window.now)))
    return list(dict.fromkeys([*whole, window.baseline, *filter(window.is_offered, at_once)]))


@dataclass(frozen=True)
class _EveryChoice(Sequence[Choice]):
    """Each person's claims with each of the other's. A couple has so many that few are ever looked at."""

    claims: tuple[Sequence[Claim], ...]

    def __len__(self) -> int:
        return math.prod(map(len, self.claims))

    def __iter__(self) -> Iterator[Choice]:
        return map(Choice, itertools.product(*self.claims))

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return list(self)[place]
        rows = np.unravel_index(range(len(self))[place], [len(each) for each in self.claims])
        return Choice(tuple(each[row] for each, row in zip(self.claims, rows, strict=True)))


def lawful_choices(futures: Futures) -> _EveryChoice:
    return _EveryChoice(tuple(map(open_claims, futures.household.windows)))


def proposals(futures: Futures) -> list[Choice]:
    """LS and HLS, which are not law, for one person."""
    window, *spouse = futures.household.windows
    return [] if spouse else [Choice((claim,), share) for share in LUMP_SHARES for claim in window.deferrals()]


def full_paths(futures: Futures) -> tuple[int, int]:
    """The paths and the stream that finalists are scored on.

    The least of many noisy figures is biased low, so a couple's finalists get fresh paths.
    """
    paths = futures.household.client.assumptions.paths
    if futures.rough is futures:
        return paths, 0
    return paths if futures.risks.is_random else max(paths, min(_RETURNS_ONLY * paths, _MOST_MULTIPLIED)), 1


def side_paths(futures: Futures) -> Paths:
    """A few more, for whatever is fitted or only drawn."""
    (paths,) = futures.draws(min(SIDE_PATHS, futures.household.client.assumptions.paths), SIDE_STREAM)
    return paths


def score_in_full(futures: Futures, choices: Sequence[Choice], progress: Progress = no_progress) -> Candidates:
    take_home = futures.take_home(choices, progress)
    return Candidates.scored(futures, Choices.of(choices), take_home, futures.waits(choices), *full_paths(futures))


def search(futures: Futures, choices: Sequence[Choice] | None = None, progress: Progress = no_progress) -> Search:
    """Among `choices`, which must hold the baseline, or else among every lawful one.

    A couple's are raced: all of them on few paths, the contenders on more, and the finalists in full.
    """
    rough, listed = futures.rough, lawful_choices(futures) if choices is None else choices
    if rough is futures or len(listed) <= _TOO_FEW_TO_RACE:
        final, places = score_in_full(futures, listed, progress), np.arange(len(listed))
        return Search(listed, final.risk, places < 0, final.admitted(), final, places, *full_paths(futures))
    paths = futures.household.client.assumptions.paths
    if choices is None:
        pairs = Pairs(rough, cast(_EveryChoice, listed).claims)
        heats = (min(paths, _FIRST_PATHS), 2), (min(paths, ROUGH_PATHS), 0)
        seen, _ = side_by_side(
            pairs.at_first_sight, lambda: [*(rough.draws(*h) for h in heats), futures.draws(*full_paths(futures))]
        )
        progress(2, 10)
        first = Candidates.scored(rough, pairs.choices, *seen, *heats[0])
        spread = first.risk.lpm2.argsort(kind="stable")[:: len(listed) // _YARDSTICKS + 1]
        heat = np.union1d(first.contenders(_SECOND_HEAT, doubt=0.02, error=3), spread)
        progress(4, 10)
        second = Candidates.scored(rough, pairs.choices[heat], *pairs.closely(heat), *heats[1])
    else:
        table, heat = (Choices.of(choices), rough.take_home(choices), rough.waits(choices)), np.arange(len(choices))
        first = second = Candidates.scored(rough, *table, min(paths, ROUGH_PATHS))
    progress(6, 10)
    among = second.contenders(_FINALISTS, doubt=0.005, error=0.7)
    places = heat[among]
    finalists = [listed[place] for place in places.tolist()]
    if choices is None:
        # A pass over every first death has a large fixed cost, so the likely winner's guardrail shares this one.
        futures.waits([*finalists, *stops(futures, listed[int(heat[second.choose()])]).values()])
    final = score_in_full(futures, finalists)
    progress(10, 10)
    admitted, screened = first.admitted(), np.full(len(listed), True)
    admitted[heat] = second.admitted()
    admitted[places], screened[places] = final.admitted(), False
    risk = _overlaid(first.risk, heat, _overlaid(second.risk, among, final.risk))
    return Search(listed, risk, screened, admitted, final, places, *full_paths(futures))


def _overlaid(rough: Risk, places: Ints, better: Risk) -> Risk:
    """The rough figures with the better ones in their places. Each other LPM(2) is scaled as those of its size were."""
    telling = places[(rough.lpm2[places] > TIE) & (better.lpm2 > 0)]
    merged = {part.name: getattr(rough, part.name).copy() for part in fields(Risk)}
    for name, values in merged.items():
        values[places] = getattr(better, name)
    if telling.size:
        size, ratio = np.log(rough.lpm2[telling]), np.log(merged["lpm2"][telling] / rough.lpm2[telling])
        bands = np.floor(size / _BAND)
        middles = np.array([[np.median(each[bands == band]) for each in (size, ratio)] for band in np.unique(bands)])
        scale = np.exp(np.interp(np.log(np.maximum(rough.lpm2, 1)), middles[:, 0], middles[:, 1]))
        scale[places] = 1.0
        merged["lpm2"] *= scale
        merged["by_year"] *= scale[:, None]
    return Risk(**merged)


def search_simulated(
    futures: Futures, central: Search, economies: Economy, also: Choice, progress: Progress = no_progress
) -> Search:
    """On simulated economies: every claim of one person, or a couple's finalists from the central outlook.

    The central life, the baseline's chance while waiting and the width of a tie stay those of the central outlook.
    """
    lawful = [*(central.choices[place] for place in central.places), also]
    if futures.rough is not futures:
        # The finalists are near neighbours, so a spread of plainer claims gives the answer room to move.
        ages = Choices.of(central.choices).ages
        plain = np.flatnonzero(((ages % 60 == 0) | (ages < 0)).all(axis=(1, 2)) & central.admitted)
        lawful += [central.choices[place] for place in plain[central.risk.lpm2[plain].argsort()][:_FINALISTS]]
    lawful = list(dict.fromkeys(lawful))
    choices, places = [*lawful, *proposals(futures)], np.arange(len(lawful))
    risk = simulated_risk(futures, economies, Choices.of(choices), futures.waits(choices), progress)
    known = score_in_full(futures, lawful)

    def dearer(place: int) -> float:
        return float(risk.lpm2[place] * known.dearer(place) / max(known.risk.lpm2[place], TIE))

    final = replace(known, risk=risk[places], baseline=risk[known.by_plainness[:1]], dearer=dearer)
    admitted = np.pad(final.admitted(), (0, len(choices) - len(lawful)))
    return Search(choices, risk, np.full(len(choices), False), admitted, final, places, len(economies))


def score(futures: Futures, choices: Sequence[Choice]) -> list[Option]:
    """Any choices, in full."""
    return as_options(choices, futures.risk(futures.take_home(choices), *full_paths(futures))) if choices else []


def advised(futures: Futures, found: Search) -> tuple[Option, Rule]:
    """The best of the finalists, by whichever rule the client's file asks for."""
    if is_guarded(futures):
        return found.best, found.rule
    finalists = [found.option(place) for place in found.places.tolist()]
    order, rule = ranked(finalists)
    return finalists[order[0]], rule
