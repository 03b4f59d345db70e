"""A plan for each client of a book. One client's failure leaves the others to run."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from retireplan.advice import plan
from retireplan.book.reading import Book, Entry
from retireplan.cluster import NamedFiles, connected, on_cluster
from retireplan.errors import InputError, Problem
from retireplan.files.write import WriteError, keep_elsewhere, probe_files, write_file
from retireplan.household import BASIC, EMPLOYEES, Client, LowPoint, Option, Plan
from retireplan.household.planning.options import Rule
from retireplan.household.planning.results import dates, first_month
from retireplan.language import Text
from retireplan.parallel import Progress, no_progress

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_NAME = 40
_NOT_REACHED = Text("The run stopped before this row. Run it again.", "この行の前で中断しました。再実行してください。")


@dataclass(frozen=True)
class Proposals:
    """Where each client's document goes. Its functions must pickle, to run on a cluster."""

    folder: Path
    suffix: str
    render: Callable[[Plan], bytes]
    cautions: Callable[[Client], Sequence[Problem]] | None = None
    """What a client's document cannot show."""

    def path_for(self, entry: Entry) -> Path:
        return self.folder / proposal_name(entry, self.suffix)


@dataclass(frozen=True, eq=False)
class Advice:
    """One row's result: `best` and `baseline`, or `problems`. It has both if only its proposal failed."""

    entry: Entry
    best: Option | None = None
    baseline: Option | None = None
    rule: Rule | None = None
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    proposal: Path | None = None
    lowest_savings: LowPoint | None = None
    baseline_lowest_savings: LowPoint | None = None
    claim_months: tuple[tuple[int | None, int | None], ...] = ()
    """When each person files for 基礎 and 厚生 under `best`, as `year * 12 + month - 1`. None if not to come."""
    first_claim: int | None = None
    """The earliest of those, or of a 特別支給 that is still to begin."""

    @property
    def errors(self) -> tuple[Problem, ...]:
        """The problems, or else that the run stopped before this row."""
        return self.problems or (() if self.best else (Problem(_NOT_REACHED),))


