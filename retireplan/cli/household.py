"""Plan for one client."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retireplan.cli.common import (
    MAX_PATHS,
    JsonFlag,
    LangOption,
    OutFiles,
    SetOption,
    language,
    new_group,
    probed,
    progress_bar,
    show,
    tell,
)
from retireplan.errors import InputError, Problem
from retireplan.language import Text

if TYPE_CHECKING:
    from retireplan.household import Client, Option, Plan

app = new_group("Plan for one client.")

ClientFile = Annotated[Path, typer.Argument(metavar="CLIENT", help="A client file, such as `init` writes.")]
ClientSeed = Annotated[int | None, typer.Option("--seed", min=0, help="Default: the file's, else 0.")]
ClientPaths = Annotated[
    int | None, typer.Option("--paths", min=1, max=MAX_PATHS, help="Default: the file's, else 10,000.")
]
ClaimOption = Annotated[
    list[str] | None,
    typer.Option("--claim", metavar="AGE", help="70, 70y6m, or basic/employees as 70/65. Repeat it for a spouse."),
]
_SEARCHING = Text("Trying every claim", "請求時期を比較しています")


def open_client(
    path: Path, overrides: list[str] | None, out: list[Path] | None, seed: int | None = None, paths: int | None = None
) -> tuple[Client, list[Path]]:
    """The client, and the files that it rests on. An output that would replace one is refused before any work."""
    from retireplan.household import load_client
    from retireplan.report.output import check_output

    run = [f"assumptions.{key}={value}" for key, value in (("seed", seed), ("paths", paths)) if value is not None]
    client = load_client(path, [*(overrides or ()), *run])
    inputs = [path, *(Path(name) for name in (client.assumptions.reform, client.assumptions.pricing_table) if name)]
    for target in out or ():
        check_output(target, inputs)
    return client, inputs


@app.command()
def init(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    couple: Annotated[bool, typer.Option("--couple", help="Start from a married couple.")] = False,
    as_json: JsonFlag = False,
    lang: LangOption = None,
) -> None:
    """Write an example client file that runs as it is; as .xlsx or .csv, a book for `batch`. It never overwrites."""
    import json

    from retireplan.advice import write_example_client
    from retireplan.book.template import TEMPLATE_SUFFIXES, write_batch_template

    is_book = file.suffix.lower() in TEMPLATE_SUFFIXES
    if is_book:
        write_batch_template(file, language())
    else:
        write_example_client(file, couple)
    done = Text("Wrote {file}. Next: retireplan {next} {file}", "{file} を作成しました。次は: retireplan {next} {file}")
    tell(done.format(file=file, next="batch" if is_book else "plan"))
    if as_json:
        print(json.dumps({"file": str(file)}))


@app.command()
def plan(
    client_file: ClientFile,
    claim: ClaimOption = None,
    what_if: Annotated[bool, typer.Option("--what-if", help="Add what `whatif` finds.")] = False,
    decide: Annotated[bool, typer.Option("--decide", help="Add the chief things that `decide` finds.")] = False,
    details: Annotated[bool, typer.Option("--details", help="Add the planner's appendix.")] = False,
    next_year: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=probed, help="Write next year's client file, with this plan in it."),
    ] = None,
    overrides: SetOption = None,
    seed: ClientSeed = None,
    paths: ClientPaths = None,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Find the claiming ages that best protect a client from outliving their savings.

    With --claim, the proposal is about that plan, and the advice stands beside it.
    """
    from retireplan import advice
    from retireplan.household import ClientFacts
    from retireplan.report.household.plan import plan_report

    client, inputs = open_client(client_file, overrides, out, seed, paths)
    chosen = ClientFacts.of(client).parse_choice(claim) if claim else None
    with progress_bar(_SEARCHING) as progress:
        result = advice.plan(client, progress)
        varied = advice.what_if(result, claim or (), progress=progress) if what_if else None
        decided = advice.decide(result, progress) if decide else None
    option = chosen and result.score([chosen])[0]
    show(plan_report(result, varied, option, decisions=decided, details=details), as_json, out, inputs)
    if next_year:
        _write_next_year(result, option or result.best, next_year)


def _write_next_year(result: Plan, option: Option, path: Path) -> None:
    from retireplan.files.write import write_file
    from retireplan.household import Outcome
    from retireplan.household.inputs.writing import client_toml
    from retireplan.household.planning.review import next_year

    write_file(path, client_toml(next_year(Outcome(result, option))).encode(), overwrite=False)
    done = Text(
        "Wrote {file}. Next January, enter the actual savings and the new statement in it, and run plan on it.",
        "{file} を作成しました。来年1月に、実際の貯蓄と新しいねんきん定期便の額を入力して plan を実行します。",
    )
    tell(done.format(file=path))


@app.command()
def cashflow(
    client_file: ClientFile,
    claim: ClaimOption = None,
    lump_share: Annotated[
        str, typer.Option(metavar="X", help="The share of the increase taken as a lump sum: a proposal.")
    ] = "0",
    arrears: Annotated[bool, typer.Option("--arrears", help="Take up to five years' back pay (みなし増額).")] = False,
    survivor: Annotated[
        str | None,
        typer.Option(metavar="claim|wait", help="Whether a survivor claims 遺族厚生年金 or goes on deferring."),
    ] = None,
    explain: Annotated[
        list[str] | None,
        typer.Option(metavar="YEAR[:COLUMN]", help="Show the steps and articles behind a year, or one of its figures."),
    ] = None,
    overrides: SetOption = None,
    seed: ClientSeed = None,
    paths: ClientPaths = None,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Show one claim year by year. Anyone without a --claim claims at 65."""
    from retireplan import advice
    from retireplan.files.values import fold, parse_rate, parse_whole
    from retireplan.report.household.cashflow import cashflow_report

    client, inputs = open_client(client_file, overrides, out, seed, paths)
    try:
        share = parse_rate(lump_share)
    except InputError as error:
        raise error.located(key="--lump-share") from None
    try:
        figures = [
            (parse_whole(year), column or None) for year, _, column in (fold(e).partition(":") for e in explain or ())
        ]
    except InputError as error:
        raise error.located(key="--explain") from None
    course: Any = survivor and fold(survivor)  # `cashflow` checks it.
    show(cashflow_report(advice.cashflow(client, claim or (), share, arrears, course), figures), as_json, out, inputs)


@app.command()
def whatif(
    client_file: ClientFile,
    claim: ClaimOption = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B", help="A --set key and its values, such as person.1.dies_at=72,85. Repeatable."),
    ] = None,
    overrides: SetOption = None,
    seed: ClientSeed = None,
    paths: ClientPaths = None,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Hold a plan fixed, by default the best, while death ages, inflation, returns and retirement vary."""
    import re

    from retireplan import advice
    from retireplan.report.household.what_if import what_if_report

    client, inputs = open_client(client_file, overrides, out, seed, paths)
    variations: dict[str, list[str]] = {}
    for each in vary or ():
        key, _, values = each.partition("=")
        if not values:
            raise InputError(Problem(Text("write KEY=A,B.", "キー=値,値 の形で書きます。"), f"--vary {each}"))
        # A comma between a digit and exactly three more is a thousands separator.
        variations.setdefault(key.strip(), []).extend(re.split(r"[;、]|(?<!\d),|,(?!\d{3}(?!\d))", values))
    with progress_bar(_SEARCHING) as progress:
        result = advice.what_if(client, claim or (), variations, progress)
    show(what_if_report(result), as_json, out, inputs)
