"""What the JSON routes take and give. These models are also their OpenAPI description."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from retireplan.language import Lang
from retireplan.web.fields import Also, Kind

Data = dict[str, Any]
Ages = list[tuple[int | None, int | None]]
"""For each person, the basic and the employees' claiming age in months."""

_EXAMPLE = {
    "start_year": 2027,
    "savings": "1,100万",
    "spending": "200万",
    "person": [{"born": "1967-06-15", "sex": "male", "basic_pension": 790_000}],
}


class AboutClient(BaseModel):
    model_config = ConfigDict(extra="forbid")

    client: Data = Field(description="The keys of a client file.", examples=[_EXAMPLE])
    units: Literal["file", "form"] = Field(
        "file", description="With `form`, a number in a string is 万円 or a percentage, and an empty one is left out."
    )
    lang: Lang | None = Field(None, description="By default, the server's.")


class AboutPlan(AboutClient):
    claims: list[Annotated[str, Field(max_length=60)]] = Field(
        [], max_length=2, description="One for each person: `70`, `70y6m` or `70/65`. By default, the advice."
    )


class AboutFigure(AboutPlan):
    year: int
    column: str = Field(max_length=60, description="A key of `cashflow --json`, such as `income_tax`.")


class ToPrint(AboutPlan):
    compared: list[AboutPlan] = Field([], max_length=2, description="Other plans for the same people and start year.")
    what_if: bool = Field(False, description="Add the what-ifs.")
    decisions: bool = Field(False, description="Add the other decisions that matter most.")
    details: bool = Field(False, description="Add the planner's appendix.")


class ToSave(AboutPlan):
    source: str = Field("", description="The text of the file that was opened. Its comments are kept.")
    agree: bool = Field(False, description="Record the plan as `[agreed]`, if the page can run this client.")
    draft: bool = Field(False, description="Save a form that has errors as a draft, which only the page opens.")


class Remark(BaseModel):
    key: str | None = Field(description="As `--set` takes it, or `claims.N`.")
    message: str


class Refusal(BaseModel):
    problems: list[Remark]


class Waiting(BaseModel):
    """Not ready. Send the same request again."""

    job: str
    progress: float = Field(ge=0, le=1)


class FormField(BaseModel):
    key: str
    label: str
    kind: Kind
    required: bool
    default: str | None
    choices: dict[str, str]
    fields: list[FormField]
    also: Also | None = Field(description="Another way in which the value may be typed.")
    switched: bool = Field(description="Whether a group counts only if it is there.")
    topic: str | None = Field(description="The fold that holds a person's key.")
    detail_of: list[str] = Field(description="The keys of the same group, without one of which it means nothing.")


class Form(BaseModel):
    fields: list[FormField]
    starts: dict[str, Data] = Field(description="The `single` and `couple` examples, and a `blank` client.")
    columns: dict[str, str] = Field(description="The cash flow's figures that have a working, with their labels.")


class Opened(BaseModel):
    client: Data = Field(description="In the form's units.")
    source: str
    claims: Ages | None = Field(None, description="Those that the file records as agreed for its start year.")
    draft: bool = False


class NextYear(BaseModel):
    client: Data = Field(description="In the form's units. Its savings and pensions are forecasts.")


class Section(BaseModel):
    """Part of a report in reading order: escaped `html`, or a `chart` as data."""

    html: str | None = None
    chart: Data | None = None


class Sections(BaseModel):
    sections: list[Section]


class Change(BaseModel):
    label: str
    client: Data = Field(description="With the change made, in the form's units.")


class Decided(Sections):
    changes: list[Change]


class Tier(BaseModel):
    tier: int = Field(description="0 is the basic pension, and 1 the employees'.")
    label: str
    earliest: int
    latest: int


class Claimant(BaseModel):
    name: str
    tiers: list[Tier] = Field(description="Those still to be claimed, with ages in months.")
    normal_age: int = Field(description="In months. Before it, both tiers start together.")
    retire_at: float | None = Field(description="In years, for someone who works.")


class Fact(BaseModel):
    label: str
    value: str


class Column(BaseModel):
    """One plan, as it stands beside another."""

    label: str
    summary: str
    claims: Ages
    lpm2: float
    shortfall_probability: float
    terms: list[Fact]
    figures: list[Fact]
    note: str | None


class Card(Column):
    savings: Data = Field(description="A chart.")


class Course(Column):
    ages: list[int]
    savings: list[float] = Field(description="At each of `ages`, if all goes as planned, at the start's prices.")


class Cell(BaseModel):
    claims: Ages
    chance: str
    nearly_best: bool
    affordable: bool


class Grid(BaseModel):
    figure: Data
    cells: list[list[Cell | None]]


class Maps(BaseModel):
    heat_maps: list[Grid]


class Heading(BaseModel):
    title: str
    subtitle: str | None
    warnings: list[Remark]
    people: list[Claimant]
    spending: int


class Answer(Heading):
    """The proposal's first page, about the plan that `claims` names."""

    lead: str = Field(description="Escaped HTML, as are `timeline`, `figures` and `points`.")
    timeline: str
    figures: str
    points: str
    chart: Data
    readings: dict[str, str] = Field(description="Each date of an income or expense as both a year and an age.")
    advised: Course
    baseline: Course
    chosen: Course | None = Field(description="The plan that `claims` names, where it is not the advice.")


class Advice(Heading):
    advice: str = Field(description="Escaped HTML.")
    reasons: str = Field(description="Escaped HTML.")
    advised: Card
    baseline: Card
    chosen: Card | None = Field(None, description="The plan that `claims` names, where it is not the advice.")
    heat_maps: list[Grid]
