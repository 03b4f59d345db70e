"""Made-up respondents who reproduce the published tables. They demonstrate the tools, and are no evidence.

Each item is dealt out from Table 6's counts, and Table 7's groups by the rank of one noisy score. Pairs of people
then swap answers, which keeps every count, while that brings Table 10's logits nearer. At the published coefficients
each person adds a fixed amount to the score equations, so a swap's effect on the estimates takes no refit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, log_expit

from survey.deferral.panel import group_of
from survey.deferral.questionnaire import (
    AGES,
    DESIGNS,
    GROUP_OUTCOMES,
    ITEMS,
    PATTERNS,
    PREDICTORS,
    QUIZ,
    SYNTHETIC,
    Published,
    published,
)
from survey.errors import SurveyError, fault
from survey.regression.estimate import weighted_gram
from survey.variables import Floats

MAX_ROWS = 1_000_000
FEWEST_TUNED = 500
"""Thirty parameters cannot be pinned down in a smaller panel, so its answers are not swapped."""

_ROUNDS = 400
_PAIRS = 500
_SWAPS_A_ROUND = 20
_CLOSE_ENOUGH = 0.012
_R2_WEIGHT = 8.0
_LARGEST_TUNED = 5000
_TRADED = 0.12
"""More trading makes more people distinct, and lets the slopes drift."""

AnswerCodes = NDArray[np.intp]


def synthesize(rows: int = 1000, seed: int = 0) -> pd.DataFrame:
    """A panel with Tables 6 and 7's shares, as nearly as whole people allow, and close to Table 10's slopes."""
    if not 1 <= rows <= MAX_ROWS:
        raise SurveyError(
            fault("must be from 1 to {most:,}.", "1 から {most:,} までにしてください。", "rows", most=MAX_ROWS)
        )
    rng, paper = np.random.default_rng(seed), published()
    target = _Target.of(paper)
    margins = [list(paper.answers[name].values()) for name in PREDICTORS] + [paper.groups[age] for age in AGES]
    size = math.ceil(rows / math.ceil(rows / _LARGEST_TUNED))
    people = np.column_stack([rng.permutation(_dealt(counts, size)) for counts in margins])
    _assign_groups(people, target, rng)
    if size >= FEWEST_TUNED:
        _tune(people, target, rng)
    if rows > size:
        people = _multiplied(people, rows, margins, target, rng)
    return _as_frame(people, paper, rng)


def _apportioned(counts: Sequence[int], rows: int) -> AnswerCodes:
    """Scaled to `rows` by largest remainder."""
    whole, remainder = np.divmod(np.array(counts, dtype=np.int64) * rows, sum(counts))
    whole[np.argsort(-remainder, kind="stable")[: rows - whole.sum()]] += 1
    return whole.astype(np.intp)


def _dealt(counts: Sequence[int], rows: int) -> AnswerCodes:
    return np.repeat(np.arange(len(counts)), _apportioned(counts, rows))


@dataclass
class _Target:
    """Table 10. A person is a row of codes: one for each predictor, then their group at each age."""

    regressors: list[Floats]
    """For each predictor, what each of its answers adds to a row of the model matrix."""
    coefficients: Floats
    r2: Floats

    @classmethod
    def of(cls, paper: Published) -> _Target:
        table = paper.coefficients[paper.coefficients["variable"] != "Intercept"]
        terms = table[table["outcome"] == GROUP_OUTCOMES[0]]
        regressors = []
        for name in PREDICTORS:
            item, counts, own = ITEMS[name], paper.answers[name], (terms["variable"] == name).to_numpy()
            if item.kind == "number":
                values = np.array(list(counts), dtype=np.float64)
                added = np.outer(values - np.average(values, weights=list(counts.values())), own)
            else:
                added = np.array([own & (terms["level"] == group_of(answer, item)) for answer in counts], dtype=float)
            regressors.append(np.pad(added, ((0, 0), (1, 0))))
        regressors[0][:, 0] = 1
        slopes = [[0.0, *table.loc[table["outcome"] == outcome, "estimate"]] for outcome in GROUP_OUTCOMES]
        return cls(regressors, np.array(slopes).T, np.array([paper.mcfadden_r2[name] for name in GROUP_OUTCOMES]))

    def matrix(self, people: AnswerCodes) -> Floats:
        return np.asarray(sum(added[people[:, place]] for place, added in enumerate(self.regressors)))

    def outcomes(self, people: AnswerCodes) -> Floats:
        groups = people[:, len(PREDICTORS) :]
        return np.hstack([groups == 0, groups == 1]).astype(np.float64)

    def contributions(self, people: AnswerCodes) -> tuple[Floats, Floats]:
        """Each person's part in each model's score, and in its log likelihood."""
        matrix, outcomes = self.matrix(people), self.outcomes(people)
        index = matrix @ self.coefficients
        return (outcomes - expit(index)).T[:, :, None] * matrix, log_expit((2 * outcomes - 1) * index)


def _assign_groups(people: AnswerCodes, target: _Target, rng: np.random.Generator) -> None:
    """The keenest defer under every design, the least keen under none, and the mixed groups lie between."""
    index, noise = target.matrix(people) @ target.coefficients, rng.logistic(size=len(people))
    for place in range(len(AGES)):
        groups = people[:, len(PREDICTORS) + place]
        keenness = (index[:, len(AGES) + place] - index[:, place]) / 2 + noise
        designs = np.array([sum(pattern) for pattern in PATTERNS])[groups]
        groups[np.argsort(keenness)] = groups[np.argsort(designs, kind="stable")]


def _tune(people: AnswerCodes, target: _Target, rng: np.random.Generator) -> None:
    for _ in range(_ROUNDS):
        gap, inverses, null = _distance(people, target)
        if np.abs(gap).max() < _CLOSE_ENOUGH:
            return
        pairs = rng.permutation(len(people))[: 2 * min(_PAIRS, len(people) // 2)].reshape(2, -1)
        before = people[pairs]
        # One answer, or the groups at all three ages together, so that they stay consistent.
        chosen = rng.integers(len(PREDICTORS) + 1, size=(pairs.shape[1], 1))
        swapped = np.minimum(np.arange(people.shape[1]), len(PREDICTORS)) == chosen
        after = np.where(swapped, before[::-1], before)
        (old_score, old_fit), (new_score, new_fit) = (target.contributions(np.concatenate(x)) for x in (before, after))
        slopes = np.hstack(tuple(((new_score - old_score) @ inverses)[:, :, 1:]))
        changes = np.hstack([slopes, -_R2_WEIGHT * (new_fit - old_fit) / null]).reshape(2, pairs.shape[1], -1).sum(0)
        cost = np.sum(changes**2, axis=1)
        for _ in range(_SWAPS_A_ROUND * len(people) // 1000):
            loss = 2 * changes @ gap + cost
            if loss[best := int(np.argmin(loss))] >= 0:
                break
            people[pairs[:, best]] = after[:, best]
            gap, cost[best] = gap + changes[best], np.inf


def _distance(people: AnswerCodes, target: _Target) -> tuple[Floats, Floats, Floats]:
    """How far the slopes and R² are from the target after one Newton step; inverse information; null likelihoods."""
    matrix, outcomes = target.matrix(people), target.outcomes(people)
    share = outcomes.mean(axis=0)
    for _ in range(4):  # The intercepts are free.
        chance = expit(matrix @ target.coefficients)
        target.coefficients[0] += np.clip((share - chance.mean(0)) / np.mean(chance * (1 - chance), axis=0), -1, 1)
    index = matrix @ target.coefficients
    chance = expit(index)
    inverses = np.asarray(np.linalg.inv([weighted_gram(matrix, p * (1 - p)) for p in chance.T]), dtype=np.float64)
    steps = np.einsum("mij,jm->mi", inverses, matrix.T @ (outcomes - chance))
    null = len(people) * (share * np.log(share) + (1 - share) * np.log(1 - share))
    r2 = 1 - log_expit((2 * outcomes - 1) * index).sum(axis=0) / null
    return np.concatenate([steps[:, 1:].ravel(), _R2_WEIGHT * (r2 - target.r2)]), inverses, null


def _multiplied(
    tuned: AnswerCodes, rows: int, margins: Sequence[Sequence[int]], target: _Target, rng: np.random.Generator
) -> AnswerCodes:
    """Copies of a tuned panel, made to differ by trading answers between people with like scores and choices."""
    people: AnswerCodes = tuned[rng.permutation(np.resize(rng.permutation(len(tuned)), rows))]
    for place, counts in enumerate(margins):
        surplus = np.bincount(people[:, place], minlength=len(counts)) - _apportioned(counts, rows)
        spare = [np.flatnonzero(people[:, place] == code)[: max(extra, 0)] for code, extra in enumerate(surplus)]
        people[np.concatenate(spare), place] = np.repeat(np.arange(len(counts)), np.maximum(-surplus, 0))
    keenness = target.coefficients @ np.repeat([-1, 1], len(AGES)) / len(GROUP_OUTCOMES)
    parts = [added @ keenness for added in target.regressors]
    total = sum(part[people[:, place]] for place, part in enumerate(parts))
    outcome = target.outcomes(people) @ 2.0 ** np.arange(len(GROUP_OUTCOMES))
    for place, part in enumerate(parts):
        rest = total - part[people[:, place]]
        order = np.argsort(100 * outcome + rest + rng.uniform(0, 0.1, rows))
        pairs = order[: rows // 2 * 2].reshape(-1, 2)
        pairs = pairs[(outcome[pairs[:, 0]] == outcome[pairs[:, 1]]) & (rng.random(len(pairs)) < _TRADED)]
        people[pairs, place] = people[pairs[:, ::-1], place]
        total = rest + part[people[:, place]]
    return people


def _as_frame(people: AnswerCodes, paper: Published, rng: np.random.Generator) -> pd.DataFrame:
    def labelled(name: str, codes: AnswerCodes) -> pd.Categorical[str]:
        return pd.Categorical.from_codes(codes, pd.Index(list(paper.answers[name])))

    frame = pd.DataFrame({"id": np.arange(1, len(people) + 1), SYNTHETIC: "yes (no evidence)"})
    for place, name in enumerate(PREDICTORS):
        answers = labelled(name, people[:, place])
        frame[name] = np.asarray(answers, dtype=np.int64) if ITEMS[name].kind == "number" else answers
    # Giving each question's right answers to those with the most points left uses up every score (Ryser, 1957).
    points = frame["literacy"].to_numpy(copy=True)
    for asked, name in enumerate(QUIZ):
        right, *others = paper.answers[name].values()
        usual = _apportioned([right, *others], len(people))[0]
        count = np.clip(usual, np.sum(points == len(QUIZ) - asked), np.sum(points > 0))
        order = np.argsort(-points + rng.random(len(people)))
        codes = np.zeros(len(people), dtype=np.intp)
        codes[order[count:]] = 1 + rng.permutation(_dealt(others, len(people) - count))
        points[order[:count]] -= 1
        frame[name] = labelled(name, codes)
    for place, design in enumerate(DESIGNS):
        for groups, age in zip(people[:, len(PREDICTORS) :].T, AGES, strict=True):
            frame[f"{design}_{age}"] = np.array(PATTERNS)[groups, place]
    return frame
