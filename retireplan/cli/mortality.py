"""Fit and forecast mortality."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from retireplan.cli.common import (
    DEFAULT_PATHS,
    JsonFlag,
    LangOption,
    OutFiles,
    PathsOption,
    SeedOption,
    SetOption,
    new_group,
    progress_bar,
    show,
)

app = new_group("Fit and forecast mortality.")


class FitMethod(StrEnum):
    svd = "svd"
    poisson = "poisson"
    binomial = "binomial"


class Index(StrEnum):
    rw = "rw"
    ar1 = "ar1"


_FILE_HELP = "year, age, deaths, exposure and perhaps sex; or rates; or an HMD or JMD Deaths_1x1.txt."
Exposures = Annotated[
    Path | None, typer.Option(metavar="FILE", help="An Exposures_1x1.txt. Default: the one beside the deaths.")
]
SexOption = Annotated[str | None, typer.Option("--sex", metavar="SEX", help="male, female or total.")]
Ages = Annotated[str | None, typer.Option(metavar="A-B", help="The ages to fit. 0-100+ pools the oldest.")]
Years = Annotated[str | None, typer.Option(metavar="A-B", help="The years to fit.")]
FitMethodOption = Annotated[
    FitMethod | None, typer.Option("--method", case_sensitive=False, help="Default: poisson for counts, svd for rates.")
]


@app.command()
def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE_HELP)],
    exposures: Exposures = None,
    sex: SexOption = None,
    ages: Ages = None,
    years: Years = None,
    method: FitMethodOption = None,
    clip_cohorts: Annotated[int, typer.Option(min=0, max=500, help="Ignore this many cohorts at each corner.")] = 0,
    max_iterations: Annotated[int, typer.Option(min=1, max=10_000, help="Give up after this many.")] = 200,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Fit the Lee-Carter model to deaths and exposures."""
    from retireplan.errors import InputError
    from retireplan.mortality.leecarter import fit_lee_carter
    from retireplan.mortality.reading import read_experience
    from retireplan.report.mortality import fit_report

    experience = read_experience(file, exposures, sex=sex, ages=ages, years=years)
    try:
        fitted = fit_lee_carter(
            experience, method.value if method else None, clip_cohorts=clip_cohorts, max_iterations=max_iterations
        )
    except InputError as error:
        raise error.located(file=str(file)) from None
    show(fit_report(fitted), as_json, out, experience.files)


@app.command()
def forecast(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="As for fit. Default: Japan's tables.")] = None,
    exposures: Exposures = None,
    sex: SexOption = None,
    ages: Ages = None,
    years: Years = None,
    method: FitMethodOption = None,
    index: Annotated[
        Index | None, typer.Option(case_sensitive=False, help="A random walk with drift (default), or AR(1).")
    ] = None,
    to: Annotated[int | None, typer.Option(metavar="YEAR", help="The last year. Default: 45 years on.")] = None,
    at_age: Annotated[
        list[int] | None, typer.Option(metavar="AGE", help="Give life expectancy here. Repeatable. Default: 0, 65.")
    ] = None,
    settings: SetOption = None,
    paths: PathsOption = DEFAULT_PATHS,
    seed: SeedOption = 0,
    as_json: JsonFlag = False,
    out: OutFiles = None,
    lang: LangOption = None,
) -> None:
    """Forecast life expectancy with its bands, back-test it, and compare it with the official projection."""
    from retireplan.errors import InputError, Problem
    from retireplan.files.settings import check_settings
    from retireplan.language import Text
    from retireplan.mortality.expectancy import ForecastSettings, forecast_life_expectancy
    from retireplan.mortality.experience import SEXES, life_table_series
    from retireplan.report.mortality import forecast_report

    flags = {"method": method and method.value, "index": index and index.value, "to": to, "at_ages": at_age}
    chosen = check_settings({k: v for k, v in flags.items() if v is not None}, ForecastSettings, settings or ())
    if file:
        from retireplan.mortality.reading import read_each_sex, read_experience

        if sex:
            experiences = [read_experience(file, exposures, sex=sex, ages=ages, years=years)]
        else:
            experiences = read_each_sex(file, exposures, ages=ages, years=years)
    elif exposures:
        raise InputError(Problem(Text("needs a FILE of deaths.", "死亡数のファイルも指定してください。"), "exposures"))
    else:
        experiences = [life_table_series(one, ages=ages, years=years) for one in ([sex] if sex else SEXES)]
    with progress_bar(Text("Forecasting", "予測中")) as progress:
        result = forecast_life_expectancy(experiences, chosen, paths=paths, seed=seed, progress=progress)
    show(forecast_report(result), as_json, out, experiences[0].files)
