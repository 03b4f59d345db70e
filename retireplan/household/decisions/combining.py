"""Which gains can be had together."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

from retireplan.household.decisions.questions import Alternative
from retireplan.household.decisions.results import Combination, Decision, Interference
from retireplan.household.decisions.trials import Screen, together

_NOTICEABLE, _SHARE_OF_SMALLEST, _SHARE_OF_SUM = 6_000, 0.25, 0.05
"""Gains interfere if their sum is out by this many yen a year, and by these shares."""
_COST_OF_A_PART, _COST_OF_A_SWAP = 500, 3_000
"""Yen a year that a part must add, and that a runner-up must gain on its leader. Quick estimates are that rough."""


def best_mixture(screen: Screen, groups: Sequence[Sequence[Alternative]]) -> list[Alternative]:
    """At most one from each group. From the first of each, a part is dropped or swapped while that gains."""

    def worth(parts: Sequence[Alternative | None]) -> float:
        kept = [part for part in parts if part]
        swaps = sum(part not in (None, group[0]) for part, group in zip(parts, groups, strict=True))
        return screen.worth(together(kept)) - _COST_OF_A_PART * len(kept) - _COST_OF_A_SWAP * swaps if kept else 0.0

    best: list[Alternative | None] = [group[0] for group in groups]
    while True:
        near = [[*best[:at], other, *best[at + 1 :]] for at, group in enumerate(groups) for other in (*group, None)]
        if (better := max([best, *near], key=worth)) == best:
            return [part for part in best if part]
        best = better


def _add_up(gains: Sequence[int], joint: int) -> bool:
    apart = sum(gains)
    return abs(apart - joint) <= max(_NOTICEABLE, _SHARE_OF_SMALLEST * min(gains), _SHARE_OF_SUM * apart)


def interfering(
    screen: Screen, gains: Mapping[Alternative, Decision], planned: Sequence[Combination]
) -> Iterator[Interference]:
    """By quick estimates, except where the whole plan of a combination holds both and says otherwise."""
    for pair in itertools.combinations(gains, 2):
        one, other, both = map(screen.estimate, (*pair, together(pair)))
        if not (one and other and both):
            continue
        alone, joint, dips, is_cleared = [one.own_gain, other.own_gain], both.own_gain, both.dips, False
        for whole in planned:
            parts = {part.settings: part.own_gain for part in whole.parts}
            if parts.keys() >= {each.settings for each in pair}:
                is_cleared |= _add_up(list(parts.values()), whole.own_gain)
                if len(parts) == len(pair):
                    alone, joint = list(parts.values()), whole.own_gain
        is_moot = (both.choice, both.gain) in ((one.choice, one.gain), (other.choice, other.gain))
        if dips or is_moot or not (is_cleared or _add_up(alone, joint)):
            yield Interference(gains[pair[0]], gains[pair[1]], sum(alone), joint, dips, is_moot)
