"""Fit and describe survey answers."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retireplan.cli.common import JsonFlag, LangOption, SeedOption, language, new_group, probed, show, tell
from retireplan.errors import InputError, Problem
from retireplan.language import Text

if TYPE_CHECKING:
    from retireplan.population.respondents import Respondents
    from retireplan.report.model import Report

app = new_group("Fit and describe survey answers.")

_PAPER_SUFFIXES = (".docx", ".tex")


class Method(StrEnum):
    ml = "ml"
    firth = "firth"


class Model(StrEnum):
    binary = "binary"
    ordered = "ordered"
    multinomial = "multinomial"


class Lonely(StrEnum):
    fail = "fail"
    certainty = "certainty"
    adjust = "adjust"
    average = "average"


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def _is_for_paper(path: Path) -> bool:
    return path.suffix.lower() in _PAPER_SUFFIXES


def _check_outputs(paths: list[Path] | None) -> list[Path] | None:
    from retireplan.files.write import probe_files
    from retireplan.report.output import SUFFIXES, check_output

    for path in paths or ():
        if path.suffix.lower() not in (*SUFFIXES, *_PAPER_SUFFIXES):
            message = Text(
                "has no known extension, so its format is unknown. End the name with one of: {valid}.",
                "拡張子から形式を判別できません。次のいずれかにしてください: {valid}。",
            )
            raise InputError(Problem(message.format(valid=", ".join((*SUFFIXES, *_PAPER_SUFFIXES))), file=str(path)))
        if not _is_for_paper(path):
            check_output(path)
    probe_files(paths or ())
    return paths


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="One row a respondent: CSV, TSV, Excel, SPSS, Stata or SAS.")
]
Several = list[str] | None
Codebook = Annotated[
    Path | None, typer.Option("--codebook", "--layout", metavar="FILE", help="A layout sheet, or a TOML codebook.")
]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "The workbook's sheet of answers.")]
Missing = Annotated[
    Several, _option("--missing", "[VAR=]LABEL", "Treat this answer as missing, like 無回答. Repeatable.")
]
Answer = Annotated[Several, _option("--answer", "[VAR=]LABEL", "Keep this as an answer, even 無回答. Repeatable.")]
Event = Annotated[Several, _option("--event", "LEVEL", "The answer that counts as 1. Repeatable.")]
Weights = Annotated[str | None, _option("--weights", "COLUMN", "Sampling weights.")]
MethodOption = Annotated[
    Method, typer.Option("--method", case_sensitive=False, help="firth gives finite estimates under separation.")
]


@dataclass(frozen=True)
class Reading:
    """How to read the file, and which of its rows to keep."""

    where: Annotated[
        Several, _option("--where", "VAR=LEVEL", "Keep a subpopulation. Also != > >= < <=. Repeatable.")
    ] = None
    codebook: Codebook = None
    sheet: Sheet = None
    heading_rows: Annotated[int | None, _option("--heading-rows", "N", "Rows of headings. Default: as found.")] = None
    missing: Missing = None
    answer: Answer = None
    ticked: Annotated[Several, _option("--ticked", "COLUMN", "Its cells join ticked boxes. Repeatable.")] = None
    single: Annotated[Several, _option("--single", "COLUMN", "Each of its cells is one answer. Repeatable.")] = None

    def read(self, file: Path) -> "Respondents":
        from retireplan.population.respondents.reading import read_respondents

        people = read_respondents(
            file,
            self.codebook,
            sheet=self.sheet,
            missing=self.missing or (),
            answers=self.answer or (),
            heading_rows=self.heading_rows,
            ticked=self.ticked or (),
            single=self.single or (),
        )
        return people.where(*self.where or ())


@dataclass(frozen=True)
class Design:
    weights: Weights = None
    strata: Annotated[str | None, _option("--strata", "COLUMN", "Sampling strata.")] = None
    cluster: Annotated[str | None, _option("--cluster", "COLUMN", "Clusters, within strata.")] = None
    fpc: Annotated[str | None, _option("--fpc", "COLUMN", "Each stratum's population of units, or share drawn.")] = None
    lonely: Annotated[
        Lonely, typer.Option("--lonely", case_sensitive=False, help="What a stratum with one cluster does.")
    ] = Lonely.fail

    def given(self) -> dict[str, Any]:
        return _given(self)


@dataclass(frozen=True)
class Fitting:
    event: Event = None
    model: Annotated[
        Model, typer.Option("--model", case_sensitive=False, help="ordered and multinomial keep every answer.")
    ] = Model.binary
    order: Annotated[Several, _option("--order", "A<B<C", "The outcome's answers, from the lowest.")] = None
    reference: Annotated[
        Several, _option("--reference", "VAR=LEVEL", "A base level; by default the first. Repeatable.")
    ] = None
    method: MethodOption = Method.ml

    def given(self) -> dict[str, Any]:
        return _given(self) | {"reference": _levels("--reference", self.reference)}


@dataclass(frozen=True)
class Output:
    as_json: JsonFlag = False
    out: Annotated[
        list[Path] | None,
        typer.Option(
            "--out",
            metavar="FILE",
            callback=_check_outputs,
            help="Write a report: .html, .pdf, .docx, .tex, .xlsx, .csv, .md or .json. Repeatable.",
        ),
    ] = None
    lang: LangOption = None

    def show(self, report: "Report", source: "Respondents") -> None:
        from retireplan.report.survey.papers import write_for_paper

        show(report, self.as_json, [path for path in self.out or () if not _is_for_paper(path)], source.inputs)
        for path in filter(_is_for_paper, self.out or ()):
            write_for_paper(report, path, language(), inputs=source.inputs)
            tell(Text("Wrote {path}", "{path} に保存しました").format(path=path))


def _command(function: Callable[..., None]) -> Callable[..., None]:
    """A command in which a parameter that is a dataclass stands for a group of options, one for each field."""
    signature = inspect.signature(function)
    groups: dict[str, Any] = {n: p.annotation for n, p in signature.parameters.items() if is_dataclass(p.annotation)}
    parameters = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, own in signature.parameters.items()
        for each in (inspect.signature(groups[name]).parameters.values() if name in groups else [own])
    ]

    @wraps(function)
    def run(**given: Any) -> None:
        gathered = {name: kind(**{f.name: given.pop(f.name) for f in fields(kind)}) for name, kind in groups.items()}
        function(**given, **gathered)

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return app.command()(run)


def _given(group: Any) -> dict[str, Any]:
    """The options that are not at their defaults."""
    values = {
        each.name: getattr(group, each.name) for each in fields(group) if getattr(group, each.name) != each.default
    }
    return {name: value.value if isinstance(value, StrEnum) else value for name, value in values.items() if value}


def _record(*groups: Any, **others: Any) -> dict[str, str]:
    options = {name: value for group in groups for name, value in _given(group).items()} | others
    return {key: "; ".join(value) if isinstance(value, list) else str(value) for key, value in options.items() if value}


def _assignment(entry: str) -> tuple[str, str]:
    """A sign inside brackets or backticks is part of the name, as in I(age>=65)=1."""
    text = entry.replace("＝", "=").strip()
    if text.startswith("`"):
        name, _, level = text[1:].partition("`")
        return name.strip(), level.removeprefix("=").strip()
    outside = (at for at, sign in enumerate(text) if sign == "=" and text.count("(", 0, at) <= text.count(")", 0, at))
    place = next(outside, len(text))
    return text[:place].strip(), text[place + 1 :].strip()


def _levels(flag: str, entries: Several) -> dict[str, str]:
    message = Text("write {flag} VAR=LEVEL.", "{flag} 変数=水準 の形で書きます。").format(flag=flag)
    if problems := [Problem(message, key=entry) for entry in entries or () if not all(_assignment(entry))]:
        raise InputError(*problems)
    return dict(map(_assignment, entries or ()))


@_command
def describe(
    file: File,
    columns: Annotated[Several, typer.Argument(metavar="[COLUMN]...", help="By default, all.")] = None,
    *,
    weights: Weights = None,
    reading: Reading,
    output: Output,
) -> None:
    """Count each column's answers."""
    from retireplan.report.survey import counts_report

    source = reading.read(file)
    counts = source.describe([name.strip("`") for name in columns or ()], weights=weights)
    output.show(counts_report(counts, source, weights), source)


