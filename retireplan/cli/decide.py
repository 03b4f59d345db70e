"""Price a client's other decisions."""

from __future__ import annotations

from typing import Annotated

import typer

from retireplan.cli.common import JsonFlag, LangOption, OutFiles, SetOption, new_group, progress_bar, show
from retireplan.cli.household import ClientFile, ClientPaths, ClientSeed, open_client
from retireplan.language import Text

app = new_group("Price a client's other decisions.")


@app.command()
def decide(
    client_file: ClientFile,
    overrides: SetOption = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Give every answer a whole plan, so that none is an estimate. It is slower.")
    ] = False,
    seed: ClientSeed = None,
    paths: ClientPaths = None,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Price the client's other decisions in spending a month: retirement money, work, cover, a loan and investing.

    The claim is advised afresh for each. With a result's settings, `plan --set` reproduces it.
    """
    from retireplan import advice
    from retireplan.report.household.decisions import decisions_report

    client, inputs = open_client(client_file, overrides, out, seed, paths)
    with progress_bar(Text("Trying each decision", "選択肢を比較しています")) as progress:
        result = advice.decide(client, progress, exact=exact)
    show(decisions_report(result), as_json, out, inputs)
