"""Where a plan's risk comes from, how it stands up to more spending, and how savings may spread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from retireplan.arrays import Floats
from retireplan.household.flows.claims import Choice
from retireplan.household.planning.cash_flow import FAN
from retireplan.household.planning.options import TIE, Option
from retireplan.household.planning.search import SIDE_PATHS, SIDE_STREAM, full_paths, side_paths
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lpm import longevity_risk, wealth_paths
from retireplan.household.risk.prices import TERMS
from retireplan.parallel import map_threads

SPENDING_RISES = (0.01, 0.03, 0.05, 0.1)

SourceKind = Literal["care", "spending", "prices", "returns", "long_life"]


@dataclass(frozen=True)
class RiskSource:
    kind: SourceKind
    share: float
    """Of LPM(2). Long life has what is left with all else as planned, and the others share the rest."""
    chance_without: float | None
    """That of running short, if this alone went as planned."""


def sources(futures: Futures, option: Option) -> list[RiskSource]:
    """Each risk is switched off in turn on the same shocks, and takes a share in proportion to what that saves."""
    lives, take_home, risks = futures.lives, futures.take_home([option.choice]), futures.risks
    paths, seed = min(SIDE_PATHS, futures.household.client.assumptions.paths), futures.household.client.assumptions.seed
    counted: dict[SourceKind, bool] = {
        "care": any(lives.cares),
        "spending": risks.spending_varies,
        "prices": lives.prices is not None,
        "returns": not lives.portfolio.is_certain,
    }
    kinds = [kind for kind, is_counted in counted.items() if is_counted]

    def without(off: Sequence[SourceKind]) -> tuple[float, float]:
        still = dict.fromkeys(("spending_error", "spending_drift", "spending_shock"), 0.0)
        fewer = replace(
            lives,
            cares=[None] * len(lives.cares) if "care" in off else lives.cares,
            risks=risks.model_copy(update=still) if "spending" in off else risks,
            prices=None if "prices" in off else lives.prices,
            portfolio=replace(lives.portfolio, volatility=0.0) if "returns" in off else lives.portfolio,
        )
        terms = TERMS * counted["prices"]
        kept = [n for n in range(take_home.adjustments.shape[2]) if ("prices" if n < terms else "care") not in off]
        table = replace(take_home, adjustments=np.ascontiguousarray(take_home.adjustments[:, :, kept]))
        count = 1 if len(off) == len(kinds) else paths
        risk = longevity_risk(table, futures.groups, lambda: lives.draw(count, (seed, SIDE_STREAM), fewer))
        return float(risk.lpm2[0]), float(risk.shortfall_probability[0])

    (whole, chance), (left, _), *singly = map_threads(without, [[], kinds, *([kind] for kind in kinds)])
    if whole <= TIE:
        return []
    saved, planned = np.array([max(whole - lpm2, 0.0) for lpm2, _ in singly]), min(left / whole, 1.0)
    shares = saved / saved.sum() * (1 - planned) if saved.any() else saved
    found = [
        RiskSource(kind, float(share), min(option.shortfall_probability * fewer / chance, 1.0))
        for kind, share, (_, fewer) in zip(kinds, shares, singly, strict=True)
    ]
    return sorted([*found, RiskSource("long_life", 1 - float(shares.sum()), None)], key=lambda each: -each.share)


def with_more_spending(futures: Futures, choice: Choice) -> list[float]:
    """The chance of running short if living costs are higher by each of `MORE_SPENDING`."""
    trial = futures.take_home([choice]).at_spending(0, 1 + np.array(SPENDING_RISES))
    return [float(chance) for chance in futures.risk(trial, *full_paths(futures)).shortfall_probability]


def savings_fan(futures: Futures, choice: Choice) -> Floats:
    """(quantile, year): savings at each year's end and the start's prices, among those in which someone lives."""
    paths = side_paths(futures)
    course, shape = paths.circumstances_in(futures.groups), paths.growth.shape
    real = (wealth_paths(futures.take_home([choice]), futures.groups, paths)[..., 0] / course.prices).reshape(
        -1, shape[2]
    )
    weights = np.broadcast_to(np.abs(paths.signed_weight)[..., None] * (course.alive + 1e-30), shape).reshape(
        real.shape
    )
    order = real.T.argsort()  # np.quantile with weights takes several times as long.
    below = np.take_along_axis(weights.T, order, axis=1).cumsum(1)
    places = np.array([each.searchsorted(each[-1] * np.array(FAN)) for each in below])
    return np.take_along_axis(real.T, np.take_along_axis(order, places, axis=1), axis=1).T