@_command
def crosstab(
    file: File,
    row: Annotated[str, typer.Argument(metavar="ROW", help="The groups, such as sex.")],
    column: Annotated[str, typer.Argument(metavar="COLUMN", help="The question whose answers are shared out.")],
    *,
    design: Design,
    reading: Reading,
    output: Output,
) -> None:
    """Cross two questions, with standard errors, a test of independence and a chart."""
    from retireplan.report.survey import crosstab_report

    source = reading.read(file)
    table = source.crosstab(row.strip("`"), column.strip("`"), **design.given())
    output.show(crosstab_report(table, source, _record(design)), source)


@_command
def logit(
    file: File,
    formula: Annotated[str, _option("--formula", "F", 'Such as "y ~ age + sex". Backticks quote a heading.')],
    *,
    fitting: Fitting,
    predict: Annotated[
        Several, _option("--predict", "VAR[=N,N]", "Plot the probability at each level or value. Repeatable.")
    ] = None,
    given: Annotated[
        Several, _option("--given", "VAR=LEVEL", "Hold a variable fixed in --predict. Repeatable.")
    ] = None,
    design: Design,
    reading: Reading,
    output: Output,
) -> None:
    """Fit a binary, ordered or multinomial logit, with odds ratios, joint tests, marginal effects and plots."""
    from retireplan.report.survey import logit_report

    options, fixed = fitting.given() | design.given(), _levels("--given", given)
    if fixed and not predict:
        raise InputError(Problem(Text("needs --predict.", "--predict と一緒に指定します。"), "--given"))
    source = reading.read(file)
    fit = source.logit(formula, **options)
    predictions = [source.probabilities(fit, name, at or None, fixed) for name, at in map(_assignment, predict or ())]
    record = _record(fitting, design, method=fitting.method.value, predict=predict, given=given)
    output.show(logit_report(fit, source, record, predictions=predictions, given=fixed), source)