@dataclass(frozen=True, eq=False)
class Batch:
    book: Book = field(repr=False)
    clients: tuple[Advice, ...]
    """In row order."""
    stopped_by: tuple[Problem, ...] = ()

    @property
    def problems(self) -> list[Problem]:
        return [*(problem for advice in self.clients for problem in advice.problems), *self.stopped_by]

    def to_frame(self) -> pd.DataFrame:
        """A row for each client, with the advised ages in months."""
        import pandas as pd

        def row(advice: Advice) -> dict[str, object]:
            known = {"row": advice.entry.row, "id": advice.entry.id, "name": advice.entry.name}
            if advice.best is None or advice.baseline is None:
                return known | {"error": "\n".join(map(str, advice.errors))}
            claims = enumerate(advice.best.claims, 1)
            ages = {f"{tier}_{number}": age for number, claim in claims for tier, age in claim._asdict().items()}
            figures: dict[str, object] = {}
            for prefix, option, low in (
                ("", advice.best, advice.lowest_savings),
                ("baseline_", advice.baseline, advice.baseline_lowest_savings),
            ):
                figures[f"{prefix}lpm2"] = option.lpm2
                figures[f"{prefix}shortfall_probability"] = option.shortfall_probability
                figures[f"{prefix}lowest_savings"] = low and low.amount
                figures[f"{prefix}lowest_savings_year"] = low and low.year
            return known | ages | figures

        return pd.DataFrame(map(row, self.clients))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, after some rows were finished."""

    def __init__(self, batch: Batch) -> None:
        super().__init__()
        self.batch = batch


def proposal_name(entry: Entry, suffix: str) -> str:
    """The row number makes it distinct and never a device's name. Of the client's name only letters and digits stay."""
    letters = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", entry.name)).strip("_")[:_LONGEST_NAME]
    return f"{entry.row:04}_{letters}".rstrip("_") + suffix


@dataclass(frozen=True, eq=False)
class _Task:
    entry: Entry
    client: Client
    files: NamedFiles
    render: Callable[[Plan], bytes] | None
    cautions: Callable[[Client], Sequence[Problem]] | None


def _fault(error: Exception, failure: Text) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        return error.problems
    cure = Text(
        " ({reason}). Check its values, and report it if they are right.",
        "（{reason}）。値を確認し、正しければ不具合としてお知らせください。",
    )
    return (Problem(failure + cure.format(reason=repr(error)[:200])),)


def _advice(entry: Entry, result: Plan) -> Advice:
    people = [dates(result.cash_flow, who) for who in range(len(result.client.person))]
    filed = [{claim.tier: claim.filed for claim in each.claims if not claim.is_drawn} for each in people]
    start = first_month(result.cash_flow)
    specials = [each.special.first - 1 for each in people if each.special and each.special.first > start]
    return Advice(
        entry,
        result.best,
        result.baseline,
        result.rule,
        warnings=tuple(result.warnings),
        lowest_savings=result.lowest_savings(result.best.choice),
        baseline_lowest_savings=result.lowest_savings(result.baseline.choice),
        claim_months=tuple((each.get(BASIC), each.get(EMPLOYEES)) for each in filed),
        first_claim=min([*specials, *(month for each in filed for month in each.values())], default=None),
    )


def _advise(task: _Task) -> tuple[Advice, bytes | None]:
    advice, failure = Advice(task.entry), Text("could not be planned", "計算できませんでした")
    try:
        with task.files.at_hand(task.client) as client:
            result = plan(client)
            advice = _advice(task.entry, result)
            failure = Text("has no proposal", "提案書を作成できませんでした")
            if task.cautions:
                advice = replace(advice, warnings=(*advice.warnings, *task.cautions(client)))
            return advice, task.render(result) if task.render else None
    except Exception as error:  # A fault of ours in one row must not cost a night's run of the rest.
        return replace(advice, problems=_fault(error, failure)), None


def plan_book(
    book: Book, proposals: Proposals | None = None, scheduler: str | None = None, progress: Progress = no_progress
) -> Batch:
    """`plan` for each row. Proposals are written as they finish. `scheduler` is a Dask scheduler's address.

    Ctrl-C raises `Interrupted`, which holds the rows that were finished.
    """
    # The folder stays behind: a worker on another system could not unpickle its path.
    inputs, making = book.inputs, (proposals.render, proposals.cautions) if proposals else (None, None)
    tasks = [_Task(each, each.client, NamedFiles.of(each.client), *making) for each in book.entries if each.client]
    if proposals:
        _probe(proposals, [task.entry for task in tasks])
    done = {entry.row: Advice(entry, problems=entry.problems) for entry in book.entries if entry.client is None}
    refused = len(done)

    def so_far(*stopped_by: Problem) -> Batch:
        return Batch(book, tuple(done.get(entry.row) or Advice(entry) for entry in book.entries), stopped_by)

    try:
        with nullcontext() if scheduler is None else connected(scheduler) as cluster:
            # Here each plan spreads over the cores by itself.
            results: Iterator[tuple[int, tuple[Advice, bytes | None]]]
            results = enumerate(map(_advise, tasks)) if cluster is None else on_cluster(cluster, _advise, tasks)
            for number, (advice, document) in results:
                entry = tasks[number].entry
                problems, warnings = (
                    tuple(book.located(problem, entry.row) for problem in found)
                    for found in (advice.problems, advice.warnings)
                )
                done[entry.row] = advice = replace(advice, entry=entry, problems=problems, warnings=warnings)
                if proposals and document is not None:
                    done[entry.row] = _saved(advice, proposals.path_for(entry), document, inputs)
                progress(len(done), len(book.entries))
    except InputError as error:  # The cluster's, since each row keeps its own.
        if len(done) == refused:
            raise
        return so_far(*error.problems)
    except KeyboardInterrupt:
        if len(done) == refused:
            raise
        raise Interrupted(so_far()) from None
    return so_far()


def _probe(proposals: Proposals, entries: list[Entry]) -> None:
    # Unlike Path.is_file, this does not raise on a name that is too long.
    if any(map(os.path.isfile, (proposals.folder, *proposals.folder.parents))):
        message = Text("is a file. Give a folder.", "ファイルです。フォルダーを指定してください。")
        raise InputError(Problem(message, "--proposals", str(proposals.folder)))
    probe_files(map(proposals.path_for, entries))


def _saved(advice: Advice, path: Path, document: bytes, inputs: list[Path]) -> Advice:
    write = partial(write_file, content=document, inputs=inputs)
    try:
        write(path)
    except WriteError as error:
        spare, problem = keep_elsewhere(error, path, write)
        return replace(advice, proposal=spare, problems=(problem,))
    except InputError as error:
        return replace(advice, problems=error.problems)
    return replace(advice, proposal=path)
