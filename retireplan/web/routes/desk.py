"""What every route works with."""

from __future__ import annotations

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request

from retireplan import advice
from retireplan.errors import InputError
from retireplan.household import CashFlow, Client, ClientFacts, Outcome, parse_client
from retireplan.language import Lang
from retireplan.web.form import from_form
from retireplan.web.messages import AboutClient, AboutPlan, Refusal, Waiting
from retireplan.web.plans import Case, Plans, objections, read_choice

Responses = dict[int | str, dict[str, Any]]
MAY_WAIT: Responses = {202: {"model": Waiting, "description": "Not ready. Send the same request again."}}


def new_router() -> APIRouter:
    return APIRouter(prefix="/api", responses={422: {"model": Refusal, "description": "Every problem with the input."}})


class Desk:
    """It remembers the request's language, so that a refusal is in it too."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.plans: Plans = request.app.state.plans
        self.lang: Lang = request.app.state.lang

    def speak(self, lang: Lang | None) -> None:
        self.lang = self._request.state.lang = lang or self.lang

    def read(self, asked: AboutClient) -> Client:
        self.speak(asked.lang)
        return from_form(asked.client) if asked.units == "form" else parse_client(asked.client)

    def runnable(self, asked: AboutClient) -> Client:
        if problems := list(objections(client := self.read(asked))):
            raise InputError(*problems)
        return client

    def case(self, asked: AboutClient) -> Case:
        return self.plans.case(self.runnable(asked))

    def outcome(self, asked: AboutPlan) -> Outcome:
        return self.case(asked).outcome(asked.claims)

    def statement(self, asked: AboutPlan) -> CashFlow:
        """A named claim needs no search."""
        if not asked.claims:
            return self.outcome(asked).statement
        client = self.runnable(asked)
        return advice.cashflow(client, read_choice(ClientFacts.of(client), asked.claims).claims)


AtDesk = Annotated[Desk, Depends()]