@_command
def compare(
    file: File,
    formula: Annotated[list[str], _option("--formula", "F", "One model. Repeat it for each.")],
    *,
    fitting: Fitting,
    design: Design,
    reading: Reading,
    output: Output,
) -> None:
    """Set several logits side by side, in a table for Word (.docx) or LaTeX (.tex)."""
    from retireplan.report.survey import models_report

    options = fitting.given() | design.given()
    source = reading.read(file)
    output.show(models_report(source.logits(formula, **options), source, _record(fitting, design)), source)


@_command
def mcnemar(
    file: File,
    first: Annotated[str, typer.Argument(metavar="A", help="The first column.")],
    second: Annotated[str, typer.Argument(metavar="B", help="The second column.")],
    *,
    event: Event = None,
    reading: Reading,
    output: Output,
) -> None:
    """Test whether the same people answer two yes-or-no questions differently."""
    from retireplan.report.survey import mcnemar_report

    source = reading.read(file)
    output.show(mcnemar_report(source.mcnemar(first.strip("`"), second.strip("`"), event=event), source), source)


@_command
def analyse(file: File, *, design: Design, method: MethodOption = Method.ml, reading: Reading, output: Output) -> None:
    """Analyse a deferral survey as Hibiki and Izawa (2023) did: their Tables 6, 7, 8, 10 and 11."""
    from retireplan.report.survey.deferral import deferral_report

    source = reading.read(file)
    study = source.analyse(**design.given(), method=method.value)
    output.show(deferral_report(study, source, _record(design, method=method.value)), source)


@app.command()
def synthesize(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", callback=probed, help="The .csv or .xlsx to write.")],
    rows: Annotated[int, typer.Option("--rows", metavar="N", help="Respondents, up to 1,000,000.")] = 1000,
    seed: SeedOption = 0,
    as_json: JsonFlag = False,
    lang: LangOption = None,
) -> None:
    """Make up a deferral survey that matches the published tables. It is no evidence."""
    from retireplan.population.survey_file import write_synthetic_panel
    from retireplan.report.output import write_report
    from retireplan.report.survey.deferral import panel_report, panel_workbook

    if out.suffix.lower() == ".csv":
        write_synthetic_panel(out, rows, seed)
    elif out.suffix.lower() == ".xlsx":
        write_report(panel_workbook(rows, seed), out, language())
    else:
        message = Text("must end in .csv or .xlsx.", "ファイル名の末尾は .csv か .xlsx にしてください。")
        raise InputError(Problem(message, file=str(out)))
    show(panel_report(rows, seed, str(out)), as_json, None)
