"""The routes of the form, and of the files that the page opens and saves."""

from __future__ import annotations

import re
from datetime import date
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import Body, Query, Response

from retireplan.errors import InputError
from retireplan.files.bundled import bundled
from retireplan.files.settings.toml import parse_text
from retireplan.files.text import decode
from retireplan.household import Client, load_client, parse_client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.writing import client_toml
from retireplan.household.planning import review
from retireplan.household.planning.explanation import COLUMNS
from retireplan.language import Lang, Text, say
from retireplan.law.taxpayer.places import search_residences
from retireplan.report.household.plan import plan_report
from retireplan.report.output import render
from retireplan.web import messages
from retireplan.web.drafts import draft_toml, read_draft
from retireplan.web.fields import Field, client_fields
from retireplan.web.form import as_text, to_form
from retireplan.web.messages import AboutPlan, ToPrint, ToSave
from retireplan.web.plans import objections
from retireplan.web.routes.desk import MAY_WAIT, AtDesk, Responses, new_router

_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "toml": "application/toml",
}
_DOCUMENTS = {"pdf": Text("proposal", "提案書"), "xlsx": Text("cashflow", "キャッシュフロー表")}

router = new_router()


def _gives(*kinds: str) -> Responses:
    return {200: {"description": "A file to save.", "content": {_MEDIA_TYPES[kind]: {} for kind in kinds}}} | MAY_WAIT


def _attachment(content: bytes, word: Text, kind: str, whose: str, lang: Lang) -> Response:
    """Only the letters and digits of a client's name reach the file's, and only after a word of ours."""
    name = "_".join([say(word, lang), *re.findall(r"[^\W_]+", whose[:40])])
    disposition = f"attachment; filename={word.en}.{kind}; filename*=UTF-8''{quote(name)}.{kind}"
    return Response(content, media_type=_MEDIA_TYPES[kind], headers={"Content-Disposition": disposition})


def _described(field: Field, lang: Lang) -> messages.FormField:
    return messages.FormField(
        key=field.key,
        label=say(field.label, lang),
        kind=field.kind,
        required=field.required,
        default=None if field.default is None else as_text(field, field.default, lang),
        choices={name: say(label, lang) for name, label in field.choices.items()},
        fields=[_described(each, lang) for each in field.fields],
        also=field.also,
        switched=field.switched,
        topic=field.topic,
        detail_of=list(field.detail_of),
    )


@router.get("/form")
def form(desk: AtDesk, lang: Lang | None = None) -> messages.Form:
    """Every key of a client file with its label, and the clients that the page can start from."""
    desk.speak(lang)
    starts = {name: to_form(load_client(bundled(f"clients/{name}.toml")), desk.lang) for name in ("single", "couple")}
    starts["blank"] = {"start_year": str(date.today().year + 1), "person": [{}], "risks": {}}
    return messages.Form(
        fields=[_described(field, desk.lang) for field in client_fields()],
        starts=starts,
        columns={name: say(label, desk.lang) for name, label in COLUMNS.items()},
    )


@router.get("/towns")
def towns(typed: Annotated[str, Query(max_length=200)] = "") -> list[str]:
    """Prefectures and towns to offer while `residence` is typed."""
    return search_residences(typed, 8)


def _agreed_claims(client: Client) -> messages.Ages | None:
    if not (agreed := client.agreed) or agreed.year != client.start_year or len(agreed.claim) != len(client.person):
        return None

    def in_months(age: float | None) -> int | None:
        return None if age is None else months(age)

    return [(in_months(claim.basic), in_months(claim.employees)) for claim in agreed.claim]


# Without the defaults, what an ordinary file gives can be sent to `save` as it is.
@router.post("/open", response_model_exclude_defaults=True)
def open_file(
    desk: AtDesk, content: Annotated[bytes, Body(media_type="application/octet-stream")] = b"", lang: Lang | None = None
) -> messages.Opened:
    """Read the bytes of a client file, or of a draft, into the form."""
    desk.speak(lang)
    source = decode(content)
    if draft := read_draft(raw := parse_text(source)):
        return messages.Opened(client=draft[0], source=draft[1], claims=None, draft=True)
    client = parse_client(raw)
    return messages.Opened(client=to_form(client, desk.lang), source=source, claims=_agreed_claims(client))


@router.post("/save", response_class=Response, responses=_gives("toml"))
def save_file(desk: AtDesk, asked: ToSave) -> Response:
    """The client as a file that the command line reads, or else as a draft."""
    try:
        client = desk.read(asked)
    except InputError:
        if not asked.draft or asked.units != "form":
            raise
        content = draft_toml(asked.client, asked.source).encode(errors="replace")
        return _attachment(content, Text("draft", "下書き"), "toml", str(asked.client.get("name", "")), desk.lang)
    if asked.agree and not any(objections(client)):
        client = review.agreed(desk.outcome(asked))
    content = client_toml(client, asked.source).encode()
    return _attachment(content, Text("client", "顧客"), "toml", client.name, desk.lang)


@router.post("/next-year", responses=MAY_WAIT)
def next_year(desk: AtDesk, asked: AboutPlan) -> messages.NextYear:
    """The client a year on, with this plan recorded to be set against."""
    return messages.NextYear(client=to_form(review.next_year(desk.outcome(asked)), desk.lang))


@router.post("/documents/{kind}", response_class=Response, responses=_gives("pdf", "xlsx"))
def document(desk: AtDesk, kind: Literal["pdf", "xlsx"], asked: ToPrint) -> Response:
    """The proposal or the workbook, as `plan --out` writes it."""
    others = [(desk.runnable(each.model_copy(update={"lang": asked.lang})), each.claims) for each in asked.compared]
    case, plans = desk.case(asked), desk.plans
    own = case.outcome(asked.claims)
    report = plan_report(
        case.plan,
        plans.what_if(case, asked.claims) if asked.what_if else None,
        None if own.is_advised else own.option,
        compared=[plans.beside(case, client, claims) for client, claims in others],
        decisions=plans.decisions(case) if asked.decisions else None,
        details=asked.details,
    )
    return _attachment(render(report, kind, desk.lang), _DOCUMENTS[kind], kind, own.client.name, desk.lang)
